"""The two problems as the textbook's linear programs, for any solver of those.

Each is (costs, A, b, is_equality, free): minimise costs . z with A z = b, or else A z <= b. The first `free` unknowns
are the coefficients, and the rest are not negative.
"""

import numpy as np
from scipy import sparse

Program = tuple[np.ndarray, sparse.csr_array, np.ndarray, bool, int]


def quantile_program(X: np.ndarray, y: np.ndarray, tau: float, weights: np.ndarray) -> Program:
    """Each residual is the difference of two unknowns."""
    costs = np.concatenate([np.zeros(X.shape[1]), tau * weights, (1 - tau) * weights])
    identity = sparse.eye_array(len(y))
    return costs, sparse.hstack([sparse.csr_array(X), identity, -identity], format="csr"), y, True, X.shape[1]


def minimax_program(X: np.ndarray, y: np.ndarray, weights: np.ndarray) -> Program:
    """The last unknown bounds each weighted residual, from both sides."""
    rows, targets = weights[:, None] * X, weights * y
    A = np.column_stack([np.vstack([rows, -rows]), -np.ones(2 * len(y))])
    return np.eye(A.shape[1])[-1], sparse.csr_array(A), np.concatenate([targets, -targets]), False, X.shape[1]
