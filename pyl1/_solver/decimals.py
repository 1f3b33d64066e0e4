"""Doubles as the exact numbers that were meant, so that exact work keeps ties such as 0.1 + 0.2 = 0.3."""

import numpy as np

from .._base.inputs import Cells, Floats
from .program import EPS

# With more digits, most doubles would pass for a decimal.
_DIGITS = 14
# A decimal's own rounding, that of one operation on it, and that of the scaling here.
_ROUNDING = 3 * EPS
_BITS = 53
# A double whose last 21 bits are zero was made in binary, as 2^-30 or a float32 is. One decimal in two million is so.
_LAST_BITS = 2**21 - 1
# Up to one double in eight is near such a decimal by chance. A larger share than this was typed.
_SHARE_BEYOND_CHANCE = 1 / 3


def _nearest_decimals(values: Floats) -> tuple[Floats, Floats, Cells]:
    """The digits of each, the places after its point, and whether the number is within rounding of it."""
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        shifted = values * 10.0**places
        return np.rint(shifted), places, np.abs(shifted - np.rint(shifted)) <= _ROUNDING * np.abs(shifted)


def decimal_columns(table: Floats) -> Cells:
    """Whether each holds more decimals than chance would put there. Whole numbers say nothing either way."""
    has_fraction = table != np.rint(table)
    return (_nearest_decimals(table)[2] & has_fraction).sum(axis=0) > _SHARE_BEYOND_CHANCE * has_fraction.sum(axis=0)


def as_integers(values: Floats, decimals: bool | Cells = True) -> tuple[Cells, int]:
    """An object array of numerators, and their common denominator.

    A number within rounding of a decimal of 14 digits is that decimal, unless `decimals` is False, for all or for its
    column. Any other is taken at face value, as are whole numbers.
    """
    fractions, twos = np.frexp(values)
    digits, twos = np.ldexp(fractions, _BITS).astype(np.int64), twos - _BITS
    decimal_digits, places, is_decimal = _nearest_decimals(values)
    is_decimal &= decimals & (places > 0) & (values != np.rint(values)) & (digits & _LAST_BITS != 0)

    # Each number is digits * 2^twos * 5^fives.
    digits[is_decimal] = decimal_digits[is_decimal]
    fives = np.where(is_decimal, -places, 0).astype(np.int64)
    twos = np.where(is_decimal, fives, twos)
    least_two, least_five = int(twos.min(initial=0)), int(fives.min(initial=0))
    numerators = digits.astype(object) << (twos - least_two).astype(object)
    if least_five:
        numerators *= np.array([5**power for power in range(1 - least_five)], dtype=object)[fives - least_five]
    return numerators, 2**-least_two * 5**-least_five
