"""What is done alike to a dense design and to a sparse one. SciPy is imported only when there is a sparse one."""

from typing import Any

import numpy as np

from .errors import InputError
from .inputs import Cells, Floats, Rows

Sparse = Any
"""One of SciPy's compressed arrays: stored by rows, unless it says otherwise."""
Matrix = Any
"""Floats or Sparse."""

MOST_DENSE_COLUMNS = 2000
"""The work grows with their cube."""
MOST_COLUMNS = 1_000_000
"""For a sparse design, or one with a penalty."""
# 1.6 GB. Nothing larger is made dense.
_MOST_CELLS_MADE_DENSE = 200_000_000


def is_sparse(X: Any) -> bool:
    return hasattr(X, "tocsr")


def can_be_dense(rows: int, columns: int) -> bool:
    return columns <= MOST_DENSE_COLUMNS and rows * columns <= _MOST_CELLS_MADE_DENSE


def require_small_enough(rows: int, columns: int, purpose: str) -> None:
    """To be made dense. `purpose` is what needs that."""
    if not can_be_dense(rows, columns):
        raise InputError(
            f"X has {rows:,} rows and {columns:,} columns, past the limit of {MOST_DENSE_COLUMNS:,} columns and "
            f"{_MOST_CELLS_MADE_DENSE:,} cells for {purpose}"
        )


def as_dense(X: Matrix, purpose: str) -> Floats:
    if is_sparse(X) or X.shape[1] > MOST_DENSE_COLUMNS:
        require_small_enough(X.shape[0], X.shape[1], purpose)
    return X.toarray() if is_sparse(X) else X


def with_ones(X: Floats, intercept: bool) -> Floats:
    """The design as a new array, column by column in memory: X, after a column of ones if there is an intercept."""
    design = np.ones((len(X), X.shape[1] + intercept), order="F")
    design[:, int(intercept) :] = X
    return design


def linear_predictions(X: Matrix, coef: Floats, intercept: bool) -> Floats:
    """Live and saved fits both call this, so that they predict the same bits."""
    return coef[0] + X @ coef[1:] if intercept else X @ coef


def with_zero_columns(X: Matrix, columns: tuple[int, ...]) -> Matrix:
    """A copy in which those columns are zero."""
    if not is_sparse(X):
        return np.where(np.isin(np.arange(X.shape[1]), columns), 0.0, X)
    copy = X.copy()
    copy.data[np.isin(copy.indices, columns)] = 0
    copy.eliminate_zeros()
    return copy


def from_entries(rows: Rows, columns: Rows, values: Floats, shape: tuple[int, int]) -> Sparse:
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape=shape)


def entry_rows(matrix: Sparse) -> Rows:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def finite_rows(X: Matrix) -> Cells:
    """Whether each row has no NaN or infinity."""
    if not is_sparse(X):
        return np.isfinite(X).all(axis=1)
    is_finite = np.ones(X.shape[0], dtype=bool)
    is_finite[np.searchsorted(X.indptr, np.flatnonzero(~np.isfinite(X.data)), side="right") - 1] = False
    return is_finite


def stored_values(X: Matrix) -> Floats:
    return X.data if is_sparse(X) else X


def stack_rows(blocks: list[Matrix]) -> Matrix:
    """Sparse if the first is."""
    if not is_sparse(blocks[0]):
        whole = np.empty_like(blocks[0], shape=(sum(block.shape[0] for block in blocks), blocks[0].shape[1]))
        return np.concatenate([block.toarray() if is_sparse(block) else block for block in blocks], out=whole)
    from scipy import sparse

    return sparse.vstack([sparse.csr_array(block) for block in blocks], format="csr")


def stack_columns(blocks: list[Matrix]) -> Sparse:
    from scipy import sparse

    return sparse.hstack([sparse.csr_array(block) for block in blocks], format="csr")
