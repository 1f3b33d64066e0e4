"""Chooses the response, the predictors and the weights among a table's columns."""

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
from .request import Request
from .schema import ColumnKind, Schema

# What programs call the row labels that they write, whether or not those still count the rows.
_INDEX_NAME = re.compile(r"unnamed: ?\d+(\.\d+)?|row[ ._]?names?|\.\.\.\d+|__index_level_\d+__|level_\d+", re.I)
# What people call row numbers.
_COUNTER_NAME = re.compile(
    r"#|\u2116|n[\u00b0\u00ba]|id|idx|index"
    r"|(row|obs|case|record|line|serial|subject|sample)?[ ._]?(id|no|nr|num|number|#)\.?"
    r"|rows?|obs|observation|case|record|serial|(s|sl|sr|lfd)\.?[ _]?n[or]?\.?|_n_?|row[ _]?index",
    re.I,
)
_RESPONSE_NAMES = ("y", "response", "outcome", "target")


@dataclass
class Roles:
    """Columns, by their places."""

    predictors: list[int]
    response: int
    weights: int | None
    formula: Formula | None = None
    labels: set[int] = field(default_factory=set)
    """Those that are only groups, or only in a formula's C(), whose cells are labels even if they are not numbers."""
    notes: list[str] = field(default_factory=list)
    groups: int | None = None

    @property
    def used(self) -> list[int]:
        extras = (column for column in (self.weights, self.groups) if column is not None)
        return list(dict.fromkeys([*self.predictors, self.response, *extras]))


def possible_row_numbers(schema: Schema) -> list[int]:
    """By their names. Of columns without one, only the first can be, since that is where programs write them."""
    if schema.is_declared:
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
    """From 0 or 1, in order. With a name to say so, it may start anywhere, and the rows may have been sorted."""
    if name:
        values = np.sort(values)
    return bool(len(values) > 2 and (name or values[0] in (0, 1)) and (np.diff(values) == 1).all())


def choose_roles(schema: Schema, request: Request, counters: Collection[int]) -> Roles:
    """`counters` are the columns that count the rows."""
    weights, groups = (None if name is None else _find(schema, name) for name in (request.weights, request.groups))
    # The groups' labels are no predictor unless they are named as one, and nothing is left out by passing them over.
    others = replace(schema, kinds=[ColumnKind.EMPTY if j == groups else kind for j, kind in enumerate(schema.kinds)])
    choose = _plain_roles if request.formula is None else _roles_in_formula
    roles = choose(others, request, weights, counters)
    if groups is not None and groups not in roles.used:
        roles.labels.add(groups)
    is_choice_open = roles.formula.has_dot if roles.formula else None in (request.x, request.y)
    empty = [schema.names[j] for j in schema.columns_of(ColumnKind.EMPTY) if j not in (*roles.used, groups)]
    if is_choice_open and any(empty):
        roles.notes.append(f"leaving out the empty column(s) {listed(list(filter(None, empty)))}")
    return replace(roles, groups=groups)


def _plain_roles(schema: Schema, request: Request, weights: int | None, counters: Collection[int]) -> Roles:
    notes: list[str] = []
    x = None if request.x is None else [_find(schema, name) for name in _names_in_option(schema, request.x)]
    y = None if request.y is None else _find(schema, request.y)
    spare = [j for j in schema.columns_of(ColumnKind.NUMBER) if j not in (y, weights, *(x or ()))]
    dates = [j for j in schema.columns_of(ColumnKind.DATE) if j not in (y, weights)]
    # Row numbers stay if they would otherwise leave no y, or no predictor.
    fewest = (y is None) + (x is None and len(dates) != 1)
    row_labels = _row_labels(schema, spare, counters, fewest, y is None)
    spare = [j for j in spare if j not in row_labels]
    if y is None:
        if not spare:
            raise InputError("no column of numbers is left for y; name one with --y")
        y = spare.pop()
        notes += _notes_on_the_response(schema, y, weights)
    if x is None:
        x = spare or (dates if len(dates) == 1 else [])
        notes += _notes_on_row_labels(schema, row_labels, x)
    # With --x, only what stands after y is worth a word: the user may have meant that for y.
    first_unasked = 0 if request.x is None else y if request.y is None else len(schema.names)
    notes += _notes_on_text(schema, [*x, y, weights], first_unasked, f"; y is {schema.label(y)}")
    if not x and request.x is None and schema.columns_of(ColumnKind.TEXT, ColumnKind.DATE, ColumnKind.LOGICAL):
        notes.append("no predictor is left, so the fit is a constant; name one in --x")
    if repeated := [j for j, count in Counter([*x, y, weights]).items() if count > 1 and j is not None]:
        raise InputError(f"column {schema.label(repeated[0])} is asked for twice")
    return Roles(x, y, weights, notes=notes)


