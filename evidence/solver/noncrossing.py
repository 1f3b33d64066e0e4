"""Judges of quantiles that do not cross: HiGHS, and the exact solver on the campaign's hostile problems."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import pyl1
from pyl1._base.inputs import Floats

from . import campaign
from .certificate import PERFECT, RELATIVE


def highs_minimum(design: Any, y: Floats, taus: Sequence[float], weights: Floats, method: str = "highs") -> float:
    """By the dual program, with every constraint. Its unknowns are the taus' multipliers, then the constraints'."""
    count, transposed = len(taus), sparse.csr_array(design).T
    equations = sparse.kron(np.hstack([np.eye(count), np.diff(np.eye(count), axis=0).T]), transposed, format="csr")
    slopes = [np.column_stack([(2 * tau - 2) * weights, 2 * tau * weights]) for tau in taus]
    bounds = np.vstack([*slopes, np.tile([0, np.inf], ((count - 1) * len(y), 1))])
    costs = np.concatenate([np.tile(-y, count), np.zeros((count - 1) * len(y))])
    return -linprog(costs, A_eq=equations, b_eq=np.zeros(equations.shape[0]), bounds=bounds, method=method).fun


def complaint(number: int) -> str | None:
    """How the floating-point fits of that problem differ from the exact ones, if they do."""
    draw, kind = np.random.default_rng([number, 2010]), campaign.KINDS[number % len(campaign.KINDS)]
    X, y = campaign.table(draw, kind, int(draw.integers(3, 25)), int(draw.integers(1, 4)))
    taus = np.sort(draw.choice(np.arange(1, 16), draw.integers(2, 5), replace=False)) / 16
    options = campaign.options_of(draw, "minimax", len(y))  # an intercept and weights, but no tau
    fits = pyl1.fit(X, y, tau=taus, noncrossing=True, **options)
    best = [fit.exact() for fit in fits]
    if fits[0].rank != best[0].rank:
        return None if kind in campaign.DECIMAL_TIES else f"{kind}: problem {number}: the rank differs"
    weights = options.get("weights", np.ones(len(y)))
    design = np.column_stack([np.ones((len(y), int(options["intercept"]))), X])
    terms = np.abs(y)[:, None] + np.abs(design) @ np.abs(fits.coef)
    found, least = sum(fit.objective for fit in fits), float(sum(fit.objective for fit in best))
    # A replaced column is rounded once, so an objective near zero may be off by the rounding of the data.
    if abs(found - least) > RELATIVE * least + max(PERFECT, 4 * np.finfo(float).eps) * (weights @ terms).sum():
        return f"{kind}: problem {number}: objective {found!r}, not {least!r}"
    if (np.diff(fits.predict(X), axis=1) < -1e-12 * (terms[:, 1:] + terms[:, :-1]))[weights > 0].any():
        return f"{kind}: problem {number}: the fits cross"
    if kind not in (*campaign.ROUNDED_TIES, *campaign.DECIMAL_TIES, "outliers") and fits[0].unique != best[0].unique:
        return f"{kind}: problem {number}: unique is {fits[0].unique}"
    return None
