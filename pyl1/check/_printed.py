"""What a printed number stands for: all those that round to its digits."""

import re
from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

from .._base.numerals import in_e_notation
from ..exact._internal import Box
from ..golden._internal import unit_in_the_last_place

# C's %g, and the default output of C++, R and Fortran, give at least so many significant digits.
USUAL_DIGITS = 6
# Past these, a double is zero or infinite.
MOST_DECIMALS = 400
# Fewer decimals before an exponent are taken for %g's dropped zeros, unless the port is said to print so few.
_LEAST_DECIMALS_OF_AN_E_FORMAT = 3

_UNROUNDED = Context(prec=MAX_PREC)


def as_decimals(words: Sequence[str]) -> list[Decimal] | None:
    """With the digits that were printed. None unless each is a decimal within the range of a double."""
    spellings = [in_e_notation(word) for word in words]
    if not all(spelling and len(spelling.partition("e")[2]) <= len("-0400") for spelling in spellings):
        return None
    numbers = [Decimal(spelling or 0) for spelling in spellings]
    # Python and others end every whole number with ".0", which is no digit of it.
    numbers = [
        one.normalize(_UNROUNDED) if word.endswith(".0") else one for word, one in zip(words, numbers, strict=True)
    ]
    return numbers if all(abs(number.adjusted()) <= MOST_DECIMALS for number in numbers) else None


def digits_shown(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def decimals_shown(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def significant_half_widths(numbers: Sequence[Decimal], least_digits: int = USUAL_DIGITS) -> list[Fraction]:
    """Half a unit in the last place, if each number has as many significant digits as the longest shows."""
    count = max(least_digits, *map(digits_shown, numbers))
    return [_half_unit(number.adjusted() + 1 - count) if number else Fraction(0) for number in numbers]


def printed_box(
    words: Sequence[str], values: Sequence[float], decimals: int, precision: str, least_digits: int = USUAL_DIGITS
) -> Box:
    """The coefficients that a program which prints so many decimals would have printed as these words.

    They were rounded twice, first to the precision. `values` stands in for words that are no decimals.
    """
    numbers = as_decimals(words) if words else None
    centre = [Fraction(number) for number in numbers or values]
    half_widths = [_half_unit(-decimals)] * len(centre)
    if numbers and _is_e_format(words, decimals):
        half_widths = [_half_unit(-decimals_shown(number)) if number else Fraction(0) for number in numbers]
    elif numbers and _may_be_g_format(words, numbers, decimals):
        half_widths = list(map(max, half_widths, significant_half_widths(numbers, least_digits)))
    spacings = [unit_in_the_last_place(abs(b) + width, precision) for b, width in zip(centre, half_widths, strict=True)]
    return Box(centre, [width + spacing / 2 for width, spacing in zip(half_widths, spacings, strict=True)])


def _half_unit(power: int) -> Fraction:
    return Fraction(10) ** power / 2


def _is_e_format(words: Sequence[str], decimals: int) -> bool:
    mantissas = [re.fullmatch(r"[-+]?\d?\.(\d+)(?:[edq][-+]?\d+|[-+]\d{3})", word) for word in words]
    lengths = {len(found[1]) if found else 0 for found in mantissas}
    return len(lengths) == 1 and min(lengths) >= max(1, min(decimals, _LEAST_DECIMALS_OF_AN_E_FORMAT))


def _may_be_g_format(words: Sequence[str], numbers: Sequence[Decimal], decimals: int) -> bool:
    """It prints significant digits, so a large number has fewer decimals. It never ends them with a zero."""
    has_fewer = any(decimals_shown(number) < decimals for number in numbers)
    return has_fewer and not any(re.fullmatch(r"[-+]?\d*\.\d+0", word) for word in words)
