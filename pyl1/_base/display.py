"""Small tables for notebooks."""

from collections.abc import Sequence
from typing import Any

MOST_ROWS = 50


def html_table(caption: str, header: Sequence[str] | None, rows: Sequence[Sequence[Any]]) -> str:
    from html import escape  # not needed until a notebook asks

    def line(items: Sequence[Any], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(item))}</{tag}>" for item in items) + "</tr>"

    lines = [line(header, "th")] if header else []
    lines += [line(row, "td") for row in rows[:MOST_ROWS]]
    if len(rows) > MOST_ROWS:
        lines.append(line([f"and {len(rows) - MOST_ROWS} more"], "td"))
    return f"<table><caption>{escape(caption)}</caption>{''.join(lines)}</table>"
