"""Follows a twin under Python's tracer, and notes each line that runs."""

import abc
import contextlib
import functools
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from .alignment import CodeBlock

MOST_STEPS, MOST_ITERATIONS, MOST_ROWS_SHOWN = 20_000, 100, 100
FIELD = re.compile(r"\{([^}]*)\}")

Change = tuple[str, int, str]
"""A name, an index (0 for a scalar) and the new value."""


class TracedSource(NamedTuple):
    id: str
    function: str
    number: int
    text: str
    sentences: tuple[str, ...]


class TracedStep(NamedTuple):
    source: TracedSource
    iteration: int
    variant: int
    """Which of the line's sentences applies."""
    fields: list[str]
    changes: list[Change]
    is_median: bool
    """Whether an iteration's median has just been found."""


class EnoughError(Exception):
    """Ends a run that has reached a limit of the record."""


def line_id(block: CodeBlock, python_number: int) -> str:
    return f"{block.file}-{python_number}"


def shown(value: Any) -> str:
    if isinstance(value, list | np.ndarray):
        return ", ".join(map(shown, value[1:]))
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, str):
        return value
    text = str(value) if isinstance(value, int) else f"{float(value):.6g}"
    return text.replace("nan", "NaN").replace("inf", "\u221e").replace("-", "\u2212")


class Recording(abc.ABC):
    """Finds which line has run, and which of its sentences applies. A subclass says what to keep of it."""

    def __init__(self, blocks: Iterable[CodeBlock], package: str) -> None:
        self.steps: list[TracedStep] = []
        self.lines_cut_at: int | None = None
        """The iteration in which recording line by line stopped."""
        self._package = package
        self._sources: dict[str, dict[int, TracedSource]] = {}
        for block in blocks:
            texts, lines = dict(block.python), self._sources.setdefault(block.function, {})
            for number, sentences in block.sentences().items():
                lines[number] = TracedSource(
                    line_id(block, number), block.function, number, texts[number].strip(), sentences
                )
        self._main: FrameType | None = None
        self._iteration = 1
        self._running: dict[FrameType, TracedSource] = {}
        self._calling: set[FrameType] = set()
        self._scalars: dict[str, dict[str, Any]] = {}
        """By function and name, as they were last noted."""

    def follow(self, run: Callable[[], object]) -> None:
        tracer = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            with contextlib.suppress(EnoughError):
                run()
        finally:
            sys.settrace(tracer)

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Any:
        function = frame.f_code.co_name
        if function not in self._sources or frame.f_globals.get("__package__") != self._package:
            return None
        self._main = self._main or frame
        if (caller := frame.f_back) in self._running:
            self._calling.add(caller)
            self._note(caller, self._running[caller], 0)
        self._scalars[function] = {}
        return self._on_line if frame is self._main or self.lines_cut_at is None else None

    def _on_line(self, frame: FrameType, event: str, argument: Any) -> Any:
        """A line is noted when the next one starts, so that what it did can be seen."""
        if source := self._running.pop(frame, None):
            if source.text.endswith(":"):
                has_entered = event == "line" and frame.f_lineno in _body(frame.f_code, source.number)
                self._note(frame, source, 0 if has_entered else 1)
            elif frame not in self._calling:
                self._note(frame, source, 0)
            elif len(source.sentences) == 2:  # a call was noted as it started; some are noted again as they end
                self._note(frame, source, 1)
        self._calling.discard(frame)
        if event == "line" and (starting := self._sources[frame.f_code.co_name].get(frame.f_lineno)):
            self._running[frame] = starting
        return self._on_line

    @property
    def _is_full(self) -> bool:
        return len(self.steps) >= MOST_STEPS

    def _keep(
        self, source: TracedSource, variant: int, scope: Mapping[str, Any], changes: list[Change], is_median: bool
    ) -> None:
        fields = [shown(eval(code, {}, scope)) for code in _fields(source.sentences[variant])]
        self.steps.append(TracedStep(source, self._iteration, variant, fields, changes, is_median))

    @abc.abstractmethod
    def _note(self, frame: FrameType, source: TracedSource, variant: int) -> None: ...


@functools.cache
def _fields(sentence: str) -> list[CodeType]:
    """These expressions come from the notes, which ship with pyl1."""
    return [compile(expression, "notes", "eval") for expression in FIELD.findall(sentence)]


@functools.cache
def _body(code: CodeType, number: int) -> range:
    """The numbers of the lines that are indented under that one."""
    lines = Path(code.co_filename).read_text(encoding="utf-8").splitlines()
    depth = len(lines[number - 1]) - len(lines[number - 1].lstrip())
    after = (k for k in range(number, len(lines)) if lines[k][: depth + 1].strip())
    return range(number + 1, next(after, len(lines)) + 1)
