"""Puts the mutants that no vector kills through the proof of equivalence.

A mutant that is listed as equivalent must be proved so, or be told apart only by an input that no vector can hold. One
that changes a type is left out, since a symbol has none.

Usage: .venv/bin/python scripts/prove_mutants.py [--rows N]
"""

import sys
from collections import Counter

import click

from evidence.mutation.survivors import survivors, twin_of
from pyl1._tools.equivalence import Bounds, Difference, prove_equivalence
from pyl1._tools.equivalence.paths import Programs
from pyl1._tools.equivalence.sources import build_library

PROVED, BY_PLAIN_NUMBERS = "proved equivalent", "told apart by plain numbers"


def verdict(difference: Difference | None) -> str:
    if difference is None:
        return PROVED
    if difference.numbers is None:
        return "other operations, and no numbers found"
    return BY_PLAIN_NUMBERS if difference.is_plain_input else "told apart by NaN, infinity or the work array"


@click.command(help=__doc__)
@click.option("--rows", default=5, show_default=True)
def main(rows: int) -> None:
    library, counts, complaints = build_library(None, is_optimised=True), Counter[tuple[str, str]](), []
    for name, fate in survivors():
        if (made := twin_of(name)) is None:
            counts[fate, "changes a type"] += 1
            continue
        twin, routine = made
        found = prove_equivalence(None, Bounds(rows, 5), None, Programs(library, twin, []), [routine]).difference
        counts[fate, verdict(found)] += 1
        if found:
            print(f"{name}\n    {verdict(found)}: {found.numbers}")
        if verdict(found) == BY_PLAIN_NUMBERS:
            complaints.append(f"make a vector of the numbers that kill it: {name}")
    print(*(f"{count:4}  {fate}: {said}" for (fate, said), count in sorted(counts.items())), sep="\n")
    if complaints:
        sys.exit("\n".join(complaints))


if __name__ == "__main__":
    main()
