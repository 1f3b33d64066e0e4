"""A printed figure beside ours, and the verdict."""

import functools
import math
import tomllib
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._base.inputs import Floats
from .._base.progress import Progress

AGREES, DIFFERS, NOT_COMPARED = "agrees", "DIFFERS", "not compared"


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
    ours: str
    verdict: str
    """AGREES, DIFFERS, NOT_COMPARED, or the number of the discrepancy that explains a difference."""


@dataclass(frozen=True)
class Section:
    title: str
    figures: list[Figure]
    notes: list[str] = field(default_factory=list)


def verdict(agrees: bool, known: int | None = None) -> str:
    """`known` is an entry of docs/discrepancies.md."""
    return AGREES if agrees else DIFFERS if known is None else f"see discrepancy {known}"


def last_place(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def numbers(what: str, printed: str, ours: Any, known: int | None = None, within: float | None = None) -> Figure:
    """They agree if ours round to the printed ones, or else lie within that distance of them."""
    pairs = list(zip(printed.split(), map(float, ours), strict=True))
    agrees = all(abs(value - float(text)) <= (within or 0.5001 * last_place(text)) for text, value in pairs)
    shown = (f"{value:.{len(text.partition('.')[2]) + (within is None)}f}" for text, value in pairs)
    return Figure(what, printed, " ".join(shown), verdict(agrees, known))


def words(what: str, printed: str, ours: str, known: int | None = None) -> Figure:
    return Figure(what, printed, ours, verdict(printed == ours, known))


@functools.cache
def printed_tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("printed.toml").read_text(encoding="utf-8"))


def estimate(
    what: str, printed: str, ours: float, error: float, printed_error: float, known: int | None = None
) -> Figure:
    """Two Monte Carlo estimates agree within their rounding and 4.5 standard errors, since hundreds are compared."""
    agrees = abs(ours - float(printed)) <= 4.5 * math.hypot(error, printed_error) + last_place(printed) / 2
    places = max(len(printed.partition(".")[2]), 1)
    return Figure(what, printed, f"{ours:.{places}f} +- {error:.{places}f}", verdict(agrees, known))
