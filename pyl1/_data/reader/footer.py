"""Finds where a table ends, above any footnotes.

The tail of the file is read backwards as far as the last valid row. The lines below that row are skipped if they read
as prose. Any other line stays in the table, where it is read or refused as a row.
"""

import re
from typing import NamedTuple

from ..._base.errors import InputError
from .numerals import is_number
from .records import Record, split_records
from .shape import Shape
from .source import Source
from .totals import is_label_of_total

# A limit: footnotes are sought within this many bytes of the end.
_TAIL_BYTES = 1 << 16
# Two or more words, perhaps after a footnote's number or sign; or a heading such as "Notes:".
_PROSE = re.compile(r"\W{0,8}(?:\d{1,2}[.)\]] ?)?[^\W\d]\S{0,80}(?: \S|:\W*$)")
_NUMBERED_NOTE = re.compile(r"\d{1,2}[.)] [^\W\d]")
_HEADING = re.compile(r'"?[^\W\d]{3,20}: ')
_RULE = re.compile(r"`{3}|[=_*-]{4,}")
_LETTER = re.compile(r"[^\W\d_]")


class Bottom(NamedTuple):
    stop: int
    """The byte offset at which the rows end."""
    lines_of_notes: list[int]
    """The lines that hold footnotes, counted from 0 at that offset."""


class _FooterLine(NamedTuple):
    offset: int
    text: str
    record: Record | None
    """The line's cells, or None if it is blank."""


def find_bottom(source: Source, shape: Shape, first_row_offset: int) -> Bottom:
    """Find the start of the final run of lines that are all footnotes, comments or blank."""
    end = len(source.content)
    while source.content.read(end - 1, end) == b"\x1a":  # DOS's end of file
        end -= 1
    lines = _lines_below_the_last_row(source, shape, first_row_offset, end)
    first_note, is_set_off = len(lines), False
    for place, line in enumerate(lines):
        if line.record is None:
            is_set_off = True
        elif line.record.is_comment:
            continue
        elif _is_note(line.text, line.record, shape, is_set_off):
            first_note, is_set_off = min(first_note, place), True
        else:
            first_note, is_set_off = len(lines), False
    notes = [place for place, line in enumerate(lines[first_note:]) if line.record]
    return Bottom(lines[first_note].offset if notes else end, notes)


def _lines_below_the_last_row(source: Source, shape: Shape, first_row_offset: int, end: int) -> list[_FooterLine]:
    """The lines after the last valid row, or after the last line that may close a quoted cell, in the file's order."""
    start = max(end - _TAIL_BYTES, first_row_offset)
    lines, offset = [], end
    # The first piece is the table's first row, or part of a line.
    for data in reversed(source.content.read(start, end).splitlines(keepends=True)[1:]):
        offset, text = offset - len(data), data.decode(errors="replace").rstrip("\r\n")
        try:
            record = next(split_records([text], source.delimiter, 1), None)
        except InputError:
            break
        record = record and shape.as_row(record)
        may_close_a_cell = text.count('"') % 2 and not text.lstrip().startswith("#")
        if record and (shape.is_valid_row(record) or may_close_a_cell):
            break
        lines.append(_FooterLine(offset, text, record))
    return lines[::-1]


def _is_note(text: str, record: Record, shape: Shape, is_set_off: bool) -> bool:
    """Whether a line is a footnote. `is_set_off` says that a blank line or another note separates it from the rows."""
    filled, has_values = [cell for cell in record.cells if cell], any(shape.holds_numbers(record))
    if len(record.cells) != shape.width and is_label_of_total(filled[0]):
        return True
    if not is_set_off and 0 < len(shape.remark_beside(record).split()) <= len(shape.numeric):
        return False
    is_full = len(filled) == shape.width
    if (is_set_off and _HEADING.match(text)) or _RULE.fullmatch(text):
        return True
    if _NUMBERED_NOTE.match(text) and not (shape.delimiter and has_values):
        return is_set_off or not is_full
    if shape.delimiter:
        is_like_a_row = has_values or (is_full and not is_set_off)
    else:
        is_like_a_row = (has_values and is_full) or (is_number(filled[-1]) and len(filled) <= shape.width)
    return not is_like_a_row and bool(_PROSE.match(text) or (is_set_off and _LETTER.search(text) and not has_values))
