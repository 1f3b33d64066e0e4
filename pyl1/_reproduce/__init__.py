"""Recomputes the papers' results, to set beside the printed figures."""

from collections.abc import Callable
from functools import partial

from . import _castillo, _kim, _simulations
from ._figures import Figure, Section, Settings

SECTIONS: dict[str, Callable[[Settings], Section]] = {
    "examples": _castillo.examples,
    "6.1": _castillo.ultrasonic,
    "6.2": _castillo.calibration,
    "6.3": _castillo.weibull,
    **{f"table{number}": partial(_simulations.simulated, number) for number in (5, 6, 7, 8)},
    **{f"table{number}": partial(_simulations.asymptotic, number) for number in (10, 11)},
    "kim-table2.1": _kim.iterations,
    "kim-table3.1": _kim.growth,
}

__all__ = ["SECTIONS", "Figure", "Section", "Settings"]
