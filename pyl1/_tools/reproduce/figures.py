"""Our figure beside the printed one and the reference, and the verdict.

A reference is a value derived without pyl1's estimators. A figure that is too far from its reference fails, whatever
the paper prints, and a figure that has none can cite no discrepancy. Each test is written so that NaN fails it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..._base.inputs import Floats
from ..._base.progress import Progress
from .record import recorded, recorded_runs

# How a verdict begins. The number of an entry of docs/discrepancies.md follows CORRECTED and EXPLAINED.
AGREES = "agrees"
CORRECTED = "agrees on corrected data, see discrepancy"
EXPLAINED = "see discrepancy"
CONFIRMED = "matches the reference"
NOT_COMPARED = "not compared"
DIFFERS = "DIFFERS"

LINEAR_TOLERANCE = 1e-9
"""For a linear fit's distance from its reference, which has 12 digits. The figures are all below 100."""
CURVE_TOLERANCE = 1e-5
"""The same for a curve. A search on a sum of squares fixes its coefficients to about half the digits of a double."""
STANDARD_ERRORS = 4.5
"""Between two Monte Carlo estimates. Hundreds are compared, and a normal one strays so far once in 150,000 times."""
_HALF_A_PLACE = 0.5001
"""A little over, so that a value at the midpoint may be rounded either way."""


@dataclass(frozen=True)
class Settings:
    full: bool = False
    runs: int = 200
    seed: int = 0
    jobs: int = 1
    chwirut2: tuple[Floats, Floats] | None = None
    progress: Progress | None = None


@dataclass(frozen=True)
class Figure:
    what: str
    printed: str
    """Empty if the paper has no such figure."""
    ours: str
    verdict: str
    reference: str = ""
    tolerance: str = ""
    """How far ours may be from the reference."""

    @property
    def kind(self) -> str:
        """The verdict, without the number of its discrepancy."""
        return self.verdict.rstrip(" 0123456789")


@dataclass(frozen=True)
class Section:
    title: str
    figures: list[Figure]
    notes: list[str] = field(default_factory=list)


class ReferenceValues(NamedTuple):
    values: Sequence[float]
    tolerance: float


class SimulatedValue(NamedTuple):
    """Ours, from a simulation."""

    value: float
    standard_error: float
    runs: int


class Moments(NamedTuple):
    """Of one run's value, in the reference simulation."""

    mean: float
    deviation: float
    skewness: float

    def tolerance(self, runs: int, other_runs: int) -> float:
        """How far apart the means of two simulations may be.

        It takes nothing from pyl1's runs, or a wild estimator would widen its own bound. A mean of squared errors
        has a long tail, for which it adds the first term of the Cornish-Fisher expansion.
        """
        long_tail = (STANDARD_ERRORS**2 - 1) * abs(self.skewness) / (6 * math.sqrt(min(runs, other_runs)))
        return (STANDARD_ERRORS + long_tail) * self.deviation * math.sqrt(1 / runs + 1 / other_runs)


def verdict(agrees: bool, confirmed: bool | None = None, known: int | None = None) -> str:
    """From whether ours is near the printed figure, and near the reference (None if there is none).

    `known` is the entry of docs/discrepancies.md that explains a difference from the printed figure.
    """
    if agrees and (confirmed or confirmed is None):
        return AGREES
    return f"{EXPLAINED} {known}" if confirmed and known is not None else DIFFERS


def on_corrected_data(figures: list[Figure], known: int) -> list[Figure]:
    """Marks figures that were computed from other data than the paper prints."""
    return [replace(each, verdict=f"{CORRECTED} {known}") if each.verdict == AGREES else each for each in figures]


def reference_of(section: str, what: str, tolerance: float) -> ReferenceValues:
    return ReferenceValues(recorded(section, what), tolerance)


def _floats(ours: Any) -> list[float]:
    """None becomes NaN."""
    return np.array(ours, dtype=float).ravel().tolist()


def _are_near(ours: Sequence[float], others: Sequence[float], tolerances: Sequence[float]) -> bool:
    if len(ours) != len(others):
        return False
    return all(abs(a - b) <= tolerance for a, b, tolerance in zip(ours, others, tolerances, strict=True))


def _matches(ours: Sequence[float], reference: ReferenceValues) -> bool:
    return _are_near(ours, reference.values, [reference.tolerance] * len(reference.values))


def _places(printed: str) -> int:
    return -int(Decimal(printed).as_tuple().exponent)


def _rounding(printed: str) -> float:
    return _HALF_A_PLACE * 10.0 ** -_places(printed)


def _shown(values: Sequence[float], places: Sequence[int]) -> str:
    """Each value to its own number of places; any beyond the list, to the last."""
    return " ".join(f"{value:.{places[min(i, len(places) - 1)]}f}" for i, value in enumerate(values))


def numbers(
    what: str,
    printed: str,
    ours: Any,
    reference: ReferenceValues | None = None,
    *,
    known: int | None = None,
    within: float | None = None,
) -> Figure:
    """They agree if ours round to the printed ones, or else lie `within` that distance of them."""
    texts, values = printed.split(), _floats(ours)
    agrees = _are_near(values, list(map(float, texts)), [within or _rounding(text) for text in texts])
    places = [_places(text) + (0 if within else 1) for text in texts]
    if reference is None:
        return Figure(what, printed, _shown(values, places), verdict(agrees))
    judged = verdict(agrees, _matches(values, reference), known)
    if judged == DIFFERS:  # show the digits that decided
        places = [max(*places, math.ceil(-math.log10(reference.tolerance or 1)))]
    return Figure(
        what, printed, _shown(values, places), judged, _shown(reference.values, places), f"{reference.tolerance:g}"
    )


def words(what: str, printed: str, ours: str) -> Figure:
    return Figure(what, printed, ours, verdict(printed == ours))


def unprinted_numbers(what: str, ours: Any, reference: ReferenceValues) -> Figure:
    """A check of an estimator for which the paper has no figure."""
    values = _floats(ours)
    matches = _matches(values, reference)
    digits = 5 if matches else 12
    shown, expected = (" ".join(f"{value:.{digits}g}" for value in each) for each in (values, reference.values))
    return Figure(what, "", shown, CONFIRMED if matches else DIFFERS, expected, f"{reference.tolerance:g}")


def unprinted_words(what: str, ours: str, proved: str) -> Figure:
    return Figure(what, "", ours, CONFIRMED if ours == proved else DIFFERS, proved)


def estimate(
    what: str, printed: str, printed_runs: int, ours: SimulatedValue, reference: Moments, known: int | None = None
) -> Figure:
    """Our Monte Carlo estimate beside the paper's and the reference's.

    It agrees with the paper only if the reference does too, or a short run would hide a discrepancy in its own noise.
    """
    tolerance = reference.tolerance(ours.runs, recorded_runs())
    confirmed = abs(ours.value - reference.mean) <= tolerance
    agrees = all(
        abs(value - float(printed)) <= reference.tolerance(runs, printed_runs) + _rounding(printed)
        for value, runs in ((ours.value, ours.runs), (reference.mean, recorded_runs()))
    )
    places = max(_places(printed), 1)
    shown = f"{ours.value:.{places}f} +- {ours.standard_error:.{places}f}"
    return Figure(
        what, printed, shown, verdict(agrees, confirmed, known), f"{reference.mean:.{places}f}", f"{tolerance:.2g}"
    )
