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
    """An optimum in exact fractions, with its proof.

    Attributes
    ----------
    coef : tuple of Fraction
        Intercept first. A column that depends on earlier ones gets 0.
    objective : Fraction
        The minimum.
    dual : tuple of Fraction
        The certificate: one multiplier a row. `check_l1` or `check_minimax` checks it.
    basis : tuple of int
        The rows that determine coef, counted from 0.
    unique : bool
        Whether coef is the only optimum; never so when columns are dependent.
    rank : int
        The number of columns, the intercept's among them, that do not depend on earlier ones.
    levels : tuple of pyl1.Level or None
        For SLI, the rows grouped by the size of their residuals, from the largest.
    constraint_dual : tuple of Fraction
        The rest of the certificate: one multiplier for each linear constraint; or, of a noncrossing fit, for each row
        that took part.

    Examples
    --------
    >>> from pyl1 import exact
    >>> best = exact.l1([8, 6, 0], [1, 2, 2])
    >>> best.objective, best.basis, best.unique
    (Fraction(3, 4), (0, 2), True)
    """

    coef: tuple[Fraction, ...]
    objective: Fraction
    dual: tuple[Fraction, ...] = field(repr=False)
    basis: tuple[int, ...]
    unique: bool
    rank: int
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    constraint_dual: tuple[Fraction, ...] = field(default=(), repr=False)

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
