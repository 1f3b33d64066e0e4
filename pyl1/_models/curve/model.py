"""The caller's model on the caller's data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import ConvergenceError, InputError
from ..._base.inputs import Floats, Rows

_STEP = 2.0**-17


@dataclass(frozen=True)
class Model:
    function: Callable[..., Any]
    derivatives: Callable[..., Any] | None
    x: Floats
    y: Floats
    lower: Floats
    upper: Floats
    typical: Floats
    """A size for each coefficient, for differencing where it is near zero."""

    def take(self, rows: Rows) -> "Model":
        return replace(self, x=self.x[rows], y=self.y[rows])

    def values(self, coef: Floats, x: Floats | None = None) -> Floats:
        x = self.x if x is None else x
        return _checked(self.function, "model", x, coef, (len(x),))

    def residuals(self, coef: Floats) -> Floats:
        return self.y - self.values(coef)

    def clip(self, coef: Floats) -> Floats:
        return coef.clip(self.lower, self.upper)

    def jacobian(self, coef: Floats) -> Floats:
        if self.derivatives is not None:
            jacobian = _checked(self.derivatives, "jacobian", self.x, coef, (len(self.y), len(coef)))
        else:
            jacobian = np.column_stack([self._difference(coef, j) for j in range(len(coef))])
        if not np.isfinite(jacobian).all():
            raise ConvergenceError(f"the model's derivatives are NaN or infinite at {shown(coef)}")
        return jacobian

    def _difference(self, coef: Floats, j: int) -> Floats:
        """Central, or one-sided of the same order where a bound or a NaN is in the way."""
        size = min(_STEP * max(abs(coef[j]), 1e-3 * self.typical[j]), (self.upper[j] - self.lower[j]) / 4)

        def at(steps: int) -> Floats:
            moved = coef.copy()
            moved[j] += steps * size
            return self.values(moved) if self.lower[j] <= moved[j] <= self.upper[j] else self.y * np.nan

        slope = (at(1) - at(-1)) / (2 * size)
        for sign in (1, -1):
            if not np.isfinite(slope).all():
                slope = (4 * at(sign) - at(2 * sign) - 3 * at(0)) / (2 * sign * size)
        return slope

    def scaled_jacobian(self, coef: Floats) -> tuple[Floats, Floats]:
        """The Jacobian with columns of root mean square 1, and what they were divided by."""
        jacobian = self.jacobian(coef)
        sizes = np.sqrt(np.mean(jacobian**2, axis=0))
        if not (sizes > 0).all():
            idle = int(np.argmin(sizes))
            raise ConvergenceError(f"coefficient {idle} has no effect on the model at {shown(coef)}; try another start")
        return jacobian / sizes, sizes

    def noise(self) -> float:
        """The size below which a residual may be rounding."""
        return 1e-13 * (float(np.median(np.abs(self.y))) or float(np.abs(self.y).max()) or 1.0)

    def failure(self, coef: Floats, what: str) -> ConvergenceError:
        nearby = (
            self.values(self.clip(coef * (1 + sign * 1e-4 * axis))) for axis in np.eye(len(coef)) for sign in (1, -1)
        )
        cause = "" if all(np.isfinite(values).all() for values in nearby) else ", next to where the model returns NaN"
        return ConvergenceError(f"the {what} fit did not converge: it stopped at {shown(coef)}{cause}")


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
