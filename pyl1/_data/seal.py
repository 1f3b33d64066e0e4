"""Notices a change to arrays that are too large to copy, and that the caller may still write to."""

from typing import Literal

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Floats

# An array that is not contiguous is copied this many cells at a time: little enough to stay in the cache.
_CELLS_OF_A_CHUNK = 1 << 16

Order = Literal["C", "F"]


class Seal:
    """A hash of every bit. It costs one pass at the speed of memory, and misses a change once in 2^64."""

    def __init__(self, arrays: dict[str, Floats]) -> None:
        self._arrays = arrays
        # The order is kept, because a copy or a pickle of the fit may lay the same numbers out in another.
        self._orders: dict[str, Order] = {name: "F" if a.flags.f_contiguous else "C" for name, a in arrays.items()}
        self._hashes = {name: self._hash(name) for name in arrays}

    def require_unbroken(self) -> None:
        for name, before in self._hashes.items():
            if self._hash(name) != before:
                raise InputError(
                    f"{name} has been changed since the fit, which keeps no copy of large arrays; "
                    f"fit again, or pass {name}.copy() to the fit"
                )

    def _hash(self, name: str) -> int:
        import xxhash

        array = self._arrays[name].T if self._orders[name] == "F" else self._arrays[name]
        if array.flags.c_contiguous:
            return xxhash.xxh3_64_intdigest(array.data)
        digest, step = xxhash.xxh3_64(), max(_CELLS_OF_A_CHUNK // array[:1].size, 1)
        for first in range(0, len(array), step):
            digest.update(np.ascontiguousarray(array[first : first + step]).data)
        return digest.intdigest()
