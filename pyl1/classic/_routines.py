"""Bidabad's three printed routines."""

from typing import Any

from .._data import read_vectors
from ._engines import choose_engine, run_lwmed, run_regression
from ._numbers import arithmetic
from ._problem import read_problem, start_rows
from ._run import Run
from ._twin.support import NO_BUDGET


def lwmed(values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "single") -> int | None:
    """The row that LWMED picks as the weighted median, or None where it indexes out of bounds.

    The weights count by magnitude. The row is not always a true weighted median: see `pyl1.weighted_median`.
    """
    run = lwmed_run(values, weights, engine=engine, precision=precision)
    return run.basis[0] if run.basis else None


def lwmed_run(
    values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "single", trace: bool = False
) -> Run:
    """LWMED as a `Run` of one iteration, whose one coefficient is the value in the row that it picks."""
    numbers = arithmetic(precision)
    values, weights = read_vectors(values=values, weights=weights)
    values, weights = numbers.read(values, "values", 1), numbers.read(weights, "weights", 1)
    return run_lwmed(choose_engine(engine, numbers), numbers, values, weights, trace)


def bl1s(
    x: Any,
    y: Any,
    *,
    engine: str = "fortran",
    precision: str | int = "single",
    start: Any = None,
    trace: bool | str = False,
) -> Run:
    """Fit a line as the printed program BL1S does, faults included.

    `engine` is "fortran" or "python". `precision` is "single" (as printed) or "double"; the Python engine also
    takes "exact" or a number of bits. `start` is the first pivot row, "least_squares", or None for the listing's.
    `trace=True` records every iteration, and `trace="rows"` only its pivots and median.
    """
    return _regression("bl1s", x, y, engine, precision, start, trace)


def bl1(
    X: Any,
    y: Any,
    *,
    engine: str = "fortran",
    precision: str | int = "single",
    start: Any = None,
    trace: bool | str = False,
) -> Run:
    """Fit an intercept and one coefficient a column as the printed program BL1 does, faults included.

    The options are those of `bl1s`, but `start` names one row for each column of X.
    """
    return _regression("bl1", X, y, engine, precision, start, trace)


def run_within(budget: int, routine: str, X: Any, y: Any, engine: str, precision: str | int) -> Run:
    """For pyl1's own tools: the listing's run with its rows traced, given up after so many iterations."""
    return _regression(routine, X, y, engine, precision, None, "rows", budget)


def _regression(
    routine: str,
    X: Any,
    y: Any,
    engine: str,
    precision: str | int,
    start: Any,
    trace: bool | str,
    budget: int = NO_BUDGET,
) -> Run:
    numbers = arithmetic(precision)
    predictors, response = read_problem(numbers, X, y, line=routine == "bl1s")
    first = start_rows(start, X, y)
    return run_regression(choose_engine(engine, numbers), numbers, routine, predictors, response, first, trace, budget)
