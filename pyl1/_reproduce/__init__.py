"""Recomputes the papers' results, to set beside the printed figures and those of independent solvers."""

from collections.abc import Callable
from functools import partial

from .._base.errors import InputError
from . import _castillo, _estimators, _kim, _simulations
from ._figures import DIFFERS, Figure, Section, Settings

SECTIONS: dict[str, Callable[[Settings], Section]] = {
    "examples": _castillo.examples,
    "estimators": _estimators.estimators,
    "6.1": _castillo.ultrasonic,
    "6.2": _castillo.calibration,
    "6.3": _castillo.weibull,
    **{f"table{number}": partial(_simulations.simulated, number) for number in (5, 6, 7, 8)},
    **{f"table{number}": partial(_simulations.asymptotic, number) for number in (10, 11)},
    "kim-table2.1": _kim.iterations,
    "kim-table3.1": _kim.growth,
}


def recompute(name: str, settings: Settings) -> Section:
    """A section's figures. If an estimator raises an error the section fails, and the others can still be reported."""
    try:
        return SECTIONS[name](settings)
    except (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        if name == "6.1" and isinstance(error, InputError):  # the one section whose data are the user's
            raise
        failure = Figure("its figures", "", f"{type(error).__name__}: {error}", DIFFERS)
        return Section(f"{name}: could not be recomputed", [failure])


__all__ = ["SECTIONS", "Figure", "Section", "Settings", "recompute"]