def _roles_in_formula(schema: Schema, request: Request, weights: int | None, counters: Collection[int]) -> Roles:
    """A dot stands for the columns that would be predictors without a formula."""
    named = parse_formula(request.formula, schema.labels, [], request.intercept)
    response = [variable.place for variable in named.response_variables]
    spare = [j for j in schema.columns_of(ColumnKind.NUMBER) if j not in (weights, *response)]
    dates = [j for j in schema.columns_of(ColumnKind.DATE) if j not in response]
    row_labels = _row_labels(schema, spare, counters, len(dates) != 1, needs_y=False)
    others = [j for j in spare if j not in row_labels] or (dates if len(dates) == 1 else [])
    formula = parse_formula(request.formula, schema.labels, others, request.intercept)
    variables = [*formula.predictor_variables, *formula.response_variables]
    places = list(dict.fromkeys(variable.place for variable in variables))
    roles = Roles([j for j in places if j != response[0]], response[0], weights, formula)
    roles.labels = set(places) - {variable.place for variable in variables if not variable.is_labels} - {weights}
    if formula.has_dot:
        roles.notes += _notes_on_row_labels(schema, [j for j in row_labels if j not in places], [])
        roles.notes += _notes_on_text(schema, roles.used, 0, "; name one in the formula to use it")
    return roles


def _row_labels(schema: Schema, spare: list[int], counters: Collection[int], fewest: int, needs_y: bool) -> list[int]:
    """The spare columns that only number or label the rows, as far as `fewest` others are left."""
    found: list[int] = []
    for column in (j for j in possible_row_numbers(schema) if j in spare):
        left = len(spare) - len(found) - 1
        if schema.has_header and not schema.names[column]:  # as R and pandas write them, also for one series
            found += [column] * (left >= needs_y)
        elif column in counters or column in schema.indexes or _INDEX_NAME.fullmatch(schema.names[column]):
            found += [column] * (left >= fewest)
    return found


def _notes_on_row_labels(schema: Schema, left_out: list[int], predictors: list[int]) -> list[str]:
    notes = []
    for column in left_out:
        if schema.names[column]:
            notes.append(f"leaving out {schema.names[column]}, the rows' numbers; name it in --x to use it")
        else:
            notes.append(
                f"leaving out the unnamed first column, the rows' numbers; name it in --x as {column + 1} to use it"
            )
    for column in possible_row_numbers(schema):
        if column in predictors and schema.names[column]:
            notes.append(
                f"{schema.names[column]} is fitted as a predictor; if it only labels the rows, give --x without it"
            )
    return notes


def _notes_on_the_response(schema: Schema, y: int, weights: int | None) -> list[str]:
    if _folded(schema.names[y]) in _RESPONSE_NAMES:
        return []
    others = [name for j, name in enumerate(schema.names) if j != weights and _folded(name) in _RESPONSE_NAMES]
    return [
        f"the response is {schema.label(y)}, the last column of numbers; give --y {name} if it is {name}"
        for name in others[:1]
    ]


def _notes_on_text(schema: Schema, used: Collection[int | None], first: int, ending: str) -> list[str]:
    unused = [
        j
        for j in schema.columns_of(ColumnKind.TEXT, ColumnKind.DATE, ColumnKind.LOGICAL)
        if j not in used and j >= first
    ]
    return [f"leaving out the text column(s) {listed(list(map(schema.label, unused)))}{ending}"] * bool(unused)


def _names_in_option(schema: Schema, names: str) -> list[str]:
    """A name may hold a comma."""
    return [names] if names and names in schema.names else next(csv.reader([names], skipinitialspace=True), [])


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _find(schema: Schema, name: str) -> int:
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
