"""Progress reports for long work."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

Progress = Callable[[int, int], object]
"""Told (done, total) now and then."""

_listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(listener: Callable[[float], object]) -> Iterator[None]:
    """Within this, a long solve tells the listener about what share of it is done."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(share: float) -> None:
    if listener := _listener.get():
        listener(share)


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
