"""Rows that span a space, and the directions that rows leave free."""

import numpy as np

from ..._base.inputs import Floats, Rows

# Derived: with a smaller fraction of its length outside the others' span, a row would cost a basis half its digits.
_INDEPENDENT = 1e-7
# Chosen: well below 1, so that one more row always mends a weak direction.
_WEAK = 0.1


def independent_rows(Z: Floats, preferred: list[int]) -> list[int]:
    """As many independent rows as Z has columns. The preferred ones are tried in order; pivoting finds any more."""
    rest = np.eye(Z.shape[1])
    chosen: list[int] = []
    candidates = iter(preferred)
    while rest.shape[1]:
        usable = (i for i in candidates if np.linalg.norm(Z[i] @ rest) > _INDEPENDENT * np.linalg.norm(Z[i]))
        row = next(usable, None)
        chosen.append(int(np.argmax(np.abs(Z @ rest[:, 0]))) if row is None else row)
        rest = rest @ np.linalg.qr((Z[chosen[-1]] @ rest)[:, None], mode="complete")[0][:, 1:]
    return chosen


def spanning_rows(Z: Floats, count: int) -> Rows:
    """About so many evenly spaced rows of an orthonormal Z, and any more that it takes to make them well conditioned.

    Some row has at least 1 / n of each direction's squared length. So a direction that has far less in the chosen rows
    gets the row in which it is largest.
    """
    rows = np.linspace(0, len(Z) - 1, min(count, len(Z))).round().astype(np.intp)
    for _ in range(Z.shape[1] * (len(rows) < len(Z))):
        chosen = Z[rows]
        squares, directions = np.linalg.eigh(chosen.T @ chosen)
        if not (is_weak := squares < _WEAK / len(Z)).any():
            break
        rows = np.union1d(rows, np.abs(directions[:, is_weak].T @ Z.T).argmax(axis=1))
    return rows


def null_space(rows: Floats, tolerance: float) -> Floats:
    """An orthonormal basis of the directions that move no row by more than the tolerance. No row is longer than 1."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[np.count_nonzero(sizes > tolerance * max(sizes[0], 1)) :].T
