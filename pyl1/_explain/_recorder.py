"""Runs the twin under Python's tracer, and notes each line that runs and what it changes."""

import contextlib
import functools
import operator
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from ..classic._engines import TWIN
from ..classic._twin import bl1, bl1s, columns, lwmed
from ..classic._twin.support import no_row
from ..golden import Case
from ._alignment import Block, blocks

MOST_STEPS, MOST_ITERATIONS, MOST_ROWS_SHOWN = 20_000, 100, 100
_MODULES = {"lwmed": lwmed, "bl1s": bl1s, "bl1": bl1, "columns": columns}
_ARRAYS = ("values", "weights", "order", "pivots", "coef")
_UNSHOWN = ("n", "m", "start", "status")
FIELD = re.compile(r"\{([^}]*)\}")


class Source(NamedTuple):
    id: str
    function: str
    text: str
    sentences: list[str]


class Step(NamedTuple):
    source: Source
    iteration: int
    variant: int
    """Which of the line's sentences applies."""
    fields: list[str]
    changes: list[tuple[str, int, str]]
    """A name, an index (0 for a scalar) and the new value."""
    is_median: bool
    """Whether an iteration's median has just been found."""


def line_id(block: Block, python_number: int) -> str:
    return f"{block.file}-{python_number}"


@functools.cache
def sources() -> dict[CodeType, dict[int, Source]]:
    found: dict[CodeType, dict[int, Source]] = {}
    for block in blocks():
        texts = {pair.python.number: pair.python.text.strip() for pair in block.pairs if pair.python}
        lines = found.setdefault(getattr(_MODULES[block.file], block.function).__code__, {})
        for number, sentences in block.sentences().items():
            lines[number] = Source(line_id(block, number), block.function, texts[number], sentences)
    return found


def shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(shown, value[1:]))
    text = str(value) if isinstance(value, int) else f"{float(value):.6g}"
    return text.replace("nan", "NaN").replace("inf", "\u221e").replace("-", "\u2212")


class _EnoughError(Exception):
    """Ends a run that has reached the limit of iterations."""


@dataclass
class Recording:
    """Past MOST_STEPS it keeps only the medians and the ending."""

    steps: list[Step] = field(default_factory=list)
    lines_cut_at: int | None = None
    """The iteration in which recording line by line stopped."""
    _main: FrameType | None = None
    _iteration: int = 1
    _running: dict[FrameType, int] = field(default_factory=dict)
    _arrays: dict[str, list[Any]] = field(default_factory=dict)
    _scalars: dict[str, Any] = field(default_factory=dict)

    def __call__(self, frame: FrameType, event: str, argument: Any) -> "Recording | None":
        lines = sources().get(frame.f_code)
        if lines is None:
            return None
        if event == "call":
            self._main = self._main or frame
            if (caller := frame.f_back) in self._running:
                self._note(caller, 0)
            self._scalars = {
                name: v for name, v in self._scalars.items() if not name.startswith(frame.f_code.co_name + ".")
            }
            return self if frame is self._main or self.lines_cut_at is None else None
        if (number := self._running.get(frame)) is not None:
            text = lines[number].text
            if text.endswith(":"):
                self._note(frame, int(event != "line" or frame.f_lineno not in _body(frame.f_code, number)))
            elif "= lwmed(" in text:
                self._note(frame, 1)
            elif not re.match(r"(col\d|eliminate|back_solve)\(", text):
                self._note(frame, 0)
            del self._running[frame]
        if event == "line" and frame.f_lineno in lines:
            self._running[frame] = frame.f_lineno
        return self

    def _note(self, frame: FrameType, variant: int) -> None:
        source = sources()[frame.f_code][self._running[frame]]
        if len(self.steps) >= MOST_STEPS and self.lines_cut_at is None:
            self.lines_cut_at = self._iteration
        is_end = frame is self._main and source.text.startswith("return")
        is_median = is_end if source.function == "lwmed" else "= lwmed(" in source.text and variant == 1
        step = Step(source, self._iteration, variant, [], [], is_median)
        if self.lines_cut_at is None or is_median or is_end:
            scope = frame.f_locals
            step.fields.extend(shown(eval(code, {}, scope)) for code in _fields(source.sentences[variant]))
            step.changes.extend(self._changes(source.function, scope))
            self.steps.append(step)
        if "has_repeated" in source.text and variant == 1:
            self._iteration += 1
            if self._iteration > MOST_ITERATIONS:
                raise _EnoughError

    def _changes(self, function: str, scope: Any) -> list[tuple[str, int, str]]:
        changes = []
        for name, value in scope.items():
            key = f"{function}.{name}"
            if isinstance(value, int | np.floating) and name not in _UNSHOWN and self._scalars.get(key) is not value:
                self._scalars[key] = value
                changes.append((key, 0, shown(value)))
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


@functools.cache
def _fields(sentence: str) -> list[CodeType]:
    """These expressions come from notes.toml, which ships with pyl1."""
    return [compile(expression, "notes.toml", "eval") for expression in FIELD.findall(sentence)]


@functools.cache
def _body(code: CodeType, number: int) -> range:
    """The numbers of the lines that are indented under that one."""
    lines = Path(code.co_filename).read_text(encoding="utf-8").splitlines()
    depth = len(lines[number - 1]) - len(lines[number - 1].lstrip())
    after = (k for k in range(number, len(lines)) if lines[k][: depth + 1].strip())
    return range(number + 1, next(after, len(lines)) + 1)


def record(case: Case, precision: str) -> Recording:
    recording, tracer = Recording(), sys.gettrace()
    X, y = case.arrays(precision)
    sources()
    sys.settrace(recording)
    try:
        with contextlib.suppress(_EnoughError):
            if case.routine == "lwmed":
                TWIN.median(y, X[:, 0])
            else:
                TWIN.regression(case.routine, X, y, [no_row] * X.shape[1], 0, False)
    finally:
        sys.settrace(tracer)
    return recording
