"""The Design: the numbers that an estimator is given, and all that is known of where they came from."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base import inputs
from .._base.errors import InputError, RoundingWarning, callers_stack_level
from .._base.inputs import LARGEST_WHOLE_DOUBLE, Cells, Floats, Rows
from .._base.matrices import (
    MOST_DENSE_COLUMNS,
    Matrix,
    as_dense,
    can_be_dense,
    finite_rows,
    is_sparse,
    linear_predictions,
    stored_values,
)
from . import frames
from .columns import MISSING
from .encoding import Encoding, Terms, has_many_levels, place_of, require_few_enough_columns
from .rows import RowCheck
from .seal import Seal
from .terms import as_categories

# Rounding by less than this fraction of a column's range changes about the sixth digit of a slope at most.
_NEGLIGIBLE_ROUNDING = 1e-6


class FaceValues(NamedTuple):
    """X, y and the weights as they were given, such as integers, decimal text or fractions."""

    X: Cells
    y: Cells
    weights: Cells | None


ExactView = Callable[[Rows], Cells]
"""Gives those rows at face value."""


@dataclass(slots=True)
class Design:
    """X, y and the weights have an entry for every row given. X holds no column of ones, and may be sparse."""

    X: Matrix
    y: Floats
    weights: Floats | None
    intercept: bool
    rows: Rows | None = None
    """Those that take part: they have no missing value and a positive weight. None for all."""
    learnt: Encoding | None = None
    """None for an array of numbers with no names."""
    exact_views: dict[str, ExactView] | None = None
    """For those of "X", "y" and "weights" that doubles may not hold exactly."""
    seal: Seal | None = None
    """For those that are still the caller's own memory."""
    rounded_terms: tuple[str, ...] = ()
    """Those of a formula that only doubles can give, such as log(x). Their face value is those doubles."""
    index: Any = None
    """The rows' labels, if they came with a pandas index."""
    frame: frames.KeptFrame | None = None
    """The caller's table, in which `groups` may name a column. None if X has all its columns, or there was none."""
    absorbed: dict[int, str] | None = None
    """The columns of X that fixed effects absorb, each with the name of those effects. None until that is asked."""
    zeroed: tuple[int, ...] = ()
    """Dependent columns of X that a solver is given as zeros, so that it leaves out these and not the fixed effects."""

    @property
    def encoding(self) -> Encoding:
        if self.learnt is None:
            self.learnt = Terms.of_numbers(self.X.shape[1])
        return self.learnt

    @property
    def names(self) -> list[str]:
        """One for each coefficient."""
        return ["intercept"] * self.intercept + self.encoding.names

    def rows_in_use(self) -> Rows:
        return np.arange(len(self.y)) if self.rows is None else self.rows

    def complete_rows(self) -> Rows:
        """Those that have all their numbers, even with a weight of zero."""
        return np.flatnonzero(finite_rows(self.X) & np.isfinite(self.y))

    def as_given(self, rows: Any) -> tuple[int, ...]:
        """Rows that are counted among those in use, in ascending order as the caller counts them."""
        rows = np.sort(np.asarray(rows, dtype=np.intp))
        return tuple((rows if self.rows is None else self.rows[rows]).tolist())

    def group_codes(self, groups: Any) -> Rows:
        """From a column's name, or a label of any kind for each row given, a code from 0 for each row in use."""
        groups = self._column_named(groups) if isinstance(groups, str) else groups
        frames.require_index(self.index, "the fit's data", groups=groups)
        codes = as_categories(frames.read_labels(groups, "groups")).codes
        inputs.require_same_length(y=self.y, groups=codes)
        rows = self.rows_in_use()
        if (is_missing := codes[rows] == MISSING).any():
            raise InputError(f"groups at row {rows[np.argmax(is_missing)]}: the label is missing")
        labels, codes = np.unique(codes[rows], return_inverse=True)
        if len(labels) < 2:
            raise InputError("groups has only one label, and errors by group need several")
        return codes

    def _column_named(self, name: str) -> Any:
        if self.frame is not None:
            data = self.frame.data
            if data is None:
                raise InputError(f"a pickled fit no longer has the column {name!r}; pass it as groups, not its name")
            return frames.series_of(data)[place_of(name, frames.names_of(data) or [], "for groups, the fit's data")]
        if not self.encoding.is_named or self.encoding.names != self.encoding.sources:
            raise InputError(f"groups is {name!r}, but X was no frame with named columns; pass a label for each row")
        place = place_of(name, self.encoding.names, "for groups, X")
        self.require_unchanged()
        view = (self.exact_views or {}).get("X")
        return (view(np.arange(len(self.y))) if view else self.X)[:, place]

    def predict(self, X: Matrix, coef: Floats) -> Floats:
        """For rows that are in the design's columns already."""
        return linear_predictions(X, coef, self.intercept)

    def face_values(self, rows: Rows | None = None) -> FaceValues:
        """Of the rows in use, unless others are asked for."""
        self.require_unchanged()
        rows, views = self.rows_in_use() if rows is None else rows, self.exact_views or {}

        def given(name: str, doubles: Matrix) -> Cells:
            if name in views:
                return views[name](rows)
            return as_dense(doubles[rows], "exact work") if is_sparse(doubles) else doubles[rows]

        weights = None if self.weights is None else given("weights", self.weights)
        return FaceValues(given("X", self.X), given("y", self.y), weights)

    def fractions(self, rows: Rows | None = None) -> FaceValues:
        """The same as Fractions."""
        X, y, weights = self.face_values(rows)
        weights = None if weights is None else inputs.fractions(weights, "weights", 1)
        return FaceValues(inputs.fractions(X, "X", 2), inputs.fractions(y, "y", 1), weights)

    def warn_of_rounding(self) -> None:
        """For numbers so large and so close together that doubles lose their differences, as with nanoseconds."""
        for role, view in (self.exact_views or {}).items():
            table = self.X if role == "X" else self.y[:, None]
            largest = np.fmax.reduce(np.abs(stored_values(table)), axis=None, initial=0)
            if role == "weights" or not largest >= LARGEST_WHOLE_DOUBLE:
                continue
            for column in _rounded_columns(table, self.rows_in_use(), view):
                name = self.encoding.names[column] if role == "X" else "y"
                message = (
                    f"doubles round {name} by more than a millionth of its range, and this fit is of the rounded "
                    "numbers; subtract an offset from it first, or use exact()"
                )
                warnings.warn(message, RoundingWarning, stacklevel=callers_stack_level())

    def require_sparse_enough(self) -> None:
        """For an unpenalised fit of more columns than a dense X may have."""
        rows, width = self.X.shape
        # With a level for every row, a column is an identifier or a measurement that was taken for a category.
        fits_every_row = width + self.intercept >= rows and any(map(has_many_levels, self.encoding.terms))
        if fits_every_row or not is_sparse(self.X):
            advice = (
                ", which would fit every row exactly" if fits_every_row else "; a sparse or penalised X may have more"
            )
            require_few_enough_columns(width, self.encoding.terms, MOST_DENSE_COLUMNS, advice)

    def require_unchanged(self) -> None:
        """To be called before X or y is read again after the fit."""
        if self.seal:
            self.seal.require_unbroken()

    def require_finite(self) -> None:
        """For plain arrays this is left until a solver fails, since it would cost a pass over the data."""
        if self.rows is None:
            names = self.learnt.names if self.learnt and self.learnt.is_named else None
            RowCheck("raise").complete_rows({"X": self.X, "y": self.y}, names)


