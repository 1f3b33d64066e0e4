"""Parses the rows of a delimited text, in chunks that end at the ends of records.

pyarrow parses the chunks on several threads. Python's csv module parses any chunk that pyarrow declines, such as one
with a faulty row, and so finds the line of a fault. It also parses a small file, and every file if pyarrow is
not installed. tests/reader/test_fuzz.py holds the two parsers to the same result.
"""

import collections
import functools
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import shown
from ..._base.packages import is_installed
from .blocks import Block, Wanted, Widths
from .layout import Layout
from .notes import Notes, listed, note_on_remarks
from .numerals import is_magnitude
from .records import Record, split_records
from .request import LONGEST_LINE
from .schema import ColumnKind
from .source import Source, as_text, too_long

# Rows of up to this size go to the csv module, which parses them in about the time that pyarrow takes to import.
SMALL_BYTES = 1 << 18
# Each chunk makes the threads wait for the GIL, so chunks are large. By judgement, like the next two; all three affect
# only time and memory.
LARGEST_CHUNK_BYTES = 1 << 22
# A file is cut into at least this many chunks, if each then has SMALL_BYTES, so that every thread has work.
_FEWEST_CHUNKS = 16
# A limit on the parsing threads.
_MOST_THREADS = 8

# All that a line holds if its every cell is empty.
_NO_VALUE = ' \t\r\n,;|"'


