"""What the rest of pyl1 uses of `pyl1.check` besides its public names. None of it is promised to users."""

from ._causes.silence import listener as waiting_listener
from ._export import flat_text
from ._own_data import MOST_CELLS, MOST_ROWS, Data
from ._protocol import request
from ._selection import has_tag, stored_cases, tags_of
from ._shrink import shrink
from ._standard import LEVELS, REFERENCES

__all__ = [
    "LEVELS",
    "MOST_CELLS",
    "MOST_ROWS",
    "REFERENCES",
    "Data",
    "flat_text",
    "has_tag",
    "request",
    "shrink",
    "stored_cases",
    "tags_of",
    "waiting_listener",
]
