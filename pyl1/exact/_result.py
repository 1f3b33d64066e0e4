"""An exact answer, and how a claimed one is read."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._base.inputs import fractions, to_fraction
from .._base.levels import Level
from .._base.numerals import short_repr
from ._problem import Data


@dataclass(frozen=True, repr=False)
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
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    """For SLI, each level's error and rows, from the largest."""
    constraint_dual: tuple[Fraction, ...] = field(default=(), repr=False)
    """The rest of the certificate: one number for each linear constraint."""

    def __repr__(self) -> str:
        return short_repr(self)


def require_proof(proved: bool) -> None:
    if not proved:
        raise ArithmeticError("the exact solver's answer failed its proof, which is a fault in pyl1")


def read_claim(fit: Any, data: Data) -> tuple[list[Fraction], list[Fraction], Fraction] | None:
    """The coefficients, the dual and the objective; None if their lengths do not suit the data."""
    coef, dual = fractions(fit.coef, "coef", 1).tolist(), fractions(fit.dual, "dual", 1).tolist()
    claim = coef, dual, to_fraction(fit.objective)
    return claim if (len(coef), len(dual)) == (len(data.design[0]), len(data.y)) else None
