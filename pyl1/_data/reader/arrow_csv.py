"""Parses one chunk of a text with pyarrow, if its rows are regular or can be made so.

Comments and blank lines are first removed with NumPy, so that each row's line number is known. pyarrow's result is
accepted only if it has the expected number of rows. There is no global state, so chunks can be parsed on threads.
"""

import contextlib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow
import pyarrow.csv

from ..._base.inputs import Cells, Rows
from .blocks import Block, Wanted, Widths
from .numerals import MISSING_MARKS, tidy
from .records import is_comment
from .request import LONGEST_NUMBER
from .source import as_text

_NEWLINE, _RETURN, _QUOTE, _SPACE, _TAB = b'\n\r" \t'
_NULLS = sorted({form for mark in MISSING_MARKS for form in (mark, mark.upper(), mark.title())} | {"NaN", "NaT"})


class Parsed(NamedTuple):
    """A parsed chunk. Its line numbers count from 0 at the start of the chunk."""

    block: Block
    line_count: int
    comments: list[int]
    blanks: list[int]


def parse_chunk(chunk: bytes, delimiter: str | None, widths: Widths, wanted: Wanted) -> Parsed | None:
    """Parse a chunk that ends with a line end. Return None to leave it to the csv module, as for a faulty row."""
    if not chunk.isascii() or b"\0" in chunk:
        as_text(chunk)
    data = np.frombuffer(chunk, np.uint8)
    if delimiter is None:
        data, delimiter = _with_single_blanks(data), " "
    elif _has_blank_before_quotes(chunk, delimiter):  # Arrow would keep those quotes
        return None
    line_ends = np.flatnonzero(data == _NEWLINE) + 1
    parsed = _parse_records(data, line_ends, line_ends, delimiter, widths, wanted)
    if parsed is None and b'"' in chunk:  # some line breaks may stand within quoted cells
        is_outside = np.searchsorted(np.flatnonzero(data == _QUOTE), line_ends) % 2 == 0
        if (
            is_outside[-1]
            and not is_outside.all()
            and not _may_hide_rows(data, line_ends[is_outside], delimiter, widths.full)
        ):
            parsed = _parse_records(data, line_ends, line_ends[is_outside], delimiter, widths, wanted)
    return parsed


def _has_blank_before_quotes(chunk: bytes, delimiter: str) -> bool:
    """Whether a cell has spaces before its opening quotation mark."""
    may_have = b" " in chunk and b'"' in chunk and b' "' in chunk  # each test is slower than the one before
    return may_have and bool(re.search(rb'(?:^|[\n%s]) +"' % re.escape(delimiter).encode(), chunk))


def _with_single_blanks(data: Cells) -> Cells:
    """Rewrite the bytes with one space between cells, and none at the ends of a line."""
    is_blank = (data == _SPACE) | (data == _TAB)
    is_end = (data == _NEWLINE) | (data == _RETURN)
    is_dropped = is_blank & np.append(is_blank[1:] | is_end[1:], True)  # all but the last of a run, or all at the end
    data = data[~is_dropped]
    data[data == _TAB] = _SPACE
    return data[~((data == _SPACE) & np.append(True, data[:-1] == _NEWLINE))]


def _may_hide_rows(data: Cells, ends: Rows, delimiter: str, width: int) -> bool:
    """Whether any record has enough delimiters for two rows, as when stray quotation marks join them."""
    counts = np.diff(np.searchsorted(np.flatnonzero(data == ord(delimiter)), ends), prepend=0)
    return bool((counts >= 2 * (width - 1)).any())


def _parse_records(
    data: Cells, line_ends: Rows, ends: Rows, delimiter: str, widths: Widths, wanted: Wanted
) -> Parsed | None:
    """Parse the records that end at the offsets `ends`, which are among the `line_ends`. Return None on any doubt."""
    starts = np.append(0, ends[:-1])
    if (ends - starts).max() > LONGEST_NUMBER and _longest_cell(data, delimiter) > LONGEST_NUMBER:
        return None
    lines = np.arange(len(ends)) if ends is line_ends else np.searchsorted(line_ends, starts, side="right")
    comments, blanks = _records_without_data(data, starts, ends, delimiter)
    if (comments or blanks) and len(quotes := np.flatnonzero(data == _QUOTE)):
        counts = np.diff(np.searchsorted(quotes, ends), prepend=0)
        counts[comments] = 0
        is_part_of_a_cell = (counts % 2 == 1) | (np.cumsum(counts) % 2 == 1)  # it opens, closes or lies within one
        if is_part_of_a_cell[comments + blanks].any():
            return None
    skipped = (data[starts[record] : ends[record] - 1] for record in comments + blanks)
    if ends is not line_ends and any(_NEWLINE in text for text in skipped):  # a quotation mark in a comment
        return None
    is_row = np.ones(len(ends), dtype=bool)
    is_row[comments + blanks] = False
    if not is_row.all():
        data = data[np.repeat(is_row, ends - starts)]
    for text, plain in _attempts(data, np.cumsum((ends - starts)[is_row]), delimiter, widths, wanted.plain):
        with contextlib.suppress(pyarrow.ArrowInvalid):
            table = _read(text, delimiter, widths.full, wanted._replace(plain=plain))
            if table.num_rows != np.count_nonzero(is_row):
                return None
            if block := _block(table, lines[is_row], plain):
                return Parsed(block, len(line_ends), lines[comments].tolist(), lines[blanks].tolist())
    return None


