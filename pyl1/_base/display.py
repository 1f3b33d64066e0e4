"""Small tables, as text and for notebooks."""

from collections.abc import Sequence
from typing import Any

from .text import for_the_console, printable

MOST_ROWS = 50
_GAP, _RULE = "  ", "\u2500"


class Text(str):
    """A string that the prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> str:
    """Columns numbered in `right` are aligned to the right. No cell is cut short, or read as markup."""
    from rich.cells import cell_len  # rich's own tables would take ten seconds for 20,000 levels

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(cell_len(line[place]) for line in lines if place < len(line)) for place in range(len(header))]

    def padded(place: int, cell: str) -> str:
        blanks = " " * (widths[place] - cell_len(cell))
        return blanks + cell if place in right else cell + blanks

    top, *body = (_GAP.join(padded(place, cell) for place, cell in enumerate(line)).rstrip() for line in lines)
    rule = _RULE if for_the_console(_RULE) == _RULE else "-"
    return "\n".join([top, rule * (sum(widths) + len(_GAP) * (len(widths) - 1)), *body])


def html_table(caption: str, header: Sequence[str] | None, rows: Sequence[Sequence[Any]]) -> str:
    from html import escape  # not needed until a notebook asks

    def line(items: Sequence[Any], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(item))}</{tag}>" for item in items) + "</tr>"

    lines = [line(header, "th")] if header else []
    lines += [line(row, "td") for row in rows[:MOST_ROWS]]
    if len(rows) > MOST_ROWS:
        lines.append(line([f"and {len(rows) - MOST_ROWS} more"], "td"))
    return f"<table><caption>{escape(caption)}</caption>{''.join(lines)}</table>"
