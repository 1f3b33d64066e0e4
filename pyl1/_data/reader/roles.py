"""Chooses the response, the predictors, the weights and the groups among a table's columns.

The user's options or formula come first. By default the response is the last numeric column, and the predictors are
the other numeric columns, without those that only number the rows.
"""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Floats
from ..formula import Formula, parse_formula
from .notes import listed
from .numerals import on_one_line
from .request import Request
from .schema import ColumnKind, Schema

# The names that programs give to row labels. Such a column is left out even if it does not count the rows.
_INDEX_NAME = re.compile(r"unnamed: ?\d+(\.\d+)?|row[ ._]?names?|\.\.\.\d+|__index_level_\d+__|level_\d+", re.I)
# The names that people give to row numbers. Such a column is left out only if it counts the rows.
_COUNTER_NAME = re.compile(
    r"#|\u2116|n[\u00b0\u00ba]|id|idx|index"
    r"|(row|obs|case|record|line|serial|subject|sample)?[ ._]?(id|no|nr|num|number|#)\.?"
    r"|rows?|obs|observation|case|record|serial|(s|sl|sr|lfd)\.?[ _]?n[or]?\.?|_n_?|row[ _]?index",
    re.I,
)
_RESPONSE_NAMES = ("y", "response", "outcome", "target")
# The kinds of column that are left out unless they are named, or are the only times in a table with no other predictor.
_OTHER_KINDS = (ColumnKind.TEXT, ColumnKind.DATE, ColumnKind.DURATION, ColumnKind.LOGICAL)


@dataclass
class Roles:
    """The role of each column that is used. Columns are given by their positions, from 0."""

    predictors: list[int]
    response: int
    weights: int | None
    formula: Formula | None = None
    labels: set[int] = field(default_factory=set)
    """The columns that serve only as groups or in a formula's C(). Their cells need not be numbers."""
    notes: list[str] = field(default_factory=list)
    groups: int | None = None

    @property
    def used(self) -> list[int]:
        extras = (column for column in (self.weights, self.groups) if column is not None)
        return list(dict.fromkeys([*self.predictors, self.response, *extras]))


def possible_row_numbers(schema: Schema) -> list[int]:
    """The numeric columns whose names suggest row numbers. Of unnamed columns, only the first can be one."""
    if schema.has_fixed_columns:
        return []
    first = next((j for j, kind in enumerate(schema.kinds) if kind is not ColumnKind.EMPTY), None)

    def is_so_named(column: int) -> bool:
        name = schema.names[column]
        is_from_r = name == "X" and "x" in schema.names  # read.csv gives that name to the row names
        if column in schema.indexes or (column == first and (is_from_r or not name)):
            return True
        return bool(_INDEX_NAME.fullmatch(name) or _COUNTER_NAME.fullmatch(name))

    return list(filter(is_so_named, schema.columns_of(ColumnKind.NUMBER)))


def counts_rows(values: Floats, name: str) -> bool:
    """Whether there are three or more values, and they are consecutive integers.

    In an unnamed column they must rise from 0 or 1. In a named one they may start anywhere and be in any order.
    """
    if name:
        values = np.sort(values)
    return bool(len(values) > 2 and (name or values[0] in (0, 1)) and (np.diff(values) == 1).all())


def choose_roles(schema: Schema, request: Request, counters: Collection[int]) -> Roles:
    """Choose the roles, with notes on what is left out. `counters` are the columns that are known to count the rows."""
    weights, groups = (
        None if name is None else find_column(schema, name) for name in (request.weights, request.groups)
    )
    # The groups' labels are no predictor unless they are named as one, and nothing is left out by passing them over.
    others = replace(schema, kinds=[ColumnKind.EMPTY if j == groups else kind for j, kind in enumerate(schema.kinds)])
    choose = _roles_in_options if request.formula is None else _roles_in_formula
    roles = choose(others, request, weights, counters)
    if groups is not None and groups not in roles.used:
        roles.labels.add(groups)
    empty = [schema.names[j] for j in schema.columns_of(ColumnKind.EMPTY) if j not in (*roles.used, groups)]
    if request.leaves_columns_open and any(empty):
        roles.notes.append(f"leaving out the empty column(s) {listed(list(filter(None, empty)))}")
    return replace(roles, groups=groups)


def _roles_in_options(schema: Schema, request: Request, weights: int | None, counters: Collection[int]) -> Roles:
    """Choose the roles from --x and --y, with the defaults for whichever is not given."""
    notes: list[str] = []
    x = None if request.x is None else [find_column(schema, name) for name in names_in_option(schema, request.x)]
    y = None if request.y is None else find_column(schema, request.y)
    spare = [j for j in schema.columns_of(ColumnKind.NUMBER) if j not in (y, weights, *(x or ()))]
    dates = _times(schema, (y, weights))
    # Row numbers stay if they would otherwise leave no y, or no predictor.
    fewest = (y is None) + (x is None and len(dates) != 1)
    row_labels = _row_labels(schema, spare, counters, fewest, y is None)
    spare = [j for j in spare if j not in row_labels]
    if y is None:
        if not spare:
            raise InputError("no column of numbers is left for y; name one with --y")
        y = ([j for j in spare if j not in schema.categorical] or spare)[-1]
        if y != spare[-1]:
            notes.append(f"the response is {schema.label(y)}, since {schema.label(spare[-1])} is a category; see --y")
        spare.remove(y)
        notes += _notes_on_the_response(schema, y, weights)
    if x is None:
        x = spare or (dates if len(dates) == 1 else [])
        notes += _notes_on_row_labels(schema, row_labels, x)
    # With --x, only what stands after y is worth a word: the user may have meant that for y.
    first_unasked = 0 if request.x is None else y if request.y is None else len(schema.names)
    notes += _notes_on_unused_text(schema, [*x, y, weights], first_unasked, f"; y is {schema.label(y)}")
    if not x and request.x is None and schema.columns_of(*_OTHER_KINDS):
        notes.append("no predictor is left, so the fit is a constant; name one in --x")
    if repeated := [j for j, count in Counter([*x, y, weights]).items() if count > 1 and j is not None]:
        raise InputError(f"column {schema.label(repeated[0])} is asked for twice")
    return Roles(x, y, weights, notes=notes)


