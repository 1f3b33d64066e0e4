"""The exact optimum of several quantiles that may not cross at any row.

The unknowns are the coefficients of each tau in turn. Each constraint is a row with an exact penalty, as in
`_restricted.py`. Only those that the fits touch or cross are put in, and the penalty is raised until none of them is
crossed.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from ._checker import dot, proves_noncrossing
from ._face import optimal_face
from ._problem import Data, Problem
from ._program import RationalProgram
from ._rational import Vector
from ._result import ExactFit, require_proof
from ._simplex import RationalVertex, minimise

Constraint = tuple[int, int]
"""(k, i): quantile k may not be above quantile k + 1 at row i."""


def noncrossing_l1(data: Data, taus: Sequence[Fraction], likely: Iterable[Constraint] = ()) -> list[ExactFit]:
    """For distinct, ascending taus and positive weights. The constraints that are `likely` to bind only save time."""
    problem, held = Problem(data), list(likely)
    observations, penalty = len(taus) * len(problem.y), 2 + math.ceil(4 * len(taus) * sum(data.weights))
    basis: list[int] = []
    while True:
        vertex = minimise(_joint_program(problem, taus, held, penalty), basis)
        if max(vertex.residuals[observations:], default=0) > 0:
            basis, penalty = vertex.basis, penalty * penalty
            continue
        # At that penalty another optimum may still cross. At any higher one none does, so the optimal face is right.
        program = _joint_program(problem, taus, held, 2 * penalty)
        vertex = minimise(program, vertex.basis)
        basis, new = vertex.basis, sorted(set(_touched(problem, vertex, len(taus))) - set(held))
        if not new:
            break
        held += new

    unique = problem.rank == problem.width and optimal_face(program, vertex).is_point()
    fits = [_fit(problem, k, vertex, held, len(taus), unique) for k in range(len(taus))]
    claims = [(fit.coef, fit.dual, fit.constraint_dual, fit.objective) for fit in fits]
    require_proof(proves_noncrossing(data.design, data.y, data.weights, taus, claims))
    return fits


def _joint_program(problem: Problem, taus: Sequence[Fraction], held: list[Constraint], penalty: int) -> RationalProgram:
    def placed(entries: Vector, k: int) -> Vector:
        before = [fmpq(0)] * (k * problem.rank)
        return before + entries + [fmpq(0)] * (len(taus) * problem.rank - len(before) - len(entries))

    rows, y, low, high = list[Vector](), Vector(), Vector(), Vector()
    for k, tau in enumerate(taus):
        own = problem.l1_program(tau)
        rows, y, low, high = rows + [placed(row, k) for row in own.rows], y + own.y, low + own.low, high + own.high
    rows += [placed([-entry for entry in problem.rows[i]] + problem.rows[i], k) for k, i in held]
    zeros = [fmpq(0)] * len(held)
    return RationalProgram(rows, y + zeros, low + zeros, high + [fmpq(penalty)] * len(held), placed([], 0))


def _touched(problem: Problem, vertex: RationalVertex, count: int) -> list[Constraint]:
    """Where a fit is on or above the next. All fits have one y, so that is where its residual is no greater."""
    n, residuals = len(problem.y), vertex.residuals
    return [(k, i) for k in range(count - 1) for i in range(n) if residuals[k * n + i] <= residuals[(k + 1) * n + i]]


def _fit(
    problem: Problem, k: int, vertex: RationalVertex, held: list[Constraint], count: int, unique: bool
) -> ExactFit:
    n, m = len(problem.y), problem.rank
    pushes = [fmpq(0)] * n
    for (pair, i), multiplier in zip(held, vertex.dual[count * n :], strict=True):
        pushes[i] += multiplier * ((pair == k - 1) - (pair == k))
    own = slice(k * n, (k + 1) * n)
    dual, residuals = problem.dual(vertex.dual[own]), problem.dual(vertex.residuals[own])
    return ExactFit(
        coef=problem.coef(vertex.coef[k * m : (k + 1) * m]),
        objective=dot(dual, residuals),
        dual=dual,
        basis=problem.basis(row - k * n for row in vertex.basis if row // n == k),
        unique=unique,
        rank=m,
        constraint_dual=problem.dual(pushes),
    )
