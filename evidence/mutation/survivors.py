"""The mutants that no vector kills, as twins that the proof of equivalence can run."""

import re
import tomllib
from collections.abc import Iterator

from evidence.mutation.excuses import REASONS
from evidence.mutation.source import functions, statements
from pyl1.check._causes.listing_slips import SLIPS
from pyl1.check._causes.slipped_runs import slipped_twin
from pyl1.check._causes.variant import build_twin, twin_source
from pyl1.classic._internal import Twin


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
