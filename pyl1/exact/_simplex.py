"""A rational simplex method for piecewise-linear programs, the form that every exact problem here takes.

With residuals r = y - X b, it minimises  sum(max(low r, high r)) - linear_term . b.
The dual maximises y . d over low <= d <= high with X' d + linear_term = 0.

Why it ends: y is moved by an infinitesimal multiple of `perturbations`, so a residual is a pair compared in
dictionary order. A step of non-zero length lowers that objective, and no basis can return after it. After a
step of length zero, Bland's rule chooses until one has length again, and Bland's rule cannot cycle.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from .._base.progress import report_progress
from ._program import RationalProgram
from ._rational import Matrix, Rational, Vector, column, independent_rows, matrix, times
from ._warm_start import guess_basis

_ROWS_WORTH_A_WARM_START = 40


@dataclass(frozen=True)
class RationalVertex:
    basis: list[int]
    coef: Vector
    residuals: Vector
    dual: Vector


class UnboundedError(ArithmeticError):
    """The linear term outweighs the rows' slopes in some direction."""


def minimise(
    program: RationalProgram, start: Sequence[int] = (), perturbations: Sequence[int] | None = None
) -> RationalVertex:
    """An optimal vertex. `start` lists the rows to try first for the basis."""
    n, m = len(program.rows), len(program.linear_term)
    if perturbations is None:
        draw = random.Random(0).random
        perturbations = [int((draw() - 0.5) * 2**40) for _ in range(n)]
    if n > _ROWS_WORTH_A_WARM_START and m:
        start = (
            guess_basis(program, perturbations, _first_basis(program.rows, start, m) if len(start) else None) or start
        )
    basis = _first_basis(program.rows, start, m)
    design = matrix(program.rows, m)
    transposed = design.transpose()
    gram = transposed * design
    targets = matrix(list(zip(program.y, perturbations, strict=True)), 2)
    above = [True] * n
    stalled = False
    steps = 0
    while True:
        # The count of steps is not known beforehand. A few for each column are usual.
        report_progress(steps / math.hypot(steps, m + 1))
        inverse = matrix([program.rows[i] for i in basis], m).inv()
        coef = inverse * matrix([(program.y[i], perturbations[i]) for i in basis], 2)
        residuals = (targets - design * coef).tolist()
        for i, (value, perturbation) in enumerate(residuals):
            if value or perturbation:
                above[i] = (value or perturbation) > 0
        dual = [high if side else low for side, low, high in zip(above, program.low, program.high, strict=True)]
        for i in basis:
            dual[i] = fmpq(0)
        gradient = transposed * column(dual) + column(program.linear_term)
        for i, value in zip(basis, (inverse.transpose() * gradient).entries(), strict=True):
            dual[i] = -value
        excess = {j: max(dual[i] - program.high[i], program.low[i] - dual[i]) for j, i in enumerate(basis)}
        descents = [j for j in excess if excess[j] > 0]
        if not descents:
            return RationalVertex(basis, [pair[0] for pair in coef.tolist()], [pair[0] for pair in residuals], dual)

        slot = min(descents, key=basis.__getitem__) if stalled else _steepest(descents, excess, inverse, gram)
        leaving = basis[slot]
        above[leaving] = dual[leaving] > program.high[leaving]
        rates = times(design, [inverse[k, slot] * (-1 if above[leaving] else 1) for k in range(m)])
        rates[leaving] = fmpq(0)
        entering = _search(program, residuals, rates, above, None if stalled else excess[slot])
        stalled = not any(residuals[entering])
        basis[slot], steps = entering, steps + 1


def _first_basis(rows: list[Vector], start: Sequence[int], m: int) -> list[int]:
    preference = list(dict.fromkeys([*start, *range(len(rows))]))
    count = m
    while len(chosen := independent_rows([rows[i] for i in preference[:count]])) < m and count < len(rows):
        count *= 4
    return [preference[place] for place in chosen]


def _steepest(descents: list[int], excess: dict[int, Rational], inverse: Matrix, gram: Matrix) -> int:
    lengths = inverse.transpose() * gram * inverse
    return max(descents, key=lambda j: excess[j] ** 2 / lengths[j, j])


def _search(
    program: RationalProgram, residuals: list[Vector], rates: Vector, above: list[bool], fall: Rational | None
) -> int:
    """The row at which the objective stops falling along an edge, or with `fall` None the first row met."""
    kinks = sorted(
        (residuals[i][0] / rate, residuals[i][1] / rate, i)
        for i, rate in enumerate(rates)
        if rate and (rate > 0) == above[i]
    )
    for _, _, i in kinks:
        if fall is None:
            return i
        fall -= (program.high[i] - program.low[i]) * abs(rates[i])
        if fall <= 0:
            return i
        above[i] = not above[i]
    raise UnboundedError
