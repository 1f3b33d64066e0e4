"""The exact L1 and quantile optimum, and RLSAD."""

from fractions import Fraction
from typing import Any

from .._base.inputs import to_fraction, true_or_false
from .._data import read_encoded_face_values, read_restrictions
from ._checker import ExactRestrictions, proves_l1, proves_restricted_l1
from ._face import optimal_face
from ._problem import Data, Problem, data_of, read_data, read_tau
from ._quadratic import least_squares_within
from ._rational import Vector, dot, fraction, matrix, times
from ._restricted import exact_restrictions, restricted_l1
from ._result import ExactFit, read_claim, require_proof
from ._simplex import Vertex, minimise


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
    """The exact minimum of sum(w |r|), or at another tau of 2 sum(w rho_tau(r)).

    Every number is taken at face value. The answer is re-proved by the checker behind `check_l1` before it is returned.

    Parameters
    ----------
    X : array, list, data frame, sparse matrix or None
        The predictors. None fits an intercept alone.
    y : array, list or series
    intercept : bool, default True
    weights : array, list or series, optional
    tau : number or str, default "1/2"
    start : sequence of int, optional
        Rows to try first for the basis.
    penalty, bounds, constraints
        As in `pyl1.fit`. A LinearConstraint holds doubles; to give fractions, write a tuple (matrix, least, most).

    Returns
    -------
    ExactFit

    Examples
    --------
    >>> l1([1, 2, 3, 4, 5], [2, 4, 6, 8, 100], bounds=(None, "3/2")).coef
    (Fraction(3, 2), Fraction(3, 2))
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
    """Castillo's revised L1 fit: of all L1 optima, the one with the least sum of squares.

    `unique` says whether there was only one to choose from.
    """
    half, problem = Fraction(1, 2), Problem(read_data(X, y, intercept))
    program = problem.l1_program(half)
    vertex = minimise(program)
    face = optimal_face(program, vertex)
    is_point, coef = face.is_point(), vertex.coef
    if not is_point:
        rates = matrix(problem.rows, problem.rank) * matrix(face.directions, problem.rank).transpose()
        gram, aim = rates.transpose() * rates, times(rates.transpose(), vertex.residuals)
        coef = face.point(least_squares_within(gram.tolist(), aim, face.constraints, face.slack))
    basis = [i for i in vertex.basis if dot(problem.rows[i], coef) == problem.y[i]]
    return _proved(problem, half, vertex, coef, basis, is_point and problem.rank == problem.width)


def _proved(problem: Problem, tau: Fraction, vertex: Vertex, coef: Vector, basis: list[int], unique: bool) -> ExactFit:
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
    """Whether fit.dual proves that fit.coef is optimal and that fit.objective is the minimum.

    Parameters
    ----------
    X, y, intercept, weights, tau, penalty, bounds, constraints
        The problem, as in `l1`.
    fit : ExactFit, or any object with its coef, objective and dual
        With constraints it needs its constraint_dual too.

    Returns
    -------
    bool

    Examples
    --------
    >>> x, y = [1, 2, 3, 4, 5], [2, 4, 6, 8, 100]
    >>> check_l1(x, y, l1(x, y, penalty=7), penalty=7), check_l1(x, y, l1(x, y, penalty=7))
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
