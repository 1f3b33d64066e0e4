"""From the caller's columns to the design's, in the same way for the fitted rows and for new ones."""

import abc
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import MOST_COLUMNS, Matrix, as_dense, is_sparse, require_small_enough, stack_columns
from .._base.packages import is_installed
from . import frames
from .columns import Categories, Column
from .sparse import read_sparse
from .terms import CategoryTerm, DateTerm, NumberTerm, Term, learn_term

_MOST_NAMES_SHOWN = 30


class FixedEffects(NamedTuple):
    """A term that is a category, or a product of categories alone."""

    name: str
    factors: frozenset[str]
    columns: list[int]
    """Its places among the design's columns, without the intercept."""


class Encoding(abc.ABC):
    """What a fit learnt of its predictors: their names, levels, first dates and transforms."""

    sources: list[str]
    """The caller's columns that it reads."""
    is_named: bool = True
    """Whether those names are the caller's own, so that new rows must have them too."""
    terms: Sequence[Term]
    names: list[str]
    """The design's columns, without the intercept."""
    crosses_rows: str | None = None
    """A term whose value in one row depends on the others, such as I(x - x.mean()); None if there is none."""

    @abc.abstractmethod
    def doubles(self, columns: Sequence[Column]) -> Matrix:
        """The design's columns, from one column for each source. A row with a gap or an unseen level has NaN.

        They are sparse if a category has many levels.
        """

    @abc.abstractmethod
    def cells(self, columns: Sequence[Column]) -> Cells:
        """The same at face value, and dense."""

    @abc.abstractmethod
    def require_seen(self, columns: Sequence[Column]) -> None:
        """Refuses a level that no fitted row had."""

    @property
    def fixed_effects(self) -> list[FixedEffects]:
        """In the order of their columns. This is for an encoding whose terms' columns stand side by side."""
        found, first = [], 0
        for term in self.terms:
            stop = first + len(term.names)
            if isinstance(term, CategoryTerm):
                found.append(FixedEffects(term.name, frozenset({term.name}), list(range(first, stop))))
            first = stop
        return found

    @property
    def dates(self) -> list[DateTerm]:
        return [term for term in self.terms if isinstance(term, DateTerm) and not term.is_duration]

    @property
    def is_curve(self) -> bool:
        """Whether every column of the design is a function of one number or date."""
        return len(self.terms) == 1 and isinstance(self.terms[0], NumberTerm) and self.crosses_rows is None

    def transform(self, X: Any, name: str = "X") -> Matrix:
        """The design's columns for new rows."""
        if is_sparse(X):
            raise InputError(f"{name} is a sparse matrix, but the fit needs its columns as they were given to it")
        if not self.sources:
            return self._for_no_columns(X, name)
        columns = self._match(X, name)
        inputs.require_same_length(**{f"column {column.name!r}": column for column in columns})
        if not len(columns[0]):
            raise InputError(f"{name} is empty")
        self.require_seen(columns)
        return self.doubles(columns)

    def _for_no_columns(self, X: Any, name: str) -> Floats:
        if frames.is_frame(X) and (found := frames.series_of(X)):
            return np.empty((len(found[0]), 0))
        rows = inputs.floats([X] if np.isscalar(X) else X, name, 2)
        self._require_width(rows.shape[1], name)
        return rows

    def _match(self, X: Any, name: str) -> list[Column]:
        """By name if both the fit and X have names, and otherwise by position."""
        if self.is_named and frames.is_row_of(X, self.sources):
            X = {label: [value] for label, value in X.items()}
        found, parts = frames.names_of(X), frames.parts_of(X, name)
        if self.is_named and found is not None and found != self.sources:
            parts = [parts[place_of(source, found, name)] for source in self.sources]
        self._require_width(len(parts), name)
        return [frames.read_column(part, source) for part, source in zip(parts, self.sources, strict=True)]

    def _require_width(self, width: int, name: str) -> None:
        if width != len(self.sources):
            listed = f": {_listed(self.sources)}" if self.is_named and self.sources else ""
            raise InputError(f"{name} has {width} column(s), but the fit has {len(self.sources)}{listed}")


