"""Progress reports for long work."""

import contextlib
from collections.abc import Callable, Iterator

Progress = Callable[[int, int], object]
"""Told (done, total) now and then."""


@contextlib.contextmanager
def progress(description: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal or a notebook."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    label = bars.TextColumn(description, markup=False)
    columns = [label, bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn()]
    shown = console.is_terminal or console.is_jupyter
    with bars.Progress(*columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
