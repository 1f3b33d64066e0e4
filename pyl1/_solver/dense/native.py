"""Calls the Fortran simplex method on a whole program."""

import functools
import math
from types import ModuleType
from typing import Any

import numpy as np

from ..._base.compiled import interruptibly
from ..._base.inputs import Floats
from ..linalg.fortran import strided
from ..program import Program, Status, Vertex

# The Fortran reads an array of one weight as that weight for every row.
_UNIT_WEIGHT = np.ones(1)
# The checked build returns -k if the k-th of these fails. As in fortran/solver/assertions.f90.
_ASSERTIONS = (
    "the slopes are in order",
    "no weight is negative",
    "the basis is of distinct rows",
    "the sides match the basis",
    "the edges invert the basis",
    "the dual balances",
    "the dual is within its bounds",
)
# A solve with this n m^2 takes about a tenth of a second. A longer one gets a thread, so that Ctrl-C is heard.
_OPERATIONS_OF_A_LONG_CALL = 10**8


def table(program: Program) -> tuple[Any, ...]:
    """The leading arguments of the Fortran routines that read a program."""
    memory, down, across = strided(program.X)
    weights = _UNIT_WEIGHT if program.weights is None else program.weights
    return memory, program.y, weights, program.intercept, down, across, program.low, program.high


def solve_whole(
    module: ModuleType, program: Program, start: Floats | None = None, rough: bool = False, summed_length: float = 0.0
) -> Vertex:
    """Solves with no preprocessing. Only the status means anything, unless it is SOLVED.

    `rough` asks for nearly optimal coefficients alone, with no check. If the linear term is a sum of d[i] a[i] over
    rows that were left out, `summed_length` is the 2-norm of those d, which bounds its rounding error.
    """
    rows, columns = program.X.shape
    zeros = _zeros(columns + program.intercept)
    linear_term, warm = zeros if program.linear_term is None else program.linear_term, start is not None
    arguments = (*table(program), linear_term, start if warm else zeros, warm, rough, summed_length)
    if rows * columns * columns < _OPERATIONS_OF_A_LONG_CALL:
        vertex = Vertex(*module.solve(*arguments))
    else:
        vertex = Vertex(*interruptibly(module.solve, *arguments))
    if not vertex.status:
        return vertex
    if vertex.status < 0:
        raise AssertionError(f"the checked build does not find that {_ASSERTIONS[-vertex.status - 1]}")
    if vertex.status == Status.OUT_OF_MEMORY:
        raise MemoryError(f"there is not enough memory to fit {rows:,} rows by {columns:,} columns")
    return vertex


def failure(status: Status) -> Vertex:
    """What a solve returns when it has nothing but its status."""
    nothing = np.empty(0)
    return Vertex(nothing, nothing, nothing, None, nothing, nothing, nothing, math.nan, status=status)


@functools.lru_cache(maxsize=64)
def _zeros(count: int) -> Floats:
    """Shared between calls, since making it would show in a small fit's time. It must not be changed."""
    return np.zeros(count)
