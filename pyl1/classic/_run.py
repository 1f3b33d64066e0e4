"""What a classic routine returns."""

from dataclasses import dataclass, field
from typing import Any

from .._base.display import html_table

STATUSES = ("stopped", "cycle", "not_finite", "out_of_bounds")
UNFINISHED = "unfinished"
"""Only a run whose iterations are limited can get this status."""


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration of a published routine. It is the state when LWMED returns. Rows count from 0.

    Attributes
    ----------
    iteration : int
        Counts from 1.
    pivots : tuple of int
        The rows that the fit is held through.
    median : int or None
        The row that LWMED picked; None if it indexed out of bounds.
    values : ndarray or tuple
        For each row, the last coefficient of the fit through the pivots and that row. Empty with ``trace="rows"``.
    weights : ndarray or tuple
        Each row's weight in the median.
    order : tuple of int
        LWMED's work array; -1 marks a place that was never set.

    Examples
    --------
    >>> from pyl1 import classic
    >>> classic.bl1s([8, 6, 0], [1, 2, 2], trace=True).trace[-1]
    Step(iteration=3, pivots=(1,), median=2)
    """

    iteration: int
    pivots: tuple[int, ...]
    median: int | None
    values: Any = field(repr=False)
    weights: Any = field(repr=False)
    order: tuple[int, ...] = field(repr=False)

    @property
    def basis(self) -> tuple[int, ...]:
        """The pivots, then the median if there is one."""
        return self.pivots if self.median is None else (*self.pivots, self.median)


@dataclass(frozen=True, eq=False)
class Run:
    """What the published code does with one input.

    Attributes
    ----------
    status : {"stopped", "cycle", "not_finite", "out_of_bounds", "unfinished"}
        The listing stops with finite coefficients, never stops, prints NaN or infinity, or indexes past an array.
        "stopped" does not mean optimal. Only a run with ``max_iterations`` can be "unfinished".
    coef : ndarray, tuple or None
        Intercept first; None if the run never gets as far as computing them.
    basis : tuple of int
        The last pivot rows in order, then the last median row if there was one. They count from 0.
    iterations : int
        The calls of LWMED. For a cycle, those that it took to prove it.
    trace : tuple of Step or None
        The iterations, if they were asked for.

    Examples
    --------
    >>> from pyl1 import classic
    >>> classic.bl1s([8, 6, 0], [1, 2, 2])
    Run(status='stopped', coef=array([ 2., -0.], dtype=float32), basis=(1, 2), iterations=3)
    """

    status: str
    coef: Any
    basis: tuple[int, ...]
    iterations: int
    trace: tuple[Step, ...] | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        return run_html(self)


def run_html(run: Any) -> str:
    """A classic or a mended run, as a notebook shows it."""
    coef = "none" if run.coef is None else ", ".join(map(str, run.coef))
    facts = [("status", run.status), ("coef", coef), ("basis", run.basis), ("iterations", run.iterations)]
    page = html_table("Run", None, facts)
    if run.trace:
        steps = [(step.iteration, step.pivots, step.median) for step in run.trace]
        page += html_table("Trace (rows count from 0)", ("iteration", "pivots", "median"), steps)
    return page
