"""The exact L1 and quantile optimum, and RLSAD."""

from fractions import Fraction
from typing import Any

from ._checker import proves_l1
from ._face import optimal_face
from ._problem import Problem, read_data, read_tau
from ._quadratic import least_squares_within
from ._rational import Vector, dot, fraction, matrix, times
from ._result import ExactFit, read_claim, require_proof
from ._simplex import Vertex, minimise


def l1(X: Any, y: Any, *, intercept: bool = True, weights: Any = None, tau: Any = "1/2", start: Any = None) -> ExactFit:
    """The exact minimum of sum(w |r|), or at another tau of 2 sum(w rho_tau(r)).

    Every number is taken at face value. X may be None for an intercept alone. `start` lists rows to try first
    for the basis. The answer is re-proved by the checker behind `check_l1` before it is returned.
    """
    quantile, problem = read_tau(tau), Problem(read_data(X, y, intercept, weights))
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


def check_l1(X: Any, y: Any, fit: Any, *, intercept: bool = True, weights: Any = None, tau: Any = "1/2") -> bool:
    """Whether fit.dual proves that fit.coef is optimal and that fit.objective is the minimum."""
    data = read_data(X, y, intercept, weights)
    claim = read_claim(fit, data)
    return claim is not None and proves_l1(data.design, data.y, data.weights, read_tau(tau), *claim)
