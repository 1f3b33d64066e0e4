"""The one reader behind every command that takes a file."""

from .request import FORMATS, Request
from .table import Table, read_table

__all__ = ["FORMATS", "Request", "Table", "read_table"]
