"""What Fortran has built in: kinds of real, and the intrinsic functions. Reductions pass over place 0."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any

optimal, unproved, no_memory = range(3)


@dataclass(frozen=True)
class Kind:
    """A kind of real. Those held as Python objects have no limit on their exponent, and so are never scaled."""

    dtype: Any
    real: Callable[[Any], Any]
    """Rounds a Fraction or an int to this kind."""
    digits: int | None
    """The bits of a number; None for exact arithmetic, where every tolerance is zero."""

    def huge(self) -> Any:
        return math.inf if self.dtype is object else np.finfo(self.dtype).max

    def least_with_all_digits(self) -> Any:
        """Fortran's tiny / epsilon."""
        if self.dtype is object:
            return self.real(0)
        return np.finfo(self.dtype).smallest_normal / np.finfo(self.dtype).eps

    def array(self, *shape: int) -> Array:
        return np.full([length + 1 for length in shape], self.real(0), dtype=self.dtype)

    def padded(self, cells: Array) -> Array:
        array = self.array(*cells.shape)
        array[(slice(1, None),) * cells.ndim] = cells
        return array

    def exponent(self, number: Any) -> int:
        return 0 if self.dtype is object else math.frexp(number)[1]

    def scale(self, numbers: Array, power: Any) -> Array:
        return numbers if self.dtype is object else np.ldexp(numbers, power)


def integers(length: int) -> Array:
    return np.zeros(length + 1, dtype=np.intc)


def merge(if_true: Any, if_false: Any, mask: Any) -> Any:
    if isinstance(mask, np.ndarray):
        return np.where(mask, if_true, if_false)
    return if_true if mask else if_false


def size(array: Array) -> int:
    return len(array) - 1


def count(mask: Array) -> int:
    return int(np.count_nonzero(mask[1:]))


def maxval(array: Array) -> Any:
    """It passes over a NaN, as gfortran does."""
    return max(array[1:]) if array.dtype == object else np.fmax.reduce(array[1:])


def minval(array: Array) -> Any:
    return -maxval(-array)


def maxloc(array: Array, dimension: int) -> int:
    return 1 + int(np.argmax(array[1:], dimension - 1))
