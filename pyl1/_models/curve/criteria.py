"""What a curve's fit minimises. Each criterion is one class."""

import abc
from typing import ClassVar

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..._base.levels import Level
from ..._solver import levels_of
from .absolute import fit_absolute, revise
from .model import Model
from .sequential import TIE, fit_minimax
from .smooth import fit_least_squares

# One optimum reached in two ways differs by less than this share, and the first way then stands.
_SAME_OPTIMUM = 1e-9
# The levels' rows are judged by a Jacobian of finite differences, which is good to about this share.
_JACOBIAN_ERROR = 1e-6

Found = tuple[Floats, int]
"""The coefficients, and the iterations that they took."""


class Criterion(abc.ABC):
    name: ClassVar[str]

    @abc.abstractmethod
    def objective(self, residuals: Floats) -> float: ...

    @abc.abstractmethod
    def descend(self, model: Model, start: Floats) -> Found:
        """To a local optimum."""

    def solve(self, model: Model, start: Floats) -> Found:
        """From least squares, which is easy to reach from afar, and from the start, in case outliers mislead."""
        found, errors = [], []
        for by_least_squares in (True, False):
            try:
                found.append(self.descend(model, fit_least_squares(model, start)[0] if by_least_squares else start))
            except ConvergenceError as error:
                errors.append(error)
        if not found:
            raise errors[-1]
        one, other = (self.objective(model.residuals(coef)) for coef, _ in (found[0], found[-1]))
        return found[-1] if other < one * (1 - _SAME_OPTIMUM) else found[0]

    def levels(self, model: Model, coef: Floats) -> tuple[Level, ...] | None:
        return None


class LeastSquares(Criterion):
    name = "l2"

    def objective(self, residuals: Floats) -> float:
        return float(residuals @ residuals)

    def descend(self, model: Model, start: Floats) -> Found:
        return fit_least_squares(model, start)

    solve = descend


class LeastAbsolute(Criterion):
    name = "l1"

    def objective(self, residuals: Floats) -> float:
        return float(np.abs(residuals).sum())

    def descend(self, model: Model, start: Floats) -> Found:
        return fit_absolute(model, start)


class RevisedAbsolute(LeastAbsolute):
    name = "rlsad"

    def solve(self, model: Model, start: Floats) -> Found:
        coef, iterations = super().solve(model, start)
        coef, more = revise(model, coef)
        return coef, iterations + more


class Minimax(Criterion):
    name = "minimax"

    def objective(self, residuals: Floats) -> float:
        return float(np.abs(residuals).max())

    def descend(self, model: Model, start: Floats) -> Found:
        return fit_minimax(model, start, sequential=False)


class SequentialMinimax(Minimax):
    name = "sli"

    def solve(self, model: Model, start: Floats) -> Found:
        coef, iterations = super().solve(model, start)
        coef, more = fit_minimax(model, coef, sequential=True)
        return coef, iterations + more

    def levels(self, model: Model, coef: Floats) -> tuple[Level, ...] | None:
        residuals = model.residuals(coef)
        tolerance = TIE * self.objective(residuals) + 100 * model.noise()
        return levels_of(model.scaled_jacobian(coef)[0], residuals, tolerance, _JACOBIAN_ERROR)


CRITERIA = {
    criterion.name: criterion
    for criterion in (LeastAbsolute(), LeastSquares(), Minimax(), SequentialMinimax(), RevisedAbsolute())
}
