"""Calls the Fortran solver."""

import functools
from types import ModuleType
from typing import Any

import numpy as np

from .._base.compiled import extension, has_failed_to_load, interruptibly, warn_once_of_substitute
from .._base.inputs import Floats
from .program import Program, Status, Vertex

_UNIT_WEIGHT = np.ones(1)
_DOUBLE = 8  # bytes
# As in fortran/solver/assertions.f90, from 1.
_ASSERTIONS = (
    "the slopes are in order",
    "no weight is negative",
    "the basis is of distinct rows",
    "the sides match the basis",
    "the edges invert the basis",
    "the dual balances",
    "the dual is within its bounds",
)
# About a tenth of a second. A longer call gets a thread of its own, so that Ctrl-C is heard.
_OPERATIONS_OF_A_LONG_CALL = 10**8


@functools.cache
def library() -> ModuleType | None:
    """The fastest build that this processor can run, or None if there is none."""
    core = getattr(getattr(np, "_core", None), "_multiarray_umath", None)
    features = getattr(core, "__cpu_features__", {})
    has_avx2 = features.get("AVX2") and features.get("FMA3")
    if has_avx2 and has_failed_to_load("solver_avx2") and extension("solver"):
        warn_once_of_substitute("its slower build for any processor")
    return (has_avx2 and extension("solver_avx2")) or extension("solver")


def strided(X: Floats) -> tuple[Floats, int, int]:
    """X as its memory and two strides, which is seldom a copy."""
    rows, columns = X.shape
    if X.flags.c_contiguous:
        return X.ravel() if columns else _UNIT_WEIGHT, columns, 1
    down, across = X.strides
    if not (min(down, across) > 0 and down % _DOUBLE == across % _DOUBLE == 0):
        return X.ravel(), columns, 1
    if X.flags.f_contiguous:
        return X.ravel("F"), 1, rows
    down, across = down // _DOUBLE, across // _DOUBLE
    cells = (rows - 1) * down + (columns - 1) * across + 1
    return np.lib.stride_tricks.as_strided(X, (cells,), (_DOUBLE,)), down, across


def table(program: Program) -> tuple[Any, ...]:
    """The leading arguments of the Fortran routines that read a program."""
    memory, down, across = strided(program.X)
    weights = _UNIT_WEIGHT if program.weights is None else program.weights
    return memory, program.y, weights, program.intercept, down, across, program.low, program.high


@functools.lru_cache(maxsize=64)
def _zeros(count: int) -> Floats:
    """Only to be read."""
    return np.zeros(count)


def solve_whole(
    module: ModuleType, program: Program, start: Floats | None = None, rough: bool = False, summed_length: float = 0.0
) -> Vertex:
    """With every row in memory. Only the status means anything, unless it is SOLVED.

    `rough` asks for a nearly optimal coef alone, with no proof. `summed_length` is the length of the vector of slopes
    that were summed into the linear term, which bounds its rounding.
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
