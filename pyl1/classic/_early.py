"""Bidabad's Algorithms 1 and 3, which he describes but does not list. They use LWMED, faults included."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError
from ._engines import TWIN, make_step
from ._numbers import arithmetic
from ._problem import read_problem, start_rows
from ._reduction import reduce_to_median
from ._run import Run, Step
from ._twin.support import no_row

MOST_PREDICTORS = 12


class _Halt(Exception):
    """Carries the status of a run that cannot go on."""


class _Medians:
    """Takes weighted medians through given pivots, and keeps what a Run reports."""

    def __init__(self, X: Any, y: Any, precision: str | int, trace: bool, *, line: bool) -> None:
        self.numbers = arithmetic(precision)
        self.X, self.y = read_problem(self.numbers, X, y, line=line)
        self.steps: list[Step] | None = [] if trace else None
        self.iterations = 0
        self.basis: tuple[int, ...] = ()

    def __call__(self, pivots: Sequence[int]) -> int:
        self.reduction, self.basis = reduce_to_median(self.X, self.y, pivots), tuple(pivots)
        magnitudes, order, median = TWIN.median(self.reduction.values, self.reduction.weights)
        self.iterations += 1
        if self.steps is not None:
            rows = [*(pivot + 1 for pivot in pivots), median]
            self.steps.append(make_step(self.numbers, self.iterations, rows, self.reduction.values, magnitudes, order))
        if median == no_row:
            raise _Halt("out_of_bounds")
        self.basis += (median - 1,)
        return median - 1

    def run(self, status: str) -> Run:
        coef = None
        if status == "stopped":
            with np.errstate(all="ignore"):
                found = self.reduction.coef(self.reduction.values[self.basis[-1]])
            status, coef = (
                status if all(abs(b) < math.inf for b in found) else "not_finite",
                self.numbers.publish(found),
            )
        return Run(status, coef, self.basis, self.iterations, None if self.steps is None else tuple(self.steps))


def algorithm1(x: Any, y: Any, *, precision: str | int = "double", trace: bool = False) -> Run:
    """Fit a line by Bidabad's Algorithm 1. It is the crude search of his section 3.1.

    It takes the best line through each row in turn, until a slope comes up twice. It uses LWMED, faults included.

    Parameters
    ----------
    x, y : array, list or series
        The predictor and the response: finite numbers, two or more of each.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic: that of the hardware, exact fractions, or so many bits.
    trace : bool, default False
        Whether to record every iteration.

    Returns
    -------
    Run
        Its status "stopped" does not mean optimal. If no slope comes up twice, the search runs off the end of the data,
        and the status is "out_of_bounds".

    Examples
    --------
    >>> from pyl1 import classic
    >>> classic.algorithm1([1, 2, 3, 4, 5], [3, 5, 7, 9, 100]).coef
    array([1., 2.])
    """
    median = _Medians(x, y, precision, trace, line=True)
    slopes: list[Any] = []
    try:
        for pivot in range(len(median.y)):
            row = median([pivot])
            if any(slope == median.reduction.values[row] for slope in slopes):
                return median.run("stopped")
            slopes.append(median.reduction.values[row])
    except _Halt as halt:
        return median.run(*halt.args)
    return median.run("out_of_bounds")


def algorithm3(X: Any, y: Any, *, precision: str | int = "double", start: Any = None, trace: bool = False) -> Run:
    """Fit up to 12 predictors by Bidabad's Algorithm 3. It is the nested descent of his section 4.1.

    Each pivot is held until the model with one coefficient fewer is solved. It follows the section's prose, since the
    numbered steps never recompute the median. It uses LWMED, faults included.

    Parameters
    ----------
    X : array, list or data frame
        The predictors, one column each, with no column of ones. There must be more rows than columns.
    y : array, list or series
        The response.
    precision : {"double", "single", "exact"} or int, default "double"
        The arithmetic: that of the hardware, exact fractions, or so many bits.
    start : sequence of int or "least_squares", optional
        The first pivots: one row for each column of X, counted from 0; or the rows nearest the least-squares fit.
        By default they are the listing's, spread evenly over the rows.
    trace : bool, default False
        Whether to record every iteration.

    Returns
    -------
    Run
        Its status "stopped" does not mean optimal.

    Examples
    --------
    >>> from pyl1 import classic, datasets
    >>> kim = datasets.load("kim")
    >>> classic.algorithm3(kim.X, kim.y).coef.round(3)
    array([ 2., -2.,  5.])
    """
    median = _Medians(X, y, precision, trace, line=False)
    n, k = median.X.shape
    if k > MOST_PREDICTORS:
        raise InputError(f"Algorithm 3's cost doubles and more with each predictor; the limit is {MOST_PREDICTORS}")
    pivots = [(row or j * n // (k + 1)) - 1 for j, row in enumerate(start_rows(start, X, y), 1)]

    def descend(level: int) -> int:
        """Solves for the pivots from this level on, and returns the last median."""
        previous, seen = None, set()
        while (found := descend(level + 1) if level + 1 < k else median(pivots)) != previous:
            previous = pivots[level]
            pivots[level:] = [found, *pivots[level:-1]]
            if (state := (previous, *pivots)) in seen:
                raise _Halt("cycle")
            seen.add(state)
        return found

    try:
        descend(0)
    except _Halt as halt:
        return median.run(*halt.args)
    return median.run("stopped")