def _attempts(
    data: Cells, ends: Rows, delimiter: str, widths: Widths, plain: set[int]
) -> Iterator[tuple[Cells, set[int]]]:
    """Yield the rows' bytes and the columns to read as doubles: as they stand, then evened out, then all as text."""
    yield data, plain
    if (evened := _with_even_rows(data, ends, delimiter, widths)) is not None:
        yield (data := evened), plain
    if plain:
        yield data, set()


def _with_even_rows(data: Cells, ends: Rows, delimiter: str, widths: Widths) -> Cells | None:
    """Add empty cells to short rows, and take empty ones off long rows. Return None if that is needless or not enough.

    A stray quotation mark can make a count wrong. That row then does not come out even, and pyarrow declines it.
    """
    delimiters, quotes = np.flatnonzero(data == ord(delimiter)), np.flatnonzero(data == _QUOTE)
    if len(quotes):
        delimiters = delimiters[np.searchsorted(quotes, delimiters) % 2 == 0]
    through = np.searchsorted(delimiters, ends)
    excess = np.diff(through, prepend=0) + 1 - widths.full
    if not excess.any() or excess.min() < widths.least - widths.full:
        return None
    stops = ends - 1 - (data[ends - 2] == _RETURN)
    long, short = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    if (delimiters[through[long] - excess[long]] != stops[long] - excess[long]).any():  # an extra cell is not empty
        return None
    is_kept = np.ones(len(data), dtype=bool)
    for place in range(1, excess.max() + 1):
        long = long[excess[long] >= place]
        is_kept[stops[long] - place] = False
    stops -= np.cumsum(np.maximum(excess, 0))
    data = data if is_kept.all() else data[is_kept]
    return np.insert(data, np.repeat(stops[short], -excess[short]), ord(delimiter)) if len(short) else data


def _longest_cell(data: Cells, delimiter: str) -> int:
    return int(np.diff(np.flatnonzero((data == ord(delimiter)) | (data == _NEWLINE)), prepend=0).max())


def _records_without_data(data: Cells, starts: Rows, ends: Rows, delimiter: str) -> tuple[list[int], list[int]]:
    """Return the indices of the comments, and those of the records that are blank or have only empty cells."""
    is_void = np.zeros(256, dtype=bool)
    is_void[list(f' \t\r\n"{delimiter}'.encode())] = True
    # Bytes that may open a comment, or a blank of another kind such as a no-break space.
    is_doubtful = np.zeros(256, dtype=bool)
    is_doubtful[list(b"#\x0b\x0c\x1c\x1d\x1e\x1f\xc2\xe2\xe3\xef")] = True
    doubtful: list[int] = []
    blanks: list[int] = []
    records, places = np.arange(len(starts)), starts
    while len(records):  # advance one byte a round, in the records that are still all void
        doubtful += records[is_doubtful[data[places]]].tolist()
        goes_on = is_void[data[places]]
        records, places = records[goes_on], places[goes_on] + 1
        is_over = places == ends[records]
        blanks += records[is_over].tolist()
        records, places = records[~is_over], places[~is_over]

    comments = []
    for record in sorted(doubtful):
        line = data[starts[record] : ends[record]].tobytes().decode()
        cells = list(map(tidy, line.replace('"', "").split(delimiter)))
        if is_comment(line, cells):
            comments.append(record)
        elif not any(cells):
            blanks.append(record)
    return comments, sorted(blanks)


def _read(data: Cells, delimiter: str, width: int, wanted: Wanted) -> Any:
    columns = sorted(wanted.needed | wanted.optional)
    return pyarrow.csv.read_csv(
        pyarrow.BufferReader(pyarrow.py_buffer(data)),
        read_options=pyarrow.csv.ReadOptions(
            use_threads=False, block_size=len(data) + 1, column_names=list(map(str, range(width)))
        ),
        parse_options=pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={str(j): pyarrow.float64() if j in wanted.plain else pyarrow.string() for j in columns},
            include_columns=list(map(str, columns)),
            null_values=_NULLS,
            decimal_point=wanted.mark,
            check_utf8=False,
        ),
    )


def _block(table: Any, lines: Rows, plain: set[int]) -> Block | None:
    """Convert an Arrow table to a Block. Return None if a plain column holds infinity, or a NaN that is not a null."""
    block = Block(lines)
    for name, column in zip(table.column_names, table.columns, strict=True):
        array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        if int(name) not in plain:
            block.texts[int(name)] = array
            continue
        doubles = block.doubles[int(name)] = _as_doubles(array)
        if np.count_nonzero(np.isfinite(doubles)) + array.null_count != len(doubles):
            return None
    return block


def _as_doubles(array: Any) -> Cells:
    """With NaN for a null. pyarrow's own `to_numpy` imports pandas, which takes as long as reading 50 MB."""
    validity, values = array.buffers()
    rows = slice(array.offset, array.offset + len(array))
    doubles = np.frombuffer(values, np.float64, rows.stop)[rows] if len(array) else np.empty(0)
    if not array.null_count:
        return doubles
    return np.where(np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[rows], doubles, np.nan)
