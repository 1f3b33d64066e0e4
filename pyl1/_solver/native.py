"""Calls the Fortran solver."""

import functools
from types import ModuleType
from typing import Any

import numpy as np

from .._base.compiled import extension, interruptibly
from .._base.inputs import Floats
from .program import Program, Status, Vertex

_UNIT_WEIGHT = np.ones(1)
_OPERATIONS_OF_A_LONG_CALL = 10**8


@functools.cache
def library() -> ModuleType | None:
    """The fastest build that this processor can run, or None if there is none."""
    core = getattr(getattr(np, "_core", None), "_multiarray_umath", None)
    features = getattr(core, "__cpu_features__", {})
    return (features.get("AVX2") and features.get("FMA3") and extension("solver_avx2")) or extension("solver")


def table(problem: Program) -> tuple[Any, ...]:
    """The leading arguments of every Fortran routine. X is passed as its memory and two strides, not as a copy."""
    X = problem.X
    rows, columns = X.shape
    down, across = X.strides
    if X.flags.c_contiguous:
        memory, down, across = X.ravel() if columns else _UNIT_WEIGHT, columns, 1
    elif min(down, across) > 0 and not (down | across) & 7:
        down, across = down >> 3, across >> 3
        memory = np.lib.stride_tricks.as_strided(X, ((rows - 1) * down + (columns - 1) * across + 1,), (8,))
    else:
        memory, down, across = X.ravel(), columns, 1
    weights = _UNIT_WEIGHT if problem.weights is None else problem.weights
    return memory, problem.y, weights, problem.intercept, down, across, problem.low, problem.high


def solve_whole(
    module: ModuleType, problem: Program, start: Floats | None = None, rough: bool = False, folded_size: float = 0.0
) -> Vertex:
    """With every row in memory. Only the status means anything, unless it is SOLVED."""
    rows, columns = problem.X.shape
    zeros = np.zeros(columns + problem.intercept)
    pull, warm = zeros if problem.pull is None else problem.pull, start is not None
    arguments = (*table(problem), pull, start if warm else zeros, warm, rough, folded_size)
    if rows * columns * columns < _OPERATIONS_OF_A_LONG_CALL:
        vertex = Vertex(*module.solve(*arguments))
    else:
        vertex = Vertex(*interruptibly(module.solve, *arguments))
    if vertex.status and vertex.status == Status.OUT_OF_MEMORY:
        raise MemoryError(f"there is not enough memory to fit {rows:,} rows by {columns:,} columns")
    return vertex
