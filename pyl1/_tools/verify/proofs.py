"""Re-proves what a vector says about its optimum."""

from fractions import Fraction
from typing import Any

import mpmath

from ... import exact
from ...golden import Vector

DIGITS = 100


def optimum_flaw(vector: Vector, is_abridged: bool = False) -> str | None:
    """What is wrong with the recorded optimum, if anything. Abridged, a full proof needs no second opinion."""
    if is_abridged and _is_proved_unique(vector):
        return None
    design, y = vector.regression()
    recorded = vector.optimum
    if not exact.check_l1(design, y, recorded, intercept=False):
        return "the recorded certificate does not prove the recorded optimum"
    solved = exact.l1(design, y, intercept=False)
    if (solved.objective, solved.unique) != (recorded.objective, recorded.unique):
        return "the exact solver finds another minimum or another verdict on uniqueness"
    if len(recorded.basis) != solved.rank or not _basis_gives_optimum(design, y, vector):
        return f"mpmath, solving the recorded basis at {DIGITS} digits, does not reach the recorded optimum"
    return None


def _is_proved_unique(vector: Vector) -> bool:
    """Every optimum has a zero residual wherever the dual is strictly within its bounds; a full basis leaves one."""
    recorded, proved = vector.optimum, vector.table().optimum
    return (
        proved == (recorded.coef, recorded.objective, recorded.dual, recorded.basis)
        and recorded.unique
        and len(recorded.basis) == len(recorded.coef)
        and all(abs(recorded.dual[row]) < 1 for row in recorded.basis)
    )


def _basis_gives_optimum(design: list[list[Fraction]], y: list[Fraction], vector: Vector) -> bool:
    """A second opinion that shares no code with the rational solver."""
    best = vector.optimum
    if not all(0 <= row < len(y) for row in best.basis):
        return False

    def real(value: Fraction) -> Any:
        return mpmath.mpf(value.numerator) / value.denominator

    with mpmath.workdps(DIGITS):
        rows, response = [list(map(real, row)) for row in design], list(map(real, y))
        coef = _solve([[*rows[i], response[i]] for i in best.basis], len(best.coef))
        if coef is None:
            return False
        objective = mpmath.fsum(abs(value - mpmath.fdot(row, coef)) for row, value in zip(rows, response, strict=True))
        pairs = zip([*coef, objective], [*best.coef, best.objective], strict=True)
        return all(mpmath.almosteq(found, real(recorded), 1e-60) for found, recorded in pairs)


def _solve(system: list[list[Any]], width: int) -> list[Any] | None:
    """Gauss-Jordan elimination that gives a dependent column coefficient 0; None if the rows are dependent."""
    pivots: dict[int, list[Any]] = {}
    sizes = [max((abs(row[j]) for row in system), default=0) for j in range(width)]
    for j in range(width):
        system.sort(key=lambda row: abs(row[j]))
        if system and abs(system[-1][j]) > 1e-70 * sizes[j]:
            top = system.pop()
            pivot = [entry / top[j] for entry in top]
            for row in (*system, *pivots.values()):
                row[:] = [entry - row[j] * other for entry, other in zip(row, pivot, strict=True)]
            pivots[j] = pivot
    return None if system else [pivots[j][-1] if j in pivots else 0 for j in range(width)]
