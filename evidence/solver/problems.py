"""The seeded problems that every solver is timed on."""

from typing import NamedTuple

import numpy as np

from pyl1._base.inputs import Floats

SIZES = [(100, 3), (1000, 5), (10_000, 10), (5000, 50), (100_000, 2), (100_000, 10), (10**6, 2), (10**6, 10)]
EXTRA_KINDS = ("sorted", "heavy x", "flat")


class Cell(NamedTuple):
    """m counts the intercept."""

    n: int
    m: int
    kind: str

    def __str__(self) -> str:
        return f"{self.n:,}x{self.m} {self.kind}"


CELLS = [Cell(n, m, kind) for n, m in SIZES for kind in ("continuous", "integers")]
CELLS += [Cell(10**6, 10, kind) for kind in EXTRA_KINDS]


def problem(cell: Cell, seed: int = 0) -> tuple[Floats, Floats]:
    draw, shape = np.random.default_rng([cell.n, cell.m, seed]), (cell.n, cell.m - 1)
    if cell.kind in ("integers", "flat"):
        X = draw.integers(0, 10, shape).astype(float)
        # With an even number of equally likely errors, the objective is nearly flat between two tied planes.
        return X, X.sum(axis=1) + draw.integers(-3, 4 + (cell.kind == "flat"), cell.n)
    X = draw.standard_t(1.5, shape) if cell.kind == "heavy x" else draw.standard_normal(shape)
    y = 1 + X.sum(axis=1) + draw.standard_t(3, cell.n)
    order = np.argsort(y) if cell.kind == "sorted" else slice(None)
    return X[order], y[order]