def is_too_coarse(table: Floats) -> Cells:
    """For each column, whether it reaches 2^53 and the spacing of doubles there is not negligible beside its range."""
    with np.errstate(all="ignore"):
        least, greatest = np.fmin.reduce(table, axis=0), np.fmax.reduce(table, axis=0)
        sizes = np.maximum(-least, greatest)
        return (sizes >= LARGEST_WHOLE_DOUBLE) & (np.spacing(sizes) > _NEGLIGIBLE_ROUNDING * (greatest - least))


def _rounded_columns(table: Matrix, rows: Rows, view: ExactView) -> Iterator[int]:
    used, columns = table[rows], np.arange(table.shape[1])
    if is_sparse(used):  # a column that holds a zero has a range as large as its numbers
        columns = np.flatnonzero(np.bincount(used.indices) == len(rows))
        used = used[:, columns].toarray()
    for place in np.flatnonzero(is_too_coarse(used) & np.isfinite(used).all(axis=0)):
        if is_sparse(table) and not can_be_dense(len(rows), table.shape[1]):
            yield columns[place]  # there is no exact view to clear it by
            continue
        given = inputs.fractions(view(rows).reshape(len(rows), -1)[:, columns[place]], "X", 1)
        if (given != used[:, place].astype(object)).any() and len(set(given)) > 1:
            yield columns[place]
