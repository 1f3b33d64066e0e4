"""Reads an X that is one of SciPy's sparse matrices or arrays."""

from .._base.errors import InputError
from .._base.matrices import Sparse

# The Fortran and SuperLU count entries in 32 bits, and their products have more.
MOST_ENTRIES = 200_000_000


def read_sparse(X: Sparse, name: str) -> Sparse:
    """A copy that is stored by rows, with each entry once, and with the numbers as they were given."""
    from scipy.sparse import csr_array

    if X.dtype.kind not in "biuf":
        raise InputError(f"{name} holds {X.dtype} values, which are not real numbers")
    if X.ndim > 2:
        raise InputError(f"{name} must be one- or two-dimensional, but its shape is {X.shape}")
    if not X.shape[0]:
        raise InputError(f"{name} is empty")
    if X.nnz > MOST_ENTRIES:
        raise InputError(f"{name} has {X.nnz:,} entries, past the limit of {MOST_ENTRIES:,}")
    matrix = csr_array(X if X.ndim == 2 else X.reshape((-1, 1)), copy=True)
    try:
        matrix.check_format()
    except ValueError as error:
        raise InputError(f"{name} is a damaged sparse matrix: {error}") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix
