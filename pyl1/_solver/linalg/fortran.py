"""The compiled solver, and the form in which it takes a matrix."""

import contextlib
import functools
from types import ModuleType

import numpy as np

from ..._base.compiled import extension, has_failed_to_load, warn_once_of_substitute
from ..._base.inputs import Floats

_BYTES_OF_A_DOUBLE = 8
# glibc ignores a block past 32 MB.
_DOUBLES_KEPT = 4_000_000
# f2py takes no empty array, so this stands for the memory of a matrix with no columns.
_PLACEHOLDER = np.ones(1)


@functools.cache
def library() -> ModuleType | None:
    """The fastest build that this processor can run, or None if there is none."""
    _keep_freed_memory()
    core = getattr(getattr(np, "_core", None), "_multiarray_umath", None)
    features = getattr(core, "__cpu_features__", {})
    has_avx2 = features.get("AVX2") and features.get("FMA3")
    if has_avx2 and has_failed_to_load("solver_avx2") and extension("solver"):
        warn_once_of_substitute("its slower build for any processor")
    return (has_avx2 and extension("solver_avx2")) or extension("solver")


def _keep_freed_memory() -> None:
    """Makes and frees one large block, which is never touched.

    glibc gives freed memory back to the system once that is twice its largest freed block. Without this, page faults
    would take a third of a fit's time.
    """
    with contextlib.suppress(MemoryError):
        np.empty(_DOUBLES_KEPT)


def strided(X: Floats) -> tuple[Floats, int, int]:
    """(memory, down, across), with X[i, j] = memory[i * down + j * across]. X is copied only if that cannot hold."""
    rows, columns = X.shape
    if X.flags.c_contiguous:
        return X.ravel() if columns else _PLACEHOLDER, columns, 1
    down, across = X.strides
    if not (min(down, across) > 0 and down % _BYTES_OF_A_DOUBLE == across % _BYTES_OF_A_DOUBLE == 0):
        return X.ravel(), columns, 1
    if X.flags.f_contiguous:
        return X.ravel("F"), 1, rows
    down, across = down // _BYTES_OF_A_DOUBLE, across // _BYTES_OF_A_DOUBLE
    cells = (rows - 1) * down + (columns - 1) * across + 1
    return np.lib.stride_tricks.as_strided(X, (cells,), (_BYTES_OF_A_DOUBLE,)), down, across
