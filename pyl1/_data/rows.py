"""Which rows take part in a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows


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
        self, arrays: dict[str, Floats], weights: Floats | None, column_names: Sequence[str] | None = None
    ) -> Rows | None:
        """Those with no missing value and a positive weight; None for all."""
        used = self.complete_rows(arrays if weights is None else arrays | {"weights": weights}, column_names)
        if weights is not None:
            inputs.require_usable_weights(np.where(used, weights, 0.0))
            used &= weights > 0
        return None if used.all() else np.flatnonzero(used)

    def complete_rows(self, arrays: dict[str, Floats], column_names: Sequence[str] | None = None) -> Cells:
        """Whether each row has all its values. `column_names` are those of the array that has two dimensions."""
        complete = np.ones(len(next(iter(arrays.values()))), dtype=bool)
        for name, array in arrays.items():
            is_finite = np.isfinite(array)
            if is_finite.all():
                continue
            is_refused = np.isinf(array) if self.missing == "drop" else ~is_finite
            if is_refused.any():
                index = np.unravel_index(int(np.argmax(is_refused)), array.shape)
                raise InputError(f"{self._place(name, index, column_names)}: {self._cause(array[index])}")
            complete &= is_finite.reshape(len(array), -1).all(axis=1)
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
