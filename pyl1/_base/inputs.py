"""Turns what callers pass into checked arrays of floats or of fractions."""

import contextlib
import math
import numbers
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Cells = NDArray[Any]

# Past this, one cell would be an integer of many thousands of digits.
LARGEST_EXPONENT = 4000
# Doubles hold every whole number up to this one.
LARGEST_WHOLE_DOUBLE = 2**53


def cells(data: Any, name: str, dimensions: int) -> Cells:
    """The data as an array of that many dimensions, with the numbers as they were given."""
    data = unmasked(data)
    if isinstance(data, np.ndarray):
        array = np.asarray(data)
    elif hasattr(data, "tocsr"):
        raise InputError(f"{name} is a sparse matrix; pass {name}.toarray()")
    elif hasattr(data, "__array__"):
        array = np.asarray(data)
    else:
        array = _from_sequences(data, name)
    if array.dtype.kind not in "biufOU":
        raise InputError(f"{name} holds {array.dtype} values, which are not real numbers")
    if array.ndim == 0:
        raise InputError(f"{name} must be a sequence of numbers, not {type(data).__name__}")
    if dimensions == 2 and array.ndim == 1:
        array = array[:, None]
    elif dimensions == 1 and array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if len(array) == 0:
        raise InputError(f"{name} is empty")
    if array.ndim != dimensions:
        wanted = "one-dimensional" if dimensions == 1 else "one- or two-dimensional"
        raise InputError(f"{name} must be {wanted}, but its shape is {array.shape}")
    return array


def unmasked(data: Any) -> Any:
    """With NaN for whatever a masked array hides, also in a list of masked rows. Other data pass as they are."""
    if type(data) is np.ndarray:
        return data
    if isinstance(data, np.ma.MaskedArray):
        numbers = data.data if data.dtype.kind == "f" else data.data.astype(object)
        return np.where(np.ma.getmaskarray(data), math.nan, numbers)
    if isinstance(data, list | tuple) and any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, data))):
        return [unmasked(row).tolist() if isinstance(row, np.ma.MaskedArray) else row for row in data]
    return data


def _from_sequences(data: Any, name: str) -> Cells:
    try:
        array = np.array(data, dtype=object)
    except ValueError:
        raise InputError(f"{name} is ragged: its rows differ in shape") from None
    if array.ndim == 1 and not set(map(type, array.tolist())) <= {float, int, str}:
        lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else None for row in array]
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                raise InputError(f"{name} is ragged: row {row} differs in length from row 0")
    return array


def _place(name: str, index: tuple[Any, ...]) -> str:
    return f"{name} at row {index[0]}" + (f", column {index[1]}" if len(index) > 1 else "")


def doubles_hold(array: Cells) -> bool:
    """Whether nothing is lost in taking these cells as doubles. False for text, and for objects other than floats."""
    if array.dtype.kind == "O":
        return set(map(type, array.ravel().tolist())) == {float}
    if array.dtype.kind in "iu" and array.itemsize == 8:
        return not array.size or (array.min() >= -LARGEST_WHOLE_DOUBLE and array.max() <= LARGEST_WHOLE_DOUBLE)
    return array.dtype.kind in "biuf" and array.itemsize <= 8


def to_fraction(value: Any) -> Fraction:
    """A number at face value: a float is its binary value, and text is what it says."""
    if isinstance(value, Fraction):
        # One that was made from NumPy's integers keeps them, and would overflow.
        is_plain = type(value.numerator) is int and type(value.denominator) is int
        return value if is_plain else Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Integral | np.bool_):
        return Fraction(int(value))
    try:
        if isinstance(value, str) and "/" in value:
            return Fraction(value)
        number = Decimal(value) if isinstance(value, str) else value
    except (ValueError, ZeroDivisionError, InvalidOperation):
        raise InputError(f"{shown(value)} is not a number") from None
    if isinstance(number, Decimal) and number.is_finite() and abs(number.adjusted()) > LARGEST_EXPONENT:
        raise InputError(f"{shown(value)} has an exponent beyond the limit of {LARGEST_EXPONENT}")
    try:
        if hasattr(number, "_mpf_"):
            return _mpf_fraction(number)
        return Fraction(*number.as_integer_ratio())
    except ValueError:
        raise InputError("NaN is not allowed") from None
    except OverflowError:
        raise InputError("infinity is not allowed") from None
    except AttributeError:
        raise InputError(f"{shown(value)} is not a number") from None


