"""Where the table is in a text, and what its columns are."""

from dataclasses import dataclass, replace

from ..._base.errors import InputError
from .footer import Bottom, find_bottom
from .header import find_top
from .notes import Notes
from .numerals import is_number
from .port_input import PortInput
from .records import Record
from .request import Request, require_few_enough_columns
from .schema import Kind, Schema, kind_of
from .shape import Shape
from .source import Source


@dataclass(frozen=True)
class Layout:
    schema: Schema
    first_line: int
    start: int
    """The offset of that line, the first row."""
    bottom: Bottom
    sample: list[Record]
    """The first rows."""


def find_layout(source: Source, request: Request, notes: Notes) -> Layout:
    if source.port_input:
        return _layout_of_port_input(source, source.port_input, notes)
    records = source.records()
    shape = Shape.of(records, source.delimiter)
    top = find_top(records, shape, request, notes)
    sample = [record for record in records[top.start :] if not record.is_comment]
    if not sample:
        raise InputError("it has a header but no rows")
    # Comments between the header and the first row are the body's, which notes them.
    first_line = records[top.start].line
    bottom = find_bottom(source, shape, source.offset_of(sample[0].line))
    sample = [record for record in sample if source.offset_of(record.line) < bottom.stop]
    names = _one_name_a_column(top.names or [], sample, shape.width)
    schema = Schema(names, _kinds(sample, names), has_header=top.names is not None)
    if source.is_cards:
        schema = replace(schema, names=["y", *(f"x{j}" for j in range(1, shape.width))], is_declared=True)
    return Layout(schema, first_line, source.offset_of(first_line), bottom, sample)


def _one_name_a_column(names: list[str], sample: list[Record], width: int) -> list[str]:
    if names and len(names) == width - 1:
        last_cells = {row.cells[-1] for row in sample if len(row.cells) == width}
        # The column without a name is R's row names, unless the last is empty or a unit that a blank split off.
        if len(last_cells) > 1 or any(map(is_number, last_cells)):
            names = ["", *names]
    return [*names, *[""] * width][:width]


def _kinds(sample: list[Record], names: list[str]) -> list[Kind]:
    kinds = []
    for column, name in enumerate(names):
        whole = [row.cells[column] for row in sample if len(row.cells) == len(names)]
        kind = kind_of(whole or [row.cells[column] for row in sample if column < len(row.cells)])
        # A named column with nothing in it is more likely lost data than a note, so it must be dealt with.
        kinds.append(Kind.NUMBER if kind is Kind.EMPTY and name else kind)
    return kinds


def _layout_of_port_input(source: Source, head: PortInput, notes: Notes) -> Layout:
    """Its first line states the size, so nothing is guessed."""
    require_few_enough_columns(head.columns + 1)
    records = source.records()
    if records[0].line < head.line:
        notes.add(f"skipping the text above line {head.line}")
    notes.add(f"reading a port's input for {head.routine.upper()}, with the columns {' '.join(head.names)}")
    sample = [record for record in records if record.line > head.line and not record.is_comment]
    schema = Schema(head.names, [Kind.NUMBER] * len(head.names), has_header=False, is_declared=True)
    return Layout(schema, head.line + 1, source.offset_of(head.line + 1), Bottom(len(source.content), []), sample)
