"""Puts the mutants that no vector kills through the proof of equivalence.

A mutant that is listed as equivalent must be proved so, or be told apart only by an input that no vector can hold. One
that changes a type is left out, since a symbol has none.

Usage: .venv/bin/python scripts/prove_mutants.py [--rows N]
"""

import re
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator

import click
from mutation.excuses import REASONS
from mutation.source import functions, statements

from pyl1._tools.equivalence import Bounds, Difference, prove_equivalence
from pyl1._tools.equivalence.paths import Programs
from pyl1._tools.equivalence.sources import build_library
from pyl1.check._causes.listing_slips import SLIPS
from pyl1.check._causes.slipped_runs import slipped_twin
from pyl1.check._causes.variant import build_twin, twin_source
from pyl1.classic._internal import Twin

PROVED, BY_PLAIN_NUMBERS = "proved equivalent", "told apart by plain numbers"


def survivors() -> Iterator[tuple[str, str]]:
    """Each one's name, and the list that it is on."""
    for fate, entries in tomllib.loads(REASONS.read_text()).items():
        yield from ((name, fate) for entry in entries for name in entry["mutants"])


def twin_of(name: str) -> tuple[Twin, str] | None:
    """The real twin with that one change, and the routine that it is in. None if it changes a type."""
    if slip := next((slip for slip in SLIPS if slip.name == name), None):
        return slipped_twin(slip, "double"), "lwmed"
    place, arrow, new = name.partition(" => ")
    if not arrow or re.search(r"\b(single|double|extended)\(", new):
        return None
    function = place.partition(":")[0]
    number = dict(statements(functions()[function]))[place].lineno - 1
    lines = twin_source().split("\n")
    # A mutant means what it does in C: whole numbers divide as such, and storage that is never set holds no row.
    new = new.replace(" / 1", " // 1") if "span(" in new else new
    new = lines[number].strip().replace("no_row", "-1") if new == "pass" and "= no_row" in place else new
    start = re.match(r"\s*(el(?=if ))?", lines[number])
    lines[number] = f"{start[0] if start else ''}{new}"
    return build_twin("\n".join(lines)), function if function in ("lwmed", "bl1s") else "bl1"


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
