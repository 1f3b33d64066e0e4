"""The one reader behind every command that takes a file."""

from ._request import Request
from ._table import Table, read_table

__all__ = ["Request", "Table", "read_table"]
