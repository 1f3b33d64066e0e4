"""Seeded problems of many shapes and kinds, on which to look for a fit that is slower than a peer's.

Each problem draws its traits independently, so that rare mixtures of them turn up.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from pyl1._base.inputs import Floats

# The rows and the columns are drawn evenly on a logarithmic scale. The work of a dense factorisation, n m^2, is
# limited so that HiGHS ends within seconds.
_FEWEST_ROWS, _MOST_ROWS, _MOST_COLUMNS, _MOST_WORK = 20, 30_000, 300, 1e8

TRAITS = {
    "design": {
        "normal": 4,
        "integers": 2,
        "indicators": 1,
        "heavy tails": 1,
        "correlated": 1,
        "mixed scales": 1,
        "offsets": 1,
        "polynomial": 1,
        "Chebyshev": 1,
        "groups": 1,
        "sparse groups": 1,
        "repeated rows": 1,
        "dependent": 1,
        "sorted": 1,
    },
    "errors": {
        "t": 4,
        "Cauchy": 1,
        "integers": 2,
        "mostly zero": 1,
        "censored": 1,
        "tiny": 1,
        "outliers": 1,
        "none": 0.5,
    },
    "weights": {"none": 6, "lognormal": 1, "counts": 1, "wide": 1, "some zero": 1},
    "loss": {"0.5": 5, "0.25": 1, "0.9": 1, "0.99": 1, "0.001": 0.5, "minimax": 2},
    "limits": {
        "none": 12,
        "light penalty": 1,
        "heavy penalty": 1,
        "not negative": 1,
        "box": 1,
        "monotone": 1,
        "sum": 1,
    },
}
"""Each trait's values, with their relative chances."""


@dataclass(frozen=True)
class Problem:
    """X has no column of ones. The bounds and the constraints are on all the coefficients, intercept first."""

    seed: int
    traits: dict[str, str]
    X: Any
    y: Floats
    weights: Floats | None
    penalty: float = 0.0
    bounds: tuple[Floats, Floats] | None = None
    constraints: tuple[Floats, Floats, Floats] | None = None

    @property
    def tau(self) -> float | None:
        """None for minimax."""
        return None if self.traits["loss"] == "minimax" else float(self.traits["loss"])

    @property
    def options(self) -> dict[str, Any]:
        """For `pyl1.fit`."""
        loss = {"norm": math.inf} if self.tau is None else {"tau": self.tau}
        limits = {"penalty": self.penalty, "bounds": self.bounds, "constraints": self.constraints}
        return loss | limits | {"weights": self.weights}

    def objective(self, coef: Floats) -> float:
        residuals = self.y - coef[0] - self.X @ coef[1:]
        weights = 1.0 if self.weights is None else self.weights
        if self.tau is None:
            return float(np.max(weights * np.abs(residuals)))
        losses = 2 * weights * residuals * (self.tau - (residuals < 0))
        return float(losses.sum() + self.penalty * np.abs(coef[1:]).sum())

    def violation(self, coef: Floats) -> float:
        """The most by which a bound or a constraint is missed."""
        limits = [(coef, *self.bounds)] if self.bounds else []
        limits += [(self.constraints[0] @ coef, *self.constraints[1:])] if self.constraints else []
        return max((np.maximum(low - at, at - high).max(initial=0) for at, low, high in limits), default=0.0)

    def __str__(self) -> str:
        rows, columns = self.X.shape
        traits = ", ".join(
            f"{name} {value}" for name, value in self.traits.items() if value != "none" or name == "errors"
        )
        return f"{rows:,}x{columns + 1}, {traits}"


def problem(seed: int) -> Problem:
    draw = np.random.default_rng([25, seed])
    traits = {
        name: str(draw.choice(list(values), p=np.array(list(values.values())) / sum(values.values())))
        for name, values in TRAITS.items()
    }
    if traits["loss"] == "minimax":
        traits["limits"] = "none"
    rows, columns = _shape(draw, may_be_wide="penalty" in traits["limits"])
    X = _design(draw, traits["design"], rows, columns)
    y = _response(draw, traits, X)
    weights = _weights(draw, traits["weights"], rows)
    return Problem(seed, traits, X, y, weights, **_limits(traits["limits"], rows, X.shape[1]))


