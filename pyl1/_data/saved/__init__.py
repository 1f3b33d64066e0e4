"""An Encoding as plain data, and back. It is the part of a saved fit that turns new rows into the design's columns.

`variables` records the caller's columns. A formula is never stored as text: `translation` turns it into trees of the
functions in `expressions`, and `products` multiplies those out. So nothing that is read is ever given to `eval`.
docs/saving.md describes the format.
"""

from .fields import Fields
from .variables import describe_encoding, restore_encoding

__all__ = ["Fields", "describe_encoding", "restore_encoding"]
