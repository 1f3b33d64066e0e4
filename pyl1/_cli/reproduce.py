"""`pyl1 reproduce`."""

from collections import Counter
from dataclasses import asdict, replace

import click

from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.progress import progress
from .._data.reader import Request, read_table
from .._tools.reproduce import (
    AGREES,
    CONFIRMED,
    CORRECTED,
    DIFFERS,
    EXPLAINED,
    NOT_COMPARED,
    PAPER_RUNS,
    SECTIONS,
    Figure,
    Section,
    Settings,
    recompute,
)
from .files import read
from .output import help_examples, json_option, print_json, print_table, say
from .paths import Command

_GROUPS = {
    "castillo": [name for name in SECTIONS if not name.startswith("kim")],
    "kim": [name for name in SECTIONS if name.startswith("kim")],
}
_CHWIRUT2_ROWS = 54
_WIDEST_SIDE_BY_SIDE = 26
"""The longest value that is printed beside its rivals and not above them."""
_TALLIES = {
    AGREES: "agree with the papers",
    CORRECTED: "agree with the papers on corrected data",
    EXPLAINED: "differ from the papers as docs/discrepancies.md explains, and match the reference",
    CONFIRMED: "are not in the papers, and match the reference",
    NOT_COMPARED: "are measurements with nothing to compare them with",
}


@click.command(
    "reproduce",
    cls=Command,
    short_help="Recompute the results of Castillo's and Kim's papers.",
    epilog=help_examples("reproduce kim-table2.1"),
)
@click.argument(
    "name", required=False, type=click.Choice([*_GROUPS, *SECTIONS], case_sensitive=False), metavar="[NAME]"
)
@click.option("--chwirut2", metavar="FILE", help="For section 6.1: NIST's Chwirut2.dat, or a table of x and y.")
@click.option("--full", is_flag=True, help="Make the papers' numbers of runs: 10,000 for each simulated cell.")
@click.option(
    "--runs", type=click.IntRange(100, 1_000_000), help=f"Runs for each simulated cell.  [default: {Settings.runs}]"
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="The simulations' seed.")
@click.option("--jobs", "-j", type=click.IntRange(1), help="Workers.  [default: one a processor]")
@json_option
def command(
    name: str | None, chwirut2: str | None, full: bool, runs: int | None, seed: int, jobs: int | None, as_json: bool
) -> int:
    """Recompute the papers' results and print each beside the printed figure.

    NAME is castillo, or one of its parts: examples, estimators, 6.1, 6.2, 6.3, table5, table6, table7, table8, table10,
    table11; or kim, or one of its parts: kim-table2.1, kim-table3.1. They are named after the papers' sections
    and tables.

    A reference is a value derived without pyl1's estimators. It exits 1 if a figure is not within the tolerance of
    its reference, or differs from the printed one other than by a known discrepancy.
    """
    data = _read_chwirut2(chwirut2) if chwirut2 else None
    if name == "6.1" and data is None:
        raise InputError("section 6.1 needs NIST's Chwirut2 data; give the file with --chwirut2")
    settings = Settings(full, runs or (PAPER_RUNS if full else Settings.runs), seed, jobs or -1, data)
    sections = {}
    for key in _GROUPS.get(name, [name]) if name else SECTIONS:
        with progress(f"Recomputing {key}") as tell:
            sections[key] = recompute(key, replace(settings, progress=tell))
        if not as_json:
            _print(sections[key])
    counts = Counter(figure.kind for section in sections.values() for figure in section.figures)
    if as_json:
        report = {key: asdict(section) for key, section in sections.items()}
        print_json({"format": "pyl1-reproduce", "version": 1, "ok": not counts[DIFFERS], "sections": report})
    else:
        _print_summary(sections, counts)
    return 1 if counts[DIFFERS] else 0


def _read_chwirut2(path: str) -> tuple[Floats, Floats]:
    data = read(path, Request(y="y" if _names_a_column_y(path) else None))
    if data.design.X.shape != (_CHWIRUT2_ROWS, 1):
        raise InputError(f"{path} is not Chwirut2, which has {_CHWIRUT2_ROWS} rows of x and y")
    x, y = data.design.X[:, 0], data.design.y
    return (y, x) if data.table.y_name.lower() == "x" else (x, y)


def _names_a_column_y(path: str) -> bool:
    """NIST's own file has y first. Standard input can be read only once."""
    return path != "-" and "y" in read_table(path, Request()).x_names


def _print(section: Section) -> None:
    say(f"{section.title}\n")
    narrow = [figure for figure in section.figures if not _is_wide(figure)]
    wide = [figure for figure in section.figures if _is_wide(figure)]
    if any(figure.printed for figure in wide):  # a paper's table stays together, in its own order
        narrow, wide = [], section.figures
    for show, figures in ((_print_side_by_side, narrow), (_print_stacked, wide)):
        if figures:
            show(figures)
            say()
    if section.notes:
        say("\n".join(section.notes) + "\n")


def _is_wide(figure: Figure) -> bool:
    return max(len(figure.printed), len(figure.reference)) > _WIDEST_SIDE_BY_SIDE


def _print_side_by_side(figures: list[Figure]) -> None:
    fields = ("what", "printed", "ours", "reference", "tolerance", "verdict")
    used = [field for field in fields if any(getattr(figure, field) for figure in figures)]
    print_table(["figure", *used[1:]], [[getattr(figure, field) for field in used] for figure in figures])


def _aligned(text: str) -> str:
    """Numbers in columns. A list of groups of rows stays as it is."""
    return text if ";" in text else " ".join(f"{word:>11}" for word in text.split())


def _print_stacked(figures: list[Figure]) -> None:
    rows = []
    for figure in figures:
        sources = {"printed": figure.printed, "reference": figure.reference, "ours": figure.ours}
        lines = [["", source, _aligned(text), "", ""] for source, text in sources.items() if text or source == "ours"]
        lines[0][0], lines[-1][-2:] = figure.what, [figure.tolerance, figure.verdict]
        rows += lines
    print_table(["figure", "source", "values", "tolerance", "verdict"], rows)


def _print_summary(sections: dict[str, Section], counts: Counter[str]) -> None:
    for kind, meaning in _TALLIES.items():
        if counts[kind]:
            say(f"{counts[kind]:4} {meaning}")
    for key, section in sections.items():
        if not section.figures:
            say(f"Section {key} was skipped.")
    failed = [key for key, section in sections.items() if any(each.kind == DIFFERS for each in section.figures)]
    outcome = "FAILED" if failed else "OK"
    places = f", in {', '.join(failed)}" if failed else ""
    say(f"{outcome}: of {counts.total()} figures, {counts[DIFFERS]} differ unexplained{places}.")
