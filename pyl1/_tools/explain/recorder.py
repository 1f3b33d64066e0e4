"""Records a run of the published code: each line, and what it changes."""

import operator
from types import FrameType
from typing import Any

import numpy as np

from ...classic._internal import twin_package
from ...golden import Case
from .alignment import blocks
from .tracer import MOST_ITERATIONS, MOST_ROWS_SHOWN, Change, EnoughError, Recording, TracedSource, shown

_ARRAYS = ("values", "weights", "order", "pivots", "coef")
_UNSHOWN = ("n", "m", "start", "status")


def record(case: Case, precision: str) -> Recording:
    recording = _Published()
    recording.follow(lambda: case.run(precision, "python", trace=False))
    return recording


class _Published(Recording):
    """Once the record is full it keeps only the medians and the ending."""

    def __init__(self) -> None:
        super().__init__(blocks(), twin_package.__name__)
        self._arrays: dict[str, list[Any]] = {}

    def _note(self, frame: FrameType, source: TracedSource, variant: int) -> None:
        if self._is_full and self.lines_cut_at is None:
            self.lines_cut_at = self._iteration
        is_end = frame is self._main and source.text.startswith("return")
        is_median = is_end if source.function == "lwmed" else "= lwmed(" in source.text and variant == 1
        if self.lines_cut_at is None or is_median or is_end:
            scope = frame.f_locals
            self._keep(source, variant, scope, self._changes(source.function, scope), is_median)
        if "has_repeated" in source.text and variant == 1:
            self._iteration += 1
            if self._iteration > MOST_ITERATIONS:
                raise EnoughError

    def _changes(self, function: str, scope: Any) -> list[Change]:
        changes, known = [], self._scalars[function]
        for name, value in scope.items():
            if isinstance(value, int | np.floating) and name not in _UNSHOWN and known.get(name) is not value:
                known[name] = value
                changes.append((name, 0, shown(value)))
        assert self._main is not None
        top = self._main.f_locals
        arrays = {name: top[name] for name in _ARRAYS if name in top}
        arrays |= {f"column {j}": column for j, column in enumerate(top.get("columns", ())) if j}
        for name, array in arrays.items():
            now, before = array[: MOST_ROWS_SHOWN + 1], self._arrays.get(name)
            if before is None and self._main.f_code.co_name == "lwmed" and name != "order":
                before = [None] * len(now)  # LWMED on its own is handed its arrays filled, so its first step shows them
            if before is not None and not all(map(operator.is_, now, before)):
                changes += [(name, i, shown(value)) for i, value in enumerate(now) if value is not before[i]]
            self._arrays[name] = now
        return changes