def _shape(draw: np.random.Generator, may_be_wide: bool) -> tuple[int, int]:
    while True:
        rows = int(_FEWEST_ROWS * (_MOST_ROWS / _FEWEST_ROWS) ** draw.random())
        columns = int(_MOST_COLUMNS ** draw.random())
        if rows * columns**2 <= _MOST_WORK and (may_be_wide or 2 * columns < rows):
            return rows, columns


def _design(draw: np.random.Generator, kind: str, rows: int, columns: int) -> Any:
    X = draw.standard_normal((rows, columns))
    match kind:
        case "integers":
            return draw.integers(10, size=X.shape).astype(float)
        case "indicators":
            return (draw.random(X.shape) < draw.uniform(0.03, 0.5, columns)).astype(float)
        case "heavy tails":
            return draw.standard_t(1.5, X.shape)
        case "correlated":
            return X[:, :1] + 10 ** draw.uniform(-5, -1) * draw.standard_normal(X.shape)
        case "mixed scales":
            return X * 10 ** draw.uniform(-4, 6, columns)
        case "offsets":  # as years and timestamps have
            return X + 10 ** draw.uniform(1, 6, columns)
        case "polynomial":
            return draw.random((rows, 1)) ** np.arange(1, min(columns, 10) + 1)
        case "Chebyshev":
            return chebyshev.chebvander(np.cos(np.linspace(0, np.pi, rows)), columns)[:, 1:].copy()
        case "groups" | "sparse groups":
            slopes = min(columns, 2)
            levels = np.eye(columns - slopes + 1)[draw.permutation(rows) % (columns - slopes + 1)]
            X = np.column_stack([X[:, :slopes], levels[:, 1:]])
            return sparse.csr_array(X) if kind == "sparse groups" else X
        case "repeated rows":
            return X[draw.integers(min(rows, 3 * columns + 2), size=rows)]
        case "dependent":
            return np.column_stack([X, X[:, 0] - X[:, -1] / 2])
        case "sorted":
            return X[np.argsort(X[:, 0])]
    return X


def _response(draw: np.random.Generator, traits: dict[str, str], X: Any) -> Floats:
    rows, columns = X.shape
    slopes = draw.integers(-2, 4, columns).astype(float)
    if traits["design"] == "mixed scales":
        slopes /= X.std(axis=0)
    signal, errors = 1 + X @ slopes, draw.standard_t(3, rows)
    match traits["errors"]:
        case "Cauchy":
            return signal + draw.standard_cauchy(rows)
        case "integers":
            return np.round(signal) + draw.integers(-3, 4, rows)
        case "mostly zero":
            return signal + errors * (draw.random(rows) < 0.2)
        case "censored":
            return np.maximum(signal + errors - np.median(signal), 0)
        case "tiny":
            return signal + 1e-7 * errors
        case "outliers":
            return signal + errors + 1e6 * (draw.random(rows) < 0.05)
        case "none":
            return signal
    return signal + errors


def _weights(draw: np.random.Generator, kind: str, rows: int) -> Floats | None:
    match kind:
        case "lognormal":
            return draw.lognormal(size=rows)
        case "counts":
            return 1.0 + draw.poisson(2, rows)
        case "wide":
            return 10 ** draw.uniform(-3, 3, rows)
        case "some zero":
            return (draw.random(rows) < 0.8).astype(float)
    return None


def _limits(kind: str, rows: int, columns: int) -> dict[str, Any]:
    ones, none = np.ones(columns), np.full(columns + 1, np.inf)
    match kind:
        case "light penalty":
            return {"penalty": 0.1 * math.sqrt(rows)}
        case "heavy penalty":
            return {"penalty": 3 * math.sqrt(rows)}
        case "not negative":
            return {"bounds": (np.append(-np.inf, 0 * ones), none)}
        case "box":
            return {"bounds": (np.append(-np.inf, -ones), np.append(np.inf, ones))}
        case "monotone" if columns > 1:
            rises = np.diff(np.eye(columns + 1)[1:], axis=0)
            return {"constraints": (rises, np.zeros(columns - 1), none[2:])}
        case "sum":
            return {"constraints": (np.append(0, ones)[None], np.ones(1), np.ones(1))}
    return {}
