"""Finds the recorded line at which a fault strikes."""

from collections.abc import Callable

from ..audit import Diagnosis
from .tracer import TracedStep

_Sign = Callable[[TracedStep, set[int]], bool]
"""Whether a step shows the fault, given the rows that set it off, from 1."""


def _runs(*lines: str) -> _Sign:
    return lambda step, _: step.source.text in lines


def _sets_nan(array: str) -> _Sign:
    return lambda step, rows: any((name, value) == (array, "NaN") and row in rows for name, row, value in step.changes)


def _leaves_the_range(step: TracedStep, _: set[int]) -> bool:
    return any(value.endswith(("NaN", "\u221e")) for _, _, value in step.changes)


def _divides_for(step: TracedStep, rows: set[int]) -> bool:
    return " / " in step.source.text and any(name == "values" and row in rows for name, row, _ in step.changes)


_CHOOSES_A_SIDE = _runs("if not above <= below:")
_TESTS_FOR_THE_END = _runs("if median == previous:", "if median != dropped:")
_SIGNS: dict[int, _Sign] = {
    1: _sets_nan("weights"),
    2: _sets_nan("values"),
    3: _runs("return median"),
    4: _CHOOSES_A_SIDE,
    5: _CHOOSES_A_SIDE,
    6: _runs("if kept == 0:"),
    7: _runs("if median == previous:", "if confirmed == m - 1:"),
    8: _TESTS_FOR_THE_END,
    9: _TESTS_FOR_THE_END,
    10: _leaves_the_range,
    11: _runs("if m == 2:"),
    12: _divides_for,
    13: _leaves_the_range,
}


def step_of(found: Diagnosis, steps: list[TracedStep]) -> int | None:
    """The first step of its iteration that shows the fault, or else LWMED's answer; None if that is past the record."""
    shows, rows = _SIGNS[found.fault.number], {row + 1 for row in found.rows}
    own = [place for place, step in enumerate(steps) if step.iteration == found.step.iteration]
    hits = [place for place in own if shows(steps[place], rows)] or [place for place in own if steps[place].is_median]
    return hits[0] if hits else None
