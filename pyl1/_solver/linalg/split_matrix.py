"""A matrix whose full columns are stored dense and whose others are stored sparse, as slopes and fixed effects are."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix, Sparse, entry_rows, from_entries
from . import fortran
from .compensated import accurate_residuals, minus_sparse_products, residuals_in_two_parts, weighted_column_sums
from .scales import is_mostly_zero

MOST_FULL_COLUMNS = 5000
"""Limit: more would take many minutes and gigabytes."""

# For speed: BLAS is quicker on a column that is fuller than this, and needs under three times the memory.
_FULL_COLUMN = 0.25
# For speed: with fewer dense columns they are stored by columns, for passes; with more by rows, for gathering.
_FEW_COLUMNS = 64
# For speed: a row is long if it has over 100 entries, and over 25 times the mean. If more than 50 are, none counts.
_LONG_ROW = 100
_MOST_LONG_ROWS = 50
# For speed: with more dense columns, BLAS is quicker than the Fortran's one pass over both parts.
_MOST_COLUMNS_FOR_FORTRAN = 24
# Derived: the inverse of a smaller power of two would overflow.
_LEAST_EXPONENT = -1022


@dataclass(frozen=True)
class SplitMatrix:
    """The matrix A = [dense, sparse]. Either part may have no columns."""

    dense: Floats
    sparse: Sparse
    """Stored by rows."""

    @classmethod
    def of(cls, X: Matrix, intercept: bool) -> tuple["SplitMatrix", Rows]:
        """A copy of a dense or sparse X after any column of ones, and each of its columns' place in that design."""
        if not sparse.issparse(X) and is_mostly_zero(X):
            rows, columns = np.nonzero(X != 0)
            X = from_entries(rows, columns, X[rows, columns], X.shape)
        (height, width), first = X.shape, int(intercept)
        is_full = (
            np.bincount(X.indices, minlength=width) > _FULL_COLUMN * height
            if sparse.issparse(X)
            else np.ones(width, bool)
        )
        full, others = np.flatnonzero(is_full), np.flatnonzero(~is_full)
        require_few_enough_full_columns(len(full))
        dense = np.empty((height, first + len(full)), order="F" if len(full) < _FEW_COLUMNS else "C")
        dense[:, :first] = 1
        if len(full):
            dense[:, first:] = X[:, full].toarray(order="F") if sparse.issparse(X) else X
        rest = sparse.csr_array(X[:, others]) if len(others) else _no_columns(height)
        rest.indices, rest.indptr = rest.indices.astype(np.int32, copy=False), rest.indptr.astype(np.int32, copy=False)
        return cls(dense, rest), np.concatenate([np.arange(first), full + first, others + first])

    @property
    def height(self) -> int:
        return len(self.dense)

    @property
    def width(self) -> int:
        return int(self.dense.shape[1] + self.sparse.shape[1])

    @property
    def split(self) -> int:
        """The number of dense columns."""
        return self.dense.shape[1]

    @property
    def has_sparse_part(self) -> bool:
        return bool(self.sparse.shape[1])

    @cached_property
    def by_columns(self) -> Sparse:
        """The transpose of the sparse part, stored by its own rows."""
        return self.sparse.T.tocsr()

    @cached_property
    def sizes(self) -> "SplitMatrix":
        """|A|, entry by entry."""
        has_signs = self.sparse.data.min(initial=0) < 0
        return (
            SplitMatrix(np.abs(self.dense), abs(self.sparse)) if has_signs else self.with_dense_part(np.abs(self.dense))
        )

    @property
    def for_fortran(self) -> tuple[Cells, ...] | None:
        """The leading arguments of the routines that pass over both parts at once. None if BLAS is to be used."""
        if not (0 < self.split <= _MOST_COLUMNS_FOR_FORTRAN and len(self.sparse.data)):
            return None
        return self.dense, self.sparse.indptr, self.sparse.indices, self.sparse.data

    def times(self, coef: Floats) -> Floats:
        """A coef."""
        if (parts := self.for_fortran) and (module := fortran.library()):
            return module.split_times(*parts, coef)
        product = dense_times(self.dense, coef[: self.split])
        if self.has_sparse_part:
            product += self.sparse @ coef[self.split :]
        return product

    def sums(self, weights: Floats) -> Floats:
        """A' weights."""
        if (parts := self.for_fortran) and (module := fortran.library()):
            return module.split_sums(*parts, weights, self.width)
        sums = dense_times(self.dense.T, weights)
        return np.concatenate([sums, self.by_columns @ weights]) if self.has_sparse_part else sums

    def sums_of_rows(self, rows: Rows, weights: Floats) -> Floats:
        """A[rows]' weights, for a few rows."""
        sums = np.zeros(self.width)
        sums[: self.split] = dense_times(self.dense[rows].T, weights)
        if self.has_sparse_part:
            starts, counts = self.sparse.indptr[rows], self.sparse.indptr[rows + 1] - self.sparse.indptr[rows]
            entries = np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
            terms = self.sparse.data[entries] * np.repeat(weights, counts)
            np.add.at(sums, self.split + self.sparse.indices[entries], terms)
        return sums

    def careful_sums(self, weights: Floats) -> Floats:
        """A' weights, by pairwise summation, so that rounding errors do not build up over sorted rows."""
        if not self.has_sparse_part:
            return weighted_column_sums(weights, self.dense)
        columns = self.by_columns
        is_used = np.diff(columns.indptr) > 0
        sums = np.zeros(len(is_used))
        sums[is_used] = np.add.reduceat(columns.data * weights[columns.indices], columns.indptr[:-1][is_used])
        return np.concatenate([weighted_column_sums(weights, self.dense), sums])

    def accurate_sums(self, weights: Floats) -> Floats:
        """A' weights, by compensated summation."""
        zeros = np.zeros(self.sparse.shape[1])
        in_sparse = minus_sparse_products(zeros, zeros, self.by_columns, -weights)
        return np.concatenate([accurate_residuals(self.dense.T, 0.0, -weights), in_sparse])

    def accurate_residuals(self, y: Floats, coef: Floats) -> Floats:
        """y - A coef, by compensated summation."""
        total, lost = residuals_in_two_parts(self.dense, y, coef[: self.split])
        if self.has_sparse_part:
            return minus_sparse_products(total, lost, self.sparse, coef[self.split :])
        return total + lost

    def row(self, index: int) -> Floats:
        row, entries = np.zeros(self.width), slice(*self.sparse.indptr[index : index + 2])
        row[: self.split] = self.dense[index]
        row[self.split + self.sparse.indices[entries]] = self.sparse.data[entries]
        return row

    def take_rows(self, rows: Rows) -> "SplitMatrix":
        dense = self.dense.take(rows, axis=0) if self.dense.flags.c_contiguous else self.dense.T.take(rows, axis=1).T
        return SplitMatrix(dense, self.sparse[rows] if self.has_sparse_part else _no_columns(len(rows)))

    def take_columns(self, is_kept: Cells) -> "SplitMatrix":
        in_dense, in_sparse = is_kept[: self.split], is_kept[self.split :]
        return SplitMatrix(
            self.dense if in_dense.all() else _contiguous(self.dense[:, in_dense]),
            self.sparse if in_sparse.all() else self.sparse[:, np.flatnonzero(in_sparse)],
        )

    def with_dense_part(self, dense: Floats) -> "SplitMatrix":
        other = SplitMatrix(dense, self.sparse)
        if self.has_sparse_part:
            vars(other)["by_columns"] = self.by_columns  # which is then not computed again
        return other

    def scale_columns(self) -> Rows:
        """Divides each column in place by a power of two, to make its largest entry about 1. Returns the exponents."""
        largest = np.zeros(self.sparse.shape[1])
        np.maximum.at(largest, self.sparse.indices, np.abs(self.sparse.data))
        largest = np.concatenate([np.maximum(self.dense.max(axis=0), -self.dense.min(axis=0)), largest])
        exponents = np.maximum(np.frexp(largest)[1] - 1, _LEAST_EXPONENT)
        factors = np.ldexp(1.0, -exponents)
        np.multiply(self.dense, factors[: self.split], out=self.dense)
        if exponents[self.split :].any():
            self.sparse.data *= factors[self.split :][self.sparse.indices]
        return exponents

    def as_sparse(self) -> Sparse:
        return sparse.hstack([sparse.csr_array(self.dense), self.sparse], format="csr")

    def as_dense(self) -> Floats:
        return np.hstack([self.dense, self.sparse.toarray()]) if self.has_sparse_part else self.dense


