"""Where fitted quantiles cross. Each is fitted on its own, so nothing keeps them in order."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .._base.inputs import Rows
from .result import Fit

# Two fits that pass through one row differ there by less than this share of their terms.
_ROUNDING = 1e-12


def crossings(fits: Sequence[Fit]) -> Iterator[tuple[float, float, Rows]]:
    """For fits of one design: each two neighbouring taus, and the rows in use at which the lower fit is the higher."""
    for low, high in pairwise(sorted(fits, key=lambda fit: fit.tau)):
        design = low._design
        rows, excess = design.rows_in_use(), low._solution.fitted - high._solution.fitted
        rows, excess = rows[excess > 0], excess[excess > 0]
        terms = design.predict(abs(design.X[rows]), np.abs(low.coef) + np.abs(high.coef))
        if len(crossed := rows[excess > _ROUNDING * terms]):
            yield low.tau, high.tau, crossed
