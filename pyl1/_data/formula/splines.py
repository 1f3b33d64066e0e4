"""The splines that formulaic lacks, or has otherwise than R. Each keeps its knots as plain floats, for new rows."""

from typing import Any

import numpy as np
from formulaic.transforms import basis_spline, stateful_transform

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Floats

_DEGREE = 3


@stateful_transform
def bs(x: Any, df: Any = None, knots: Any = None, *others: Any, _state: Any = None, **options: Any) -> Any:
    """formulaic's B-spline basis, which is right only for knots in ascending order."""
    knots = None if knots is None else np.sort(np.ravel(list(knots) if np.iterable(knots) else knots)).tolist()
    return basis_spline(x, df, knots, *others, _state=_state, **options)


@stateful_transform
def ns(
    x: Any,
    df: Any = None,
    knots: Any = None,
    intercept: bool = False,
    lower_bound: float | None = None,
    upper_bound: float | None = None,
    _state: Any = None,
) -> dict[int, Floats]:
    """The natural cubic spline basis of R's splines::ns, with its columns numbered from 1.

    It spans the cubic splines whose second derivative is zero at both bounds, and is linear beyond them. The bounds
    are by default the range of x. `df` columns take df - 1 - intercept knots, at evenly spaced quantiles of x.
    """
    x, intercept = inputs.floats(np.asarray(x), "the x of ns", 1), inputs.true_or_false(intercept, "intercept")
    is_finite = np.isfinite(x)
    if "knots" not in _state:
        _state["knots"] = _choose_knots(x[is_finite], df, knots, intercept, lower_bound, upper_bound)
    basis = _natural_basis(np.where(is_finite, x, 0), _state["knots"], intercept)
    return dict(enumerate(np.where(is_finite, basis.T, x), 1))  # NaN and infinity stay, for the check of the rows


def _choose_knots(x: Floats, df: Any, knots: Any, intercept: bool, lower: Any, upper: Any) -> list[float]:
    """In ascending order, from the lower bound to the upper."""
    lower = float(x.min(initial=np.inf)) if lower is None else inputs.real_number(lower, "lower_bound")
    upper = float(x.max(initial=-np.inf)) if upper is None else inputs.real_number(upper, "upper_bound")
    inside = x[(lower <= x) & (x <= upper)]
    if not (-np.inf < lower < upper < np.inf and len(inside)):
        raise InputError("ns needs finite bounds that differ, with values of x between them")
    if df is not None and knots is not None:
        raise InputError("ns takes df or knots, not both")
    if df is None:
        inner = np.sort(np.array([] if knots is None else knots, dtype=np.float64), axis=None)
    else:
        pieces = inputs.whole_number(df, "df", 1 + intercept) - intercept
        if df > len(x):
            raise InputError(f"df is {df:,}, but there are only {len(x):,} rows")
        inner = np.quantile(inside, np.arange(1, pieces) / pieces)
    if not ((lower < inner) & (inner < upper)).all():
        advice = "" if df is None else ", and ties in x put a quantile on one; lower df, or give knots=[...]"
        raise InputError(f"the knots of ns must lie strictly between its bounds, {lower:g} and {upper:g}{advice}")
    return [lower, *inner.tolist(), upper]


def _natural_basis(x: Floats, knots: list[float], intercept: bool) -> Floats:
    """The B-splines, times an orthonormal basis of the null space of their second derivatives at the bounds."""
    from scipy.interpolate import BSpline

    padded = np.pad(knots, _DEGREE, mode="edge")
    # Without an intercept the first B-spline is left out, so that every column is zero at the lower bound.
    splines = BSpline(padded, np.eye(len(padded) - _DEGREE - 1)[:, int(not intercept) :], _DEGREE)
    curvatures = splines([knots[0], knots[-1]], nu=2)
    # Householder's QR fixes which basis that is. Adding 0 turns -0, whose sign would flip a reflection, into 0.
    null_space = np.linalg.qr(curvatures.T + 0.0, mode="complete")[0][:, 2:]
    nearest = x.clip(knots[0], knots[-1])
    return (splines(nearest) + (x - nearest)[:, None] * splines(nearest, nu=1)) @ null_space
