"""Finds the rows that summarise others, such as totals and means, which must not be fitted as data.

There are two kinds of evidence: a label such as "Total", and numbers that equal the sum or the mean of other rows.
A row with both is left out. With only one, the file is refused or the row is fitted with a note; docs/files.md has
the table of cases. `sums` does the search for rows that have no label.
"""

import re
from collections.abc import Sequence

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from .blocks import Texts
from .notes import Notes, listed
from .sums import SUM_TOLERANCE, find_sums

# Labels that nearly always mark a summary.
_CLEAR_WORDS = (
    "(?:grand |sub[- ]?)?(?:totals?|totale|totaal|totaux|sums?|suma|somme|summe|gesamt|insgesamt|zwischensumme"
    "|mean|average|avg|median|mittelwert|moyenne|\u0438\u0442\u043e\u0433\u043e|\u0432\u0441\u0435\u0433\u043e"
    "|\u5408\u8ba1|\u603b\u8ba1|\u5c0f\u8ba1|\u5408\u8a08|\u5c0f\u8a08|\ud569\uacc4)"
)
# Labels that may also name a true row, such as "All" or "Total Recall".
_AMBIGUOUS_WORDS = (
    "all|overall|combined|whole|world|min|max|minimum|maximum|count|range|variance|\u03a3"
    "|std|s[.]?[de]|sem|st(?:d|andard)?[. _]*(?:dev|deviation|err|error)"
    "|(?:all|overall|sum of|average of|(?:sub[- ]?)?totals?)[ :(-].{1,40}|.{1,40}[ (-](?:sub)?total[)]?"
)
_PATTERN = f"^[ *]*(?:{_CLEAR_WORDS}|{_AMBIGUOUS_WORDS})[ :.*]*$"
_LABEL = re.compile(_PATTERN, re.I)
_CLEAR_LABEL = re.compile(f"[ *]*{_CLEAR_WORDS}[ :.*]*", re.I)

# A printed mean m agrees if |mean - m| <= this * |m|. By judgement: a mean has fewer printed digits than a sum.
_MEAN_TOLERANCE = 0.02
_ADVICE = "give --totals drop to leave such rows out, or --totals keep to fit them"


def is_label_of_total(cell: str) -> bool:
    return bool(_LABEL.match(cell))


def labels_of_totals(texts: Texts, lines: Rows) -> dict[int, str]:
    """Map the line of each cell that is a summary's label to that label."""
    if isinstance(texts, list):
        return {int(line): cell for line, cell in zip(lines, texts, strict=True) if is_label_of_total(cell)}
    from pyarrow import compute

    is_label = compute.match_substring_regex(texts, _PATTERN, ignore_case=True)
    rows = np.flatnonzero(is_label.to_numpy(zero_copy_only=False))
    return dict(zip(lines[rows].tolist(), map(str.strip, texts.filter(is_label).to_pylist()), strict=True))


def rows_of_totals(
    columns: Sequence[Floats], lines: Rows, labels: dict[int, str], choice: str | None, word: str, notes: Notes
) -> Rows:
    """Return the indices of the summary rows to leave out, or refuse the file if a row is in doubt.

    `labels` maps lines to labels, `choice` is the value of --totals, and `word` is "line" or "row", for messages.
    """
    none = np.empty(0, dtype=np.intp)
    if choice == "keep" or not columns:
        return none
    with np.errstate(all="ignore"):
        found = _labelled_totals(columns, lines, labels, choice, word, notes) if labels else none
        if len(found):
            others = np.delete(np.arange(len(lines)), found)
            unlabelled = _unlabelled_totals([column[others] for column in columns], lines[others], choice, word, notes)
            found = np.union1d(found, others[unlabelled])
        else:
            found = _unlabelled_totals(columns, lines, choice, word, notes)
    if len(found):
        places = listed(lines[found].tolist())
        notes.add(f"leaving out {word}(s) {places}, which sum(s) up other rows; --totals keep fits every row")
    return found


