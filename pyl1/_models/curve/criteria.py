"""What a curve's fit minimises. Each criterion is one class."""

import abc
import contextlib
import math
from typing import ClassVar

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..._base.levels import Level
from ..._solver import levels_of
from .least_squares import fit_least_squares
from .model import Linearised, Model
from .revised import revise
from .runaway import require_no_runaway
from .sequential import fit_later_levels, tie_tolerance
from .trust_region import CurveLoss, LargestResidual, QuantileLoss, descend, neighbouring_starts

# One optimum reached in two ways differs by less than this share, and the first way then stands.
_SAME_OPTIMUM = 1e-9
# Each hop lowers the objective. This only bounds the time.
_MOST_HOPS = 10
# The levels' rows are judged by a Jacobian of finite differences, which is good to about this share.
_JACOBIAN_ERROR = 1e-6

Found = tuple[Floats, int]
"""The coefficients, and the iterations that they took."""


class Criterion(abc.ABC):
    name: ClassVar[str]
    norm: ClassVar[float]
    takes_tau: ClassVar[bool] = False
    takes_weights: ClassVar[bool] = True
    power_of_weights: ClassVar[float] = 1
    """A residual is multiplied by its weight to this power, so that the weight multiplies its term."""

    def __init__(self, tau: float = 0.5) -> None:
        self.tau = tau

    @abc.abstractmethod
    def objective(self, residuals: Floats) -> float: ...

    @abc.abstractmethod
    def solve(self, model: Model, start: Floats, is_near: bool = False) -> Found:
        """`is_near` says that the start is the fit of like data, so that no other optimum need be looked for."""

    def levels(self, model: Model, coef: Floats) -> tuple[Level, ...] | None:
        return None


class LeastSquares(Criterion):
    name, norm = "l2", 2
    power_of_weights = 0.5

    def objective(self, residuals: Floats) -> float:
        return float(residuals @ residuals)

    def solve(self, model: Model, start: Floats, is_near: bool = False) -> Found:
        return fit_least_squares(model, start)


class _PiecewiseLinear(Criterion):
    @property
    @abc.abstractmethod
    def loss(self) -> CurveLoss: ...

    def objective(self, residuals: Floats) -> float:
        return self.loss.value(residuals)

    def solve(self, model: Model, start: Floats, is_near: bool = False) -> Found:
        """From least squares, which is easy to reach from afar, and from the start, in case outliers mislead."""
        first, found, errors = Linearised(model, start), [], []
        routes = (
            lambda: self._descend(first, fit_least_squares(model, start)[0], is_near=True),
            lambda: self._descend(first, start, is_near),
        )
        for route in routes:
            try:
                found.append(route())
            except ConvergenceError as error:
                errors.append(error)
        if not found:
            raise errors[-1]
        best, steps = found[-1] if self._is_better(found[-1][0], found[0][0]) else found[0]
        # A sum of absolute values of curves has shallow dents, so the optima nearby are tried too.
        for _ in range(0 if is_near else _MOST_HOPS):
            if (better := self._better_neighbour(first, best)) is None:
                break
            best, steps = better[0], steps + better[1]
        return best.coef, steps

    def _descend(self, first: Linearised, start: Floats, is_near: bool) -> tuple[Linearised, int]:
        end, steps = descend(first.model, start, self.loss, is_near)
        require_no_runaway(first, end)
        return end, steps

    def _is_better(self, one: Linearised, other: Linearised) -> bool:
        noise = self.loss.rows_that_count(len(one.residuals)) * other.noise
        return self.loss.gain(other.residuals, one.residuals) > _SAME_OPTIMUM * self.objective(other.residuals) + noise

    def _better_neighbour(self, first: Linearised, best: Linearised) -> tuple[Linearised, int] | None:
        for start in neighbouring_starts(best):
            with contextlib.suppress(ConvergenceError):
                found = self._descend(first, start, is_near=True)
                if self._is_better(found[0], best):
                    return found
        return None


class LeastAbsolute(_PiecewiseLinear):
    name, norm = "l1", 1
    takes_tau = True

    @property
    def loss(self) -> CurveLoss:
        return QuantileLoss(self.tau)


class RevisedAbsolute(LeastAbsolute):
    name, norm = "rlsad", 1
    takes_tau = takes_weights = False

    def solve(self, model: Model, start: Floats, is_near: bool = False) -> Found:
        coef, iterations = super().solve(model, start, is_near)
        coef, more = revise(model, coef)
        return coef, iterations + more


class MinimaxCriterion(_PiecewiseLinear):
    name, norm = "minimax", math.inf
    loss = LargestResidual()


class SequentialMinimaxCriterion(MinimaxCriterion):
    name, norm = "sli", math.inf
    takes_weights = False

    def solve(self, model: Model, start: Floats, is_near: bool = False) -> Found:
        coef, iterations = super().solve(model, start, is_near)
        coef, more = fit_later_levels(model, coef)
        return coef, iterations + more

    def levels(self, model: Model, coef: Floats) -> tuple[Level, ...] | None:
        here = Linearised(model, coef)
        return levels_of(
            here.jacobian, here.residuals, tie_tolerance(here, self.objective(here.residuals)), _JACOBIAN_ERROR
        )


CRITERIA: dict[str, type[Criterion]] = {
    criterion.name: criterion
    for criterion in (LeastAbsolute, LeastSquares, MinimaxCriterion, SequentialMinimaxCriterion, RevisedAbsolute)
}
