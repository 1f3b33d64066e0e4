"""What the rest of pyl1 uses of `pyl1.check` besides its public names. None of it is promised to users."""

from ._export import flat_text
from ._protocol import request
from ._selection import MOST_CELLS, MOST_ROWS, Data
from ._standard import LEVELS, REFERENCES

__all__ = ["LEVELS", "MOST_CELLS", "MOST_ROWS", "REFERENCES", "Data", "flat_text", "request"]
