"""Finds the sparse columns that depend on others, and says which columns of a design are to be left out.

A small pivot in the Cholesky factor makes a column a suspect. It is then regressed on the others, with iterative
refinement, and counts as dependent only if its residual is at the level of rounding in every row.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from .gram.sparse import SparseGram
from .split_matrix import SplitMatrix

NullVector = dict[int, float]
"""The factor of each column in a combination that is zero."""

# Derived: a dependent column's relative pivot is the ridge times the squared length of its null vector, which grows
# with the rows. This is above that up to ten million rows.
_SUSPECT_PIVOT = 2.0**-23
# Chosen: a combination is zero if every row cancels to this fraction of its terms, 256 eps.
_CANCELLED = 2.0**-44
# Chosen: the columns are scaled, so a factor below this fraction of the largest is rounding error.
_NO_FACTOR = 2.0**-40
# Derived: each step of refinement gains about eight digits.
_REFINEMENTS = 2
# For speed: the suspects are solved for in blocks of so many cells, 32 MB.
_CELLS_AT_A_TIME = 2**22
# Limit: with more suspects times other columns, that would take minutes.
MOST_DEPENDENT_CELLS = 10**9


def sparse_null_vectors(matrix: SplitMatrix, gram: SparseGram) -> tuple[dict[int, NullVector], Rows]:
    """A null vector for each sparse column that depends on the other sparse ones, and the columns that nearly do.

    `gram` must be factorised with weights of 1.
    """
    is_suspect = gram.pivots() < _SUSPECT_PIVOT
    is_empty = np.diff(matrix.by_columns.indptr) == 0
    found = {column: {column: 1.0} for column in (matrix.split + np.flatnonzero(is_empty)).tolist()}
    suspects, others = np.flatnonzero(is_suspect & ~is_empty), np.flatnonzero(~is_suspect)
    if not len(suspects):
        return found, suspects
    if len(suspects) * len(others) > MOST_DEPENDENT_CELLS:
        raise InputError(
            f"{len(suspects):,} of the {matrix.width:,} columns depend on the others, or nearly, and their product is "
            f"past the limit of {MOST_DEPENDENT_CELLS:,}; leave them out, or give a penalty"
        )
    rest = SplitMatrix(matrix.dense[:, :0], matrix.sparse[:, others])
    gram = SparseGram(rest)
    gram.factorise(np.ones(matrix.height))
    nearly: list[int] = []
    step = max(_CELLS_AT_A_TIME // len(others), 1)
    for first in range(0, len(suspects), step):
        some = suspects[first : first + step]
        columns = matrix.by_columns[some].T.tocsr()
        factors = sparse.csr_array((len(others), len(some)))
        for _ in range(1 + _REFINEMENTS):
            left = columns - rest.sparse @ factors
            factors = _without_noise(gram.solve((rest.by_columns @ left).toarray()) + factors)
        excess = abs(columns - rest.sparse @ factors) - _CANCELLED * (abs(columns) + abs(rest.sparse) @ abs(factors))
        is_left_over = np.isin(np.arange(len(some)), excess.indices[excess.data > 0])
        nearly += some[is_left_over].tolist()
        by_suspect = factors.T.tocsr()
        for place in np.flatnonzero(~is_left_over):
            entries, column = slice(*by_suspect.indptr[place : place + 2]), matrix.split + int(some[place])
            used = matrix.split + others[by_suspect.indices[entries]]
            found[column] = dict(zip(used.tolist(), (-by_suspect.data[entries]).tolist(), strict=True)) | {column: 1.0}
    return found, matrix.split + np.array(nearly, dtype=np.intp)


def _without_noise(factors: Floats) -> Cells:
    """The factors as a sparse matrix, without those that are only rounding error."""
    sizes = np.abs(factors)
    return sparse.csr_array(np.where(sizes > _NO_FACTOR * sizes.max(axis=0), factors, 0.0))


def as_null_vector(factors: Floats) -> NullVector:
    used = np.flatnonzero(np.abs(factors) > _NO_FACTOR * np.abs(factors).max())
    return dict(zip(used.tolist(), factors[used].tolist(), strict=True))


def last_columns(null_vectors: Iterable[NullVector], places: Rows) -> list[int]:
    """The places of the columns that depend on earlier ones, where column j stands at `places[j]`.

    Gaussian elimination combines the null vectors until no two end in the same column. Those ends are the answer.
    """
    place_of, ending_at = places.tolist(), dict[int, NullVector]()
    for given in null_vectors:
        vector = {place_of[column]: factor for column, factor in given.items()}
        while vector and (last := max(vector)) in ending_at:
            other = ending_at[last]
            multiple = vector[last] / other[last]
            for place, factor in other.items():
                term = multiple * factor
                vector[place] = vector.get(place, 0.0) - term
                if abs(vector[place]) <= _NO_FACTOR * abs(term):
                    del vector[place]
        if vector:
            ending_at[last] = vector
    return sorted(ending_at)
