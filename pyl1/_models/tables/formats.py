"""Spells a table as CSV, for a program or a spreadsheet, or as Markdown or LaTeX, for a reader."""

import math
from collections.abc import Callable

from ..._base.markup import csv_text, for_a_spreadsheet, for_latex, for_markdown
from .content import Figures, TableContent

Lines = list[list[str]]

_NO_ESTIMATE = "no estimate"


def _as_csv(table: TableContent, digits: int) -> str:
    """Every digit, and no brackets: a spreadsheet reads (0.5) as -0.5."""

    def cell(value: object) -> object:
        is_missing = value is None or value != value
        return for_a_spreadsheet(value) if isinstance(value, str) else "" if is_missing else value

    statistics = ["estimate"]
    if table.level:
        statistics += ["standard error", "p-value", *(f"{100 * table.level:g}% {end}" for end in ("lower", "upper"))]
    rows: list[list[object]] = [["term", "statistic", *table.labels]]
    for name, figures in table.terms:
        rows += [[name, what, *(one and one[place] for one in figures)] for place, what in enumerate(statistics)]
    rows += [["", name, *cells] for name, cells in table.facts]
    rows += [["", "note", note, *[""] * (len(table.labels) - 1)] for note in table.notes]
    return csv_text([list(map(cell, row)) for row in rows])


def _rounded(value: float, digits: int) -> str:
    """To that many significant digits, but with no exponent for a number of ordinary size."""
    if not value or not math.isfinite(value):
        return f"{value + 0:g}"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 9 else scientific


def _for_a_reader(
    table: TableContent, digits: int, text: Callable[[str], str], numbers: Callable[[str], str]
) -> tuple[list[str], Lines, Lines, list[str]]:
    """The header, the terms' lines, the facts' lines and the notes. `text` and `numbers` spell a cell of each kind."""

    def stacked(one: Figures | None) -> list[str]:
        if one is None or math.isnan(one.estimate):
            return ["" if one is None else _NO_ESTIMATE, "", ""]
        estimate, error, _, lower, upper = (_rounded(value, digits) for value in one)
        cells = [estimate, f"({error})", f"[{lower}, {upper}]"]
        return ["" if "nan" in cell else numbers(cell) for cell in cells]

    def fact(name: str, value: str | float | None) -> str:
        if value is None or isinstance(value, str):
            return text(value or "")
        return numbers(f"{value:z.3f}" if name == "pseudo R2" else str(value) if type(value) is int else f"{value:g}")

    terms, shown = [], set()
    for name, figures in table.terms:
        for place, cells in enumerate(zip(*map(stacked, figures), strict=True)):
            if any(cells):
                terms.append(["" if place else text(name), *cells])
                shown.add(place)
    facts = [[text(name), *(fact(name, cell) for cell in cells)] for name, cells in table.facts]
    key = ["Standard errors are in parentheses."] * (1 in shown)
    key += [f"{100 * (table.level or 0):g}% confidence intervals are in brackets."] * (2 in shown)
    notes = [" ".join(key)] * bool(key) + table.notes
    return ["term", *map(text, table.labels)], terms, facts, list(map(text, notes))


def _aligned(lines: Lines) -> Lines:
    """So that the source can be read too."""
    first, *others = (max(3, *map(len, column)) for column in zip(*lines, strict=True))
    return [[name.ljust(first), *map(str.rjust, cells, others)] for name, *cells in lines]


def _as_markdown(table: TableContent, digits: int) -> str:
    header, terms, facts, notes = _for_a_reader(table, digits, for_markdown, str)
    header, *body = _aligned([header, *terms, *facts])
    rule = [":".ljust(len(header[0]), "-"), *(":".rjust(len(cell), "-") for cell in header[1:])]
    return "\n\n".join(["\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *body)), *notes]) + "\n"


def _as_mathematics(cell: str) -> str:
    words = [word.partition("e") for word in cell.strip("()[]").split(", ")]
    spelt = [rf"{digits}\times10^{{{int(power)}}}" if power else digits for digits, _, power in words]
    inner = r",\ ".join(spelt).replace("inf", r"\infty")
    return f"${cell[0]}{inner}{cell[-1]}$" if cell[0] in "([" else f"${inner}$"


def _as_latex(table: TableContent, digits: int) -> str:
    """It needs no package, and has no float or caption, which are the paper's to choose."""
    header, terms, facts, notes = _for_a_reader(table, digits, for_latex, _as_mathematics)
    top, *body = (" & ".join(line) + r" \\" for line in _aligned([header, *terms, *facts]))
    lines = [rf"\begin{{tabular}}{{l{'r' * len(table.labels)}}}", r"\hline", top, r"\hline", *body[: len(terms)]]
    lines += [r"\hline", *body[len(terms) :], r"\hline", r"\end{tabular}"]
    if notes:
        lines += ["", r"\smallskip{\footnotesize", *(rf"\noindent {note}\par" for note in notes), "}"]
    return "\n".join(lines) + "\n"


FORMATS = {"csv": _as_csv, "markdown": _as_markdown, "latex": _as_latex}
SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