def _labelled_totals(
    columns: Sequence[Floats], lines: Rows, labels: dict[int, str], choice: str | None, word: str, notes: Notes
) -> Rows:
    """Return the labelled rows to leave out.

    A row is certain if it is the sum, or the mean, of one group of rows in every column in which it has a value.
    Otherwise it is doubtful if it is a sum in some columns, or if it has a clear label and either stands at an end of
    the table or the table has a certain row.
    """
    rows = np.searchsorted(lines, sorted(labels))
    if len(rows) == len(lines):  # then the word is only what this table is about
        return rows[:0]
    texts = [labels[line] for line in sorted(labels)]
    is_clear = np.array([bool(_CLEAR_LABEL.fullmatch(text)) for text in texts])
    is_filled = np.array([~np.isnan(column[rows]) for column in columns])
    sums, means = np.stack([_is_sum_or_mean(column, rows) for column in columns], axis=2)
    in_every_column = ((sums | ~is_filled).all(axis=1) | (means | ~is_filled).all(axis=1)).any(axis=0)
    is_certain = in_every_column & is_filled.any(axis=0)
    # The unbroken runs of labelled rows at the top and at the bottom of the table.
    ends = rows == np.arange(len(rows)), rows == np.arange(len(lines) - len(rows), len(lines))
    is_at_an_end = ends[0] | ends[1]
    for is_in_run in ends:  # in a run such as Mean, SD, Min and Max, one confirmed row confirms the others
        is_certain |= is_in_run & (is_certain & is_in_run).any()
    is_doubtful = ~is_certain & (sums.any(axis=(0, 1)) | (is_clear & (is_at_an_end | is_certain.any())))

    if choice == "drop":
        is_left_out = is_certain | is_doubtful | is_clear | is_at_an_end
    elif is_doubtful.any():
        first = int(np.argmax(is_doubtful))
        raise InputError(
            f"{word} {lines[rows[first]]}: the row {texts[first]!r} looks like a summary of the others; {_ADVICE}"
        )
    else:
        is_left_out = is_certain
    if len(kept := np.flatnonzero(~is_left_out & (is_clear | is_at_an_end))):
        notes.add(
            f"{word} {lines[rows[kept[0]]]} is fitted as a row, since {texts[kept[0]]!r} is not the sum or "
            "the mean of the others; --totals drop leaves it out"
        )
    return rows[is_left_out]


def _is_sum_or_mean(column: Floats, rows: Rows) -> Cells:
    """Compare each labelled row with the sum and the mean of three groups of unlabelled rows.

    The groups are the rows above it and the rows below it, each as far as the next labelled row, and all the rows.
    The boolean result has the shape (2, 3, len(rows)): sum or mean, the group, the labelled row.
    """
    values = column[rows]
    is_counted = ~np.isnan(column)
    is_counted[rows] = False
    edges = np.concatenate([[0], rows, [len(column) - 1]])

    def over_groups(terms: Floats) -> Floats:
        between = np.add.reduceat(np.append(terms, 0.0), edges[:-1])
        return np.stack([between[:-1], between[1:], np.full(len(rows), terms.sum())])

    totals, counts = over_groups(np.where(is_counted, column, 0.0)), over_groups(is_counted.astype(np.float64))
    is_sum = (np.abs(totals - values) <= SUM_TOLERANCE * np.abs(values)) & (counts > 0) & (values != 0)
    is_mean = (np.abs(totals / counts - values) <= _MEAN_TOLERANCE * np.abs(values)) & (counts > 1)
    return np.stack([is_sum, is_mean])


def _unlabelled_totals(columns: Sequence[Floats], lines: Rows, choice: str | None, word: str, notes: Notes) -> Rows:
    """Return the rows that `find_sums` finds, under --totals drop. Otherwise refuse them, or note weak evidence."""
    found = find_sums(columns)
    if found is None:
        return np.empty(0, dtype=np.intp)
    if choice == "drop":
        return found.rows
    place = f"{word} {lines[found.row]}"
    if not found.may_be_chance:
        others = f" ({word}s {listed(lines[found.rows].tolist())})" * (len(found.rows) > 1)
        raise InputError(f"{place}: this row is the sum of others, to {SUM_TOLERANCE:.1%}; {_ADVICE}{others}")
    notes.add(f"{place} is fitted as a row, though it is the sum of others; see --totals drop")
    return np.empty(0, dtype=np.intp)
