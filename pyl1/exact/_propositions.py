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
    """Castillo's test that a minimax fit is unique, as printed. It is Proposition 1 of Castillo and others (2008).

    It can call an optimum unique that is not. To know, read `ExactFit.unique`.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    coef : sequence of numbers
        A vertex among the minimax optima, intercept first.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.

    Returns
    -------
    bool
        Whether the paper's system (22) is inconsistent for every k, which it takes to mean unique.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.proposition1([0, 1, 2], [0, 1, 0], ["1/2", 0])
    True
    """
    constraints = _extreme_rows(*_at(X, y, coef, intercept))
    limits = [fmpq(0)] * len(constraints) + [fmpq(-1)]
    return not any(is_feasible([*constraints, axis], limits) for axis in unit_vectors(len(constraints[0])))


def proposition2(X: Any, y: Any, coef: Any, *, intercept: bool = True) -> bool:
    """Castillo's second test that a minimax fit is unique, as printed.

    It is Proposition 2 of Castillo and others (2008).

    It can call an optimum unique that is not. To know, read `ExactFit.unique`.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    coef : sequence of numbers
        A vertex among the minimax optima, intercept first.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.

    Returns
    -------
    bool
        Whether the cone of directions that raise no largest residual holds no line, and has only positive edges.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.proposition2([0, 1, 2], [0, 1, 0], ["1/2", 0])
    True
    """
    constraints = _extreme_rows(*_at(X, y, coef, intercept))
    return len(independent_rows(constraints)) == len(constraints[0]) and all(
        min(ray) > 0 for ray in cone_rays(constraints)
    )


def proposition3(X: Any, y: Any, coef: Any, basis: Any = None, *, intercept: bool = True) -> bool:
    """Castillo's test that an L1 fit is unique, as printed. It is Proposition 3 of Castillo and others (2008).

    It can call an optimum unique that is not. To know, read `ExactFit.unique`.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    coef : sequence of numbers
        A vertex among the L1 optima, intercept first.
    basis : sequence of int, optional
        Independent rows that the fit passes through, one for each coefficient. By default, the first such rows.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.

    Returns
    -------
    bool
        Whether the paper's inequality (23) holds, which it takes to mean unique.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.proposition3([8, 6, 0], [1, 2, 2], [2, "-1/8"])
    True
    """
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
    """Whether the least-squares fit is an L1 optimum too. It is Proposition 4 of Castillo and others (2008).

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.

    Returns
    -------
    bool
        Whether the paper's system (35) has a solution.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.proposition4(None, [1, 2, 3]), exact.proposition4(None, [1, 2, 9])
    (True, False)
    """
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
