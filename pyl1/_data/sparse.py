"""Reads one of SciPy's sparse matrices or arrays.

SciPy's constructors check little, and its compiled conversions nothing: an index out of range is read or written there
as it stands. So the structure is checked first, with NumPy alone, in whichever format the matrix came.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.matrices import Sparse

# The Fortran and SuperLU count entries in 32 bits, and their products have more.
MOST_ENTRIES = 200_000_000


def read_sparse(X: Any, name: str) -> Sparse:
    """A copy that is stored by rows, with each entry once, and with the numbers as they were given."""
    from scipy.sparse import csr_array

    require_sound(X, name)
    if not X.shape[0]:
        raise InputError(f"{name} is empty")
    if X.nnz > MOST_ENTRIES:
        raise InputError(f"{name} has {X.nnz:,} entries, past the limit of {MOST_ENTRIES:,}")
    matrix = csr_array(X if X.ndim == 2 else X.reshape((-1, 1)), copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def require_sound(X: Any, name: str) -> None:
    """Refuses a sparse matrix that is not of real numbers, or whose arrays contradict its shape or each other."""
    from scipy.sparse import issparse

    if not issparse(X) or X.format not in _CHECK_OF_FORMAT:
        raise InputError(f"{name} is a sparse matrix in none of SciPy's formats; pass {name}.tocsr()")
    if X.dtype.kind not in "biuf":
        raise InputError(f"{name} holds {X.dtype} values, which are not real numbers")
    if X.ndim > 2:
        raise InputError(f"{name} must be one- or two-dimensional, but its shape is {X.shape}")
    try:
        _CHECK_OF_FORMAT[X.format](X)
    except InputError as error:
        raise InputError(f"{name} is a damaged sparse matrix: {error}; build it again from its entries") from None


def _check_compressed(X: Any) -> None:
    """CSR, CSC and BSR. Line i, a row or a column, has the entries or blocks from indptr[i] up to indptr[i + 1]."""
    shape = X.shape if X.ndim == 2 else (1, *X.shape)
    _require_dimensions(X.data, 3 if X.format == "bsr" else 1)
    if X.format == "bsr":
        block = X.data.shape[1:]
        if not all(block) or np.remainder(shape, block).any():
            raise InputError(f"blocks of shape {block} do not tile its shape, {shape}")
        shape = np.floor_divide(shape, block).tolist()
    (lines, length), axis = (shape[::-1], "row") if X.format == "csc" else (shape, "column")
    pointers, indices = _integers(X.indptr, "indptr"), _integers(X.indices, "indices")
    _require_as_many(indices, "indices", X.data)
    if len(pointers) != lines + 1:
        raise InputError(f"indptr has {len(pointers):,} entries, where its shape needs {lines + 1:,}")
    if pointers[0] != 0 or pointers[-1] > len(indices) or (pointers[1:] < pointers[:-1]).any():
        raise InputError(f"indptr must start at 0, never fall, and end within its {len(indices):,} indices")
    _require_in_range(indices[: pointers[-1]], length, "block column" if X.format == "bsr" else axis)


def _check_coordinates(X: Any) -> None:
    _require_dimensions(X.data, 1)
    for indices in X.coords:
        _require_as_many(_integers(indices, "coords"), "indices", X.data)
    _require_within_shape(X.coords, X.shape)


def _check_diagonals(X: Any) -> None:
    """A diagonal may lie outside the matrix, and then holds nothing."""
    _require_dimensions(X.data, 2)
    offsets = _integers(X.offsets, "offsets")
    _require_as_many(offsets, "offsets", X.data)
    if len(np.unique(offsets)) < len(offsets):
        raise InputError("an offset is repeated")
    # SciPy adds row and column numbers to the offsets, in the narrowest type that holds the shape.
    largest = np.iinfo(np.int32 if max(X.shape) < 2**31 else np.int64).max - max(X.shape)
    if len(offsets) and max(int(offsets.max()), -int(offsets.min())) > max(largest, *X.shape):
        raise InputError(f"an offset lies far outside its shape, {X.shape}")


def _check_lists(X: Any) -> None:
    """LIL, which has a list of columns and a list of values for each row."""
    for lists in (X.rows, X.data):
        if not (isinstance(lists, np.ndarray) and lists.shape == X.shape[:1] and set(map(type, lists)) <= {list}):
            raise InputError(f"rows and data must each hold a list for each of its {X.shape[0]:,} rows")
    if list(map(len, X.rows)) != list(map(len, X.data)):
        raise InputError("some row has not as many indices as values")
    _require_in_range(_integers(np.array([*itertools.chain.from_iterable(X.rows)]), "rows"), X.shape[1], "column")


def _check_keys(X: Any) -> None:
    """DOK, a dict of entries."""
    places = [key if isinstance(key, tuple) else (key,) for key in X.keys()]  # noqa: SIM118 (X iterates over its rows)
    if set(map(len, places)) - {X.ndim}:
        raise InputError(f"each key must have {X.ndim} indices")
    if places:
        _require_within_shape([_integers(np.array(axis), "keys") for axis in zip(*places, strict=True)], X.shape)


_CHECK_OF_FORMAT: dict[str, Callable[[Any], None]] = {
    "csr": _check_compressed,
    "csc": _check_compressed,
    "bsr": _check_compressed,
    "coo": _check_coordinates,
    "dia": _check_diagonals,
    "lil": _check_lists,
    "dok": _check_keys,
}


def _integers(array: Any, name: str) -> Any:
    if not (isinstance(array, np.ndarray) and array.ndim == 1 and (array.dtype.kind in "iu" or not len(array))):
        raise InputError(f"{name} must hold integers, in one dimension")
    return array


def _require_dimensions(data: Any, dimensions: int) -> None:
    if not (isinstance(data, np.ndarray) and data.ndim == dimensions):
        raise InputError(f"data must be an array of {dimensions} dimension(s)")


def _require_as_many(array: Any, name: str, data: Any) -> None:
    if len(array) != len(data):
        raise InputError(f"it has {len(array):,} {name}, but data has length {len(data):,}")


def _require_within_shape(coordinates: Sequence[Any], shape: tuple[int, ...]) -> None:
    if len(coordinates) != len(shape):
        raise InputError(f"it has indices for {len(coordinates)} dimension(s), but its shape is {shape}")
    for indices, length, axis in zip(coordinates, shape, ("row", "column"), strict=False):
        _require_in_range(indices, length, axis)


def _require_in_range(indices: Any, length: int, axis: str) -> None:
    if len(indices) and (indices.min() < 0 or indices.max() >= length):
        raise InputError(
            f"its {axis} indices run from {indices.min():,} to {indices.max():,}, "
            f"but its {length:,} {axis}s are counted from 0"
        )
