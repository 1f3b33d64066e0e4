"""Small tables, as text and for notebooks."""

from collections.abc import Sequence
from typing import Any

from .text import printable

MOST_ROWS = 50


class Text(str):
    """A string that the prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> str:
    """Columns numbered in `right` are aligned to the right. No cell is cut short, or read as markup."""
    from rich import box, console, table, text

    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for place, title in enumerate(header):
        grid.add_column(text.Text(printable(title)), justify="right" if place in right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(text.Text(printable(str(cell))) for cell in row))
    # Not a terminal, whatever the environment says: on a dumb one, rich would ignore the width.
    screen = console.Console(width=100_000, color_system=None, force_terminal=False, force_jupyter=False)
    with screen.capture() as captured:
        screen.print(grid)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def html_table(caption: str, header: Sequence[str] | None, rows: Sequence[Sequence[Any]]) -> str:
    from html import escape  # not needed until a notebook asks

    def line(items: Sequence[Any], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(item))}</{tag}>" for item in items) + "</tr>"

    lines = [line(header, "th")] if header else []
    lines += [line(row, "td") for row in rows[:MOST_ROWS]]
    if len(rows) > MOST_ROWS:
        lines.append(line([f"and {len(rows) - MOST_ROWS} more"], "td"))
    return f"<table><caption>{escape(caption)}</caption>{''.join(lines)}</table>"
