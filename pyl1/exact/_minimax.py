"""The exact minimax optimum, and SLI."""

from dataclasses import replace
from typing import Any

from .._base.levels import Level, find_levels
from ._checker import proves_minimax
from ._face import optimal_face
from ._problem import Problem, band_program, read_data
from ._rational import Vector, fraction, independent_columns, matrix, moved, null_space, times, unit_vectors
from ._result import ExactFit, read_claim, require_proof
from ._simplex import RationalVertex, minimise


def minimax(X: Any, y: Any, *, intercept: bool = True, weights: Any = None) -> ExactFit:
    """The exact minimax fit, with its proof. It makes the largest weighted residual as small as it can be.

    The checker behind `check_minimax` proves the answer again before it is returned.
    Which of several optima it finds may differ between processors, since its first guess is in floating point.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.

    Returns
    -------
    ExactFit
        An optimum and its certificate, in fractions.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.minimax([0, 1, 2], [0, 1, 0]).coef
    (Fraction(1, 2), Fraction(0, 1))
    """
    return _solve(Problem(read_data(X, y, intercept, weights)), sequential=False)


def sli(X: Any, y: Any, *, intercept: bool = True) -> ExactFit:
    """The exact fit by SLI, the sequential L-infinity (minimax) method.

    The minimax fit makes the largest residual as small as it can be, and several fits may do that. Of those, SLI takes
    the one with the least next largest residual, and so on (Castillo and others, 2008).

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
    ExactFit
        Its `levels` groups the rows by the size of their residuals. `unique` says whether there was only one minimax
        fit to choose from.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.sli([0, 0, 1, 1], [0, 10, 6, 8]).coef
    (Fraction(5, 1), Fraction(2, 1))
    """
    return _solve(Problem(read_data(X, y, intercept)), sequential=True)


def _solve(problem: Problem, sequential: bool) -> ExactFit:
    program, data, n = problem.minimax_program(), problem.data, len(problem.y)
    vertex = minimise(program)
    coef, error = _sequential_coef(problem, vertex) if sequential else vertex.coef[:-1], vertex.coef[-1]
    fitted = times(matrix(problem.rows, problem.rank), coef)
    sizes = [w * abs(value - fit) for w, value, fit in zip(problem.weights, problem.y, fitted, strict=True)]
    fit = ExactFit(
        coef=problem.coef(coef),
        objective=fraction(error),
        dual=problem.dual([w * (vertex.dual[i] - vertex.dual[n + i]) for i, w in enumerate(problem.weights)]),
        basis=problem.basis(i % n for i in vertex.basis if sizes[i % n] == error),
        unique=problem.rank == problem.width and optimal_face(program, vertex).is_point(),
        rank=problem.rank,
    )
    require_proof(proves_minimax(data.design, data.y, data.weights, fit.coef, fit.dual, fit.objective))
    return replace(fit, levels=_levels(problem, sizes)) if sequential else fit


def _sequential_coef(problem: Problem, vertex: RationalVertex) -> Vector:
    """A row with a positive multiplier has the same residual at every optimum, so it is fixed and the rest refitted."""
    rows, target = problem.rows, problem.y
    free, coef = matrix(unit_vectors(problem.rank), problem.rank), vertex.coef[:-1]
    while vertex.coef[-1]:
        width = len(vertex.coef) - 1
        narrower = null_space([rows[i % len(rows)] for i in vertex.basis if vertex.dual[i]], width)
        if not narrower:
            break
        design, within = matrix(rows, width), matrix(narrower, width).transpose()
        pairs = zip((design * within).tolist(), moved(target, -1, times(design, vertex.coef[:-1])), strict=True)
        rows, target = map(list, zip(*((row, value) for row, value in pairs if any(row)), strict=True))
        vertex, free = minimise(band_program(rows, target)), free * within
        coef = moved(coef, 1, times(free, vertex.coef[:-1]))
    return coef


def _levels(problem: Problem, sizes: Vector) -> tuple[Level, ...]:
    def fixes_fit(rows: list[int]) -> bool:
        return len(independent_columns([problem.rows[i] for i in rows], problem.rank)) == problem.rank

    descending = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    return tuple(Level(fraction(error), rows) for error, rows in find_levels(sizes, descending, 0, fixes_fit))


def check_minimax(X: Any, y: Any, fit: Any, *, intercept: bool = True, weights: Any = None) -> bool:
    """Check a claimed minimax optimum against its certificate. It uses only Python's own fractions.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    fit : ExactFit, or any object with coef, objective and dual
        The claim to check. The check is exact, so a fit in floating point nearly always fails.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.

    Returns
    -------
    bool
        True if the dual proves that coef is optimal and that objective is the minimum.

    Examples
    --------
    >>> from pyl1 import exact
    >>> x, y = [0, 1, 2], [0, 1, 0]
    >>> exact.check_minimax(x, y, exact.minimax(x, y)), exact.check_minimax(x, y, exact.l1(x, y))
    (True, False)
    """
    data = read_data(X, y, intercept, weights)
    claim = read_claim(fit, data)
    return claim is not None and proves_minimax(data.design, data.y, data.weights, *claim)
