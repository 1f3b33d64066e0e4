"""The three mended routines."""

from typing import Any

from .._base import inputs
from .._base.errors import ConvergenceError, InputError
from .._base.inputs import Cells
from .._data import read_face_values, read_vectors
from ..classic._internal import MOST_CELLS, Arithmetic, Hardware, Software, arithmetic, no_row, require_room, trace_room
from ._engines import MendedFortran, MendedTwin, choose_engine
from ._run import STATUSES, Run, Step

MOST_COLUMNS = 2_000  # the inverse of the basis is dense, and each iteration rewrites it


def lwmed(values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "double") -> int:
    """The row of a weighted median: its value minimises sum(abs(weights * (values - value))).

    Parameters
    ----------
    values, weights : array_like
        Finite numbers. The weights count by magnitude. If all are zero, every row is an answer, and it is the first.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic. "exact" (fractions) and a number of bits need the Python engine.

    Returns
    -------
    int
        The row, counted from 0.

    Raises
    ------
    ConvergenceError
        If the row failed its check as a median. That takes tens of millions of rows in single precision.

    Examples
    --------
    >>> from pyl1 import mended
    >>> mended.lwmed([0, 1], [2, 1])
    0
    """
    run = lwmed_run(values, weights, engine=engine, precision=precision)
    if run.status != "optimal":
        raise ConvergenceError("the weights cannot be added up accurately enough; use a higher precision")
    return run.basis[0]


def lwmed_run(values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "double") -> Run:
    """`lwmed` with its certificate.

    Parameters
    ----------
    values, weights : array_like
        Finite numbers. The weights count by magnitude.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic. "exact" (fractions) and a number of bits need the Python engine.

    Returns
    -------
    Run
        Its one coefficient is the median's value, and its dual is orthogonal to abs(weights).

    Examples
    --------
    >>> from pyl1 import mended
    >>> mended.lwmed_run([0, 1], [2, 1]).dual
    array([-0.5,  1. ])
    """
    numbers = _numbers(precision)
    values, weights = read_vectors(values=values, weights=weights)
    values, weights = numbers.read(values, "values", 1), numbers.read(weights, "weights", 1)
    if len(values) > MOST_CELLS:
        raise InputError(f"values is past the limit of {MOST_CELLS:,} cells")
    return _median_run(choose_engine(engine, numbers), numbers, values, weights)


def bl1s(x: Any, y: Any, *, engine: str = "fortran", precision: str | int = "double", trace: bool | str = False) -> Run:
    """The line with the least sum of absolute residuals.

    Parameters
    ----------
    x, y : array_like
        Finite numbers, one or more of each.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic. "exact" (fractions) and a number of bits need the Python engine.
    trace : bool or "rows", default False
        Whether to record every iteration; "rows" keeps only its pivots and median.

    Returns
    -------
    Run
        Its `coef` is the intercept and the slope.

    Examples
    --------
    >>> from pyl1 import mended
    >>> mended.bl1s([8, 6, 0], [1, 2, 2])
    Run(status='optimal', coef=array([ 2.   , -0.125]), basis=(0, 2), iterations=3)
    """
    return _regression("bl1s", x, y, engine, precision, trace)


def bl1(X: Any, y: Any, *, engine: str = "fortran", precision: str | int = "double", trace: bool | str = False) -> Run:
    """The intercept and coefficients with the least sum of absolute residuals.

    Parameters
    ----------
    X : array_like
        One column a predictor, up to 2,000, with no column of ones. Ties, repeated rows, dependent columns and fewer
        rows than columns are all allowed.
    y : array_like
        The response.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic. "exact" (fractions) and a number of bits need the Python engine.
    trace : bool or "rows", default False
        Whether to record every iteration; "rows" keeps only its pivots and median.

    Returns
    -------
    Run
        Its status is "optimal" only if its dual bears that out: to a tolerance, or in exact precision as a proof.

    Examples
    --------
    >>> from pyl1 import mended
    >>> run = mended.bl1([[2, 8], [0, 6], [4, 2], [1, 7]], [3, 5, 1, 5], engine="python", precision="exact")
    >>> print(run.status, *run.coef)
    optimal 5 -1 0
    """
    return _regression("bl1", X, y, engine, precision, trace)


def _numbers(precision: str | int) -> Arithmetic:
    """The mended code never divides by zero, so its software numbers need no infinities."""
    numbers = arithmetic(precision)
    return Software(numbers.bits, is_extended=False) if isinstance(numbers, Software) else numbers


def _regression(routine: str, X: Any, y: Any, engine: str, precision: str | int, trace: bool | str) -> Run:
    numbers = _numbers(precision)
    if isinstance(trace, str):
        inputs.require_choice(trace, "trace, if it is text,", ("rows",))
    predictors, response = read_regression(routine, X, y, numbers)
    return _regression_run(choose_engine(engine, numbers), numbers, routine, predictors, response, trace)


def read_regression(routine: str, X: Any, y: Any, numbers: Arithmetic) -> tuple[Cells, Cells]:
    """The arguments of BL1S or BL1, checked and in that arithmetic."""
    name = "x" if routine == "bl1s" else "X"
    X, y, _ = read_face_values(X, y, names=(name, "y"))
    rows, columns = X.shape
    if routine == "bl1s" and columns != 1:
        raise InputError(f"a line takes one column of x, not {columns}; bl1 takes any number")
    if columns > MOST_COLUMNS or rows * (columns + 1) > MOST_CELLS:
        raise InputError(f"{name} is past the limit of {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells")
    return numbers.read(X, name, 2), numbers.read(y, "y", 1)


def run_engine(engine: MendedTwin, routine: str, X: Cells, y: Cells) -> Run:
    """The run of an edited twin, with its rows traced. X and y are in its precision; for LWMED, X is the weights."""
    numbers = Hardware("single" if y.itemsize == 4 else "double")
    if routine == "lwmed":
        return _median_run(engine, numbers, y, X[:, 0])
    return _regression_run(engine, numbers, routine, X, y, "rows")


def _median_run(engine: MendedFortran | MendedTwin, numbers: Arithmetic, values: Cells, weights: Cells) -> Run:
    status, median, dual = engine.median(values, weights)
    return Run(STATUSES[status], numbers.publish([values[median - 1]]), (median - 1,), 1, numbers.publish(dual))


def _regression_run(
    engine: MendedFortran | MendedTwin, numbers: Arithmetic, routine: str, X: Cells, y: Cells, trace: bool | str
) -> Run:
    rows, columns = X.shape
    room = trace_room(trace, rows, columns + 1)
    found = engine.regression(routine, X, y, room, trace != "rows")
    steps = None
    if trace:
        require_room(room, found.iterations, rows)
        steps = tuple(_step(numbers, count, *parts) for count, parts in enumerate(found.records, 1))
    coef, dual = numbers.publish(found.coef), numbers.publish(found.dual)
    return Run(STATUSES[found.status], coef, _from_zero(found.basis), found.iterations, dual, steps)


def _step(numbers: Arithmetic, iteration: int, rows: list[int], values: Any, weights: Any) -> Step:
    *basis, median = rows
    pivots = _from_zero([row for row in basis if row != median])
    return Step(iteration, pivots, median - 1, numbers.publish(values), numbers.publish(weights))


def _from_zero(rows: list[int]) -> tuple[int, ...]:
    return tuple(row - 1 for row in rows if row != no_row)
