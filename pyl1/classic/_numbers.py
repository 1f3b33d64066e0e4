"""The kinds of number that the twin runs in."""

import math
import numbers
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError

DTYPES: dict[str, Any] = {"single": np.float32, "double": np.float64}
MOST_BITS = 100_000


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., "Extended"]:
    additive = operation in (operator.add, operator.sub)

    def method(self: "Extended", other: Any) -> "Extended":
        left, right = self.value, other.value if isinstance(other, Extended) else Extended(other).value
        if reflected:
            left, right = right, left
        special_left, special_right = isinstance(left, float), isinstance(right, float)
        if not special_left and not special_right:
            return Extended(operation(left, right))
        if additive and special_left != special_right and (left == 0 or right == 0):
            return Extended(operation(0 if special_left else left, 0 if special_right else right))
        # What is left yields a zero, an infinity or NaN, and depends on a finite operand's sign alone.
        with np.errstate(all="ignore"):
            return Extended(float(operation(_sign_or_special(left), _sign_or_special(right))))

    return method


def _sign_or_special(value: Any) -> np.float64:
    return np.float64(value if isinstance(value, float) else 1 if value > 0 else -1)


def _comparison(operation: Callable[[Any, Any], Any]) -> Callable[..., bool]:
    def method(self: "Extended", other: Any) -> bool:
        left, right = self.value, other.value if isinstance(other, Extended) else other
        if isinstance(left, float) or isinstance(right, float):
            left, right = (_sign_or_special(side) if side != 0 else 0.0 for side in (left, right))
        return bool(operation(left, right))

    return method


class Extended:
    """A Fraction or an mpmath number with IEEE's signed zeros, infinities and NaN, which are held as floats."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = 0.0 if not isinstance(value, float) and value == 0 else value

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, reflected=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, reflected=True)
    __lt__, __le__, __eq__ = _comparison(operator.lt), _comparison(operator.le), _comparison(operator.eq)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __abs__(self) -> "Extended":
        return Extended(abs(self.value))


class Hardware:
    """IEEE single or double precision."""

    def __init__(self, precision: str) -> None:
        self.precision = precision
        self.dtype = DTYPES[precision]

    def read(self, data: Any, name: str, dimensions: int) -> inputs.Cells:
        """The data, each number rounded once to this precision."""
        given = inputs.cells(data, name, dimensions)
        doubles = inputs.finite_floats(given, name, dimensions)
        with np.errstate(all="ignore"):
            rounded = doubles.astype(self.dtype)
            if not np.isfinite(rounded).all():
                row = np.argwhere(~np.isfinite(rounded))[0][0]
                raise InputError(f"{name} at row {row}: the number is too large for single precision")
            if self.precision == "single" and given.dtype.kind != "f":
                _mend_double_rounding(given, doubles, rounded)
        return rounded

    def publish(self, values: Sequence[Any]) -> Any:
        return np.array(values, dtype=self.dtype)


def _mend_double_rounding(given: inputs.Cells, doubles: inputs.Floats, singles: inputs.Cells) -> None:
    """A decimal can round to a double that lies halfway between two singles; the decimal then decides."""
    others = np.nextafter(singles, np.where(doubles > singles, np.inf, -np.inf).astype(np.float32))
    halfway = (doubles != singles) & (doubles - singles == others - doubles)
    for index in map(tuple, np.argwhere(halfway)):
        excess = inputs.to_fraction(given[index]) - Fraction(doubles[index])
        if excess:
            singles[index] = (max if excess > 0 else min)(singles[index], others[index])


class Software:
    """Exact rationals, or mpmath numbers of so many bits with no limit on the exponent.

    Unless `is_extended` is false, each is read as an `Extended`, so that dividing by zero does what IEEE says.
    """

    def __init__(self, bits: int | None, is_extended: bool = True) -> None:
        self.bits, self._is_extended = bits, is_extended
        self.context = None
        if bits is not None:
            import mpmath

            self.context = mpmath.mp.clone()
            self.context.prec = bits

    def number(self, value: Fraction) -> Any:
        if self.context is None:
            return value
        from mpmath.libmp import from_rational

        return self.context.make_mpf(from_rational(value.numerator, value.denominator, self.context.prec, "n"))

    def read(self, data: Any, name: str, dimensions: int) -> inputs.Cells:
        exact = inputs.fractions(data, name, dimensions)
        converted = [self.number(value) for value in exact.flat]
        if self._is_extended:
            converted = list(map(Extended, converted))
        return np.array(converted, dtype=object).reshape(exact.shape)

    def publish(self, values: Sequence[Any]) -> Any:
        return tuple(self._plain(value.value if isinstance(value, Extended) else value) for value in values)

    def _plain(self, value: Any) -> Any:
        if self.context is not None:
            return self.context.mpf(value)
        return value if isinstance(value, float) and not math.isfinite(value) else Fraction(value)


Arithmetic = Hardware | Software


def arithmetic(precision: Any) -> Arithmetic:
    if isinstance(precision, str) and precision in DTYPES:
        return Hardware(precision)
    if isinstance(precision, str) and precision == "exact":
        return Software(None)
    if isinstance(precision, numbers.Integral) and 2 <= int(precision) <= MOST_BITS:
        return Software(int(precision))
    raise InputError(f"precision must be 'single', 'double', 'exact' or 2 to {MOST_BITS} bits, not {precision!r}")
