"""Regenerates docs/faults.md: its entries, and the tables of how often the listing is right.

Usage: .venv/bin/python scripts/fault_register.py [--check] [--entries]
"""

import itertools
import sys
from collections import Counter
from collections.abc import Sequence

import click

from evidence.fault_register import (
    KINDS,
    LISTING_SIZE,
    OUTCOMES,
    PAGE,
    PRECISIONS,
    SMALLER_SIZES,
    optimal_cell,
    outcome_cells,
    register,
    seeded_tally,
)
from evidence.pages import line, with_section


def commonest(struck: Counter[int]) -> str:
    return ", ".join(f"{number} ({count})" for number, count in struck.most_common(3))


def listing_size_row(kind: str, precision: str) -> str:
    found = seeded_tally(kind, LISTING_SIZE, precision)
    return line([kind, precision, *outcome_cells(found), commonest(found.faults), str(found.mended)])


def smaller_sizes_row(kind: str, precision: str) -> str:
    found = [seeded_tally(kind, size, precision) for size in SMALLER_SIZES]
    struck, mended = sum((each.faults for each in found), Counter[int]()), (str(each.mended) for each in found)
    return line([kind, precision, *map(optimal_cell, found), commonest(struck), ", ".join(mended)])


def head(figures: Sequence[str]) -> str:
    names = line(["data", "precision", *figures, "commonest faults (runs)", "mended: optimal"])
    return names + line(["---", "---", *["---:"] * len(figures), "---", "---:"])


def rates() -> dict[str, str]:
    """The two tables, by the names of their sections."""
    outcomes, smaller = head(list(OUTCOMES.values())), head([f"n={n}, m={m}" for n, m in SMALLER_SIZES])
    with click.progressbar(list(itertools.product(KINDS, PRECISIONS)), label="Auditing", file=sys.stderr) as rows:
        for kind, precision in rows:
            outcomes += listing_size_row(kind, precision)
            smaller += smaller_sizes_row(kind, precision)
    return {"outcomes": outcomes, "rates": smaller}


@click.command(help=__doc__)
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if the page would change.")
@click.option("--entries", is_flag=True, help="Leave the tables, which are slow to make, as they are.")
def main(check: bool, entries: bool) -> None:
    sections, page = {"register": register(), **({} if entries else rates())}, PAGE.read_text()
    for name, text in sections.items():
        page = with_section(page, name, text)
    if not check:
        PAGE.write_text(page)
    elif page != PAGE.read_text():
        sys.exit("docs/faults.md is out of date")


if __name__ == "__main__":
    main()
