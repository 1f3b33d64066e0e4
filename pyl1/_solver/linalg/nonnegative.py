"""Non-negative least squares. SciPy's answer is checked, since in version 1.15 it can be wrong with no warning."""

import contextlib

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from .precision import EPS, TINY

# Limit: SciPy's own, 3 iterations for each column, is too few when many constraints meet in one point.
_ITERATIONS_A_COLUMN = 50
# Chosen: a right answer meets the optimality conditions to a small multiple of eps. Past this, BVLS is tried.
_SUSPECT = 2**10 * EPS
# Chosen: past this, which is half the digits, neither is believed.
_WRONG = 2.0**-26


def nonnegative_least_squares(A: Floats, b: Floats) -> tuple[Floats, float]:
    """The x >= 0 that brings A x nearest to b, and the distance that is left."""
    from scipy.optimize import lsq_linear, nnls

    most, found = _ITERATIONS_A_COLUMN * A.shape[1], np.zeros(A.shape[1])
    with contextlib.suppress(RuntimeError):  # it ran out of iterations
        found = nnls(A, b, maxiter=most)[0]
    if _violation(A, b, found) > _SUSPECT:
        # Fallback: BVLS instead of NNLS.
        other = lsq_linear(A, b, bounds=(0, np.inf), method="bvls", tol=EPS, max_iter=most)
        found = min(found, np.where(other.active_mask, 0.0, other.x), key=lambda x: _violation(A, b, x))
        if _violation(A, b, found) > _WRONG:
            raise ConvergenceError("SciPy's non-negative least squares gave no right answer; try a later SciPy")
    return found, float(np.linalg.norm(b - A @ found))


def _violation(A: Floats, b: Floats, x: Floats) -> float:
    """The largest relative violation of the optimality conditions: g = A'(b - A x) is <= 0, and is 0 where x > 0."""
    lengths, gains = np.linalg.norm(A, axis=0), (b - A @ x) @ A
    terms = lengths * (np.linalg.norm(b) + lengths @ x) + TINY
    return float((np.where(x > 0, np.abs(gains), gains) / terms).max(initial=0))
