"""Factorisations by LAPACK and SuperLU, each returned as a function that solves with it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

from ...._base.compiled import interruptibly
from ...._base.inputs import Cells, Floats
from ...._base.matrices import Sparse
from ..precision import BreakdownError

# Chosen: 16 eps of the diagonal is added to it (a ridge), so that rounding leaves no pivot negative.
_RIDGE = 2.0**-48
# For speed: past this many columns SuperLU may take long, so it gets a thread, and Ctrl-C is heard.
_LONG_FACTORISATION = 2000

Solve = Callable[[Floats], Floats]


def cholesky(upper: Cells, diagonal: Cells) -> tuple[Solve, Callable[[], Floats]]:
    """A solver for the symmetric matrix with that upper triangle, and a function that gives its pivots.

    `diagonal` is what the matrix's diagonal was before any cancellation. It sets the size of the ridge.
    """
    ridged = np.array(upper, order="F")
    np.einsum("ii->i", ridged)[:] += _RIDGE * diagonal
    factor, failure = lapack.dpotrf(ridged, clean=False, overwrite_a=True)
    if failure:
        raise BreakdownError
    return (lambda right: lapack.dpotrs(factor, right)[0]), lambda: factor.diagonal() ** 2


def sparse_cholesky(matrix: Sparse, diagonal: Floats) -> tuple[Solve, Callable[[], Floats]]:
    """`cholesky` for a sparse matrix. SciPy has none, so it is LU with the diagonal for pivots."""
    ridged = sparse.csc_array(matrix + sparse.diags_array(_RIDGE * diagonal))
    factor = sparse_lu(ridged, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return factor.solve, lambda: factor.U.diagonal()[factor.perm_c]


def sparse_lu(matrix: Sparse, **options: Any) -> Any:
    try:
        if matrix.shape[0] > _LONG_FACTORISATION:
            return interruptibly(lambda: splu(matrix, **options))
        return splu(matrix, **options)
    except RuntimeError:  # exactly singular
        raise BreakdownError from None
