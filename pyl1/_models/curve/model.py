"""The caller's model on the caller's data, and its linear approximation at a point."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.errors import ConvergenceError, InputError
from ..._base.inputs import Floats, Rows
from .differences import FiniteDifference, differentiate, size_of

_EPS = 2.0**-52
# The first guess of a step, as a share of the coefficient: the cube root of eps.
_FIRST_STEP = 2.0**-17
# The derivatives are taken again, at most so often, if they show the noise to be wrong by this factor.
_MOST_ESTIMATES, _SAME_NOISE = 3, 10
# A model of a dozen operations rounds its value by up to this many eps of its terms.
_ROUNDINGS = 4
# A failure is put down to NaN if the model gives that within this share of the coefficients.
_NEARBY = 1e-4
# A slip in a derivative changes it by far more than this share, and an approximation that serves by less.
_SAME_DERIVATIVE = 0.01

STATIONARY = 1e-5
"""The steepest slope, in orthonormal coordinates, that still counts as level."""
# With a coarse Jacobian that slope is this many times its error, but never steeper than the second figure.
_MARGIN, _COARSEST_LEVEL = 10, 1e-2
WEAKEST_DIRECTION = 1e-6
"""A direction that moves the fit by less than this share of its terms is not magnified any further."""


@dataclass(frozen=True)
class Model:
    function: Callable[..., Any]
    derivatives: Callable[..., Any] | None
    x: Floats
    y: Floats
    lower: Floats
    upper: Floats
    typical: Floats
    """A size for each coefficient, from the start. It is only a first guess."""
    weights: Floats | float = 1.0
    """They multiply the residuals and the Jacobian's rows."""
    _steps: dict[int, tuple[float, float]] = field(default_factory=dict)
    """For each coefficient, the last step of its difference and the size of that derivative."""

    def take(self, rows: Rows | None, factors: Floats | float = 1.0) -> "Model":
        """Those rows, with their weights times the factors."""
        kept = slice(None) if rows is None else rows
        weights = np.broadcast_to(self.weights, self.y.shape)[kept] * factors
        return replace(self, x=self.x[kept], y=self.y[kept], weights=weights, _steps=dict(self._steps))

    def values(self, coef: Floats, x: Floats | None = None) -> Floats:
        x = self.x if x is None else x
        return _checked(self.function, "model", x, coef, (len(x),))

    def residuals(self, coef: Floats) -> Floats:
        return (self.y - self.values(coef)) * self.weights

    def clip(self, coef: Floats) -> Floats:
        return coef.clip(self.lower, self.upper)

    def jacobian(self, coef: Floats) -> Floats:
        return self.jacobian_and_error(coef)[0]

    def jacobian_and_error(self, coef: Floats) -> tuple[Floats, float]:
        """The error is a share of each column."""
        if self.derivatives is None:
            jacobian, error = self._by_differences(coef)
        else:
            jacobian, error = _checked(self.derivatives, "jacobian", self.x, coef, (len(self.y), len(coef))), _EPS
        if not np.isfinite(jacobian).all():
            raise ConvergenceError(f"the model's derivatives are NaN or infinite at {shown(coef)}")
        return jacobian * np.reshape(self.weights, (-1, 1)), error

    def wrong_derivative(self, coef: Floats) -> int | None:
        """The first coefficient whose column of the caller's Jacobian is not what differences give, if any."""
        if self.derivatives is None:
            return None
        given = _checked(self.derivatives, "jacobian", self.x, coef, (len(self.y), len(coef)))
        with np.errstate(all="ignore"):
            found, error = self._by_differences(coef)
            allowed = max(_SAME_DERIVATIVE, _MARGIN * error)
            is_wrong = [0 < allowed * size_of(b) < size_of(a - b) for a, b in zip(given.T, found.T, strict=True)]
        return is_wrong.index(True) if any(is_wrong) else None

    def _by_differences(self, coef: Floats) -> tuple[Floats, float]:
        centre = self.values(coef).copy()
        # A model that is nearly constant here may still vary by as much as it misses y, up to its own size.
        size, miss = size_of(centre), float(np.median(np.abs(self.y - centre)))
        spread = max(size_of(centre - centre.mean()), min(size, miss)) or miss or size or 1.0

        def estimate_noise() -> float:
            terms = sum(abs(coef[j]) * size for j, (_, size) in self._steps.items())
            return _EPS * max(size_of(centre) + terms, spread)

        # The values' rounding depends on their terms, which only the derivatives show. The last ones may be far off.
        for _ in range(_MOST_ESTIMATES):
            noise = estimate_noise()
            found = [self._difference(coef, j, centre, noise, spread) for j in range(len(coef))]
            had_steps = bool(self._steps)
            self._steps.clear()
            self._steps.update({j: (one.step, size_of(one.slope)) for j, one in enumerate(found) if one.change > 0})
            may_be_stale = had_steps and len(self._steps) < len(coef)
            if noise / _SAME_NOISE <= estimate_noise() <= noise * _SAME_NOISE and not may_be_stale:
                break
        error = max((one.error(noise) for one in found if one.change > 0), default=_EPS)
        return np.column_stack([one.slope for one in found]), error

    def _difference(self, coef: Floats, j: int, centre: Floats, noise: float, spread: float) -> FiniteDifference:
        def response(change: float) -> tuple[float, Floats]:
            moved = coef.copy()
            moved[j] += change
            is_within = self.lower[j] <= moved[j] <= self.upper[j]
            return moved[j] - coef[j], self.values(moved).copy() if is_within else centre * np.nan

        step = self._steps[j][0] if j in self._steps else _FIRST_STEP * (abs(coef[j]) or self.typical[j])
        return differentiate(response, centre, min(step, (self.upper[j] - self.lower[j]) / 4), noise, spread)

    def failure(self, coef: Floats, what: str) -> ConvergenceError:
        moves = (1 + sign * _NEARBY * axis for axis in np.eye(len(coef)) for sign in (1, -1))
        is_finite_nearby = all(np.isfinite(self.values(self.clip(coef * move))).all() for move in moves)
        cause = "" if is_finite_nearby else ", next to where the model returns NaN"
        return ConvergenceError(f"the {what} fit did not converge: it stopped at {shown(coef)}{cause}")


