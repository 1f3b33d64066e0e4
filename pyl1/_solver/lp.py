"""The least p-norm of the residuals, for 1 < p < infinity.

Above p = 1.25 it is Newton's method with backtracking. At or below, it is Newton's method on Ekblom's perturbed
problems, sum(w (r^2 + c^2)^(p/2)) for a falling c, each started by extrapolation from the last.
"""

import math
from collections.abc import Callable

import numpy as np

from .._base.errors import ConvergenceError
from .._base.inputs import Floats
from .frame import OrthonormalBasis, null_space
from .program import EPS, Program
from .solution import Solution

DEFAULT_EPS = 100 * EPS
_EKBLOM_LIMIT = 1.25
_MOST_STEPS = 300
_MOST_GAP = 1e-9


def p_norm(values: Floats, weights: Floats, p: float) -> float:
    sizes = np.abs(values) * weights ** (1 / p)
    largest = sizes.max()
    return float(largest * np.sum((sizes / largest) ** p) ** (1 / p)) if largest else 0.0


def solve_lp(problem: Program, p: float, eps: float = DEFAULT_EPS) -> Solution:
    """Minimises (sum w |r|^p)^(1/p). It stops when no residual changes by more than eps of their scale."""
    frame, weights = OrthonormalBasis(problem.X, problem.intercept), problem.row_weights()
    scaled, residuals = frame.least_squares(problem.y)
    rounding = EPS * (np.abs(problem.y).max() + np.abs(scaled).sum())
    descent = _Descent(frame.Z, np.zeros_like(residuals), weights / weights.max())
    descent.rebase(residuals)
    scale = p_norm(descent.residuals, np.ones(1), 2) / math.sqrt(len(residuals))
    for _ in range(4):
        if not np.abs(descent.residuals).max() > 2.0**-36 * rounding:
            break
        descent.minimise(p, scale, eps)
        # Outliers inflate the least-squares scale, and with it the tolerance. Then start again from nearer.
        typical = float(np.quantile(np.abs(descent.residuals), 0.75))
        if p >= 2 or typical > 1e-3 * scale:
            break
        scaled, scale = scaled + frame.T @ descent.step, max(typical, 1e-6 * scale)
        descent.rebase(frame.residuals(problem.y, scaled))
    residuals, dual = descent.residuals, descent.dual
    if np.abs(residuals).max() <= 2.0**-36 * rounding:
        residuals, dual = np.zeros_like(residuals), np.zeros_like(residuals)
    objective = p_norm(residuals, weights, p)
    if objective:
        # By Hoelder's inequality, any dual with X'd = 0, scaled like this, makes d.r a lower bound.
        dual = dual / p_norm(dual / weights, weights, p / (p - 1))
        if not objective - dual @ residuals <= max(_MOST_GAP, 10 * eps) * objective:
            raise ConvergenceError(f"the fit for p = {p:g} did not converge; norm=1 or norm=math.inf may serve")
    fitted = frame.A @ scaled + frame.Z @ descent.step
    coef, basis = frame.coef(frame.moved(scaled, descent.step)), np.empty(0, dtype=np.intp)
    return Solution(coef, fitted, residuals, objective, descent.iterations, frame.columns.tolist(), basis, None, dual)


