"""Test cases that reach the safeguards of the mended routines, for `pyl1 check --reference mended`.

Each needs a second start, a nested level of Wolfe's symbolic perturbation for degeneracy, or the status "unproved".
They are not golden vectors: they record no result of the listing, each is for one precision only, and for many of them
no answer passes the routines' check in that precision.
"""

import json

from .._base.shipped import GOLDEN
from ._case import Case, make_case

SAFEGUARD = "safeguard"
"""The tag of these cases, which is also a part of each one's id."""


def safeguard_cases(routine: str, precision: str) -> list[Case]:
    """The cases of golden/safeguards.json for that routine and precision."""
    entries = json.loads((GOLDEN / "safeguards.json").read_text(encoding="utf-8"))["cases"]
    own = (entry for entry in entries if (entry["routine"], entry["precision"]) == (routine, precision))
    return [make_case(entry["id"], routine, entry["X"], entry["y"]) for entry in own]
