"""Users' text as it must be spelt in CSV, Markdown and LaTeX, so that it is shown and never obeyed."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from .text import printable

# What a spreadsheet takes for the start of a formula. Some split a line at semicolons, whatever the quotes.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[-+=@\uff0b\uff0d\uff1d\uff20])")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
# An underscore within a word is no emphasis, and is common enough in names to be left alone.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$^@#{}]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # A bracket or a star at the start of a row would be read as an option of the \\ before it.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _one_line(text: str) -> str:
    return printable(re.sub(r"\s", " ", text))


def for_a_spreadsheet(text: str) -> str:
    """An apostrophe before a would-be formula makes it text."""
    text = _one_line(text)
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)


def for_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", _one_line(text))


def for_latex(text: str) -> str:
    return _one_line(text).translate(_LATEX).replace("--", "-{}-")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """The cells must be numbers, or text that has been through `for_a_spreadsheet`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
