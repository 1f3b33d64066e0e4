"""Numbers as people read them."""

import re
from dataclasses import fields
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

_DECIMAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|([-+]\d{3}))?", re.A)


def in_e_notation(word: str) -> str | None:
    """None unless the word is a decimal. Fortran writes D for E, and drops the letter before three digits."""
    found = _DECIMAL.fullmatch(word)
    return f"{found[1]}e{found[2] or found[3] or 0}" if found else None


def digits(value: Fraction, count: int = 10) -> str:
    """A fraction of any size to so many significant digits."""
    context = Context(prec=count)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return format(rounded, "f" if -5 < rounded.adjusted() < count else "e")


# Below a thousandth of a percent, the zeros are easier to count as an exponent.
_LEAST_PERCENTAGE, _GREATEST_PERCENTAGE = Fraction(1, 100_000), 10_000


def percent(share: Fraction) -> str:
    """A share as people write it: 33.3%, 0.12% or 1,250%; an extreme one as a plain ratio, such as 2.5e-9."""
    if share and not _LEAST_PERCENTAGE <= abs(share) < _GREATEST_PERCENTAGE:
        return format(Decimal(digits(share, 2)), "e")
    if abs(share) >= 1:
        return f"{round(100 * share):,}%"
    return f"{digits(100 * share, 3 if abs(share) >= Fraction(1, 10) else 2)}%"


# About 60 digits. A longer fraction says nothing to the eye, and past 4,300 digits Python refuses to print it.
_LONGEST_FRACTION_BITS = 200


def is_short(value: Fraction) -> bool:
    return value.numerator.bit_length() + value.denominator.bit_length() <= _LONGEST_FRACTION_BITS


def short_repr(record: Any) -> str:
    """A dataclass's usual repr, but with a long fraction as ~ and a decimal."""

    def spelt(value: Any) -> str:
        if type(value) is tuple:
            return f"({', '.join(map(spelt, value))}{',' * (len(value) == 1)})"
        return f"~{digits(value)}" if isinstance(value, Fraction) and not is_short(value) else repr(value)

    shown = (f"{field.name}={spelt(getattr(record, field.name))}" for field in fields(record) if field.repr)
    return f"{type(record).__name__}({', '.join(shown)})"
