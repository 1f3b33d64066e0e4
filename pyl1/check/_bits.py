"""Says how two lists of floating-point numbers differ."""

import numpy as np


def worst_difference(found: np.ndarray, expected: np.ndarray, noun: str = "coefficient") -> str:
    """In words, for two arrays of one precision whose bits are known to differ."""
    if len(found) != len(expected) or not np.isfinite(found).all():
        return f"a {noun} is missing, NaN or infinite"
    gaps = [abs(_rank(mine) - _rank(theirs)) for mine, theirs in zip(found, expected, strict=True)]
    if not any(gaps):
        return f"{noun} {int(np.argmax(np.signbit(found) != np.signbit(expected))) + 1} is a zero of the other sign"
    j = gaps.index(max(gaps))
    return f"{noun} {j + 1} is {found[j]!s}, {gaps[j]:,} unit(s) in the last place from {expected[j]!s}"


def _rank(value: np.floating) -> int:
    """A float's place in the order of all floats of its width."""
    place = int(abs(value).view(f"u{value.itemsize}"))
    return -place if value < 0 else place
