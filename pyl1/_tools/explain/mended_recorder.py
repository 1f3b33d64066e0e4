"""Records a run of the mended code: each line, and what it changes."""

from collections import ChainMap
from types import FrameType
from typing import Any

import numpy as np

from ...golden import Case
from ...mended import Run
from ...mended._internal import twin_package
from .alignment import mended_blocks
from .tracer import MOST_ITERATIONS, MOST_ROWS_SHOWN, Change, EnoughError, Recording, TracedSource, shown

ROW_ARRAYS = {
    "lwmed": ("values", "weights", "sizes", "distances", "ahead", "dual"),
    "bl1": ("values", "weights", "residual", "depth", "dual"),
}
"""By the function that owns them: the arrays that have an entry for each row, other than `table`."""
LARGEST_INVERSE_SHOWN = 5
_OTHER_ARRAYS = ("order", "basis", "coef")
_SHORT_ARRAYS = ("shifts", "spans", "fit", "misfit", "imbalance", "correction", "terms", "relation")
_UNSHOWN = ("n", "m", "status", "verdict")
_RECORDING_LINE = "record(median)"
_PAST_THE_CUT = (
    "Iteration {iteration} brings row {median} into the basis, which is now {basis}.",
    "The run ends after {iterations} iteration(s), with status \u2018{status}\u2019.",
)


def record_mended(case: Case, precision: str, run: Run) -> "MendedRecording":
    """`run` is the same run with its trace. It gives the iterations past the cut far sooner than the twin would."""
    recording = MendedRecording(run)
    recording.follow(lambda: case.run_mended(precision, "python"))
    if recording.lines_cut_at:
        recording.finish_by_iteration()
    return recording


class MendedRecording(Recording):
    def __init__(self, run: Run) -> None:
        super().__init__(mended_blocks(), twin_package.__name__)
        self._run, self._medians = run, 0
        self._shared: dict[str, Any] = {}
        """The variables of lwmed or bl1, whose arrays the functions within them work on."""
        self._watched: dict[str, tuple[Any, Any]] = {}
        """By name: a view of the part of an array that is shown, and a copy of it as it was last noted."""

    @property
    def shifts(self) -> list[int]:
        """The power of two that BL1 takes out of each predictor, and then out of y. LWMED leaves its data alone."""
        return [*self._shared["shifts"][2:].tolist(), self._shared["y_shift"]] if "shifts" in self._shared else []

    def _note(self, frame: FrameType, source: TracedSource, variant: int) -> None:
        # An iteration lasts until the search for the next median starts.
        if "weighted_select(" in source.text and variant == 0:
            self._iteration = min(self._medians + 1, self._run.iterations)
        if self._iteration > MOST_ITERATIONS:
            raise EnoughError
        if self._is_full:
            self.lines_cut_at = self._iteration
            raise EnoughError
        scope = frame.f_locals
        if source.function in ROW_ARRAYS and not self._shared:
            self._watch(source.function, dict(scope))
        is_median = source.text == _RECORDING_LINE or (source.function == "lwmed" and source.text.startswith("return"))
        self._medians += is_median
        changes = [*self._scalar_changes(frame, scope), *self._array_changes()]
        self._keep(source, variant, ChainMap(scope, self._shared), changes, is_median)

    def _watch(self, function: str, scope: dict[str, Any]) -> None:
        self._shared = scope
        arrays = {name: scope[name] for name in (*ROW_ARRAYS[function], *_OTHER_ARRAYS) if name in scope}
        if function == "bl1":
            arrays |= {f"table {k}": column for k, column in enumerate(scope["table"].T) if k}
        if function == "bl1" and scope["m"] <= LARGEST_INVERSE_SHOWN:
            arrays["inverse"] = scope["inverse"].T
        for name, array in arrays.items():
            part = array[: MOST_ROWS_SHOWN + 1]
            self._watched[name] = part, np.zeros_like(part)

    def _scalar_changes(self, frame: FrameType, scope: Any) -> list[Change]:
        code = frame.f_code
        changes, known = [], self._scalars[code.co_name]
        for name in (*code.co_varnames, *code.co_cellvars):
            value = scope.get(name)
            if name in _SHORT_ARRAYS and value is not None:
                if known.get(name) != value.tobytes():
                    known[name] = value.tobytes()
                    changes.append((name, 0, f"[{shown(value)}]"))
            elif isinstance(value, int | np.generic) and name not in _UNSHOWN and known.get(name) is not value:
                known[name] = value
                changes.append((name, 0, shown(value)))
        return changes

    def _array_changes(self) -> list[Change]:
        changes = []
        for name, (now, before) in self._watched.items():
            if now.tobytes() != before.tobytes():
                places = [i for i in range(1, len(now)) if now[i].tobytes() != before[i].tobytes()]
                changes += [(name, i, f"[{shown(now[i])}]" if now.ndim == 2 else shown(now[i])) for i in places]
                before[...] = now
        return changes

    def finish_by_iteration(self) -> None:
        """Adds a step for each median that is left, and one for the ending. They hold no variables."""
        assert self._main is not None
        run, main = self._run, self._main.f_code.co_name
        joining = next(source for source in self._sources["eliminate"].values() if source.text == _RECORDING_LINE)
        for step in (run.trace or ())[self._medians : MOST_ITERATIONS]:
            self._iteration = step.iteration
            facts = {"iteration": step.iteration, "median": step.median + 1, "basis": [0, *np.add(step.basis, 1)]}
            self._keep(joining._replace(sentences=_PAST_THE_CUT), 0, facts, [], True)
        if run.iterations <= MOST_ITERATIONS:
            ending = self._sources[main][max(self._sources[main])]._replace(sentences=_PAST_THE_CUT)
            self._keep(ending, 1, {"iterations": run.iterations, "status": run.status}, [], main == "lwmed")