class TextGrid:
    """The `Grid` of a delimited text."""

    def __init__(self, source: Source, layout: Layout, ignores_remarks: bool, notes: Notes) -> None:
        self._source, self._layout, self._notes = source, layout, notes
        self.schema, self.sample, self.delimiter = layout.schema, layout.sample, source.delimiter
        self.typed: set[int] = set()
        self._width, self._ignores_remarks = len(self.schema.names), ignores_remarks
        self._lines_of_remarks: dict[str, list[int]] = {}
        self._blanks_among_rows: list[int] = []

    def note_empty_lines(self) -> None:
        """Note the lines with no value that come below the header and before the last row. The rows have been read."""
        source, line = self._source, self._layout.first_line
        while line > source.first_line and not source.head[line - 1 - source.first_line].strip(_NO_VALUE):
            line -= 1
        if lines := [*range(line, self._layout.first_line), *self._blanks_among_rows]:
            self._notes.add(f"skipping the empty line(s) {listed(lines)}")

    def count_rows(self, most: float) -> int:
        """Count the lines that are not empty, which is an upper bound on the rows."""
        count = 0
        for chunk in self._chunks():
            data = np.frombuffer(b"\n" + chunk, np.uint8)
            first_bytes = data[1:][data[:-1] == ord("\n")]
            count += int(np.count_nonzero((first_bytes != ord("\n")) & (first_bytes != ord("\r"))))
            if count > most:
                break
        return count

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        size = self._layout.bottom.stop - self._layout.start
        line, done = self._layout.first_line, 0
        comments: list[int] = []
        blanks: list[int] = []
        last_row = 0
        self._lines_of_remarks.clear()
        uses_pyarrow = size > SMALL_BYTES and is_installed("pyarrow")
        for chunk, parsed in self._parsed_chunks(wanted) if uses_pyarrow else ((c, None) for c in self._chunks()):
            if parsed is None:
                block, line_count = self._parse_with_csv(chunk, line, wanted, comments, blanks)
            else:
                block, line_count = parsed.block, parsed.line_count
                block.lines += line
                comments += [line + place for place in parsed.comments]
                blanks += [line + place for place in parsed.blanks]
            line, done = line + line_count, done + len(chunk)
            block.fraction_read = min(done / size, 1.0)
            if len(block.lines):
                last_row = int(block.lines[-1])
                yield block
        self._blanks_among_rows = [blank for blank in blanks if blank < last_row]
        self._note_skipped(comments, line)

    def _note_skipped(self, comments: list[int], next_line: int) -> None:
        """Note the remarks, comments, empty lines and footnotes. `next_line` is the first line after the rows."""
        if self._lines_of_remarks:
            self._notes.add(note_on_remarks("beyond the last column", self._lines_of_remarks, "line"))
        if comments:
            self._notes.add(f"skipping the comment(s) among the rows, on line(s) {listed(comments)}")
        if self._blanks_among_rows and self._width == 1:  # in a table of one column, these may be missing values
            self.note_empty_lines()
        if below := [next_line + place for place in self._layout.bottom.lines_of_notes]:
            self._notes.add(f"skipping the text below the table, on line{'s' * (len(below) > 1)} {listed(below)}")

    def _chunks(self) -> Iterator[bytes]:
        """Yield the rows' bytes in chunks that end with a line end, outside any quoted cell.

        A chunk lacks that line end only if it was cut within a line that is past the limit.
        """
        start, stop, stream = self._layout.start, self._layout.bottom.stop, self._source.content.stream
        size = min(max((stop - start) // _FEWEST_CHUNKS, SMALL_BYTES), LARGEST_CHUNK_BYTES)
        while start < stop:
            cut = stream.seek(min(start + size, stop))
            cut += len(stream.readline(min(LONGEST_LINE + 1, stop - cut)))
            chunk = self._source.content.read(start, cut)
            if not chunk:
                raise InputError("it became shorter while it was being read")
            if _count_quotes(chunk) % 2:
                chunk += b"".join(_rest_of_quoted_cell(stream, stop - cut))
            start += len(chunk)
            yield chunk + b"\n" if start >= stop and not chunk.endswith(b"\n") else chunk

    def _parsed_chunks(self, wanted: Wanted) -> Iterator[tuple[bytes, Any]]:
        """Yield each chunk in order, with pyarrow's result for it, or with None if pyarrow declines it."""
        import pyarrow

        from .arrow_csv import parse_chunk

        # A line with no tab may be a row whose cells are parted by blanks, which only `_padded_row` can tell.
        widths = Widths(self._width, max(self._fewest_cells(wanted), min(2, self._width)))
        parse = functools.partial(parse_chunk, delimiter=self.delimiter, widths=widths, wanted=wanted)
        threads = min(pyarrow.cpu_count(), _MOST_THREADS)
        yield from _in_order(lambda chunk: parse(chunk) if chunk.endswith(b"\n") else None, self._chunks(), threads)

    def _parse_with_csv(
        self, chunk: bytes, first_line: int, wanted: Wanted, comments: list[int], blanks: list[int]
    ) -> tuple[Block, int]:
        """Return a chunk's block and its number of lines. Skipped lines are appended to `comments` and `blanks`."""
        if len(chunk) > LONGEST_LINE:
            lengths = list(map(len, chunk.split(b"\n")))
            if max(lengths) > LONGEST_LINE:
                raise too_long(first_line + lengths.index(max(lengths)))
        lines = as_text(chunk).replace("\r\n", "\n").split("\n")[:-1]
        rows, next_line = [], first_line
        for record in split_records(lines, self.delimiter, first_line):
            blanks += range(next_line, record.line)
            next_line = record.last_line + 1
            if record.is_comment:
                comments.append(record.line)
            else:
                rows.append(self._padded_row(record, wanted))
        blanks += range(next_line, first_line + len(lines))
        texts = {j: [row.cells[j] for row in rows] for j in wanted.needed | wanted.optional}
        return Block(np.array([row.line for row in rows], dtype=np.intp), texts=texts), len(lines)

    def _fewest_cells(self, wanted: Wanted) -> int:
        """Some programs leave off empty cells at the end of a row.

        In a whitespace table that is accepted only for trailing text columns: had a number been left out, a word would
        have moved into its column and be refused.
        """
        if self._source.port_input:
            return self._width
        others = (
            [] if self.delimiter else [j for j, kind in enumerate(self.schema.kinds) if kind is not ColumnKind.TEXT]
        )
        return max([*wanted.needed, *others]) + 1

    def _padded_row(self, row: Record, wanted: Wanted) -> Record:
        """Pad the row to the table's width. Refuse it if it lacks a needed cell or has extra ones."""
        width = self._width
        if row.last_line > row.line and self.delimiter:
            delimiters = sum(cell.count(self.delimiter) for cell in row.cells)
            if delimiters >= width - 1:
                self._notes.add(f"a quoted cell joins lines {row.line} to {row.last_line}, which are read as one row")
        if len(row.cells) == width:
            return row
        row, shape, head = self._layout.shape.as_row(row), self._layout.shape, self._source.port_input
        count, remark = len(row.cells), shape.remark_beside(row)
        if remark and self._ignores_remarks and not is_magnitude(remark):
            self._lines_of_remarks.setdefault(remark, []).append(row.line)
        elif any(row.cells[width:]) or count < self._fewest_cells(wanted):
            expected = f"line {head.line} announces {width} a row" if head else f"the table has {width} columns"
            advice = f"; --ignore-remarks leaves out {shown(remark)}" if remark else ""
            if is_magnitude(remark):
                advice = f"; {shown(remark)} may scale a number, so write that number in full"
            if shape.split_at_blanks(row) is not row:
                advice = "; give --format whitespace if spaces separate its cells"
            raise InputError(f"line {row.line} has {count} cell(s), but {expected}{advice}")
        return row._replace(cells=row.cells + [""] * (width - count))


def _count_quotes(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord('"'))) if b'"' in data else 0


def _rest_of_quoted_cell(stream: Any, most_bytes: int) -> list[bytes]:
    """Read the lines up to the closing quotation mark. If none comes soon, return none: the mark was as in 5" pipe."""
    lines, left = [], min(most_bytes, LONGEST_LINE)
    while line := stream.readline(left):
        lines.append(line)
        left -= len(line)
        if line.count(b'"') % 2:
            return lines if line.endswith(b"\n") or sum(map(len, lines)) == most_bytes else []
    return []


def _in_order(work: Callable[[bytes], Any], chunks: Iterator[bytes], threads: int) -> Iterator[tuple[bytes, Any]]:
    """Yield (chunk, work(chunk)) in order. At most 2 * threads + 1 chunks are in memory at a time."""
    waiting: collections.deque[tuple[bytes, Future[Any]]] = collections.deque()
    with ThreadPoolExecutor(threads) as pool:
        for chunk in chunks:
            waiting.append((chunk, pool.submit(work, chunk)))
            if len(waiting) > 2 * threads:
                first, future = waiting.popleft()
                yield first, future.result()
        for chunk, future in waiting:
            yield chunk, future.result()
