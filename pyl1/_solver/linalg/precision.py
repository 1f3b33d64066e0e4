"""The constants of double precision, and the error that says that it is not enough."""

EPS = 2.0**-52
"""Machine epsilon: the gap between 1 and the next double. One rounding errs by at most half of this, relatively."""

TINY = 1e-300
"""Added to a divisor that may be zero. It is below any number that matters, and above underflow."""


class BreakdownError(ArithmeticError):
    """Rounding has stopped a method in double precision. The caller may go on in higher precision."""
