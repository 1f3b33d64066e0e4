"""Quantiles that are fitted jointly, so that they do not cross. Each is still a `Fit` with an estimator of its own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._base.inputs import to_fraction
from .._base.matrices import Matrix
from .._data import Design, FaceValues
from .._solver import Program, Solution, solve_noncrossing
from .estimators import Estimator, Quantile

if TYPE_CHECKING:
    from ..exact import ExactFit


class JointQuantiles:
    """What the fits of one call share: the taus, and the exact optimum once any of them has asked for it."""

    def __init__(self, estimators: Sequence[Estimator]) -> None:
        if not all(isinstance(estimator, Quantile) for estimator in estimators):
            raise InputError("noncrossing goes with quantile fits that have no penalty, bounds or constraints")
        distinct = {estimator.tau: estimator for estimator in estimators if isinstance(estimator, Quantile)}
        self.quantiles = [distinct[tau] for tau in sorted(distinct)]
        self._binding: list[tuple[int, int]] = []
        self._exact: list[ExactFit] | None = None

    def place_of(self, tau: float) -> int:
        return [quantile.tau for quantile in self.quantiles].index(tau)

    def solve(self, program: Program, taus: Sequence[float]) -> list[Solution]:
        """Solves for all the quantiles, and returns the solutions at those taus."""
        solutions = solve_noncrossing(program, [quantile.tau for quantile in self.quantiles])
        # The multipliers between k and k + 1 are minus the running sum of the fits' own.
        multipliers = -np.cumsum([solution.constraint_dual for solution in solutions[:-1]], axis=0)
        self._binding = [(k, i) for k, i in np.argwhere(multipliers > 0).tolist()]
        return [solutions[self.place_of(tau)] for tau in taus]

    def solve_exactly(self, data: FaceValues, intercept: bool) -> "list[ExactFit]":
        from ..exact._internal import data_of, noncrossing_l1  # FLINT is slow to import

        if self._exact is None:
            taus = [to_fraction(quantile.given_tau) for quantile in self.quantiles]
            self._exact = noncrossing_l1(data_of(data, intercept), taus, self._binding)
        return self._exact


class NoncrossingQuantile(Estimator):
    """One of the joint fits."""

    name = "l1"
    norm = 1
    takes_sparse = True
    plural_title = "Noncrossing quantile fits"

    def __init__(self, joint: JointQuantiles, tau: float) -> None:
        self.tau, self._joint, self._place = tau, joint, joint.place_of(tau)

    @property
    def title(self) -> str:
        return f"Noncrossing quantile fit at tau = {self.tau:g}"

    def unrestricted(self) -> Quantile:
        return self._joint.quantiles[self._place]

    def _matrix(self, design: Design) -> Matrix:
        return self.unrestricted()._matrix(design)

    def solve(self, program: Program) -> Solution:
        return self._joint.solve(program, [self.tau])[0]

    def solve_exactly(self, data: FaceValues, intercept: bool, start: Solution) -> "ExactFit":
        return self._joint.solve_exactly(data, intercept)[self._place]
