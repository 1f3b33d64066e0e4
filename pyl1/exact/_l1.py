"""The exact L1 and quantile optimum."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._base.inputs import fractions, to_fraction
from ._checker import proves_l1
from ._face import optimal_face
from ._problem import Problem, read_data, read_tau
from ._rational import dot, fraction
from ._simplex import minimise


@dataclass(frozen=True)
class ExactFit:
    """An optimum in rationals, with its proof."""

    coef: tuple[Fraction, ...]
    """Intercept first. A column that depends on earlier ones gets 0."""
    objective: Fraction
    dual: tuple[Fraction, ...] = field(repr=False)
    """The certificate: one number a row."""
    basis: tuple[int, ...]
    """The rows that determine coef."""
    unique: bool
    """Whether coef is the only optimum; never so when columns are dependent."""
    rank: int


def l1(X: Any, y: Any, *, intercept: bool = True, weights: Any = None, tau: Any = "1/2", start: Any = None) -> ExactFit:
    """The exact minimum of sum(w |r|), or at another tau of 2 sum(w rho_tau(r)).

    Every number is taken at face value. X may be None for an intercept alone. `start` lists rows to try first
    for the basis. The answer is re-proved by the checker behind `check_l1` before it is returned.
    """
    quantile = read_tau(tau)
    data = read_data(X, y, intercept, weights)
    problem = Problem(data)
    program = problem.l1_program(quantile)
    vertex = minimise(program, problem.places(start))
    fit = ExactFit(
        coef=problem.coef(vertex.coef),
        objective=fraction(dot(vertex.dual, program.y)),
        dual=problem.dual(vertex.dual),
        basis=tuple(sorted(problem.kept_rows[i] for i in vertex.basis)),
        unique=problem.rank == problem.width and optimal_face(program, vertex).is_point(),
        rank=problem.rank,
    )
    require_proof(proves_l1(data.design, data.y, data.weights, quantile, fit.coef, fit.dual, fit.objective))
    return fit


def require_proof(proved: bool) -> None:
    if not proved:
        raise ArithmeticError("the exact solver's answer failed its proof, which is a fault in pyl1")


def read_claim(fit: Any) -> tuple[list[Fraction], list[Fraction], Fraction]:
    return fractions(fit.coef, "coef", 1).tolist(), fractions(fit.dual, "dual", 1).tolist(), to_fraction(fit.objective)


def check_l1(X: Any, y: Any, fit: Any, *, intercept: bool = True, weights: Any = None, tau: Any = "1/2") -> bool:
    """Whether fit.dual proves that fit.coef is optimal and that fit.objective is the minimum."""
    data = read_data(X, y, intercept, weights)
    coef, dual, objective = read_claim(fit)
    if (len(coef), len(dual)) != (len(data.design[0]), len(data.y)):
        return False
    return proves_l1(data.design, data.y, data.weights, read_tau(tau), coef, dual, objective)
