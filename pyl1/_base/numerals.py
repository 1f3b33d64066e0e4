"""Numbers as people read them."""

from decimal import Context, Decimal
from fractions import Fraction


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
