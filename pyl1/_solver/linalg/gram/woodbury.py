"""Solves (D + X' Q X) b = g through a system the size of X's rows, where D and Q are diagonal (Woodbury, 1950).

Let u = Q X b. A column whose D is positive then has b = (g - X'u) / D. Call the others free, with the columns F and
the coefficients f. Substituting, with sums over the columns that are not free, leaves

    S u = X D^-1 g + F f  and  F'u = g[free],  where  S = Q^-1 + X D^-1 X'.
"""

import numpy as np
from scipy.linalg import lapack

from ...._base.inputs import Floats
from ..split_matrix import dense_times, upper_gram
from .factors import Solve


def factorise_by_rows(X: Floats, weights: Floats, diagonal: Floats) -> Solve | None:
    """None if a Cholesky factor fails. It loses digits where D is tiny, so the caller checks each solution."""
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
