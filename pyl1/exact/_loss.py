"""What a table of whole numbers minimises."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._base.inputs import Cells


class Loss(NamedTuple):
    """The quantile loss sum(2 r (tau - [r < 0])), which at tau 1/2 is sum |r|. With no tau, the largest |r|."""

    tau: Fraction | None

    @property
    def is_minimax(self) -> bool:
        return self.tau is None

    @property
    def slopes(self) -> tuple[Fraction, Fraction]:
        """Of one row's loss, for a negative and for a positive residual. They also bound its dual multiplier."""
        return (Fraction(-1), Fraction(1)) if self.tau is None else (2 * self.tau - 2, 2 * self.tau)

    def of(self, numerators: Cells, denominator: int) -> Fraction:
        """The loss of the residuals numerators / denominator."""
        if self.tau is None:
            return Fraction(np.abs(numerators).max(), denominator)
        # 2 r (tau - [r < 0]) = |r| + (2 tau - 1) r
        tilt = 2 * self.tau - 1
        return Fraction(np.abs(numerators).sum() + (tilt and tilt * numerators.sum()), denominator)

    def admits(self, multipliers: Cells, denominator: int) -> bool:
        """Whether d = multipliers / denominator has d.r <= loss(r) for every r, as a dual certificate must."""
        if self.tau is None:
            return bool(np.abs(multipliers).sum() <= denominator)
        low, high = self.slopes
        return bool(low * denominator <= multipliers.min() and multipliers.max() <= high * denominator)


L1, MINIMAX = Loss(Fraction(1, 2)), Loss(None)