class Linearised:
    """A scaled coefficient is the coefficient times `sizes`, so that its column of `jacobian` has size 1."""

    def __init__(self, model: Model, coef: Floats) -> None:
        self.model, self.coef, self.residuals = model, coef, model.residuals(coef)
        jacobian, self.jacobian_error = model.jacobian_and_error(coef)
        sizes = np.array([size_of(column) for column in jacobian.T])
        self.is_idle = ~(sizes > 0)
        """For each coefficient, whether it has no effect here."""
        self.sizes = np.where(self.is_idle, 1.0, sizes)
        self.jacobian = jacobian / self.sizes
        terms = np.abs(model.y * model.weights - self.residuals) + np.abs(jacobian) @ np.abs(coef)
        self.noise = _ROUNDINGS * _EPS * (float(terms.mean()) or size_of(self.residuals) or 1.0)
        """The size below which a residual may be rounding."""

    @property
    def level_slope(self) -> float:
        """The steepest slope that counts as level: STATIONARY, unless the Jacobian is too coarse to see that."""
        return min(max(STATIONARY, _MARGIN * self.jacobian_error), _COARSEST_LEVEL)

    @cached_property
    def strengths(self) -> Floats:
        """The scaled Jacobian's singular values, as root mean squares."""
        return np.linalg.svd(self.jacobian, compute_uv=False) / np.sqrt(len(self.residuals))

    def whitening(self, columns: Any = slice(None)) -> Floats:
        """From orthonormal coordinates to those scaled coefficients, as far as the Jacobian's error allows."""
        _, strengths, axes = np.linalg.svd(
            self.jacobian[:, columns] / np.sqrt(len(self.residuals)), full_matrices=False
        )
        return axes.T / np.maximum(strengths, max(WEAKEST_DIRECTION, min(self.jacobian_error / STATIONARY, 1)))

    def moved(self, scaled_step: Floats) -> Floats:
        return self.model.clip(self.coef + scaled_step / self.sizes)

    def require_every_effect(self) -> "Linearised":
        if self.is_idle.any():
            idle, place = int(np.argmax(self.is_idle)), shown(self.coef)
            raise ConvergenceError(f"coefficient {idle} has no effect on the model at {place}; try another start")
        return self


def shown(coef: Floats) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in coef) + ")"


def _checked(function: Callable[..., Any], name: str, x: Floats, coef: Floats, shape: tuple[int, ...]) -> Floats:
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(x, *coef))
    except (OverflowError, ZeroDivisionError):
        return np.full(shape, np.nan)
    if values.dtype.kind not in "biuf" or values.shape not in (shape, () if name == "model" else shape):
        raise InputError(
            f"the {name} must return real numbers of shape {shape}, not {values.dtype} of shape {values.shape}"
        )
    return np.broadcast_to(values.astype(np.float64), shape)
