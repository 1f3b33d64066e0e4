"""Products with the inverse of A' diag(q) A for a sparse design, as standard errors need."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..._base.inputs import Floats
from ..._base.matrices import Sparse
from ..linalg.coordinates import Coordinates
from ..linalg.precision import BreakdownError
from ..program import Program
from ..solution import UnprovedError


class WeightedDesign:
    """The program's design with each row times its weight, in well-conditioned coordinates Z."""

    def __init__(self, program: Program) -> None:
        self._weights = program.row_weights()
        try:
            with np.errstate(all="ignore"):
                self._coordinates = Coordinates(program.X, program.intercept)
        except BreakdownError:
            raise UnprovedError(
                "the columns are too nearly dependent for standard errors in double precision"
            ) from None

    @cached_property
    def matrix(self) -> Sparse:
        return self._coordinates.Z.as_sparse().multiply(self._weights[:, None]).tocsr()

    @cached_property
    def gram(self) -> Sparse:
        return self.matrix.T.tocsr() @ self.matrix

    def gradients(self, combinations: Floats) -> Floats:
        """For each row of `combinations`, a column: the gradient of row . coef in the coordinates Z."""
        return self._coordinates.gradient_in_z(combinations.T)

    def inverse(self, factors: Floats) -> Callable[[Floats], Floats] | None:
        """A function that multiplies by the inverse of Z' diag(factors) Z. None if that is singular."""
        normal = self._coordinates.normal_equations(may_be_rough=False)
        try:
            normal.factorise(factors * self._weights**2)
        except BreakdownError:
            return None
        return normal.solve

    def loadings(self, combinations: Sparse) -> Floats:
        """For each combination c, a column that is proportional to Z (Z'Z)^-1 c: how much each y moves its estimate."""
        inverse = self.inverse(np.ones(len(self._weights)))
        if inverse is None or not combinations.shape[0]:
            return np.zeros((len(self._weights), combinations.shape[0]))
        directions = inverse(self.gradients(combinations.toarray()))
        return self.matrix @ (directions / np.abs(directions).max(axis=0, initial=np.finfo(float).tiny))
