"""A named cause of failures."""

from collections.abc import Sequence
from typing import NamedTuple


class Cause(NamedTuple):
    slip: str
    evidence: str
    """A sentence or two on how much it explains, and on what to do."""
    rivals: Sequence[str] = ()
    """Other slips that explain just as much."""
