"""Rows that span a space, and the directions that rows leave free."""

import numpy as np

from ..._base.inputs import Floats

# Derived: with a smaller fraction of its length outside the others' span, a row would cost a basis half its digits.
_INDEPENDENT = 1e-7


def independent_rows(Z: Floats, preferred: list[int], tolerance: float = _INDEPENDENT) -> list[int]:
    """As many independent rows as Z has columns. The preferred ones are tried in order; pivoting finds any more."""
    rest = np.eye(Z.shape[1])
    chosen: list[int] = []
    candidates = iter(preferred)
    while rest.shape[1]:
        usable = (i for i in candidates if np.linalg.norm(Z[i] @ rest) > tolerance * np.linalg.norm(Z[i]))
        row = next(usable, None)
        chosen.append(int(np.argmax(np.abs(Z @ rest[:, 0]))) if row is None else row)
        rest = rest @ np.linalg.qr((Z[chosen[-1]] @ rest)[:, None], mode="complete")[0][:, 1:]
    return chosen


def null_space(rows: Floats, tolerance: float) -> Floats:
    """An orthonormal basis of the directions that move no row by more than the tolerance. No row is longer than 1."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[np.count_nonzero(sizes > tolerance * max(sizes[0], 1)) :].T
