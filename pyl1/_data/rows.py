"""Which rows take part in a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import Matrix, entry_rows, finite_rows, is_sparse, stored_values


@dataclass(frozen=True)
class RowCheck:
    """What to do about a missing value, and how to speak of a row."""

    missing: str | None
    """Either "raise" or "drop". None refuses too, for a caller that has no such option to offer."""
    row_labels: Rows | None = None
    """The rows' numbers, such as those in a file. None counts them from 0, as Python does."""
    option: str = 'missing="drop"'
    """How this caller asks for rows to be dropped."""

    def among(self, rows: Rows) -> "RowCheck":
        """For arrays that hold only those rows."""
        return replace(self, row_labels=rows if self.row_labels is None else self.row_labels[rows])

    def rows_in_use(
        self, arrays: dict[str, Matrix], weights: Floats | None, column_names: Sequence[str] | None = None
    ) -> Rows | None:
        """Those with no missing value and a positive weight; None for all."""
        used = self.complete_rows(arrays if weights is None else arrays | {"weights": weights}, column_names)
        if weights is not None:
            inputs.require_usable_weights(np.where(used, weights, 0.0))
            used &= weights > 0
        return None if used.all() else np.flatnonzero(used)

    def complete_rows(self, arrays: dict[str, Matrix], column_names: Sequence[str] | None = None) -> Cells:
        """Whether each row has all its values. `column_names` are those of the array that has two dimensions."""
        complete = np.ones(next(iter(arrays.values())).shape[0], dtype=bool)
        for name, array in arrays.items():
            values = stored_values(array)
            is_finite = np.isfinite(values)
            if is_finite.all():
                continue
            is_refused = np.isinf(values) if self.missing == "drop" else ~is_finite
            if is_refused.any():
                index = np.unravel_index(int(np.argmax(is_refused)), values.shape)
                place = (entry_rows(array)[index], array.indices[index]) if is_sparse(array) else index
                raise InputError(f"{self._place(name, place, column_names)}: {self._cause(values[index])}")
            complete &= finite_rows(array) if array.ndim == 2 else is_finite
        if not complete.any():
            raise InputError("every row has a missing value")
        return complete

    def _place(self, name: str, index: tuple[np.intp, ...], column_names: Sequence[str] | None) -> str:
        row = index[0] if self.row_labels is None else self.row_labels[index[0]]
        if len(index) == 1:
            return f"{name} at row {row}"
        if column_names:
            return f"column {column_names[int(index[1])]!r} at row {row}"
        return f"{name} at row {row}, column {index[1]}"

    def _cause(self, value: float) -> str:
        if not np.isnan(value):
            return "infinity is not allowed"
        if self.missing is None:
            return "NaN is not allowed"
        return f"NaN is not allowed; {self.option} leaves such rows out"
