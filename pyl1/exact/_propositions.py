"""Propositions 1 to 4 of Castillo and others (2008), who take 1, 3 and 4 from Giloni and Padberg (2002).

They are evaluated as printed. The first three can call an optimum unique that is not; `unique` does not use them.
"""

from typing import Any

from flint import fmpq

from .._base import inputs
from .._base.errors import InputError
from ._face import is_feasible
from ._polytope import cone_rays
from ._problem import Problem, read_data
from ._program import RationalProgram
from ._rational import (
    Vector,
    column,
    independent_columns,
    independent_rows,
    matrix,
    moved,
    rationals,
    times,
    unit_vectors,
)
from ._simplex import UnboundedError, minimise


def proposition1(X: Any, y: Any, coef: Any, *, intercept: bool = True) -> bool:
    """For a minimax vertex: whether system (22), F X_A xi >= 0 with xi_k < 0, is inconsistent for every k."""
    constraints = _extreme_rows(*_at(X, y, coef, intercept))
    limits = [fmpq(0)] * len(constraints) + [fmpq(-1)]
    return not any(is_feasible([*constraints, axis], limits) for axis in unit_vectors(len(constraints[0])))


def proposition2(X: Any, y: Any, coef: Any, *, intercept: bool = True) -> bool:
    """For a minimax vertex: whether the cone F X_A xi >= 0 holds no line, and its edges are positive throughout."""
    constraints = _extreme_rows(*_at(X, y, coef, intercept))
    return len(independent_rows(constraints)) == len(constraints[0]) and all(
        min(ray) > 0 for ray in cone_rays(constraints)
    )


def proposition3(X: Any, y: Any, coef: Any, basis: Any = None, *, intercept: bool = True) -> bool:
    """For an L1 vertex: whether inequality (23) holds. The basis defaults to the first independent rows on the fit."""
    problem, residuals = _at(X, y, coef, intercept)
    on_fit, width = [i for i, residual in enumerate(residuals) if not residual], problem.width
    candidates = on_fit if basis is None else problem.places(basis)
    rows = [candidates[i] for i in independent_rows([problem.full_rows[i] for i in candidates])]
    if len(rows) != width or not set(candidates) <= set(on_fit) or (basis is not None and rows != candidates):
        raise InputError(f"the basis must be {width} independent rows that the fit passes through")
    inverse = matrix([problem.full_rows[i] for i in rows], width).inv()
    others = (matrix([problem.full_rows[i] for i in on_fit if i not in rows], width) * inverse).tolist()
    middle = times(inverse.transpose(), _signed_sum(problem, residuals))
    return all(abs(value) < 1 + sum(abs(row[j]) for row in others) for j, value in enumerate(middle))


def proposition4(X: Any, y: Any, *, intercept: bool = True) -> bool:
    """Whether the least-squares fit is an L1 optimum too: whether system (35) has a solution."""
    problem = Problem(read_data(X, y, intercept))
    design = matrix(problem.rows, problem.rank)
    coef = (design.transpose() * design).solve(design.transpose() * column(problem.y)).entries()
    residuals = moved(problem.y, -1, times(design, coef))
    total, on_fit = _signed_sum(problem, residuals), [problem.full_rows[i] for i, r in enumerate(residuals) if not r]
    # By Farkas' lemma it has none if some xi has total . xi > sum(|x . xi|) over the rows on the fit.
    return _is_outweighed(total, on_fit)


def _is_outweighed(linear_term: Vector, rows: list[Vector]) -> bool:
    if len(independent_rows([*rows, linear_term])) > len(independent_rows(rows)):
        return False
    columns = independent_columns(rows, len(linear_term))
    zeros, ones = [fmpq(0)] * len(rows), [fmpq(1)] * len(rows)
    kept = [[row[j] for j in columns] for row in rows]
    try:
        minimise(RationalProgram(kept, zeros, [-one for one in ones], ones, [linear_term[j] for j in columns]))
    except UnboundedError:
        return False
    return True


def _at(X: Any, y: Any, coef: Any, intercept: bool) -> tuple[Problem, Vector]:
    problem, point = Problem(read_data(X, y, intercept)), rationals(inputs.fractions(coef, "coef", 1))
    if len(point) != problem.width:
        raise InputError(f"coef has {len(point)} numbers, but the model has {problem.width}")
    return problem, moved(problem.y, -1, times(matrix(problem.full_rows, problem.width), point))


def _extreme_rows(problem: Problem, residuals: Vector) -> list[Vector]:
    """Minus F X_A, so that the cone is where these are at most 0."""
    largest, pairs = max(map(abs, residuals)), zip(problem.full_rows, residuals, strict=True)
    return [[entry if r < 0 else -entry for entry in row] for row, r in pairs if abs(r) == largest]


def _signed_sum(problem: Problem, residuals: Vector) -> Vector:
    return times(matrix(problem.full_rows, problem.width).transpose(), [fmpq((r > 0) - (r < 0)) for r in residuals])
