"""What a proof holds. docs/proofs.md gives its spelling."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpq

FORMAT, VERSION = "pyl1-proof", 2
"""Version 2 adds `printed`. A proof without that is written as version 1, which older checkers read."""

Numbers = Sequence[Fraction]


class NegativeZero(Fraction):
    """A cell written as -0. It is 0 to the proof, but the published code divides by it, and so sees its sign."""


NEGATIVE_ZERO = NegativeZero()


def spelt(value: Fraction) -> str:
    """Such as "-7/2". FLINT writes any length, where Python's str stops at 4,300 digits."""
    return "-0" if isinstance(value, NegativeZero) else str(fmpq(value.numerator, value.denominator))


@dataclass(frozen=True)
class ClaimedOptimum:
    """The claim that `coef` minimises the loss and that `objective` is the minimum. `dual` is the certificate."""

    loss: str
    """'l1' or 'minimax'."""
    tau: Fraction | None
    """None for minimax."""
    objective: Fraction
    coef: Numbers
    dual: Numbers


@dataclass(frozen=True)
class Finding:
    """What the published code does in one precision. Rows count the proof's rows from 1."""

    verdict: str
    iterations: int | None = None
    basis: list[int] | None = None
    coef: Numbers | None = None
    """None unless the run stops with finite coefficients; so are `objective` and `excess`."""
    objective: Fraction | None = None
    """On the proof's data, which are not rounded to the precision."""
    excess: Fraction | None = None
    fault: int | None = None
    """Its number in the register."""


@dataclass(frozen=True)
class Printed:
    """The claim that `objective` is the least loss of any coefficients within `half_widths` of `numbers`.

    `coef` reaches it, and `dual` is the certificate. An optimum rounds to the numbers just if it is the minimum too.
    """

    numbers: Numbers
    half_widths: Numbers
    objective: Fraction
    coef: Numbers
    dual: Numbers


@dataclass(frozen=True)
class Proof:
    intercept: bool
    X: Sequence[Numbers]
    y: Numbers
    weights: Numbers | None
    fits: Sequence[ClaimedOptimum]
    routine: str | None = None
    """The routine that was audited, if any."""
    findings: dict[str, Finding] = field(default_factory=dict)
    """An audit's, by precision."""
    recorded: dict[str, Any] = field(default_factory=dict)
    """Names, the source and the like. Nothing here is proved, and everything else is."""
    printed: Printed | None = None