class Terms(Encoding):
    """One term for each of the caller's columns."""

    def __init__(self, terms: Sequence[Term], is_named: bool = True) -> None:
        self.terms, self.is_named = terms, is_named
        self.sources = [term.name for term in terms]
        self.names = [name for term in terms for name in term.names]
        require_few_enough_columns(len(self.names), terms)

    @classmethod
    def of_numbers(cls, width: int, names: Sequence[str] | None = None) -> "Terms":
        labels = names or [f"x{place + 1}" for place in range(width)]
        return cls(list(map(NumberTerm, labels)), is_named=bool(names))

    @classmethod
    def learn(
        cls, columns: Sequence[Column], rows: Rows | None, intercept: bool, degree: int = 1, is_named: bool = True
    ) -> "Terms":
        """Without an intercept the first categorical column keeps all its levels, which then stand in for one."""
        first = next((column for column in columns if isinstance(column, Categories)), None)
        return cls([learn_term(column, rows, degree, intercept or column is not first) for column in columns], is_named)

    def doubles(self, columns: Sequence[Column]) -> Matrix:
        pairs = zip(self.terms, columns, strict=True)
        if any(map(has_many_levels, self.terms)):
            if is_installed("scipy"):
                return stack_columns([_narrowest_block(term, column) for term, column in pairs])
            require_small_enough(len(columns[0]), len(self.names), "a design without SciPy: pip install scipy")
        return self._joined((term.doubles(column) for term, column in pairs), len(columns[0]), np.float64)

    def cells(self, columns: Sequence[Column]) -> Cells:
        if self.is_exact_in_doubles(columns):
            return as_dense(self.doubles(columns), "exact work")
        require_small_enough(len(columns[0]), len(self.names), "exact work")
        blocks = (term.cells(column) for term, column in zip(self.terms, columns, strict=True))
        return self._joined(blocks, len(columns[0]), object)

    def _joined(self, blocks: Iterable[Cells], rows: int, dtype: Any) -> Cells:
        whole, first = np.empty((rows, len(self.names)), dtype, order="F"), 0
        for block in blocks:
            whole[:, first : first + block.shape[1]] = block
            first += block.shape[1]
        return whole

    def is_exact_in_doubles(self, columns: Sequence[Column]) -> bool:
        return all(term.is_exact_in_doubles(column) for term, column in zip(self.terms, columns, strict=True))

    def require_seen(self, columns: Sequence[Column]) -> None:
        for term, column in zip(self.terms, columns, strict=True):
            if isinstance(term, CategoryTerm):
                term.require_seen(column)

    def transform(self, X: Any, name: str = "X") -> Matrix:
        is_array = is_sparse(X) or (frames.names_of(X) is None and not frames.has_typed_columns(X))
        if is_array and all(type(term) is NumberTerm and term.degree == 1 for term in self.terms):
            if is_sparse(X):
                rows = read_sparse(X, name).astype(np.float64, copy=False)
            else:
                rows = inputs.floats([X] if np.isscalar(X) else X, name, 2)
            self._require_width(rows.shape[1], name)
            return rows
        return super().transform(X, name)


def has_many_levels(term: Term) -> bool:
    return isinstance(term, CategoryTerm) and term.has_many_levels


def _narrowest_block(term: Term, column: Column) -> Matrix:
    return term.sparse(column) if isinstance(term, CategoryTerm) and term.has_many_levels else term.doubles(column)


def place_of(wanted: str, names: Sequence[str], owner: str) -> int:
    """Where the one column of that name is."""
    if names.count(wanted) != 1:
        raise InputError(f"{owner} must have one column named {wanted!r}; it has {_listed(names)}")
    return names.index(wanted)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES_SHOWN]) + ", ..." * (len(names) > _MOST_NAMES_SHOWN) or "none"


def require_few_enough_columns(
    width: int, terms: Iterable[Term] = (), limit: int = MOST_COLUMNS, advice: str = ""
) -> None:
    if width <= limit:
        return
    widest = max((term for term in terms if isinstance(term, CategoryTerm)), key=lambda t: len(t.levels), default=None)
    cause = f"; {widest.name!r} has {len(widest.levels):,} levels" if widest else ""
    raise InputError(f"X has {width:,} columns, past the limit of {limit:,}{cause}{advice}")
