"""Matrices of doubles, and their products, with no rounding at all.

A long product is made by Ozaki, Ogita, Oishi and Rump's (2012) error-free splitting. Each column is cut into slices
that hold short whole numbers. BLAS multiplies those exactly, and only the small result is put together in rationals.
"""

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ..._base.inputs import LARGEST_WHOLE_DOUBLE, Floats
from ...exact._internal import Matrix

_BITS_OF_A_DOUBLE = 53
# Derived: a sum of 2^15 products of two 19-bit numbers is at most 2^53, so it is exact in any order.
_ROWS_OF_A_BLOCK = 2**15
_BITS_OF_A_SLICE = 19


def exact_matrix(values: Floats) -> Matrix:
    """The same numbers as a rational matrix."""
    if np.abs(values).max(initial=0) <= LARGEST_WHOLE_DOUBLE and (values == np.rint(values)).all():
        return fmpq_mat(fmpz_mat(*values.shape, values.astype(np.int64).ravel().tolist()))
    fractions, exponents = np.frexp(values)
    digits = np.ldexp(fractions, _BITS_OF_A_DOUBLE).astype(np.int64).astype(object)
    least = int(exponents.min())
    whole = fmpz_mat(*values.shape, (digits << (exponents - least).astype(object)).ravel().tolist())
    return fmpq_mat(whole) * fmpq(2) ** (least - _BITS_OF_A_DOUBLE)


class SlicedMatrix:
    """A tall matrix of doubles. Each block of its rows is held as `slices @ units`."""

    def __init__(self, values: Floats) -> None:
        self._width = values.shape[1]
        starts = range(0, len(values), _ROWS_OF_A_BLOCK)
        self._blocks = [_sliced(values[first : first + _ROWS_OF_A_BLOCK]) for first in starts]

    def inner_products(self, other: "SlicedMatrix") -> Matrix:
        """self' other, exactly."""
        total = fmpq_mat(self._width, other._width)
        for (slices, units), (other_slices, other_units) in zip(self._blocks, other._blocks, strict=True):
            total += units.transpose() * exact_matrix(slices.T @ other_slices) * other_units
        return total


def _sliced(block: Floats) -> tuple[Floats, Matrix]:
    """Each round takes the leading bits from every column of which something is left."""
    rest, columns = block.T, np.arange(block.shape[1])
    slices, places = list[Floats](), list[tuple[int, int]]()
    while len(columns):
        largest = np.maximum(rest.max(axis=1), -rest.min(axis=1))
        exponents = (np.frexp(largest)[1] - _BITS_OF_A_SLICE)[:, None]
        slices.append(np.trunc(np.ldexp(rest, -exponents)))
        places += zip(columns.tolist(), exponents.ravel().tolist(), strict=True)
        rest = rest - np.ldexp(slices[-1], exponents)
        is_left = rest.any(axis=1)
        rest, columns = rest[is_left], columns[is_left]
    units = fmpq_mat(len(places), block.shape[1])
    for number, (column, exponent) in enumerate(places):
        units[number, column] = fmpq(2) ** exponent
    return np.concatenate(slices).T, units
