"""Reads printed coefficients, each with the digits that it was printed to."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._base.errors import InputError
from .._base.inputs import shown
from .._base.numerals import in_e_notation
from ._box import Box

# Far past any program's output, and short of what would make the exact work slow.
MOST_DIGITS = 1000


def printed_words(coef: Any) -> list[str]:
    """Commas, blanks or semicolons part the numbers of a text. Beside semicolons, a comma is the decimal mark."""
    if isinstance(coef, str):
        text = coef.strip().strip("[]()")
        if re.search(r";\s*;" if ";" in text else r",\s*,", text):
            raise InputError("a coefficient is empty; write 0 for a column that the program left out")
        return [word for word in re.split(r"[\s,;]+", text.replace(",", ".") if ";" in text else text) if word]
    values = list(coef) if isinstance(coef, Iterable) else [coef]
    if not all(isinstance(value, str | Decimal | numbers.Integral) for value in values):
        raise InputError(
            'give the coefficients as they were printed, such as "2.00, -0.125": a float has lost its digits'
        )
    return [str(value).strip() for value in values]


def box_of(words: list[str]) -> Box:
    """Each number, with half a unit in its last place."""
    if not words:
        raise InputError('no coefficients were given; write them as they were printed, such as "2.00, -0.125"')
    decimals = list(map(_decimal, words))
    half_widths = [Fraction(10) ** int(number.as_tuple().exponent) / 2 for number in decimals]
    return Box(list(map(Fraction, decimals)), half_widths)


def _decimal(word: str) -> Decimal:
    spelling = in_e_notation(word.lower().replace("\N{MINUS SIGN}", "-"))
    if spelling is None:
        advice = "; write 0 for a column that the program left out" * (word.lower() in ("na", "nan", "."))
        raise InputError(f"the coefficient {shown(word)} is not a decimal number{advice}")
    if len(spelling) > MOST_DIGITS or abs(int(spelling.partition("e")[2])) > MOST_DIGITS:
        raise InputError(f"the coefficient {shown(word)} is past the limit of {MOST_DIGITS:,} digits")
    return Decimal(spelling)
