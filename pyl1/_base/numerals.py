"""Numbers as people read them."""

from decimal import Context, Decimal
from fractions import Fraction


def digits(value: Fraction, count: int = 10) -> str:
    """A fraction of any size to so many significant digits."""
    context = Context(prec=count)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return format(rounded, "f" if -5 < rounded.adjusted() < count else "e")