@lru_cache(maxsize=2)
def _no_columns(height: int) -> Sparse:
    """Shared between calls, since SciPy takes as long to make it as a small fit takes."""
    return sparse.csr_array((height, 0))


def require_few_enough_full_columns(count: int) -> None:
    if count > MOST_FULL_COLUMNS:
        raise InputError(
            f"{count:,} full columns would have to be solved together, past the limit of {MOST_FULL_COLUMNS:,}; "
            "leave some out, or give them a penalty that holds more at zero"
        )


def dense_times(matrix: Floats, vector: Floats) -> Floats:
    """matrix @ vector, by SciPy's BLAS, which the factorisations use. NumPy's own would compete for the threads."""
    if not matrix.size:
        return np.zeros(len(matrix))
    if matrix.flags.f_contiguous:
        return blas.dgemv(1.0, matrix, vector)
    return blas.dgemv(1.0, matrix.T, vector, trans=1)


def upper_gram(matrix: Cells) -> Cells:
    """The upper triangle of matrix' matrix, in the matrix's own precision, with zeros below."""
    if not matrix.size:
        return np.zeros((matrix.shape[1],) * 2, matrix.dtype, order="F")
    routine = blas.get_blas_funcs("syrk", [matrix])
    return routine(1.0, matrix, trans=1) if matrix.flags.f_contiguous else routine(1.0, matrix.T)