class _Descent:
    def __init__(self, Z: Floats, residuals: Floats, weights: Floats) -> None:
        self.Z, self.weights, self.iterations = Z, weights, 1
        self.dual, self.unit = np.zeros_like(residuals), 1.0
        self.residuals, self.step = residuals, np.zeros(Z.shape[1])

    def rebase(self, residuals: Floats) -> None:
        """Counts steps from coefficients with these residuals, and steps from there to undo their rounding."""
        wanted, self.residuals, self.step = self.residuals, residuals, np.zeros(self.Z.shape[1])
        for _ in range(3):
            direction = (self.residuals - wanted) @ self.Z
            self.move(direction, self.Z @ direction)

    def minimise(self, p: float, scale: float, eps: float) -> None:
        if p <= _EKBLOM_LIMIT:
            self._follow_perturbations(p, scale, eps)
        elif p <= 2:
            self._newton(p, DEFAULT_EPS * scale, scale, eps)
        else:
            # Newton's steps are short when p is high and the start is far off, so p is raised by stages.
            for halvings in range(int(math.log2(p)) - 1, 0, -1):
                self._newton(p / 2**halvings, 0.0, scale, 0.1 * 2**halvings / p)
            self._newton(p, 0.0, scale, eps)
            self._settle_light_rows(p, eps)

    def _follow_perturbations(self, p: float, scale: float, eps: float) -> None:
        c = scale
        while True:
            is_last = c <= max(eps, DEFAULT_EPS) * scale
            solve = self._newton(p, c, c, 1e-3 if is_last else 0.1)
            if is_last:
                return
            u = self.residuals / np.hypot(self.residuals, c)
            drift = (
                (p - 2) * self.weights * u * (np.hypot(self.residuals, c) / self.unit) ** (p - 2) * np.sqrt(1 - u * u)
            )
            direction = -0.9 * c * solve(drift @ self.Z)
            c, before = 0.1 * c, self._slopes(self.residuals, p, 0.1 * c)[0]
            if self._slopes(self.residuals - self.Z @ direction, p, c)[0] <= before * (1 + 8 * EPS):
                self.move(direction, self.Z @ direction)

    def _slopes(self, residuals: Floats, p: float, c: float) -> tuple[float, Floats, Floats]:
        """The objective, and each row's slope and curvature over p; residuals count in the current unit."""
        u, blur = residuals / self.unit, (c / self.unit) ** 2 + 1e-300
        squares = u * u + blur
        factor = self.weights * squares ** (p / 2 - 1)
        return float(factor @ squares), factor * u, factor * (p - 1 + (2 - p) * blur / squares)

    def _newton(self, p: float, c: float, scale: float, eps: float) -> Callable[[Floats], Floats]:
        """Returns the last step's way to solve with the Hessian."""
        self.unit = max(float(np.abs(self.residuals).max()), c) or 1.0
        value, slopes, curvature = self._slopes(self.residuals, p, c)
        least_gain, idle, settled = math.inf, 0, 0
        for _ in range(_MOST_STEPS):
            self.iterations += 1
            solve = _hessian_solver(self.Z, curvature, 1e-7 if p > 2 else 1e-14)
            direction = solve(slopes @ self.Z)
            rates = self.Z @ direction
            self.dual, gain = slopes - curvature * rates, float(slopes @ rates)
            if not gain > 0:
                break
            direction, rates = direction * self.unit, rates * self.unit
            length = 1.0
            for _ in range(40):
                trial = self._slopes(self.residuals - length * rates, p, c)
                # Near the optimum the objective's change is lost in rounding, but its slope still tells.
                rise = -float(trial[1] @ rates) / self.unit
                if rise <= 0.3 * gain and trial[0] <= value * (1 + 64 * EPS * p):
                    break
                length *= min(max(gain / (gain + rise), 0.1), 0.9) if 0 < rise < math.inf else 0.1
            else:
                break
            self.move(length * direction, length * rates)
            value, slopes, curvature = trial
            settled = settled + 1 if (np.abs(rates) <= eps * np.maximum(np.abs(self.residuals), scale)).all() else 0
            idle = idle + 1 if gain < 1e-15 * value and gain > 0.5 * least_gain else 0
            least_gain = min(least_gain, gain)
            if settled > (eps < 0.01) or idle > 4:
                break
        return solve

    def move(self, direction: Floats, rates: Floats) -> None:
        self.step, self.residuals = self.step + direction, self.residuals - rates

    def _settle_light_rows(self, p: float, eps: float) -> None:
        """At high p, directions that move only small residuals are lost in the rounding of the large ones."""
        lengths = np.linalg.norm(self.Z, axis=1) + 1e-300
        curvature = self._slopes(self.residuals, p, 0.0)[2]
        heavy = curvature > 1e-8 * curvature.max()
        free = null_space(self.Z[heavy] / lengths[heavy, None], 1e-9)
        rates = self.Z @ free
        movable = (np.linalg.norm(rates, axis=1) > 1e-9 * lengths) & ~heavy
        if free.size and self.residuals[movable].any():
            part = _Descent(rates[movable], self.residuals[movable], self.weights[movable])
            part.minimise(p, float(np.abs(part.residuals).max()), eps)
            self.move(free @ part.step, rates @ part.step)
            self.iterations += part.iterations


def _hessian_solver(Z: Floats, curvature: Floats, least_ratio: float) -> Callable[[Floats], Floats]:
    weighted = Z * np.sqrt(curvature)[:, None]
    values, vectors = np.linalg.eigh(weighted.T @ weighted)
    if len(values) and not values[0] > 1e-9 * values[-1]:
        _, roots, rows = np.linalg.svd(np.linalg.qr(weighted, mode="r"))
        values, vectors = np.maximum(roots, least_ratio * roots[0] + 1e-150) ** 2, rows.T
    return lambda gradient: vectors @ (gradient @ vectors / values)