def _roles_in_formula(schema: Schema, request: Request, weights: int | None, counters: Collection[int]) -> Roles:
    """Choose the roles from a formula. Its dot stands for the columns that would be predictors without a formula."""
    named = parse_formula(request.formula, schema.labels, [], request.intercept)
    response = [variable.place for variable in named.response_variables]
    spare = [j for j in schema.columns_of(ColumnKind.NUMBER) if j not in (weights, *response)]
    dates = _times(schema, response)
    row_labels = _row_labels(schema, spare, counters, len(dates) != 1, needs_y=False)
    others = [j for j in spare if j not in row_labels] or (dates if len(dates) == 1 else [])
    formula = parse_formula(request.formula, schema.labels, others, request.intercept)
    variables = [*formula.predictor_variables, *formula.response_variables]
    places = list(dict.fromkeys(variable.place for variable in variables))
    roles = Roles([j for j in places if j != response[0]], response[0], weights, formula)
    roles.labels = set(places) - {variable.place for variable in variables if not variable.is_labels} - {weights}
    if formula.has_dot:
        roles.notes += _notes_on_row_labels(schema, [j for j in row_labels if j not in places], [])
        roles.notes += _notes_on_unused_text(schema, roles.used, 0, "; name one in the formula to use it")
    return roles


def _times(schema: Schema, taken: Collection[int | None]) -> list[int]:
    """The columns of dates that have no role yet, or else those of durations."""
    dates = [j for j in schema.columns_of(ColumnKind.DATE) if j not in taken]
    return dates or [j for j in schema.columns_of(ColumnKind.DURATION) if j not in taken]


def _row_labels(schema: Schema, spare: list[int], counters: Collection[int], fewest: int, needs_y: bool) -> list[int]:
    """Return the columns of `spare` that only number or label the rows, but leave at least `fewest` others.

    An unnamed column under a header is always a label, unless it is needed for y.
    """
    found: list[int] = []
    for column in (j for j in possible_row_numbers(schema) if j in spare):
        left = len(spare) - len(found) - 1
        if schema.has_header and not schema.names[column]:  # as R and pandas write them, also for one series
            found += [column] * (left >= needs_y)
        elif column in counters or column in schema.indexes or _INDEX_NAME.fullmatch(schema.names[column]):
            found += [column] * (left >= fewest)
    return found


def _notes_on_row_labels(schema: Schema, left_out: list[int], predictors: list[int]) -> list[str]:
    """Notes on the row numbers that are left out, and on any predictor whose name suggests row numbers."""
    notes = []
    for column in left_out:
        if schema.names[column]:
            notes.append(f"leaving out {schema.names[column]}, the rows' numbers; name it in --x to use it")
        else:
            notes.append(
                f"leaving out the unnamed first column, taken for row labels; name it in --x as {column + 1} to use it"
            )
    for column in possible_row_numbers(schema):
        if column in predictors and schema.names[column]:
            notes.append(
                f"{schema.names[column]} is fitted as a predictor; if it only labels the rows, give --x without it"
            )
    return notes


def _notes_on_the_response(schema: Schema, y: int, weights: int | None) -> list[str]:
    """A note if the default response was taken although another column has a name such as "y"."""
    if _folded(schema.names[y]) in _RESPONSE_NAMES:
        return []
    others = [name for j, name in enumerate(schema.names) if j != weights and _folded(name) in _RESPONSE_NAMES]
    chosen = f"the response is {schema.label(y)}, the last column of numbers"
    return [f"{chosen}; give --y {name} if it is {name}" for name in others[:1]]


def _notes_on_unused_text(schema: Schema, used: Collection[int | None], first: int, ending: str) -> list[str]:
    """A note that lists the unused columns that hold no numbers, by kind, from position `first` on."""
    parts = [
        f"the {kind.value} column(s) {listed(unused)}"
        for kind in _OTHER_KINDS
        if (unused := [schema.label(j) for j in schema.columns_of(kind) if j not in used and j >= first])
    ]
    return [f"leaving out {' and '.join(parts)}{ending}"] * bool(parts)


def names_in_option(schema: Schema, names: str) -> list[str]:
    """Split the value of --x at its commas, unless the whole of it is one column's name."""
    names = on_one_line(names)
    return [names] if names and names in schema.names else next(csv.reader([names], skipinitialspace=True), [])


def _folded(name: str) -> str:
    """A name without its differences of case, Unicode form, underscores and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def find_column(schema: Schema, name: str) -> int:
    """The position of the column with that exact name, or else that folded name, or else that number from 1."""
    labels = schema.labels
    matches = [j for j, label in enumerate(labels) if label == name]
    matches = matches or [j for j, label in enumerate(labels) if _folded(label) == _folded(name)]
    if len(matches) > 1:
        raise InputError(f"{name!r} names columns {' and '.join(str(j + 1) for j in matches)}; give its number")
    if matches:
        return matches[0]
    if re.fullmatch("[0-9]{1,9}", name.strip()) and 1 <= int(name) <= len(labels):
        return int(name) - 1
    raise InputError(f"there is no column {name!r}; the columns are {', '.join(labels[:30])}")
