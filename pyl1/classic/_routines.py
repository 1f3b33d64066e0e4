"""Bidabad's three printed routines."""

from typing import Any

from .._base.inputs import whole_number
from .._data import read_vectors
from ._engines import choose_engine, run_lwmed, run_regression
from ._numbers import arithmetic
from ._problem import read_problem, start_rows
from ._run import Run
from ._twin.support import NO_BUDGET


def lwmed(values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "single") -> int | None:
    """The row that the printed function LWMED picks as the weighted median, faults included.

    Parameters
    ----------
    values, weights : array, list or series
        Finite numbers, as many of each. The weights count by magnitude.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"single", "double", "exact"} or int, default "single"
        The arithmetic; the listing's is "single". "exact" (fractions) and a number of bits need the Python engine.

    Returns
    -------
    int or None
        The row, counted from 0; or None where the listing indexes out of bounds. It is not always a true median.

    See Also
    --------
    pyl1.mended.lwmed : The same without the faults.

    Examples
    --------
    >>> from pyl1 import classic
    >>> classic.lwmed([5, 6, 8], [1, 1, 5])
    2
    """
    run = lwmed_run(values, weights, engine=engine, precision=precision)
    return run.basis[0] if run.basis else None


def lwmed_run(
    values: Any, weights: Any, *, engine: str = "fortran", precision: str | int = "single", trace: bool = False
) -> Run:
    """`lwmed`, with its status and its work array.

    Parameters
    ----------
    values, weights : array, list or series
        Finite numbers, as many of each. The weights count by magnitude.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"single", "double", "exact"} or int, default "single"
        The arithmetic; the listing's is "single". "exact" (fractions) and a number of bits need the Python engine.
    trace : bool, default False
        Whether to record the weights and the work array as LWMED leaves them.

    Returns
    -------
    Run
        It has one iteration, and its one coefficient is the value in the row that LWMED picks.

    Examples
    --------
    >>> from pyl1 import classic
    >>> classic.lwmed_run([5, 6, 8], [1, 1, 5])
    Run(status='stopped', coef=array([8.], dtype=float32), basis=(2,), iterations=1)
    """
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
    max_iterations: int | None = None,
) -> Run:
    """Fit a line as the printed program BL1S does, faults included.

    Parameters
    ----------
    x, y : array, list or series
        The predictor and the response: finite numbers, two or more of each.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"single", "double", "exact"} or int, default "single"
        The arithmetic; the listing's is "single". "exact" (fractions) and a number of bits need the Python engine.
    start : int or "least_squares", optional
        The first pivot row, counted from 0; or the row nearest the least-squares line. By default it is the listing's,
        the middle row.
    trace : bool or "rows", default False
        Whether to record every iteration; "rows" keeps only its pivots and median.
    max_iterations : int, optional
        Give up after so many, with the status "unfinished". By default a run goes on until it stops or repeats a
        state. Where rounding makes it wander, as on many thousands of rows in single precision, that can take hours.

    Returns
    -------
    Run
        Its status "stopped" does not mean optimal.

    See Also
    --------
    pyl1.mended.bl1s : The same without the faults.

    Examples
    --------
    It is right here:

    >>> from pyl1 import classic
    >>> classic.bl1s([1, 2, 3, 4, 5], [3, 5, 7, 9, 100]).coef
    array([1., 2.], dtype=float32)

    Here the listing would never stop:

    >>> classic.bl1s([8, 6, 0], [4, 0, 4]).status
    'cycle'
    """
    return _regression("bl1s", x, y, engine, precision, start, trace, _budget(max_iterations))


def bl1(
    X: Any,
    y: Any,
    *,
    engine: str = "fortran",
    precision: str | int = "single",
    start: Any = None,
    trace: bool | str = False,
    max_iterations: int | None = None,
) -> Run:
    """Fit several predictors as the printed program BL1 does, faults included.

    It fits an intercept and one coefficient a column. It needs two columns or more: with one, the listing indexes out
    of bounds.

    Parameters
    ----------
    X : array, list or data frame
        The predictors, one column each, with no column of ones. There must be more rows than columns.
    y : array, list or series
        The response.
    engine : {"fortran", "python"}, default "fortran"
        The compiled module, or its line-by-line twin. They give the same bits.
    precision : {"single", "double", "exact"} or int, default "single"
        The arithmetic; the listing's is "single". "exact" (fractions) and a number of bits need the Python engine.
    start : sequence of int or "least_squares", optional
        The first pivots: one row for each column of X, counted from 0; or the rows nearest the least-squares fit.
        By default they are the listing's, spread evenly over the rows.
    trace : bool or "rows", default False
        Whether to record every iteration; "rows" keeps only its pivots and median.
    max_iterations : int, optional
        Give up after so many, with the status "unfinished". By default a run goes on until it stops or repeats a
        state. Where rounding makes it wander, as on many thousands of rows in single precision, that can take hours.

    Returns
    -------
    Run
        Its status "stopped" does not mean optimal.

    See Also
    --------
    pyl1.mended.bl1 : The same without the faults.

    Examples
    --------
    >>> from pyl1 import classic, datasets
    >>> kim = datasets.load("kim")
    >>> run = classic.bl1(kim.X, kim.y, precision="double")
    >>> run.status, run.coef.round(3)
    ('stopped', array([ 2., -2.,  5.]))
    """
    return _regression("bl1", X, y, engine, precision, start, trace, _budget(max_iterations))


def run_within(budget: int, routine: str, X: Any, y: Any, engine: str, precision: str | int) -> Run:
    """For pyl1's own tools: the listing's run with its rows traced, given up after so many iterations."""
    return _regression(routine, X, y, engine, precision, None, "rows", budget)


def _budget(max_iterations: int | None) -> int:
    return NO_BUDGET if max_iterations is None else min(whole_number(max_iterations, "max_iterations", 1), NO_BUDGET)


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
