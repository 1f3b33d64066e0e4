"""What the rest of pyl1 uses of `pyl1.golden` besides its public names. None of it is promised to users."""

from ._case import PRECISIONS, ROUTINES, bounded_run, make_case, outcome_of, routine_for, row_list, settled, to_bits
from ._optimality import ABOVE, OPTIMAL, UNDECIDED, UNPROVED, Gap, Judge, Judgement, MendedResult, verdict
from ._random import KINDS, random_cases
from ._safeguards import SAFEGUARD, safeguard_cases
from ._vectors import LARGE, outcome_entry, require_known_tags

__all__ = [
    "ABOVE",
    "KINDS",
    "LARGE",
    "OPTIMAL",
    "PRECISIONS",
    "ROUTINES",
    "SAFEGUARD",
    "UNDECIDED",
    "UNPROVED",
    "Gap",
    "Judge",
    "Judgement",
    "MendedResult",
    "bounded_run",
    "make_case",
    "outcome_entry",
    "outcome_of",
    "random_cases",
    "require_known_tags",
    "routine_for",
    "row_list",
    "safeguard_cases",
    "settled",
    "to_bits",
    "verdict",
]
