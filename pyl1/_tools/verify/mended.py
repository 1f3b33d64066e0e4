"""Holds the mended routines to the exact optimum, and their twin to the Fortran."""

import numpy as np

from ... import mended
from ...golden import Case
from ...golden._internal import ABOVE, Judge, MendedResult, settled


def try_mended(case: Case, precision: str, engines: list[str], judge: Judge) -> tuple[MendedResult, list[str]]:
    """The first engine's result, and what is wrong with it."""
    run, *others = (case.run_mended(precision, engine, trace=len(engines) > 1) for engine in engines)
    result = judge.mended(run)
    flaws = [f"fortran against python: {found}" for other in others if (found := first_difference(run, other))]
    if result.verdict == ABOVE:
        flaws.append(f"it says optimal, but {result.judgement or 'a coefficient is not finite'}")
    return result, flaws


def first_difference(one: mended.Run, other: mended.Run) -> str | None:
    """Where two traced runs first differ in any bit, or None."""
    for mine, theirs in zip(one.trace or (), other.trace or (), strict=False):
        if mine.basis != theirs.basis:
            return f"the rows differ at iteration {mine.iteration}"
        for part in ("values", "weights"):
            if not _are_same_bits(getattr(mine, part), getattr(theirs, part)):
                return f"the {part} differ at iteration {mine.iteration}"
    if (one.status, one.iterations, one.basis) != (other.status, other.iterations, other.basis):
        return f"they end apart, after {one.iterations} and {other.iterations} iterations"
    for part in ("coef", "dual"):
        if not _are_same_bits(getattr(one, part), getattr(other, part)):
            return f"the bits of the {part} differ"
    return None


def _are_same_bits(one: np.ndarray, other: np.ndarray) -> bool:
    return settled(one).tobytes() == settled(other).tobytes()
