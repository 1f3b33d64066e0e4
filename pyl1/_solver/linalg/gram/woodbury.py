"""Solves (D + X' Q X) b = r through a system the size of X's rows, where D and Q are diagonal (Woodbury, 1950).

With u = Q X b, a column whose D is positive has b = (r - X'u) / D. Putting that in leaves

    S u = X r / D + F f,  with  S = 1 / Q + X X' / D,  and  F'u = the free columns' r,

where F holds the free columns, whose D is zero, and f is their part of b.
"""

import numpy as np
from scipy.linalg import lapack

from ...._base.inputs import Floats
from ..split_matrix import dense_times, upper_gram
from .factors import Solve


def factorise_by_rows(X: Floats, weights: Floats, diagonal: Floats) -> Solve | None:
    """None if rounding spoils it. It loses digits where D is tiny, so the caller checks each solution."""
    is_free = diagonal == 0
    inverse = 1 / np.where(is_free, np.inf, diagonal)
    system = upper_gram((X * np.sqrt(inverse)).T)
    system[np.diag_indices(len(X))] += 1 / weights
    factor, failure = lapack.dpotrf(system, clean=False, overwrite_a=True)
    if failure:
        return None
    free = X[:, is_free]
    free_solved = lapack.dpotrs(factor, free)[0] if free.size else free
    free_factor, failure = lapack.dpotrf(free.T @ free_solved) if free.size else (free, 0)
    if failure:
        return None

    def solve(right: Floats) -> Floats:
        u, free_part = lapack.dpotrs(factor, dense_times(X, right * inverse))[0], np.empty(0)
        if free.size:
            free_part = lapack.dpotrs(free_factor, right[is_free] - u @ free)[0]
            u += free_solved @ free_part
        solution = (right - dense_times(X.T, u)) * inverse
        solution[is_free] = free_part
        return np.asarray(solution)

    return solve
