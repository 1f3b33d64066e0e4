"""What the rest of pyl1 uses of `pyl1.golden` besides its public names. None of it is promised to users."""

from ._case import (
    ALL_ROUTINES,
    GENERAL_ROUTINES,
    PRECISIONS,
    ROUTINES,
    altered,
    bounded_run,
    make_case,
    outcome_of,
    routine_for,
    row_list,
    settled,
    to_bits,
)
from ._difficulty import DIFFICULTIES, EXTREME, ORDINARY, difficulty, why_extreme
from ._invalid import INVALID, InvalidCase, invalid_cases
from ._optimality import ABOVE, OPTIMAL, TOLERANCE, UNDECIDED, UNPROVED, Gap, Judge, Judgement, MendedResult, verdict
from ._random import kinds_of, random_cases
from ._reading import unit_in_the_last_place
from ._safeguards import SAFEGUARD, safeguard_cases
from ._vectors import LARGE, outcome_entry, require_known_tags

__all__ = [
    "ABOVE",
    "ALL_ROUTINES",
    "DIFFICULTIES",
    "EXTREME",
    "GENERAL_ROUTINES",
    "INVALID",
    "LARGE",
    "OPTIMAL",
    "ORDINARY",
    "PRECISIONS",
    "ROUTINES",
    "SAFEGUARD",
    "TOLERANCE",
    "UNDECIDED",
    "UNPROVED",
    "Gap",
    "InvalidCase",
    "Judge",
    "Judgement",
    "MendedResult",
    "altered",
    "bounded_run",
    "difficulty",
    "invalid_cases",
    "kinds_of",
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
    "unit_in_the_last_place",
    "verdict",
    "why_extreme",
]
