"""Presents a file as delimited UTF-8 text, and reads its head: the first lines, from which the layout is inferred.

Workbooks, cards and text in other encodings are rewritten in memory. UTF-8 text is read from the file as it is.
"""

import codecs
import itertools
import re
from dataclasses import dataclass, replace

from ..._base.errors import InputError
from ..._base.text import decode, detect_encoding
from .cards import cards_as_csv, could_be_cards
from .delimiters import find_delimiter
from .notes import Notes
from .port_input import PortInput, find_port_input
from .records import Record, split_records
from .request import LONGEST_CELL, LONGEST_LINE, Request, require_few_enough_columns
from .storage import Content, is_workbook

# The head has at most this many lines. By judgement, like the next two.
_HEAD_LINES = 2000
# The head ends early once it has this many bytes.
_HEAD_BYTES = 1 << 17
# The head has at least this many lines, however long they are.
_LEAST_HEAD_LINES = 30
# Excel's first line "sep=;".
_DECLARED_DELIMITER = re.compile(r'"?sep=([^"\w])"?\s*', re.I)
_LONE_RETURN = re.compile(rb"\r(?!\n|\Z)")


class NotUtf8Error(Exception):
    """A text that began as UTF-8 turns out not to be, so it is read again with its encoding guessed."""


@dataclass(frozen=True)
class Source:
    """A UTF-8 text, its head and its delimiter."""

    content: Content
    head: list[str]
    """The first lines after those that --skip-lines skips."""
    offsets: list[int]
    """The byte offset of each line of the head, and then that of the head's end."""
    first_line: int
    """The line number, from 1, of the head's first line."""
    delimiter: str | None = ","
    """The character between cells. None stands for any run of spaces and tabs."""
    is_cards: bool = False
    port_input: PortInput | None = None

    def records(self) -> list[Record]:
        """Split the head into records."""
        is_cut = self.offsets[-1] < len(self.content)
        return list(split_records(self.head, self.delimiter, self.first_line, is_cut))

    def offset_of(self, line: int) -> int:
        return self.offsets[line - self.first_line]


def open_source(content: Content, request: Request, notes: Notes, may_be_utf8: bool) -> Source:
    has_sheets = request.format == "xlsx" or is_workbook(content)
    if has_sheets:
        from .workbook import workbook_as_csv  # openpyxl is optional

        text = Content.of(workbook_as_csv(content, request, notes))
    else:
        text = _as_utf8(content, request, notes, may_be_utf8)
    source = text_source(text, request.skip_lines)
    if request.skip_lines and not source.head:
        raise InputError(f"nothing is left of it after --skip-lines {request.skip_lines}")
    if port_input := find_port_input(source.head, source.first_line):
        rows = source.head[port_input.line - source.first_line + 1 :]
        return replace(source, delimiter=find_delimiter(rows, request.decimal)[0], port_input=port_input)
    if has_sheets:
        return source
    if request.format == "cards" or (request.format is None and content.name.lower().endswith((".cards", ".crd"))):
        lines = decode(text.read(source.offsets[0]), "it").split("\n")
        rewritten = "\n".join(cards_as_csv([""] * (source.first_line - 1) + lines))
        return replace(text_source(Content.of(rewritten.encode()), request.skip_lines), is_cards=True)
    return _with_delimiter(source, request)


def _with_delimiter(source: Source, request: Request) -> Source:
    """Set the delimiter: from a line "sep=;", or else from --format, or else by inference from the head."""
    if source.head and (declared := _DECLARED_DELIMITER.fullmatch(source.head[0])) and declared[1].isascii():
        return replace(source, head=["", *source.head[1:]], delimiter=declared[1])
    if request.format is None and could_be_cards(source.head, request):
        raise InputError(
            f"line {source.first_line}: this could be F10.3 cards (y first, implied decimals) or a table (y last); "
            "give --format cards or --format whitespace"
        )
    if request.format in ("tsv", "whitespace"):
        return replace(source, delimiter="\t" if request.format == "tsv" else None)
    if source.head and re.match(r'\s*(\[\s*)?\{\s*("|$)|\[\s*(\[|$)', source.head[0]):
        raise InputError("this is JSON; save it as CSV or Parquet")
    delimiter, width = find_delimiter(source.head, request.decimal)
    require_few_enough_columns(width)
    return replace(source, delimiter=delimiter)


def _as_utf8(content: Content, request: Request, notes: Notes, may_be_utf8: bool) -> Content:
    """Return the content as UTF-8. If its head is UTF-8 it is not copied, and `as_text` checks the rest later."""
    top = content.read(0, _HEAD_BYTES)
    is_named_utf8 = (request.encoding or "utf8").lower().replace("-", "") == "utf8"
    if may_be_utf8 and is_named_utf8 and b"\0" not in top and not _LONE_RETURN.search(top):
        try:
            codecs.getincrementaldecoder("utf-8")().decode(top)
        except UnicodeError:
            pass
        else:
            return content
    data = content.read()
    encoding = request.encoding or detect_encoding(data)
    text = decode(data, "it", encoding)
    if request.encoding is None and not encoding.startswith("utf"):
        notes.add(f"the text is not Unicode; reading it as {encoding}, a guess that --encoding overrides")
    return Content.of(text.encode(errors="replace"))


def text_source(content: Content, skip_lines: int = 0) -> Source:
    """Read the head of a UTF-8 text, after the skipped lines and any byte-order marks."""
    stream = content.rewound()
    start = sum(map(len, itertools.islice(stream, min(skip_lines, len(content)))))
    while content.read(start, start + 3) == codecs.BOM_UTF8:
        start += 3
    head: list[str] = []
    offsets = [start]
    stream.seek(start)
    while len(head) < _HEAD_LINES and (len(head) < _LEAST_HEAD_LINES or offsets[-1] - start < _HEAD_BYTES):
        if not (line := stream.readline(LONGEST_LINE + 1)):
            break
        if len(line) > LONGEST_LINE:
            raise too_long(skip_lines + len(head) + 1)
        head.append(as_text(line).rstrip("\r\n\x1a"))
        offsets.append(offsets[-1] + len(line))
    return Source(content, head, offsets, skip_lines + 1)


def as_text(data: bytes) -> str:
    """Decode whole lines of UTF-8. Other bytes, a NUL or a lone carriage return raise NotUtf8Error."""
    if b"\0" in data or _LONE_RETURN.search(data):
        raise NotUtf8Error
    try:
        return data.decode()
    except UnicodeError:
        raise NotUtf8Error from None


def too_long(line: int) -> InputError:
    return InputError(
        f"line {line} is past the limit of {LONGEST_LINE:,} bytes: it has too many columns, "
        f"or a cell past the limit of {LONGEST_CELL:,} characters"
    )
