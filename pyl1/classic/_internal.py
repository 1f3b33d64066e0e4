"""What the rest of pyl1 uses of `pyl1.classic` besides its public names. None of it is promised to users."""

from . import _twin as twin_package
from ._engines import TWIN, Twin, compiled_module, require_room, run_lwmed, run_regression, trace_room
from ._numbers import DTYPES, Arithmetic, Hardware, Software, arithmetic
from ._problem import MOST_CELLS
from ._routines import run_within
from ._run import STATUSES, UNFINISHED, run_html
from ._twin import support
from ._twin.bl1 import eliminate
from ._twin.support import History, Vector, filled, matrix, no_row, span, vector, zero

__all__ = [
    "DTYPES",
    "MOST_CELLS",
    "STATUSES",
    "TWIN",
    "UNFINISHED",
    "Arithmetic",
    "Hardware",
    "History",
    "Software",
    "Twin",
    "Vector",
    "arithmetic",
    "compiled_module",
    "eliminate",
    "filled",
    "matrix",
    "no_row",
    "require_room",
    "run_html",
    "run_lwmed",
    "run_regression",
    "run_within",
    "span",
    "support",
    "trace_room",
    "twin_package",
    "vector",
    "zero",
]
