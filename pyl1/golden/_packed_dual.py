"""A long dual certificate in little room: nearly every multiplier is 1 or -1, and takes one bit."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.inputs import to_fraction

_BY_BIT = (Fraction(-1), Fraction(1))


def packed(dual: Sequence[Fraction]) -> dict[str, Any]:
    """The signs as hexadecimal bits, and the other multipliers by row, counted from 1."""
    signs = np.packbits([value > 0 for value in dual]).tobytes().hex()
    return {"signs": signs, "others": {str(row): str(value) for row, value in enumerate(dual, 1) if abs(value) != 1}}


def unpacked(entry: dict[str, Any], rows: int) -> tuple[Fraction, ...]:
    signs = np.frombuffer(bytes.fromhex(entry["signs"]), dtype=np.uint8)
    if len(signs) != (rows + 7) // 8:
        raise ValueError(f"its dual's signs are not those of {rows} rows")
    dual = [_BY_BIT[bit] for bit in np.unpackbits(signs, count=rows).tolist()]
    for row, value in entry["others"].items():
        if not 1 <= int(row) <= rows:
            raise ValueError(f"its dual names row {row}, of {rows}")
        dual[int(row) - 1] = to_fraction(value)
    return tuple(dual)
