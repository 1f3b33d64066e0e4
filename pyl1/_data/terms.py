"""How one column of data becomes columns of the design. A term remembers what the fit saw, for new rows."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import Sparse, from_entries
from .columns import MISSING, NANOSECONDS_A_DAY, Categories, Column, Dates, Numbers, moment_in_iso_form

UNSEEN = -2
"""The code of a level that no fitted row has."""

# Text that people write for a missing number. It says nothing of whether the rest of a column is numbers.
_GAP_MARKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "?"})
# A number with a decimal comma, grouped thousands, a currency or a percent sign.
_DRESSED_NUMBER = re.compile(r"[-+]?[$\u20ac\u00a3\u00a5]? ?-?\d[\d.,]{0,40} ?[%$\u20ac\u00a3]?")
# Python would read these as fractions or as grouped digits: months, seasons and codes such as 11/2023, 2019/20 and 1_2.
_NUMBER_LIKE_LABEL = re.compile(r"(?:0?\d|1[0-2])/(?:19|20)\d\d|(?:19|20)\d\d/\d{1,4}|\d+(?:_\d+)*_(?:\d\d?|\d{4,})")
# With more rows than this, text that never repeats is an identifier or a date, and no toy example of categories.
_MOST_UNREPEATED_LEVELS = 12
_MOST_LEVELS_SHOWN = 8
# With more levels than this, a design is stored sparse, which is then the quicker to fit as well as the smaller.
_MOST_DENSE_LEVELS = 50


@dataclass(frozen=True)
class NumberTerm:
    name: str
    degree: int = 1
    """The term has the powers from 1 up to this."""

    @property
    def names(self) -> list[str]:
        return [self.name if power == 1 else f"{self.name}^{power}" for power in range(1, self.degree + 1)]

    def doubles(self, column: Column) -> Floats:
        return self._powers(self._doubles(column))

    def cells(self, column: Column) -> Cells:
        """The same at face value."""
        cells = self._cells(column)
        return self._powers(cells if self.degree == 1 else inputs.fractions(cells, f"column {self.name!r}", 1))

    def is_exact_in_doubles(self, column: Column) -> bool:
        return self.degree == 1 and isinstance(column, Numbers) and inputs.doubles_hold(column.cells)

    def column_of(self, values: Floats) -> Column:
        """The column whose first power has those values."""
        return Numbers(self.name, values)

    def _doubles(self, column: Column) -> Floats:
        return as_numbers(column).values

    def _cells(self, column: Column) -> Cells:
        return as_numbers(column).cells

    def _powers(self, base: Cells) -> Cells:
        if self.degree == 1:
            return base[:, None]
        with np.errstate(over="ignore"):
            powers = np.column_stack([base**power for power in range(1, self.degree + 1)])
        if powers.dtype.kind == "f" and np.isinf(powers).any():
            raise InputError(f"{self.name} to the power {self.degree} is too large for floating point")
        return powers


@dataclass(frozen=True)
class DateTerm(NumberTerm):
    """Days from the origin."""

    origin_day: float = 0.0
    origin_nanoseconds: float = 0.0
    has_zone: bool = False
    is_duration: bool = False

    @property
    def origin(self) -> str:
        return moment_in_iso_form(self.origin_day, self.origin_nanoseconds, self.has_zone)

    def is_exact_in_doubles(self, column: Column) -> bool:
        return self.degree == 1 and not (np.abs(self._offsets(column)[1]) > 0).any()

    def column_of(self, values: Floats) -> Column:
        days, shares = np.divmod(values, 1)
        nanoseconds = self.origin_nanoseconds + np.rint(shares * NANOSECONDS_A_DAY)
        return Dates(self.name, self.origin_day + days, nanoseconds, self.has_zone, self.is_duration)

    def _doubles(self, column: Column) -> Floats:
        days, nanoseconds = self._offsets(column)
        return days + nanoseconds / NANOSECONDS_A_DAY

    def _cells(self, column: Column) -> Cells:
        pairs = zip(*(part.tolist() for part in self._offsets(column)), strict=True)
        return np.array([int(d) + Fraction(int(ns), NANOSECONDS_A_DAY) if d == d else d for d, ns in pairs], object)

    def _offsets(self, column: Column) -> tuple[Floats, Floats]:
        """Whole days and nanoseconds from the origin. They have one sign, so that their sum cancels no digits."""
        if not isinstance(column, Dates) and np.isnan(column.values).all():
            return column.values, column.values
        if not isinstance(column, Dates) or column.is_duration != self.is_duration:
            wanted = "lengths of time" if self.is_duration else "dates"
            raise InputError(f"column {self.name!r} held {wanted} in the fit, but here it does not; convert it")
        if column.has_zone != self.has_zone:
            had, has = ("a", "none") if self.has_zone else ("no", "one")
            raise InputError(f"column {self.name!r} had {had} time zone in the fit, but here it has {has}; convert it")
        days, nanoseconds = column.values - self.origin_day, column.nanoseconds - self.origin_nanoseconds
        carried = np.where(days * nanoseconds < 0, np.sign(days), 0.0)
        return days - carried, nanoseconds + carried * NANOSECONDS_A_DAY


@dataclass(frozen=True)
class CategoryTerm:
    """A column of zeros and ones for each level, but for the first if that is the reference."""

    name: str
    levels: tuple[Hashable, ...]
    has_reference: bool = True

    @property
    def names(self) -> list[str]:
        """As formulaic and statsmodels spell them: T, for treatment, marks a difference from the reference."""
        if self.has_reference:
            return [f"{self.name}[T.{level}]" for level in self.levels[1:]]
        return [f"{self.name}[{level}]" for level in self.levels]

    def doubles(self, column: Column) -> Floats:
        """NaN for a level that is missing or unseen."""
        codes = self.codes(column)[:, None]
        return np.where(codes < 0, np.nan, codes == np.arange(int(self.has_reference), len(self.levels)))

    cells = doubles

    @property
    def has_many_levels(self) -> bool:
        return len(self.levels) > _MOST_DENSE_LEVELS

    def sparse(self, column: Column) -> Sparse:
        """The same, with one entry a row. A level that is missing or unseen has NaN in the first column."""
        codes, first = self.codes(column), int(self.has_reference)
        rows = np.flatnonzero((codes != 0) | (not self.has_reference))
        values = np.where(codes[rows] < 0, np.nan, 1.0)
        return from_entries(rows, np.maximum(codes[rows] - first, 0), values, (len(codes), len(self.levels) - first))

    def is_exact_in_doubles(self, column: Column) -> bool:
        return True

    def codes(self, column: Column) -> Rows:
        """Each row's place among the fit's levels, MISSING or UNSEEN."""
        column = as_categories(column)
        if tuple(column.levels) == self.levels:
            return column.codes.astype(np.intp, copy=False)
        # polars has only text for levels, so the level 2 and the level "2" are one, unless the fit had both.
        code_of: dict[Any, int] = {str(level): code for code, level in enumerate(self.levels)}
        code_of |= {level: code for code, level in enumerate(self.levels)}
        known = [code_of.get(level, code_of.get(str(level), UNSEEN)) for level in column.levels]
        return np.array([*known, MISSING], np.intp)[column.codes]

    def levels_spelt_alike(self) -> tuple[str, str] | None:
        """Two that differ only in letter case, blanks, a full stop or their Unicode form."""
        seen: dict[str, str] = {}
        for level in map(str, self.levels):
            key = " ".join(unicodedata.normalize("NFKC", level).casefold().rstrip(".").split())
            if seen.setdefault(key, level) != level:
                return seen[key], level
        return None

    def require_seen(self, column: Column) -> None:
        if len(rows := np.flatnonzero(self.codes(column) == UNSEEN)):
            (level,) = as_categories(column).take(rows[:1]).labels()
            known = ", ".join(map(inputs.shown, self.levels[:_MOST_LEVELS_SHOWN]))
            known += ", ..." * (len(self.levels) > _MOST_LEVELS_SHOWN)
            raise InputError(
                f"column {self.name!r} at row {rows[0]}: the fit has not seen the level {inputs.shown(level)}; "
                f"its levels are {known}"
            )


Term = NumberTerm | CategoryTerm


def learn_term(column: Column, rows: Rows | None, degree: int = 1, has_reference: bool = True) -> Term:
    """The term for a column, from the rows that take part in the fit; None is all."""
    if isinstance(column, Numbers):
        return NumberTerm(column.name, degree)
    fitted = column if rows is None else column.take(rows)
    if isinstance(fitted, Categories):
        present = fitted.levels_present()
        if fitted.is_text and len(present) == len(fitted.codes) > _MOST_UNREPEATED_LEVELS:
            raise InputError(
                f"column {column.name!r} has different text in every row, such as "
                f"{inputs.shown(present[0])}, so as categories it would fit every row exactly; "
                "leave it out, or convert it to numbers or dates"
            )
        return CategoryTerm(column.name, present, has_reference)
    if fitted.is_duration:
        return DateTerm(column.name, degree, is_duration=True)
    first = np.lexsort((fitted.nanoseconds, fitted.values))[0]
    return DateTerm(column.name, degree, fitted.values[first], fitted.nanoseconds[first], fitted.has_zone)


def settle_text(column: Column) -> Column:
    """Text as numbers if it spells them, and otherwise as categories.

    Numbers with a few words among them are refused: as categories they would give a fit that nobody asked for.
    """
    if not (isinstance(column, Categories) and column.is_text):
        return column
    if all(isinstance(level, str) and _NUMBER_LIKE_LABEL.fullmatch(level) for level in column.levels):
        return column if column.levels else as_numbers(column)
    counts = np.bincount(column.codes[column.codes != MISSING], minlength=len(column.levels))
    is_number = np.array([_spells_number(level) for level in column.levels], dtype=bool)
    if is_number.all():
        return as_numbers(column)
    spelt = [str(level).strip().lower() for level in column.levels]
    is_gap = np.array([text in _GAP_MARKS for text in spelt])
    is_numeric = ~is_gap & (is_number | [bool(_DRESSED_NUMBER.fullmatch(text)) for text in spelt])
    if counts[is_numeric].sum() <= counts[~is_numeric & ~is_gap].sum():
        return column
    row = int(np.argmax(np.append(~is_number, False)[column.codes]))
    raise InputError(
        f"column {column.name!r} at row {row}: {inputs.shown(column.levels[column.codes[row]])} is not a number, but "
        "most of the column looks like numbers; convert it to numbers, or to a categorical type if they are labels"
    )


def in_order_of_numbers(levels: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    """Levels of text that all spell numbers, such as "9" and "10", stand as those numbers would. Others stay."""
    try:
        if not any(_NUMBER_LIKE_LABEL.fullmatch(str(level)) for level in levels):
            return tuple(sorted(levels, key=inputs.to_fraction))
    except InputError:
        pass
    return levels


def _spells_number(level: Any) -> bool:
    try:
        float(inputs.to_fraction(level) if isinstance(level, str) and "/" in level else level)
    except OverflowError:
        return True
    except (TypeError, ValueError):
        return False
    return True


def as_numbers(column: Column) -> Numbers:
    """Where only numbers make sense. Categories then stand for their labels, and never for their codes."""
    if isinstance(column, Dates):
        raise InputError(f"column {column.name!r} holds dates or times, where numbers are needed; convert it")
    return Numbers(column.name, column.labels()) if isinstance(column, Categories) else column


def as_categories(column: Column) -> Categories:
    """Each different number or date as a level."""
    if isinstance(column, Categories):
        return column
    is_present = ~np.isnan(column.values)
    levels: Sequence[Any]
    if isinstance(column, Dates):
        pairs = np.column_stack([column.values, column.nanoseconds])[is_present]
        moments, places = np.unique(pairs, axis=0, return_inverse=True)
        levels = [
            day + nanoseconds / NANOSECONDS_A_DAY
            if column.is_duration
            else moment_in_iso_form(day, nanoseconds, column.has_zone)
            for day, nanoseconds in moments.tolist()
        ]
    else:
        cells = column.cells[is_present]
        if cells.dtype.kind in "OU" and len(cells):
            cells = inputs.fractions(cells, f"column {column.name!r}", 1)
        distinct, places = np.unique(cells, return_inverse=True)
        levels = [_plain_level(level) for level in distinct.tolist()]
    codes = np.full(len(is_present), MISSING, np.intp)
    codes[is_present] = places.ravel()
    return Categories(column.name, codes, levels)


def _plain_level(level: Any) -> Any:
    """So that the level 2.0 is named 2."""
    if isinstance(level, bool) or abs(level) == np.inf:
        return level
    return int(level) if level == int(level) else float(level)
