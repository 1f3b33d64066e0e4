"""The estimators of a linear model. Each is one class, with its floating-point solve, its exact solve and its refit."""

import abc
import functools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _solver
from .._base.errors import ConvergenceError, InputError
from .._base.inputs import Floats, Rows, real_number, to_fraction
from .._base.matrices import MOST_DENSE_COLUMNS, Matrix, as_dense, with_zero_columns
from .._base.restrictions import Restrictions
from .._data import Design, FaceValues, in_doubles
from .._solver import Program, Solution
from .resampling import Refit

if TYPE_CHECKING:
    from ..exact import ExactFit


class Estimator(abc.ABC):
    name: ClassVar[str]
    """As reports spell it."""
    norm: float
    tau: float = 0.5
    is_rational: ClassVar[bool] = True
    """Whether the optimum of rational data is rational, so that `solve_exactly` can find it."""
    takes_weights: ClassVar[bool] = True
    takes_sparse: ClassVar[bool] = False
    has_extreme_basis: ClassVar[bool] = False
    """Whether the basis is the rows at which the objective is reached."""
    restrictions: Restrictions | None = None
    """In doubles."""

    @property
    @abc.abstractmethod
    def title(self) -> str: ...

    @property
    def proved_loss(self) -> tuple[str, Fraction | None]:
        """The loss whose minimum the exact certificate proves, and its tau, as a proof file spells them."""
        return ("l1", Fraction(1, 2)) if self.norm == 1 else ("minimax", None)

    def program(self, design: Design) -> Program:
        """One row for each observation that takes part."""
        whole = Program(
            self._matrix(design), design.intercept, design.y, design.weights, 2 * self.tau - 2, 2 * self.tau
        )
        if design.zeroed:
            whole.X = with_zero_columns(whole.X, design.zeroed)
        return whole if design.rows is None else whole.take(design.rows)

    def _matrix(self, design: Design) -> Matrix:
        """X in the form that `solve` takes."""
        return as_dense(design.X, f"the {self.title}")

    def unrestricted(self) -> "Estimator":
        """The same without any penalty, bounds or constraints."""
        return self

    @abc.abstractmethod
    def solve(self, program: Program) -> Solution: ...

    @abc.abstractmethod
    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        """`start` is the floating-point solution of the same data."""

    def refitter(self, program: Program, fit: Solution) -> Refit:
        """For the bootstrap. `fit` is the program's solution, with its rows in any order."""
        return functools.partial(self._refit, program, fit.independent_columns())

    def _refit(self, program: Program, columns: list[int], rows: Rows | None, factors: Floats | None) -> Floats | None:
        """None if the fit does not converge, or the rows leave one of those columns undetermined."""
        program = program if rows is None else program.take(rows)
        if factors is not None:
            if not self.takes_weights:
                raise InputError(f"the {self.title} takes no weights, so resample its rows")
            program = replace(program, weights=program.row_weights() * factors)
        try:
            solution = self.solve(program)
        except ConvergenceError:
            return None
        return solution.coef if solution.columns is None or list(solution.columns) == columns else None


def _exact() -> Any:
    from .. import exact  # FLINT is slow to import

    return exact


@dataclass(frozen=True)
class Quantile(Estimator):
    """Least absolute deviations, at tau = 1/2."""

    name = "l1"
    norm = 1
    takes_sparse = True
    tau: float = 0.5
    given_tau: Any = "1/2"
    """For exact work, at face value."""

    @property
    def title(self) -> str:
        return "L1 fit" if self.tau == 0.5 else f"Quantile fit at tau = {self.tau:g}"

    @property
    def proved_loss(self) -> tuple[str, Fraction | None]:
        return "l1", to_fraction(self.given_tau)

    def _matrix(self, design: Design) -> Matrix:
        if design.X.shape[1] > MOST_DENSE_COLUMNS:
            design.require_sparse_enough()
        return design.X

    def solve(self, program: Program) -> Solution:
        return _solver.solve_l1(program)

    def refitter(self, program: Program, fit: Solution) -> Refit:
        return _solver.WarmRefit(program, fit, super().refitter(program, fit))

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        X, y, weights = data
        return _exact().l1(X, y, intercept=intercept, weights=weights, tau=self.given_tau, start=start.basis.tolist())


