"""How often each method's 95% intervals cover on seeded data, and how often pyl1 says that they may not.

A call is honest about a coefficient if its interval covers, an InferenceWarning names it, or the call is refused. Each
cell reports its worst coefficient.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np

import pyl1
from pyl1._base.inputs import Floats

KINDS = ("normal", "heavy-tailed", "skewed", "spread grows along x", "spread grows outward", "rounded", "coarse")
KINDS += ("weighted", "clustered", "rare category", "two modes", "no intercept")
SETTINGS = ((50, 0.5), (200, 0.5), (1000, 0.5), (50, 0.9), (200, 0.9), (1000, 0.9), (200, 0.99))
RESAMPLES = 200
METHODS: dict[str, tuple[str | None, dict[str, Any]]] = {
    "default": (None, {"runs": RESAMPLES}),
    "nid": ("nid", {}),
    "iid": ("iid", {}),
    "kernel": ("kernel", {}),
    "rank": ("rank", {}),
    "rank, not interpolated": ("rank", {"interpolate": False}),
    "bootstrap of rows": ("bootstrap", {"runs": RESAMPLES}),
    "bootstrap of weights": ("bootstrap", {"runs": RESAMPLES, "kind": "weights"}),
    "cluster": ("cluster", {}),
}
LEAST_HONEST, MOST_FALSE_ALARMS = 0.9, 0.05
# Sampling error is 1 to 2 points. A cell this near the limit, on either side, gets this many times the samples.
_CLOSE_CALL, _MORE_SAMPLES = 0.02, 5
_ROWS_OF_A_GROUP, _RARE_ROWS, _ROWS_OF_THE_POPULATION = 5, 4, 2_000_000


class Data(NamedTuple):
    X: Floats
    y: Floats
    weights: Floats | None = None
    groups: Floats | None = None


class Cell(NamedTuple):
    """Shares of the calls."""

    covered: float
    warned: float
    honest: float


def draw(kind: str, n: int, random: np.random.Generator, rare_rows: int = _RARE_ROWS) -> Data:
    x, e = random.normal(size=(2, n))
    if kind == "heavy-tailed":
        e = random.standard_t(2, n)
    elif kind == "skewed":
        e = np.exp(e)
    elif kind == "spread grows along x":
        x = random.uniform(0, 4, n)
        e = e * (0.2 + x)
    elif kind == "spread grows outward":
        e = e * (0.3 + np.abs(x))
    elif kind == "two modes":
        e = e + random.choice([-2, 2], n)
    elif kind == "no intercept":
        return Data(x[:, None], x + e)
    elif kind == "coarse":
        x = random.integers(0, 4, n).astype(float)
    elif kind == "clustered":
        groups = np.arange(n) // _ROWS_OF_A_GROUP
        x, e = (np.array([x, e]) + random.normal(size=(2, n))[:, groups]) / np.sqrt(2)
        return Data(x[:, None], 1 + x + e, groups=groups)
    elif kind == "rare category":
        is_rare = np.arange(n) < rare_rows
        return Data(np.column_stack([x, is_rare]), 1 + x + is_rare + e)
    y = np.round(1 + x + e) if kind in ("rounded", "coarse") else 1 + x + e
    return Data(x[:, None], y, random.lognormal(size=n) if kind == "weighted" else None)


def _fit(kind: str, X: Floats, y: Floats, weights: Floats | None, tau: float) -> pyl1.Fit:
    return pyl1.fit(X, y, weights=weights, tau=tau, intercept=kind != "no intercept")


def truth(kind: str, tau: float) -> Floats:
    """The population's own linear quantile fit, to a thirtieth of the smallest standard error here."""
    X, y, weights, _ = draw(kind, _ROWS_OF_THE_POPULATION, np.random.default_rng(0), _ROWS_OF_THE_POPULATION // 2)
    return _fit(kind, X, y, weights, tau).coef


def study(kind: str, n: int, tau: float, method: str, samples: int, target: Floats) -> Cell:
    name, options = METHODS[method]
    covered, warned = [], []
    for seed in range(samples):
        X, y, weights, groups = draw(kind, n, np.random.default_rng([n, seed]))
        # Data without groups are their own: each row is one.
        groups = np.arange(n) if groups is None and name == "cluster" else groups
        fit = _fit(kind, X, y, weights, tau)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", pyl1.InferenceWarning)
            try:
                table = fit.table(name, groups=groups, **options)
                low, high, is_refused = table["lower"], table["upper"], False
            except (pyl1.InputError, pyl1.ConvergenceError):
                low, high, is_refused = np.nan, np.nan, True
        covered.append((low - 1e-9 <= target) & (target <= high + 1e-9))
        named = [term for one in caught for term in getattr(one.message, "terms", ())]
        warned.append(np.isin(fit.names, named) | is_refused)
    honest = (np.array(covered) | np.array(warned)).mean(axis=0)
    return Cell(float(np.mean(covered, axis=0).min()), float(np.any(warned, axis=1).mean()), float(honest.min()))


def settle(kind: str, n: int, tau: float, method: str, samples: int, target: Floats) -> Cell:
    """The study of one cell, with more samples if chance could decide its verdict."""
    cell = study(kind, n, tau, method, samples, target)
    if abs(cell.honest - LEAST_HONEST) > _CLOSE_CALL:
        return cell
    return study(kind, n, tau, method, _MORE_SAMPLES * samples, target)


def is_well_behaved(kind: str, n: int, tau: float) -> bool:
    return kind == "normal" and n * min(tau, 1 - tau) > 50


def faults(cells: dict[tuple[str, int, float, str], Cell]) -> list[str]:
    return [
        f"{key}: {cell}"
        for key, cell in cells.items()
        if cell.honest < LEAST_HONEST or (is_well_behaved(*key[:3]) and cell.warned > MOST_FALSE_ALARMS)
    ]
