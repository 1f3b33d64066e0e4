"""Recomputes the papers' results, to set beside the printed figures and those of independent solvers."""

from collections.abc import Callable
from functools import partial

from ..._base.errors import InputError
from . import castillo, estimators, kim, simulations
from .figures import AGREES, CONFIRMED, CORRECTED, DIFFERS, EXPLAINED, NOT_COMPARED, Figure, Section, Settings
from .simulations import PAPER_RUNS

SECTIONS: dict[str, Callable[[Settings], Section]] = {
    "examples": castillo.examples,
    "estimators": estimators.estimators,
    "6.1": castillo.ultrasonic,
    "6.2": castillo.calibration,
    "6.3": castillo.weibull,
    **{f"table{number}": partial(simulations.simulated, number) for number in (5, 6, 7, 8)},
    **{f"table{number}": partial(simulations.asymptotic, number) for number in (10, 11)},
    "kim-table2.1": kim.iterations,
    "kim-table3.1": kim.growth,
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


__all__ = [
    "AGREES",
    "CONFIRMED",
    "CORRECTED",
    "DIFFERS",
    "EXPLAINED",
    "NOT_COMPARED",
    "PAPER_RUNS",
    "SECTIONS",
    "Figure",
    "Section",
    "Settings",
    "recompute",
]
