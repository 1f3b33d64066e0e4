"""The paper's own code as judge: cut out of a file that the user has, compiled, and run at arm's length."""

from .build import CompileError, find_gfortran, run_compiler
from .edits import callable_source
from .printing import PrintedRun, printed_runs
from .record import Change, changes
from .runner import Listing
from .source import Statement, read_routines

__all__ = [
    "Change",
    "CompileError",
    "Listing",
    "PrintedRun",
    "Statement",
    "callable_source",
    "changes",
    "find_gfortran",
    "printed_runs",
    "read_routines",
    "run_compiler",
]
