"""The exact L1 and quantile optimum, and RLSAD."""

from fractions import Fraction
from typing import Any

from .._base.inputs import to_fraction, true_or_false
from .._data import read_encoded_face_values, read_restrictions
from ._checker import ExactRestrictions, proves_l1, proves_restricted_l1
from ._face import optimal_face
from ._problem import Data, Problem, data_of, read_data, read_tau
from ._rational import Vector, dot, fraction, matrix
from ._restricted import exact_restrictions, restricted_l1
from ._result import ExactFit, read_claim, require_proof
from ._simplex import RationalVertex, minimise


def l1(
    X: Any,
    y: Any,
    *,
    intercept: bool = True,
    weights: Any = None,
    tau: Any = "1/2",
    start: Any = None,
    penalty: Any = 0,
    bounds: Any = None,
    constraints: Any = None,
) -> ExactFit:
    """The exact L1 or quantile fit, with its proof.

    It minimises the loss of `pyl1.fit`. The checker behind `check_l1` proves the answer again before it is returned.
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
    tau : number or str, default "1/2"
        The quantile, strictly between 0 and 1.
    start : sequence of int, optional
        Rows to try first for the basis. They change the time, and which optimum is found if there are several.
    penalty : number, str, sequence or dict, default 0
        Adds ``sum(penalty * abs(slopes))`` to the loss, as in `pyl1.fit`.
    bounds : (lower, upper), optional
        Limits on the coefficients, intercept first, as in `pyl1.fit`.
    constraints : scipy.optimize.LinearConstraint, tuple or list, optional
        As in `pyl1.fit`. A LinearConstraint holds doubles; to give fractions, write a tuple (matrix, least, most).

    Returns
    -------
    ExactFit
        An optimum and its certificate, in fractions.

    Examples
    --------
    >>> from pyl1 import exact
    >>> best = exact.l1([8, 6, 0], ["0.1", "0.2", "0.2"])
    >>> best.coef, best.objective
    ((Fraction(1, 5), Fraction(-1, 80)), Fraction(3, 40))
    """
    quantile, (data, restrictions) = read_tau(tau), _read(X, y, intercept, weights, penalty, bounds, constraints)
    if restrictions:
        return restricted_l1(data, quantile, restrictions, start)
    problem = Problem(data)
    program = problem.l1_program(quantile)
    vertex = minimise(program, problem.places(start))
    unique = problem.rank == problem.width and optimal_face(program, vertex).is_point()
    return _proved(problem, quantile, vertex, vertex.coef, vertex.basis, unique)


def rlsad(X: Any, y: Any, *, intercept: bool = True) -> ExactFit:
    """The exact fit by RLSAD, the revised least sum of absolute deviations.

    Several fits may have the least sum of absolute residuals. Of those, RLSAD takes the one with the least sum of
    squares (Castillo and others, 2008).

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
        Its `unique` says whether there was only one fit to choose from.

    Examples
    --------
    >>> from pyl1 import exact
    >>> exact.rlsad(None, [1, 2, 4, 6]).coef
    (Fraction(13, 4),)
    """
    half, problem = Fraction(1, 2), Problem(read_data(X, y, intercept))
    program = problem.l1_program(half)
    vertex = minimise(program)
    face = optimal_face(program, vertex)
    is_point, coef = face.is_point(), vertex.coef
    if not is_point:
        table = matrix([[*row, value] for row, value in zip(problem.rows, problem.y, strict=True)], problem.rank + 1)
        coef = face.point(face.least_squares(table.transpose() * table))
    basis = [i for i in vertex.basis if dot(problem.rows[i], coef) == problem.y[i]]
    return _proved(problem, half, vertex, coef, basis, is_point and problem.rank == problem.width)


def _proved(
    problem: Problem, tau: Fraction, vertex: RationalVertex, coef: Vector, basis: list[int], unique: bool
) -> ExactFit:
    data, objective = problem.data, fraction(dot(vertex.dual, problem.y))
    fit = ExactFit(problem.coef(coef), objective, problem.dual(vertex.dual), problem.basis(basis), unique, problem.rank)
    require_proof(proves_l1(data.design, data.y, data.weights, tau, fit.coef, fit.dual, fit.objective))
    return fit


def check_l1(
    X: Any,
    y: Any,
    fit: Any,
    *,
    intercept: bool = True,
    weights: Any = None,
    tau: Any = "1/2",
    penalty: Any = 0,
    bounds: Any = None,
    constraints: Any = None,
) -> bool:
    """Check a claimed L1 or quantile optimum against its certificate. It uses only Python's own fractions.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    fit : ExactFit, or any object with coef, objective and dual
        The claim to check. With constraints it needs constraint_dual too. The check is exact, so a fit in
        floating point nearly always fails; pass its `pyl1.Fit.exact`.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.
    tau : number or str, default "1/2"
        The quantile, strictly between 0 and 1.
    penalty : number, str, sequence or dict, default 0
        Adds ``sum(penalty * abs(slopes))`` to the loss, as in `pyl1.fit`.
    bounds : (lower, upper), optional
        Limits on the coefficients, intercept first, as in `pyl1.fit`.
    constraints : scipy.optimize.LinearConstraint, tuple or list, optional
        As in `pyl1.fit`. A LinearConstraint holds doubles; to give fractions, write a tuple (matrix, least, most).

    Returns
    -------
    bool
        True if the dual proves that coef is optimal and that objective is the minimum.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from pyl1 import exact
    >>> x, y = [8, 6, 0], [1, 2, 2]
    >>> best = exact.l1(x, y)
    >>> exact.check_l1(x, y, best), exact.check_l1(x, y, replace(best, coef=(2, 0)))
    (True, False)
    """
    data, restrictions = _read(X, y, intercept, weights, penalty, bounds, constraints)
    if (claim := read_claim(fit, data)) is None:
        return False
    problem = data.design, data.y, data.weights, read_tau(tau)
    if restrictions is None:
        return proves_l1(*problem, *claim)
    multipliers = list(map(to_fraction, getattr(fit, "constraint_dual", ())))
    is_complete = len(multipliers) == len(restrictions.matrix)
    return is_complete and proves_restricted_l1(*problem, *claim, restrictions, multipliers)


def _read(
    X: Any, y: Any, intercept: Any, weights: Any, penalty: Any, bounds: Any, constraints: Any
) -> tuple[Data, ExactRestrictions | None]:
    intercept = true_or_false(intercept, "intercept")
    given, encoding = read_encoded_face_values(X, y, weights, intercept)
    data, restrictions = data_of(given, intercept), read_restrictions(encoding, intercept, penalty, bounds, constraints)
    return data, restrictions and exact_restrictions(restrictions)
