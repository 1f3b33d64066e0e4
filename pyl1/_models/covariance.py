"""Asymptotic standard errors of a quantile fit (Koenker, Quantile Regression, 2005, section 3.4).

Each method estimates the density f of the errors at the quantile, row by row. The covariance is then
tau (1 - tau) H^-1 X'X H^-1 with H = X' diag(f) X. A weight multiplies its row.
"""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Floats
from .._solver import Face, OrthonormalBasis, Program, Solution, customary_line, solve_l1

_NORMAL = NormalDist()


def standard_errors(problem: Program, solution: Solution, tau: float, method: str) -> Floats:
    """One for each independent column."""
    weights = problem.row_weights()
    design = problem.design()[:, slice(None) if solution.columns is None else solution.columns]
    frame, residuals = OrthonormalBasis(design * weights[:, None], False), solution.residuals * weights
    # What counts as zero: the customary root of machine epsilon, unless the units of y make that absurd.
    typical, level = np.median(np.abs(residuals)), np.median(np.abs(solution.fitted * weights))
    zero = max(min(2.0**-26, 1e-5 * typical), 1e-13 * level)
    width = hall_sheather(tau, len(residuals))
    with np.errstate(all="ignore"):
        if method == "iid":
            density = np.ones(len(residuals)) / _sparsity(residuals, frame.rank, width, zero)
        else:
            while not width < min(tau, 1 - tau):
                width /= 2
            if method == "nid":
                density = _difference_quotients(problem, tau, width, zero)
            else:
                density = _kernel_density(residuals, tau, width)
        unit = density.max()
        hessian = frame.Z.T * (density / unit) @ frame.Z
    if frame.rank < design.shape[1] or not (0 < unit < math.inf and np.linalg.cond(hessian) < 1e13):
        raise InputError(f"too many residuals tie, or too few are near the fit, for method {method!r}; use 'bootstrap'")
    spread = np.linalg.norm(frame.T @ np.linalg.inv(hessian), axis=1) / unit
    return math.sqrt(tau * (1 - tau)) * np.ldexp(spread, -frame.exponents)


def hall_sheather(tau: float, rows: int) -> float:
    """Hall and Sheather's (1988) half-width in probability, for 95% intervals."""
    z = _NORMAL.inv_cdf(tau)
    return (_NORMAL.inv_cdf(0.975) ** 2 * 1.5 * _NORMAL.pdf(z) ** 2 / (2 * z * z + 1) / rows) ** (1 / 3)


def _sparsity(residuals: Floats, rank: int, width: float, zero: float) -> float:
    """The slope of the residuals' quantile function: of the L1 line through the smallest that are not zero."""
    rows, zeros = len(residuals), np.count_nonzero(np.abs(residuals) <= zero)
    count = max(rank + 1, math.ceil(rows * width)) + 1
    if zeros + count > rows:
        raise InputError(f"method 'iid' needs {count} residuals that are not zero, but there are {rows - zeros}")
    heights = np.sort(residuals[np.argsort(np.abs(residuals), kind="stable")[zeros : zeros + count]])
    line = Program((np.arange(1.0, count + 1) + zeros)[:, None] / (rows - rank), True, heights)
    solution = solve_l1(line)
    assert solution.equivalent is not None
    return float(solution.coef[1] if Face(*solution.equivalent).is_point() else customary_line(line)[1])


def _difference_quotients(problem: Program, tau: float, width: float, zero: float) -> Floats:
    """Hendricks and Koenker (1992): from the gap between the fits at two nearby quantiles; 0 where they cross."""
    low, high = (solve_l1(replace(problem, low=2 * t - 2, high=2 * t)).fitted for t in (tau - width, tau + width))
    gaps = (high - low) * problem.row_weights() - zero
    return np.where(gaps > 0, 2 * width / gaps, 0.0)


def _kernel_density(residuals: Floats, tau: float, width: float) -> Floats:
    """Powell (1991), with a normal kernel."""
    lower, upper = np.quantile(residuals, [0.25, 0.75])
    spread = min(np.std(residuals, ddof=1), (upper - lower) / 1.34)
    bandwidth = (_NORMAL.inv_cdf(tau + width) - _NORMAL.inv_cdf(tau - width)) * spread
    return np.exp(-0.5 * (residuals / bandwidth) ** 2) / (bandwidth * math.sqrt(2 * math.pi))
