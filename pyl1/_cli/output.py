"""How every command prints. Users' text is never read as markup or as terminal control codes."""

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import click
import numpy as np

from .._base.display import text_table
from .._base.text import printable

json_option = click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")


def help_examples(*arguments: str) -> str:
    """The end of a command's help. The backspace keeps click from refilling the lines."""
    return "\n".join(["\b", "Examples:", *(f"  pyl1 {line}" for line in arguments)])


def say(text: str = "") -> None:
    click.echo(printable(text))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(items: Sequence[object], most: int = 20, separator: str = " ") -> str:
    shown = separator.join(map(str, items[:most]))
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown or "none"


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> None:
    click.echo(text_table(header, rows, right))


def print_json(report: Any) -> None:
    click.echo(json.dumps(_plain(report), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """Fractions, NaN and infinity become strings, since JSON has no numbers for them."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Fraction) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value)
    return value


def as_float(value: Fraction) -> float:
    """Infinite if it is too large for a double."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
