"""Slower ways to an optimal vertex: HiGHS where there is no Fortran, and rationals where doubles prove nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.levels import Level
from .decimals import as_integers
from .frame import accurate_residuals, independent_rows
from .program import EPS, Program, Vertex
from .solution import Solution

if TYPE_CHECKING:
    from ..exact._internal import Data


def solve_by_highs(problem: Program) -> Vertex | None:
    """For a design that is well conditioned. HiGHS only suggests the vertex; None if it cannot then be proved."""
    from scipy.optimize import linprog

    A, y, weights = problem.design(), problem.y, problem.row_weights()
    pull = np.zeros(problem.width) if problem.pull is None else problem.pull
    size = np.median(np.abs(y[y != 0])) if y.any() else 1.0
    low, high = problem.low * weights, problem.high * weights
    found = linprog(
        -np.clip(y / size, -1e9, 1e9),
        A_eq=A.T / np.abs(A).mean(),
        b_eq=-pull / np.abs(A).mean(),
        bounds=np.column_stack([low, high]),
        options={"presolve": False, "dual_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10},
    )
    if not found.success:
        return None
    room = np.minimum(found.x - low, high - found.x) / weights
    order = np.lexsort((np.abs(y + A @ found.eqlin.marginals * (size / np.abs(A).mean())), room < 1e-12))
    basis = np.array(independent_rows(A, order.tolist()))
    sides = np.where(2 * found.x > low + high, 1, -1).astype(np.int8)
    sides[basis] = 0
    edges = np.linalg.inv(A[basis])
    coef = edges @ y[basis]
    coef += edges @ accurate_residuals(A[basis], y[basis], coef)
    residuals = (y - A @ coef) * (sides != 0)
    slopes = problem.slopes(sides)
    dual = -(slopes @ A + pull) @ edges
    bounded = dual.clip(low[basis], high[basis])
    rounding = EPS * (np.abs(y) + np.abs(A) @ np.abs(coef))
    rounding += np.abs(A @ edges) @ rounding[basis]
    misses = np.maximum(-sides * residuals, 0)
    if not ((misses <= 16 * rounding).all() and (np.abs(dual - bounded) <= 1e-10 * np.abs(dual).max()).all()):
        return None
    objective = weights @ np.maximum(problem.low * residuals, problem.high * residuals)
    error = 2 * (weights * (sides != 0)) @ (rounding + misses)
    return Vertex(coef, basis, bounded, None, sides, A @ coef, residuals, objective, error, found.nit)


def solve_in_rationals(problem: Program) -> tuple[Vertex, list[int]]:
    """The exact optimum, rounded, and the independent columns. It always ends, and is always right."""
    from ..exact import _internal as rational

    def exactly(values: Floats) -> rational.Vector:
        return rational.rationals(map(Fraction, values.tolist()))

    def rounded(values: rational.Vector) -> Floats:
        return as_doubles(map(rational.fraction, values))

    rows, y, weights = list(map(exactly, problem.design())), exactly(problem.y), exactly(problem.row_weights())
    columns = rational.independent_columns(rows, problem.width)
    pull = exactly(np.zeros(len(columns)) if problem.pull is None else problem.pull[columns])
    low, high = ([slope * w for w in weights] for slope in exactly(np.array([problem.low, problem.high])))
    best = rational.minimise(rational.RationalProgram([[row[j] for j in columns] for row in rows], y, low, high, pull))
    coef, basis, dual = np.zeros(problem.width), np.array(best.basis, dtype=np.intp), rounded(best.dual)
    coef[columns] = rounded(best.coef)
    sides = np.array([1 if d == top else -1 for d, top in zip(best.dual, high, strict=True)], dtype=np.int8)
    sides[basis] = 0
    fitted = rounded([value - residual for value, residual in zip(y, best.residuals, strict=True)])
    (objective,) = rounded([rational.rational_dot(best.dual, best.residuals)]).tolist()
    return Vertex(coef, basis, dual[basis], None, sides, fitted, rounded(best.residuals), objective), columns


def minimax_in_rationals(problem: Program, sequential: bool) -> Solution:
    """Of the numbers at face value, for when doubles cannot tell the rank or find the minimum."""
    from ..exact._internal import Problem, read_data

    data = read_data(problem.design(), problem.y, False, problem.weights)
    found = _exact_solution("sli" if sequential else "minimax", data)
    return replace(found, columns=Problem(data).kept_columns)


def sli_in_rationals(problem: Program, columns: Sequence[int]) -> Solution:
    """SLI on the independent columns, read as decimals so that the data's ties hold."""
    from ..exact._internal import read_data

    numerators, denominator = as_integers(np.column_stack([problem.design()[:, columns], problem.y]))
    table = numerators * Fraction(1, denominator)
    found = _exact_solution("sli", read_data(table[:, :-1], table[:, -1], False))
    coef = np.zeros(problem.width)
    coef[columns] = found.coef
    return replace(found, coef=coef, columns=columns, unique=found.unique and len(columns) == problem.width)


def _exact_solution(method: str, data: "Data") -> Solution:
    from .. import exact
    from ..exact._internal import dot

    options = {"weights": data.weights} if method == "minimax" else {}
    best = getattr(exact, method)(data.design, data.y, intercept=False, **options)
    fitted = [dot(row, best.coef) for row in data.design]
    return Solution(
        coef=as_doubles(best.coef),
        fitted=as_doubles(fitted),
        residuals=as_doubles(value - fit for value, fit in zip(data.y, fitted, strict=True)),
        objective=as_doubles([best.objective]).item(),
        iterations=0,
        columns=None,
        basis=np.array(best.basis, dtype=np.intp),
        witness=None,
        dual=as_doubles(best.dual),
        unique=best.unique,
        levels=best.levels and tuple(Level(float(error), rows) for error, rows in best.levels),
    )


def as_doubles(values: Iterable[Fraction | float]) -> Floats:
    try:
        return np.array([float(value) for value in values])
    except OverflowError:
        raise InputError("the answer is too large for floating point; rescale the data") from None
