"""Each estimator beside an independent solver or a proof, where the papers' figures cannot tell it from another.

On the data (12), SLI, RLSAD and least squares all give one fit; and in the examples every test of uniqueness says no.
"""

import math
from typing import Any

import numpy as np

from ... import datasets, exact
from ..._base.inputs import Floats
from ..._models import fit, rlsad, sli
from ..._models.curve import fit_curve
from .figures import (
    CURVE_TOLERANCE,
    LINEAR_TOLERANCE,
    Figure,
    ReferenceValues,
    Section,
    Settings,
    reference_of,
    unprinted_numbers,
    unprinted_words,
)

UNIQUENESS = {True: "unique", False: "not unique"}
_TITLES = {"l1": "L1", "minimax": "minimax", "l2": "L2", "sli": "SLI", "rlsad": "RLSAD"}


def _parabola(x: Floats, a: float, b: float, c: float) -> Floats:
    return a + b * x + c * x**2


def _in_floats(X: Any, y: Any) -> dict[str, Any]:
    return {"l1": fit(X, y), "minimax": fit(X, y, norm=math.inf), "sli": sli(X, y), "rlsad": rlsad(X, y)}


def _in_rationals(X: Any, y: Any) -> dict[str, Any]:
    return {"l1": exact.l1(X, y), "minimax": exact.minimax(X, y), "sli": exact.sli(X, y), "rlsad": exact.rlsad(X, y)}


def _uniqueness(what: str, fits: dict[str, Any], proved: bool) -> Figure:
    """One word if the fits all say the same."""
    said = {UNIQUENESS[found.unique] for found in fits.values()}
    return unprinted_words(f"{what}: the L1 and minimax optima", " and ".join(sorted(said)), UNIQUENESS[proved])


def _fits_with_many_optima(label: str, name: str) -> list[Figure]:
    data = datasets.load(name)
    x, y = data.X[:, 0], data.y
    rationals, floats = _in_rationals(data.exact_X, data.exact_y), _in_floats(data.X, y)
    curves = {method: fit_curve(_parabola, x, y, [1, 1, 1], method=method) for method in _TITLES}
    figures = [_uniqueness(f"{label}, exact", rationals, False), _uniqueness(f"{label}, float", floats, False)]
    for way, fits, tolerance in (
        ("exact", rationals, LINEAR_TOLERANCE),
        ("float", floats | {"l2": fit(data.X, y, norm=2)}, LINEAR_TOLERANCE),
        ("curve", curves, CURVE_TOLERANCE),
    ):
        for method, found in fits.items():
            what = f"{label}, {way} {_TITLES[method]}"
            reference = reference_of("estimators", f"{label}: {method}", tolerance)
            if method in ("l1", "minimax"):
                # Any optimum will do, so the coefficients are judged by the objective that they reach.
                sizes = np.abs(y - _parabola(x, *map(float, found.coef)))
                ours = [found.objective, sizes.sum() if method == "l1" else sizes.max()]
                twice = ReferenceValues([*reference.values] * 2, tolerance)
                figures.append(unprinted_numbers(f"{what}: objective claimed, reached", ours, twice))
            else:
                figures.append(unprinted_numbers(f"{what}: coefficients", found.coef, reference))
    return figures


def _curve_that_needs_revising() -> Figure:
    """An L1 curve starts from least squares, and on Castillo's data it ends at RLSAD by chance. Here it does not."""
    data = datasets.load("imsl-example2")
    found = fit_curve(_parabola, data.X[:, 0], data.y, [1, 1, 1], method="rlsad")
    reference = reference_of("estimators", "IMSL's example: rlsad", CURVE_TOLERANCE)
    return unprinted_numbers("IMSL's example, curve RLSAD: coefficients", found.coef, reference)


def _fits_with_one_optimum() -> list[Figure]:
    """For any line through x = 0, 1, 2, the residuals have 2 r1 - r0 - r2 = 2.

    So their absolute sum is at least 1, and is 1 only for (0, 1, 0); and the largest is at least 1/2, and is 1/2
    only for (-1/2, 1/2, -1/2). Least squares leaves (-1/3, 2/3, -1/3), which is no L1 optimum.
    """
    x, y, label = [0, 1, 2], [0, 1, 0], "y = 0 1 0"
    propositions = {
        1: exact.proposition1(x, y, ["1/2", 0]),
        2: exact.proposition2(x, y, ["1/2", 0]),
        3: exact.proposition3(x, y, [0, 0]),
    }
    return [
        _uniqueness(f"{label}, exact", _in_rationals(x, y), True),
        _uniqueness(f"{label}, float", _in_floats(x, y), True),
        *(
            unprinted_words(f"{label}: Proposition {number}", UNIQUENESS[said], "unique")
            for number, said in propositions.items()
        ),
        unprinted_words(f"{label}: least squares is an L1 fit", str(exact.proposition4(x, y)), "False"),
    ]


def estimators(_: Settings) -> Section:
    figures = [
        *_fits_with_many_optima("(12)", "castillo-12-quadratic"),
        *_fits_with_many_optima("Table 9", "castillo-table9-quadratic"),
        _curve_that_needs_revising(),
        *_fits_with_one_optimum(),
    ]
    notes = ["The parabolas are fitted by pyl1.exact, in floating point, and by fit_curve."]
    return Section("Castillo's estimators, beside independent solvers and a proof", figures, notes)
