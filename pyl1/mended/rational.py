"""The method on one screen: the mended routines in exact fractions, with no scaling and no error bounds.

These calls check their input and hand it to `_method.py`, which is the file to read.
"""

from typing import Any

from ..classic._internal import Software
from . import _method
from ._routines import read_regression
from ._run import Run

__all__ = ["bl1", "bl1s"]

_FRACTIONS = Software(None, is_extended=False)


def bl1s(x: Any, y: Any) -> Run:
    """The line with the least sum of absolute residuals, by the method on one screen.

    Parameters
    ----------
    x, y : array_like
        Finite numbers, one or more of each. A float counts as the exact binary fraction that it is, and text such as
        "0.1" as the decimal that it spells.

    Returns
    -------
    Run
        Its `coef` and `dual` are fractions, and its status is always "optimal".

    Examples
    --------
    >>> from pyl1.mended import rational
    >>> print(*rational.bl1s([8, 6, 0], [1, 2, 2]).coef)
    2 -1/8
    """
    column, response = read_regression("bl1s", x, y, _FRACTIONS)
    return _as_run(*_method.bl1s(column[:, 0].tolist(), response.tolist()))


def bl1(X: Any, y: Any) -> Run:
    """The intercept and coefficients with the least sum of absolute residuals, by the method on one screen.

    It is written to be read: 1,000 rows by 4 predictors take seconds. `pyl1.exact.l1` is quick, and as exact.

    Parameters
    ----------
    X : array_like
        One column a predictor, with no column of ones. Ties, repeated rows, dependent columns and fewer rows than
        columns are all allowed.
    y : array_like
        The response.

    Returns
    -------
    Run
        Its `coef` and `dual` are fractions, and its status is always "optimal".

    Examples
    --------
    >>> from pyl1.mended import rational
    >>> print(*rational.bl1([[2, 8], [0, 6], [4, 2], [1, 7]], [3, 5, 1, 5]).coef)
    5 -1 0
    """
    predictors, response = read_regression("bl1", X, y, _FRACTIONS)
    return _as_run(*_method.bl1(predictors.tolist(), response.tolist()))


def _as_run(coef: _method.Vector, basis: list[int], dual: _method.Vector, steps: int) -> Run:
    return Run("optimal", tuple(coef), tuple(basis), steps, tuple(dual))
