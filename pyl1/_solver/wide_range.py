"""Whether the data span too wide a range for doubles to tell one optimum from many.

Beside an x of 1e15, a multiplier lies about 1e-15 inside its bound, where rounding cannot tell it from one on the
bound. Beside a huge y in the basis, residuals that differ round to the same number. In both cases the steps between
ordinary values are lost in the span of the column, so that is what is measured.
"""

import numpy as np

from .._base.inputs import Cells, Floats, Rows
from .program import Program

# A multiplier is a ratio of determinants of x, so its margin can shrink as a power of the range: the cube of this
# limit is about where the margin meets its error bound.
_WIDEST_X = 2.0**12
# A residual is linear in y, and a multiplier in the weights and tau, so these may span more.
_WIDEST_LINEAR = 2.0**20
# Values that are not whole and agree to this share, 256 ulps, are one decimal that was computed in two ways.
_SAME_DECIMAL = 2.0**-44
# Ordinary continuous data show such a ratio among a few rows about once in a thousand columns.
_HUGE = 2.0**15
# Rows enough to show a column's spacing; and fewer, for the test that every fit makes.
_PROBES = 256
_QUICK_PROBES = 16


def has_wide_range(program: Program, basis: Cells) -> bool:
    """Whether tau, y, the weights or a column of X is too wide. A huge y outside the basis counts only by its sign."""
    n = len(program.y)
    rows = np.concatenate([basis, np.arange(0, n, n // _PROBES + 1)])
    if min(-program.low, program.high) * _WIDEST_LINEAR < 1 or _is_wide(np.unique(program.y[rows]), _WIDEST_LINEAR):
        return True
    if program.weights is not None and _is_wide(_distinct(program.weights, rows), _WIDEST_LINEAR, from_zero=True):
        return True
    # Without an intercept nothing takes up an offset, so the span is measured from zero.
    return any(_is_wide(_distinct(column, rows), _WIDEST_X, not program.intercept) for column in program.X.T)


def has_huge_basis_row(program: Program, basis: Cells) -> bool:
    """Whether the basis holds an x or y far larger than others in its column. It reads few rows, so as to be quick."""
    stride = len(program.y) // _QUICK_PROBES + 1
    for values in (program.X, program.y):
        in_basis = np.abs(values[basis])
        sizes = np.concatenate([in_basis, np.abs(values[::stride])])
        sizes[sizes == 0] = 1  # a sparse column may hide ordinary values among its zeros
        if (sizes < in_basis.max(axis=0, initial=0) / _HUGE).any():
            return True
    return False


def _distinct(column: Floats, probes: Rows) -> Floats:
    """In ascending order. If values repeat, a single rare one can break a tie, so all are listed.

    Otherwise the probes show how the values are spaced, and only the extremes are added.
    """
    seen = np.unique(column[probes])
    if 2 * len(seen) < len(probes):
        return np.unique(column)
    return np.union1d(seen, [column.min(), column.max()])


def _is_wide(distinct: Floats, widest: float, from_zero: bool = False) -> bool:
    """Whether the values crowd `widest` times closer than as many that are scattered evenly over their span.

    Of k such values, the j-th smallest gap is about j / k^2 of the span.
    """
    sizes = np.sort(np.abs(distinct))
    span = sizes[-1] if from_zero else distinct[-1] - distinct[0]
    # What cancellation leaves of a zero, as in 0.3 - 0.1 - 0.2, is measured against the other values.
    floor = min(1.0, sizes[len(sizes) // 2])
    gaps, is_whole = np.diff(distinct), distinct == np.rint(distinct)
    gaps = gaps[(gaps > _SAME_DECIMAL * np.maximum(np.abs(distinct[1:]), floor)) | (is_whole[1:] & is_whole[:-1])]
    # The gap from zero shows a column such as 1, 1e15.
    gaps = np.sort(np.append(gaps, sizes[sizes > _SAME_DECIMAL * floor][:1]))
    return bool((gaps * (widest * len(gaps) ** 2) < span * np.arange(1, len(gaps) + 1)).any())
