"""A floating-point guess at the optimal basis. It only saves time: nothing that is proved depends on it."""

from collections.abc import Sequence

import numpy as np

from .._base.inputs import Floats
from ._program import RationalProgram


def guess_basis(program: RationalProgram, perturbations: Sequence[int], start: list[int] | None) -> list[int] | None:
    """The basis where a descent in doubles ends, or None if doubles cannot hold the problem."""
    try:
        with np.errstate(all="ignore"):
            arrays = (program.rows, program.y, program.low, program.high, program.linear_term, perturbations)
            design, y, low, high, linear_term, noise = (np.array(values, dtype=float) for values in arrays)
            orthonormal, triangle = np.linalg.qr(design)
            linear_term = np.linalg.solve(triangle.T, linear_term)
            basis = list(start or _spread_rows(orthonormal))
            for size in (1e-8, 1e-10):  # the second descent sees the residuals' scale free of outliers
                y = y - orthonormal @ np.linalg.solve(orthonormal[basis], y[basis])
                scale = np.median(np.abs(y)) + 1e-3 * np.abs(y).mean() or 1.0
                _descend(orthonormal, y + noise * (size * scale / 2**40), low, high, linear_term, basis)
            return basis
    except (OverflowError, np.linalg.LinAlgError):
        return None


def _spread_rows(design: Floats) -> list[int]:
    remainder, basis = design.copy(), []
    for _ in range(design.shape[1]):
        basis.append(int(np.argmax(np.einsum("ij,ij->i", remainder, remainder))))
        row = remainder[basis[-1]].copy()
        remainder -= np.outer(remainder @ row, row / (row @ row))
    return basis


def _descend(design: Floats, y: Floats, low: Floats, high: Floats, linear_term: Floats, basis: list[int]) -> None:
    for _ in range(100 + 50 * len(basis)):
        inverse = np.linalg.inv(design[basis])
        residuals = y - design @ (inverse @ y[basis])
        slopes = np.where(residuals > 0, high, low)
        slopes[basis] = residuals[basis] = 0
        dual = -(slopes @ design + linear_term) @ inverse
        excess = np.maximum(dual - high[basis], low[basis] - dual)
        slot = int(np.argmax(excess / np.linalg.norm(inverse, axis=0)))
        if not excess[slot] > 1e-9 * (high - low)[basis[slot]]:
            return
        rates = design @ inverse[:, slot] * (-1 if dual[slot] > high[basis[slot]] else 1)
        ahead = np.flatnonzero((residuals * rates > 0) & (np.abs(rates) > 1e-11))
        ahead = ahead[np.argsort(residuals[ahead] / rates[ahead])]
        place = np.searchsorted(np.cumsum(np.abs(rates[ahead]) * (high - low)[ahead]), excess[slot] * (1 - 1e-12))
        if place == len(ahead):
            return
        basis[slot] = int(ahead[place])
