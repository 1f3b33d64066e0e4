"""Inputs on which the mended routines need their safeguards: a second start, a deeper infinitesimal, "unproved".

They are no vectors. The listing has no part in them, each is for one precision, and many cannot be proved in it.
"""

import json

from .._base.shipped import GOLDEN
from ._case import Case, make_case

SAFEGUARD = "safeguard"
"""A word of each one's id, and its tag."""


def safeguard_cases(routine: str, precision: str) -> list[Case]:
    entries = json.loads((GOLDEN / "safeguards.json").read_text(encoding="utf-8"))["cases"]
    own = (entry for entry in entries if (entry["routine"], entry["precision"]) == (routine, precision))
    return [make_case(entry["id"], routine, entry["X"], entry["y"]) for entry in own]