def _mpf_fraction(number: Any) -> Fraction:
    if not abs(number) < math.inf:
        return Fraction(float(number))
    negative, mantissa, exponent, _ = number._mpf_
    return (-1 if negative else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= 40 else text[:37] + "..."


def fractions(data: Any, name: str, dimensions: int) -> Cells:
    """The data as an object array of Fractions."""
    array = cells(data, name, dimensions)
    converted: list[Fraction] = []
    try:
        for value in array.ravel().tolist():
            converted.append(to_fraction(value))
    except InputError as error:
        raise InputError(f"{_place(name, np.unravel_index(len(converted), array.shape))}: {error}") from None
    return np.array(converted, dtype=object).reshape(array.shape)


def floats(data: Any, name: str, dimensions: int) -> Floats:
    """The data as doubles, copied only if need be. NaN and infinity pass, and a missing value becomes NaN."""
    array = cells(data, name, dimensions)
    if array.dtype.kind in "biuf":
        return array.astype(np.float64, copy=False)
    if array.dtype.kind == "O" and set(map(type, array.ravel().tolist())) <= {
        float,
        bool,
        np.float64,
        np.float32,
        np.int64,
    }:
        return array.astype(np.float64)
    if array.dtype.kind == "O" and set(map(type, array.flat)) == {str}:
        with contextlib.suppress(ValueError):  # the loop below reads fractions, and names a bad cell
            return np.fromiter(map(float, array.flat), np.float64, array.size).reshape(array.shape)
    converted = np.empty(array.shape)
    for index, value in np.ndenumerate(array):
        try:
            converted[index] = _to_float(value)
        except OverflowError:
            raise InputError(f"{_place(name, index)}: the number is too large for a float") from None
        except (TypeError, ValueError):
            raise InputError(f"{_place(name, index)}: {shown(value)} is not a number") from None
    return converted


def _to_float(value: Any) -> float:
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return math.nan
    if isinstance(value, np.complexfloating):
        raise TypeError
    return float(to_fraction(value) if isinstance(value, str) and "/" in value else value)


def require_finite(array: NDArray[Any], name: str) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        index = np.unravel_index(int(np.argmin(finite)), array.shape)
        cause = "NaN is not allowed" if np.isnan(array[index]) else "infinity is not allowed"
        raise InputError(f"{_place(name, index)}: {cause}")


def finite_floats(data: Any, name: str, dimensions: int) -> Floats:
    array = floats(data, name, dimensions)
    require_finite(array, name)
    return array


def require_same_length(**arrays: Any) -> None:
    (first_name, first), *others = arrays.items()
    for name, array in others:
        if len(array) != len(first):
            raise InputError(f"lengths differ: {first_name} has {len(first)} rows and {name} has {len(array)}")


def require_usable_weights(weights: Cells, name: str = "weights") -> None:
    negative = weights < 0
    if negative.any():
        raise InputError(f"{name} at row {int(np.argmax(negative))}: a negative value is not allowed")
    if not (weights > 0).any():
        raise InputError(f"all {name} are zero, so there is nothing to fit")


def require_coefficients(columns: int, intercept: bool) -> None:
    if columns == 0 and not intercept:
        raise InputError("X has no columns and there is no intercept, so there is nothing to fit")


def true_or_false(value: Any, name: str) -> bool:
    """Any text is true to Python, "no" too, so only booleans, 0 and 1 are taken."""
    if not (isinstance(value, int | np.integer | np.bool_) and value in (0, 1)):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def require_choice(value: Any, name: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def real_number(value: Any, name: str) -> float:
    try:
        if not isinstance(value, bool) and value is not None:
            return _to_float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number, not {shown(value)}")


def confidence_level(value: Any) -> float:
    if not 0 < (level := real_number(value, "level")) < 1:
        raise InputError(f"level must lie strictly between 0 and 1, not {value!r}")
    return level
