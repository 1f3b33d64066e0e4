"""Progress reports for long work."""

import contextlib
import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from .errors import SlowFitWarning, callers_stack_level

Progress = Callable[[int, int], object]
"""Told (done, total) now and then."""

Item = TypeVar("Item")

_STEPS_OF_A_BAR = 1000
SECONDS_UNANNOUNCED = 2.0


@dataclass
class _Listener:
    """The work in hand is the part of the whole that starts at `start` and is `length` long."""

    tell: Progress
    start: float = 0.0
    length: float = 1.0

    def report(self, done: float, total: float) -> None:
        self.tell(int((self.start + done / total * self.length) * _STEPS_OF_A_BAR), _STEPS_OF_A_BAR)


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(tell: Progress) -> Iterator[None]:
    """Within this, long solves say how far they are."""
    token = _listener.set(_Listener(tell))
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(share: float) -> None:
    """Of the work in hand."""
    if listener := _listener.get():
        listener.report(share, 1)


@contextlib.contextmanager
def progress_if_slow(description: str, warning: str | None = None, is_sure: bool = False) -> Iterator[Progress]:
    """For work that nobody asked for. Once it has taken two seconds, it gives any warning and shows its progress.

    If it `is_sure` to take that long, it does so at its first report.
    """
    outer, deadline = _listener.get(), -math.inf if is_sure else time.monotonic() + SECONDS_UNANNOUNCED
    show: Progress | None = None
    furthest = 0

    def tell(done: int, total: int) -> None:
        nonlocal show, furthest
        if show is None and time.monotonic() > deadline:
            if warning:
                warnings.warn(warning, SlowFitWarning, stacklevel=callers_stack_level())
            show = outer.report if outer else stack.enter_context(progress(description))
        furthest = max(furthest, done)  # the work may be several solves
        if show:
            show(furthest, total)

    with contextlib.ExitStack() as stack:
        yield tell


@contextlib.contextmanager
def announced_if_slow(warning: str, is_sure: bool) -> Iterator[None]:
    """The same for exact work, which reports to the listener."""
    with progress_if_slow("Solving exactly", warning, is_sure) as tell, listening(tell):
        report_progress(0.0)
        yield
        report_progress(1.0)


def in_parts(items: Sequence[Item]) -> Iterator[Item]:
    """The items. The work on each counts as an equal part of the work in hand."""
    listener = _listener.get() or _Listener(lambda done, total: None)
    start, length = listener.start, listener.length
    try:
        for place, item in enumerate(items):
            listener.start, listener.length = start + length * place / len(items), length / len(items)
            yield item
            report_progress(1.0)
    finally:
        listener.start, listener.length = start, length


@contextlib.contextmanager
def progress(description: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a notebook or a terminal that can redraw a line."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    if not (console.is_jupyter or (console.is_terminal and not console.is_dumb_terminal)):
        yield lambda done, total: None
        return
    label = bars.TextColumn(description, markup=False)
    columns = [label, bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn()]
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
