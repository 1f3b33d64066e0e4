"""What a classic routine returns."""

from dataclasses import dataclass, field
from typing import Any

from .._base.display import html_table

STATUSES = ("stopped", "cycle", "not_finite", "out_of_bounds")
UNFINISHED = "unfinished"
"""Only `audit` and `check` see this status, since only they limit the iterations."""


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration, as it stands when LWMED returns. Rows count from 0."""

    iteration: int
    """Counts from 1."""
    pivots: tuple[int, ...]
    median: int | None
    """None if LWMED indexed out of bounds."""
    values: Any = field(repr=False)
    """For each row, the last coefficient of the fit through the pivots and that row."""
    weights: Any = field(repr=False)
    order: tuple[int, ...] = field(repr=False)
    """LWMED's work array; -1 marks a place that was never set."""

    @property
    def basis(self) -> tuple[int, ...]:
        return self.pivots if self.median is None else (*self.pivots, self.median)


@dataclass(frozen=True, eq=False)
class Run:
    """What the published code does with one input."""

    status: str
    """'stopped', 'cycle', 'not_finite' or 'out_of_bounds'. 'stopped' does not mean optimal."""
    coef: Any
    """Intercept first; None if the run never gets as far as computing them."""
    basis: tuple[int, ...]
    """The last pivot rows in order, then the last median row if there was one."""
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
