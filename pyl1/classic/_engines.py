"""Runs the Fortran or the twin on checked input. Both engines count rows from 1 and use 0 for none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import compiled
from .._base.errors import InputError
from .._base.inputs import Cells, require_choice
from ._numbers import Arithmetic, Hardware
from ._run import STATUSES, UNFINISHED, Run, Step
from ._twin import bl1, bl1s, lwmed
from ._twin.support import NO_BUDGET, History, cycling, filled, no_memory, no_row, not_finite, stopped, vector, zero

MOST_TRACE_CELLS = 50_000_000
_CELLS_OF_A_LONG_RUN = 2_000
_ITERATIONS_OF_A_SMALL_RECORD = 4096


@dataclass(frozen=True)
class Fortran:
    module: Any

    def median(self, values: Cells, weights: Cells) -> tuple[Any, Any, int]:
        return self.module.call_lwmed(values, weights)

    def regression(self, routine: str, x: Cells, y: Cells, start: list[int], history: History) -> tuple[Any, ...]:
        def call(columns: int) -> Any:
            arguments = (routine == "bl1s", x, y, start, history.budget, columns, len(y) if history.whole else 0)
            is_long = x.size > _CELLS_OF_A_LONG_RUN
            return compiled.call_that_allocates(
                self.module.call_regression, *arguments, cells=x.size, is_long=is_long, no_memory=no_memory
            )

        # The record is allocated in advance. Unless it is small, a first run counts the iterations.
        guess = 0 if history.whole else min(history.room, _ITERATIONS_OF_A_SMALL_RECORD)
        status, coef, basis, iterations, *records = call(guess)
        if guess < iterations <= history.room:
            records = call(iterations)[4:]
        return status, coef, basis, iterations, zip(*(record.T[:iterations] for record in records), strict=True)


@dataclass(frozen=True)
class Twin:
    lwmed: Callable[..., Any]
    bl1s: Callable[..., Any]
    bl1: Callable[..., Any]

    def median(self, values: Cells, weights: Cells) -> tuple[Any, Any, int]:
        magnitudes, order = vector(weights), filled(len(values), no_row)
        with np.errstate(all="ignore"):
            median = self.lwmed(len(values), vector(values), magnitudes, order)
        return magnitudes[1:], order[1:], median

    def regression(self, routine: str, x: Cells, y: Cells, start: list[int], history: History) -> tuple[Any, ...]:
        n, m = len(y), x.shape[1] + 1
        columns = vector(vector(column) for column in x.T)
        coef, basis = filled(m, zero), filled(m, no_row)
        with np.errstate(all="ignore"):
            if routine == "bl1s":
                status, iterations = self.bl1s(n, columns[1], vector(y), start[0], coef, basis, history)
            else:
                status, iterations = self.bl1(n, m, columns, vector(y), vector(start), coef, basis, history)
        return status, coef[1:], basis[1:], iterations, history.steps


Engine = Fortran | Twin
TWIN = Twin(lwmed.lwmed, bl1s.bl1s, bl1.bl1)


def choose_engine(name: str, numbers: Arithmetic) -> Engine:
    module = compiled_module("classic", name, numbers)
    return TWIN if module is None else Fortran(module)


def compiled_module(layer: str, engine: str, numbers: Arithmetic) -> Any:
    """The Fortran of "classic" or "mended" in that precision; None if the twin is to run."""
    require_choice(engine, "engine", ("fortran", "python"))
    if engine == "python":
        return None
    if not isinstance(numbers, Hardware):
        raise InputError("the Fortran engine has precision 'single' or 'double'; use engine='python' for any other")
    module = compiled.extension(f"{layer}_{numbers.precision}")
    if module is None:
        compiled.warn_once_of_substitute("the Python twin")
    return module


def trace_room(trace: bool | str, rows: int, coefficients: int) -> int:
    """How many iterations a trace may hold."""
    return MOST_TRACE_CELLS // (coefficients if trace == "rows" else rows) if trace else 0


def require_room(room: int, iterations: int, rows: int) -> None:
    if iterations > room:
        raise InputError(
            f"a trace of {iterations} iterations by {rows} rows is past the limit of {MOST_TRACE_CELLS:,} cells; "
            "trace='rows' keeps only the pivots and medians"
        )


def run_lwmed(engine: Engine, numbers: Arithmetic, values: Cells, weights: Cells, trace: bool) -> Run:
    magnitudes, order, median = engine.median(values, weights)
    steps = (make_step(numbers, 1, [median], values, magnitudes, order),) if trace else None
    if median == no_row:
        return Run("out_of_bounds", None, (), 1, steps)
    return Run("stopped", numbers.publish([values[median - 1]]), (median - 1,), 1, steps)


def run_regression(
    engine: Engine,
    numbers: Arithmetic,
    routine: str,
    x: Cells,
    y: Cells,
    start: list[int],
    trace: bool | str,
    budget: int = NO_BUDGET,
) -> Run:
    """A run that is still going after `budget` iterations gets the status UNFINISHED."""
    room = trace_room(trace, len(y), len(start) + 1)
    history = History(room, whole=trace != "rows", budget=budget)
    status, coef, basis, iterations, records = engine.regression(routine, x, y, start, history)
    if trace:
        require_room(room, iterations, len(y))
    steps = tuple(make_step(numbers, count, *parts) for count, parts in enumerate(records, 1)) if trace else None
    published = numbers.publish(coef) if status in (stopped, not_finite) else None
    ending = UNFINISHED if status == cycling and iterations >= budget else STATUSES[status]
    return Run(ending, published, tuple(int(row) - 1 for row in basis if row != no_row), iterations, steps)


def make_step(
    numbers: Arithmetic, iteration: int, basis: Sequence[int], values: Any, weights: Any, order: Sequence[int]
) -> Step:
    *pivots, median = (int(row) - 1 for row in basis)
    return Step(
        iteration,
        tuple(pivots),
        None if median < 0 else median,
        numbers.publish(values),
        numbers.publish(weights),
        tuple((np.asarray(order) - 1).tolist()),
    )
