"""Writes measured tables into the manual's pages."""

import re
from collections.abc import Iterable


def line(cells: Iterable[str]) -> str:
    """One row of a Markdown table."""
    return "| " + " | ".join(cells) + " |\n"


def with_section(page: str, name: str, text: str) -> str:
    """The page with that text between the comments `name` and `end`."""
    return re.sub(rf"(<!-- {name} -->\n).*?(<!-- end -->)", lambda m: m[1] + text + m[2], page, count=1, flags=re.S)
