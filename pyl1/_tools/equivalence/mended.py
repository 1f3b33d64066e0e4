"""The twin of the mended LWMED, on terms. Its intrinsic functions are those of intrinsics.f90."""

import functools
import sys
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...mended._internal import Edit, twin_module
from .terms import LARGER, SCALED, SMALLER, TermTable


class _Unused:
    """Place 0 of an array. Statements on whole arrays reach it, and must not split the path there."""

    def _stay(self, *_: Any) -> "_Unused":
        return self

    def _fail(self, _: Any) -> bool:
        return False

    __abs__ = __mul__ = __rmul__ = _stay
    __lt__ = __le__ = __eq__ = __gt__ = __ge__ = _fail
    __hash__ = object.__hash__


class SymbolicMendedTwin:
    """Its constants are those of double precision."""

    def __init__(self, terms: TermTable, edits: Sequence[Edit] = ()) -> None:
        def each(code: int) -> Any:
            return np.frompyfunc(functools.partial(terms.apply, code), 2, 1)

        def scale(array: Any, power: int) -> Any:
            return np.array([0.0, *each(SCALED)(array[1:], power)], dtype=object)

        module = twin_module(edits)
        vars(module).update(
            maximum=each(LARGER),
            minimum=each(SMALLER),
            maxval=lambda array: functools.reduce(each(LARGER), array[1:]),
            maxloc=lambda array, _: max(range(1, len(array)), key=array.__getitem__),
        )
        kind = SimpleNamespace(
            real=float,
            digits=sys.float_info.mant_dig,
            huge=lambda: sys.float_info.max,
            least_with_all_digits=lambda: sys.float_info.min / sys.float_info.epsilon,
            array=_zeros,
            exponent=lambda term: -16 * term.number - 9,
            scale=scale,
        )
        self._lwmed, self._terms = module.module(kind).lwmed, terms

    def lwmed(self, values: list[Any], weights: list[Any]) -> list[int]:
        """The status, the median, and the number of each term of the dual."""
        dual = _zeros(len(values))
        columns = (np.array([_Unused(), *column], dtype=object) for column in (values, weights))
        return [*self._lwmed(len(values), *columns, dual), *map(self._terms.number_of, dual[1:])]


def _zeros(length: int) -> Any:
    return np.full(length + 1, 0.0, dtype=object)