def axis_rows(dense: Floats) -> tuple[Rows, Rows]:
    """Rows that have just one entry, at most one such row for each column; and the columns of those entries."""
    is_entry = dense != 0
    rows = np.flatnonzero(is_entry.sum(axis=1) == 1) if not is_entry.all() else np.empty(0, dtype=np.intp)
    columns, firsts = np.unique(is_entry[rows].argmax(axis=1), return_index=True)
    return rows[firsts], columns


def long_rows(matrix: Sparse) -> Rows:
    """A few rows that have far more entries than the rest, such as a constraint on all the levels of a factor.

    Each would fill a factorisation, so they are dealt with last.
    """
    counts = np.diff(matrix.indptr)
    rows = np.flatnonzero(counts > max(_LONG_ROW, _LONG_ROW * matrix.nnz / (len(counts) + 1) / 4))
    return rows if len(rows) <= _MOST_LONG_ROWS else rows[:0]


def without_rows(matrix: Sparse, rows: Rows) -> Sparse:
    """A matrix of the same shape in which those rows are zero."""
    if not len(rows):
        return matrix
    emptied = matrix.copy()
    emptied.data[np.isin(entry_rows(matrix), rows)] = 0
    emptied.eliminate_zeros()
    return emptied


def disjoint_columns(matrix: Sparse) -> Cells:
    """Marks many columns of which no two share a row, as with the indicators of one factor. Emptier ones come first.

    This is Luby's (1986) maximal independent set: in each round, a column wins if it is the best in all of its rows.
    """
    height, width = matrix.shape
    if np.diff(matrix.indptr).max(initial=0) <= 1:
        return np.ones(width, dtype=bool)
    rows, columns = entry_rows(matrix), matrix.indices
    # Ties are broken at random. In the columns' own order, a band would give up one column a round.
    ranks = np.bincount(columns, minlength=width) + np.random.default_rng(0).random(width)
    is_chosen, is_open = np.zeros(width, dtype=bool), np.ones(width, dtype=bool)
    while is_open.any():
        best = np.full(height, np.inf)
        np.minimum.at(best, rows, ranks[columns])
        wins = is_open.copy()
        wins[columns[ranks[columns] > best[rows]]] = False
        is_taken = np.zeros(height, dtype=bool)
        is_taken[rows[wins[columns]]] = True
        is_chosen |= wins
        is_open &= ~wins
        is_open[columns[is_taken[rows]]] = False
        is_left = is_open[columns]
        rows, columns = rows[is_left], columns[is_left]
    return is_chosen


def _contiguous(matrix: Floats) -> Floats:
    return matrix if matrix.flags.forc else np.asfortranarray(matrix)
