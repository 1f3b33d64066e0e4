"""Matrices of doubles, and their products, with no rounding at all.

A long product is made by Ozaki, Ogita, Oishi and Rump's (2012) error-free splitting. Each column is cut into slices
that hold short whole numbers. BLAS multiplies those exactly, and only the small result is put together in rationals.
"""

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ..._base.inputs import LARGEST_WHOLE_DOUBLE, Floats
from ...exact._internal import Matrix

_BITS_OF_A_DOUBLE = 53
# Derived: a sum of 2^13 products of two 20-bit numbers is at most 2^53, so it is exact in any order. Such a block
# also stays in the cache.
_ROWS_OF_A_BLOCK = 2**13
_BITS_OF_A_SLICE = 20


def exact_matrix(values: Floats) -> Matrix:
    """The same numbers as a rational matrix."""
    if np.abs(values).max(initial=0) <= LARGEST_WHOLE_DOUBLE and (values == np.rint(values)).all():
        return _whole_matrix(values)
    fractions, exponents = np.frexp(values)
    digits = np.ldexp(fractions, _BITS_OF_A_DOUBLE).astype(np.int64).astype(object)
    least = int(exponents.min())
    whole = fmpz_mat(*values.shape, (digits << (exponents - least).astype(object)).ravel().tolist())
    return fmpq_mat(whole) * fmpq(2) ** (least - _BITS_OF_A_DOUBLE)


def _whole_matrix(values: Floats) -> Matrix:
    return fmpq_mat(fmpz_mat(*values.shape, values.astype(np.int64).ravel().tolist()))


def exact_inner_products(left: Floats, right: Floats) -> Matrix:
    """left' right, for two tall matrices."""
    total = fmpq_mat(left.shape[1], right.shape[1])
    for first in range(0, len(left), _ROWS_OF_A_BLOCK):
        block = slice(first, first + _ROWS_OF_A_BLOCK)
        right_slices, right_units = _sliced(right[block])
        left_slices, left_units = (right_slices, right_units) if left is right else _sliced(left[block])
        total += left_units.transpose() * _whole_matrix(left_slices.T @ right_slices) * right_units
    return total


def _sliced(block: Floats) -> tuple[Floats, Matrix]:
    """Writes the block as slices @ units. Each round takes the leading bits of what is left of each column."""
    with np.errstate(invalid="ignore"):
        is_short = (block.astype(np.int16) == block).all(axis=0)  # such as an indicator, which is one slice as it is
    slices, places = [block.T[is_short]], [(column, 0) for column in np.flatnonzero(is_short).tolist()]
    rest, columns = block.T[~is_short], np.flatnonzero(~is_short)
    while len(columns):
        exponents = np.frexp(np.abs(rest).max(axis=1, keepdims=True))[1] - _BITS_OF_A_SLICE
        slices.append(np.trunc(np.ldexp(rest, -exponents)))
        places += zip(columns.tolist(), exponents.ravel().tolist(), strict=True)
        rest -= np.ldexp(slices[-1], exponents)
        if not (is_left := rest.any(axis=1)).all():
            rest, columns = rest[is_left], columns[is_left]
    units = fmpq_mat(len(places), block.shape[1])
    for number, (column, exponent) in enumerate(places):
        units[number, column] = fmpq(2) ** exponent
    return np.concatenate(slices).T, units
