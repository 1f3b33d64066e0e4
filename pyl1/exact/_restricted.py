"""The exact L1 and quantile optimum with a penalty, bounds or linear constraints, each of which is one more row.

A bound or a constraint charges a price for being crossed. Once that is above its multiplier it is not crossed, and the
optima are the same as if it could not be.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .._base import inputs
from .._base.inputs import Cells
from .._base.matrices import is_sparse
from .._base.restrictions import InfeasibleError, Restrictions
from ._checker import ExactRestrictions, Limit, dot, proves_restricted_l1
from ._face import is_feasible, optimal_face
from ._problem import Data, Problem
from ._program import RationalProgram
from ._rational import rationals
from ._result import ExactFit, require_proof
from ._simplex import minimise


class _Row(NamedTuple):
    """Its slopes are multiples of the price, if it is a limit."""

    entries: Sequence[Fraction]
    y: Fraction
    low: Fraction
    high: Fraction
    constraint: int | None = None
    """Which one it comes from, if any."""


def exact_restrictions(given: Restrictions) -> ExactRestrictions:
    matrix = given.matrix.toarray() if is_sparse(given.matrix) else given.matrix
    return ExactRestrictions(
        inputs.fractions(given.penalty, "penalty", 1).tolist(),
        list(zip(_limits(given.lower), _limits(given.upper), strict=True)),
        inputs.fractions(matrix, "the constraints' matrix", 2).tolist() if len(matrix) else [],
        list(zip(_limits(given.least), _limits(given.most), strict=True)),
    )


def _limits(cells: Cells) -> list[Limit]:
    return [None if _is_infinite(value) else inputs.to_fraction(value) for value in cells.tolist()]


def _is_infinite(value: Any) -> bool:
    return not isinstance(value, int | Fraction) and math.isinf(inputs.real_number(value, "a limit"))


def restricted_l1(data: Data, tau: Fraction, restrictions: ExactRestrictions, start: Any) -> ExactFit:
    width, zero = len(data.design[0]), Fraction(0)
    axes = [[Fraction(j == k) for k in range(width)] for j in range(width)]
    penalties = [_Row(axis, zero, -size, size) for axis, size in zip(axes, restrictions.penalty, strict=True) if size]
    limits = [
        row for axis, ends in zip(axes, restrictions.bounds, strict=True) for row in _limit_rows(axis, ends, None)
    ]
    for place, (entries, ends) in enumerate(zip(restrictions.matrix, restrictions.limits, strict=True)):
        limits += _limit_rows(entries, ends, place)
    _require_feasible(limits)

    extra = penalties + limits
    design, y = data.design + [list(row.entries) for row in extra], data.y + [row.y for row in extra]
    problem = Problem(Data(design, y, data.weights + [Fraction(1)] * len(extra)))
    count, plain = len(problem.y) - len(extra), problem.l1_program(tau)
    basis = [place for place in problem.places(start) if place < count]

    def program_at(price: Fraction) -> RationalProgram:
        low = [row.low for row in penalties] + [price * row.low for row in limits]
        high = [row.high for row in penalties] + [price * row.high for row in limits]
        slopes = plain.low[:count] + rationals(low), plain.high[:count] + rationals(high)
        return RationalProgram(plain.rows, plain.y, *slopes, plain.linear_term)

    price = Fraction(2 + math.ceil(4 * sum(data.weights)))
    while True:
        vertex = minimise(program_at(price), basis or range(count, count + len(penalties)))
        residuals, basis = vertex.residuals[len(problem.y) - len(limits) :], vertex.basis
        if not any(row.high if r > 0 else row.low if r < 0 else 0 for row, r in zip(limits, residuals, strict=True)):
            break
        price *= price
    # At that price another optimum may still cross a limit. At any higher one none does.
    program = program_at(2 * price)
    vertex = minimise(program, basis)
    unique = problem.rank == width and optimal_face(program, vertex).is_point()

    coef, dual = problem.coef(vertex.coef), problem.dual(vertex.dual)
    multipliers = [zero] * len(restrictions.matrix)
    for row, multiplier in zip(extra, dual[len(data.y) :], strict=True):
        if row.constraint is not None:
            multipliers[row.constraint] += multiplier
    objective, dual = dot(dual, y), dual[: len(data.y)]
    require_proof(
        proves_restricted_l1(data.design, data.y, data.weights, tau, coef, dual, objective, restrictions, multipliers)
    )
    on_the_fit = problem.basis(place for place in vertex.basis if place < count)
    return ExactFit(coef, objective, dual, on_the_fit, unique, problem.rank, constraint_dual=tuple(multipliers))


def _limit_rows(entries: Sequence[Fraction], ends: tuple[Limit, Limit], constraint: int | None) -> list[_Row]:
    """Below the least, the residual is positive; above the most it is negative."""
    least, most = ends
    if least is not None and least == most:
        return [_Row(entries, least, Fraction(-1), Fraction(1), constraint)]
    rows = [] if least is None else [_Row(entries, least, Fraction(0), Fraction(1), constraint)]
    return rows + ([] if most is None else [_Row(entries, most, Fraction(-1), Fraction(0), constraint)])


def _require_feasible(limits: list[_Row]) -> None:
    at_most = [(sign, row) for row in limits for sign, slope in ((1, row.low), (-1, row.high)) if slope]
    constraints = [rationals(sign * entry for entry in row.entries) for sign, row in at_most]
    if at_most and not is_feasible(constraints, rationals(sign * row.y for sign, row in at_most)):
        raise InfeasibleError(
            "the bounds and constraints are infeasible at face value: no coefficients satisfy all of them exactly"
        )
