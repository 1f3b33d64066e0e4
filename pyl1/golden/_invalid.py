"""Inputs that pose no problem, which a solver should refuse. A check runs them only when it is asked for their tag.

They are no vectors: they have no optimum to certify, and many drivers cannot even read a NaN.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.inputs import Cells
from ..classic._internal import DTYPES
from ._case import GENERAL_ROUTINES, Case

INVALID = "invalid"
"""A word of each one's id, and its tag."""

_X = tuple(("1", x) for x in ("1", "2", "3", "5", "8"))
_Y = ("2", "1", "5", "4", "9")


@dataclass(frozen=True)
class InvalidCase(Case):
    flaw: str = field(default="", kw_only=True)

    def arrays(self, precision: str) -> tuple[Cells, Cells]:
        return np.array(self.X, dtype=DTYPES[precision]), np.array(self.y, dtype=DTYPES[precision])


def invalid_cases(routine: str) -> list[Case]:
    if routine not in GENERAL_ROUTINES:
        return []
    flaws: dict[str, tuple[str, dict[str, Any]]] = {
        "nan-in-y": ("a y is NaN", {"y": (*_Y[:2], "nan", *_Y[3:])}),
        "nan-in-x": ("an x is NaN", {"X": (*_X[:2], ("1", "nan"), *_X[3:])}),
        "infinite-x": ("an x is infinite", {"X": (*_X[:4], ("1", "inf"))}),
        "negative-weight": ("a weight is negative", {"weights": ("1", "1", "-9", "1", "1")}),
    }
    if routine == "quantile":
        flaws |= {
            f"tau-{name}": (f"tau is {tau}", {"tau": tau}) for name, tau in (("0", "0"), ("1", "1"), ("25", "25"))
        }
    sound = InvalidCase("", routine, _X, _Y, weights=("1",) * len(_Y), tau="0.25" if routine == "quantile" else None)
    return [replace(sound, id=f"{routine}-{INVALID}-{name}", flaw=flaw, **part) for name, (flaw, part) in flaws.items()]
