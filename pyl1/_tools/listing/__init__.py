"""The paper's own code as judge: cut out of a file that the user has, compiled, and run at arm's length."""

from .runner import Listing
from .source import Statement, read_routines

__all__ = ["Listing", "Statement", "read_routines"]