class RestrictedQuantile(Estimator):
    """The same with a penalty, bounds or linear constraints."""

    name = "l1"
    norm = 1
    takes_sparse = True
    restrictions: Restrictions

    def __init__(self, plain: Quantile, given: Restrictions) -> None:
        """`given` is at face value."""
        self._plain, self.given, self.tau, self.restrictions = plain, given, plain.tau, in_doubles(given)

    @property
    def title(self) -> str:
        penalty, lower, upper, _, least, _ = self.restrictions
        has_bounds = np.isfinite(lower).any() or np.isfinite(upper).any()
        kinds = {"a penalty": penalty.any(), "bounds": has_bounds, "constraints": len(least)}
        return f"{self._plain.title} (with {' and '.join(kind for kind, is_there in kinds.items() if is_there)})"

    @property
    def proved_loss(self) -> tuple[str, Fraction | None]:
        return self._plain.proved_loss

    def _matrix(self, design: Design) -> Matrix:
        return design.X

    def unrestricted(self) -> Estimator:
        return self._plain

    def solve(self, program: Program) -> Solution:
        return _solver.restricted_solver(program).solve(self.restrictions)

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        (X, y, weights), (penalty, lower, upper, matrix, least, most) = data, self.given
        return _exact().l1(
            X,
            y,
            intercept=intercept,
            weights=weights,
            tau=self._plain.given_tau,
            start=start.basis.tolist(),
            penalty=penalty[int(intercept) :] if len(penalty) > intercept else 0,
            bounds=(lower, upper),
            constraints=(matrix, least, most) if len(least) else None,
        )


class Minimax(Estimator):
    name = "minimax"
    norm = math.inf
    title = "Minimax fit"
    has_extreme_basis = True

    def solve(self, program: Program) -> Solution:
        return _solver.solve_minimax(program)

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        return _exact().minimax(data.X, data.y, intercept=intercept, weights=data.weights)


@dataclass(frozen=True)
class LeastPower(Estimator):
    """The least p-norm, for p between 1 and infinity."""

    name = "lp"
    is_rational = False
    norm: float
    eps: float | None = None
    """The relative change of the residuals at which to stop."""

    @property
    def title(self) -> str:
        return f"L{self.norm:g} fit"

    def solve(self, program: Program) -> Solution:
        return _solver.solve_least_power(program, self.norm, self.eps)

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        raise InputError("exact answers are for norm 1 and infinity only")


class SequentialMinimax(Estimator):
    """Castillo's SLI: the least largest residual, then the least next largest, and so on."""

    name = "sli"
    norm = math.inf
    title = "SLI fit"
    takes_weights = False

    def solve(self, program: Program) -> Solution:
        return _solver.solve_sli(program)

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        return _exact().sli(data.X, data.y, intercept=intercept)


class RevisedL1(Estimator):
    """Castillo's RLSAD: of all L1 optima, the one with the least sum of squares."""

    name = "rlsad"
    norm = 1
    title = "RLSAD fit"
    takes_weights = False

    def solve(self, program: Program) -> Solution:
        return _solver.solve_rlsad(program)

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        return _exact().rlsad(data.X, data.y, intercept=intercept)


NAMED_ESTIMATORS: dict[str, Estimator] = {found.name: found for found in (SequentialMinimax(), RevisedL1())}
"""Those that have no settings, which the command line offers by name."""


def estimator_of_norm(norm: Any, tau: Any = 0.5, eps: float | None = None) -> Estimator:
    """From the options of `pyl1.fit`."""
    power, quantile = real_number(norm, "norm"), real_number(tau, "tau")
    if not power >= 1:
        raise InputError(f"norm must be 1, more than 1 or math.inf, not {norm!r}")
    if not 0 < quantile < 1:
        raise InputError(f"tau must lie strictly between 0 and 1, not {tau}")
    if power == 1:
        return Quantile(quantile, tau.item() if hasattr(tau, "item") else tau)
    if quantile != 0.5:
        raise InputError("tau goes with norm=1 only")
    return Minimax() if power == math.inf else LeastPower(power, eps)
