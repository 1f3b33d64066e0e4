"""`pyl1 reproduce`."""

from collections import Counter
from dataclasses import asdict, replace

import click

from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.progress import progress
from .._base.text import decode, read_bytes
from .._reader import Request
from .._reproduce import SECTIONS, Section, Settings
from .._reproduce._figures import DIFFERS
from .._reproduce._simulations import PAPER_RUNS
from ._files import read
from ._output import json_option, print_json, print_table, say

_GROUPS = {
    "castillo": [name for name in SECTIONS if not name.startswith("kim")],
    "kim": [name for name in SECTIONS if name.startswith("kim")],
}
_CHWIRUT2_ROWS = 54
_WIDEST_SIDE_BY_SIDE = 45


@click.command("reproduce")
@click.argument(
    "name", required=False, type=click.Choice([*_GROUPS, *SECTIONS], case_sensitive=False), metavar="[NAME]"
)
@click.option("--chwirut2", metavar="FILE", help="For section 6.1: NIST's Chwirut2.dat, or a table of x and y.")
@click.option("--full", is_flag=True, help="Make the papers' numbers of runs: 10,000 for each simulated cell.")
@click.option(
    "--runs", type=click.IntRange(100, 1_000_000), help=f"Runs for each simulated cell.  [default: {Settings.runs}]"
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option("--jobs", "-j", type=click.IntRange(1), help="Workers.  [default: one a processor]")
@json_option
def command(
    name: str | None, chwirut2: str | None, full: bool, runs: int | None, seed: int, jobs: int | None, as_json: bool
) -> int:
    """Recompute the papers' results and print each beside the printed figure.

    NAME is castillo, or one of its parts: examples, 6.1, 6.2, 6.3, table5, table6, table7, table8, table10, table11;
    or kim, or one of its parts: kim-table2.1, kim-table3.1. It exits 1 on a difference that is not a known discrepancy.
    """
    data = _read_chwirut2(chwirut2) if chwirut2 else None
    if name == "6.1" and data is None:
        raise InputError("section 6.1 needs NIST's Chwirut2 data; give the file with --chwirut2")
    settings = Settings(full, runs or (PAPER_RUNS if full else Settings.runs), seed, jobs or -1, data)
    sections = {}
    for key in _GROUPS.get(name, [name]) if name else SECTIONS:
        with progress(f"Recomputing {key}") as tell:
            sections[key] = SECTIONS[key](replace(settings, progress=tell))
        if not as_json:
            _print(sections[key])
    counts = Counter(
        figure.verdict.rstrip(" 0123456789") for section in sections.values() for figure in section.figures
    )
    if as_json:
        report = {key: asdict(section) for key, section in sections.items()}
        print_json({"format": "pyl1-reproduce", "version": 1, "ok": not counts[DIFFERS], "sections": report})
    else:
        say(
            f"{'FAILED' if counts[DIFFERS] else 'OK'}: {counts['agrees']} figures agree, {counts['see discrepancy']} "
            f"differ as docs/discrepancies.md explains, and {counts[DIFFERS]} differ unexplained."
        )
    return 1 if counts[DIFFERS] else 0


def _read_chwirut2(path: str) -> tuple[Floats, Floats]:
    lines = [] if path == "-" else decode(read_bytes(path, limit_mb=10), path).split("\n")
    # NIST's own file has pages of text, then a line "Data:  y  x".
    above = [number for number, line in enumerate(lines, 1) if line.split() == ["Data:", "y", "x"]]
    table = read(path, Request(y="1", skip_lines=above[-1]) if above else Request())
    if table.values.shape != (_CHWIRUT2_ROWS, 2):
        raise InputError(f"{path} is not Chwirut2, which has {_CHWIRUT2_ROWS} rows of x and y")
    x, y = table.values.T
    return (y, x) if table.y_name.lower() == "x" else (x, y)


def _print(section: Section) -> None:
    say(f"{section.title}\n")
    if any(len(figure.printed) > _WIDEST_SIDE_BY_SIDE for figure in section.figures):
        rows = []
        for figure in section.figures:
            printed, ours = (" ".join(f"{word:>9}" for word in text.split()) for text in (figure.printed, figure.ours))
            rows += [[figure.what, "printed", printed, ""], ["", "ours", ours, figure.verdict]]
        print_table(["figure", "source", "values", "verdict"], rows)
    elif section.figures:
        print_table(
            ["figure", "printed", "ours", "verdict"], [list(vars(figure).values()) for figure in section.figures]
        )
    say("".join(f"\n{note}" for note in section.notes) + "\n" * bool(section.notes))
