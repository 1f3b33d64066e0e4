"""Runs the other algorithms, and `pyl1.fit`, on the papers' data."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ... import classic
from ..._models import fit
from ...golden import Vector
from ...golden._internal import Judge

_METHODS: dict[str, Callable[..., Any]] = {
    "Algorithm 1": classic.algorithm1,
    "Algorithm 3": classic.algorithm3,
    "BKIML1": classic.bkiml1,
    "pyl1.fit": fit,
}
NAMES = tuple(_METHODS)
_INTERIOR_TOLERANCE = 1e-4
"""BKIML1 stops short of the vertex, at the paper's delta."""


@dataclass(frozen=True)
class Trial:
    method: str
    status: str
    objective: Fraction | None
    optimal: bool
    required: bool
    """Whether missing the optimum is a disagreement. Bidabad's algorithms promise it only where no x ties."""


def try_methods(vector: Vector) -> list[Trial]:
    X, y = vector.arrays("double")
    has_ties, trials = any(len(set(column)) < len(y) for column in X.T), []
    strict, interior = Judge(vector, "double"), Judge(vector, "double", _INTERIOR_TOLERANCE)
    for name, solve in _METHODS.items():
        if name != "Algorithm 1" or X.shape[1] == 1:
            run = solve(X, y)
            status, judge = getattr(run, "status", "stopped"), interior if name == "BKIML1" else strict
            found = judge(run.coef) if status == "stopped" else None
            required = not (has_ties and name.startswith("Algorithm"))
            objective, optimal = (found.objective, found.optimal) if found else (None, False)
            trials.append(Trial(name, status, objective, optimal, required))
    return trials
