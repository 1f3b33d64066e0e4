"""Tells a standard error from rounding.

If many rows tie on the fit, it does not move when they are resampled. What is left of its error is the rounding of the
refits, such as 3e-11, and a t value made from that would be a false discovery.
"""

from dataclasses import replace

import numpy as np

from ..._base.inputs import Floats, Rows
from ..._base.matrices import Matrix
from . import signs
from .doubt import Doubt
from .estimates import Estimate, Resampled, WithRoot
from .sample import Sample, typical

# An error is rounding if it is below both these shares of its natural size, as the residuals off the fit and as y give
# that size. The second is a hundred roundings of single precision, through which many data sets have passed.
_SHARE_OF_RESIDUALS, _SHARE_OF_Y = 1e-4, 1e-5
# If y is still in single precision, four of its roundings are noise whatever the residuals.
_SINGLE_ROUNDING = 4 * 2.0**-23
# An interval at this level should have some width.
_LEVEL_OF_A_POINT = 0.95


def noise_floors(sample: Sample) -> Floats:
    """For each coefficient, the size below which a change is rounding."""
    floor = _residual_floor(sample)
    return sample.error_floors() * floor if floor else np.zeros(len(sample.coef))


def held_still(sample: Sample, combinations: Matrix, spreads: Floats) -> Doubt | None:
    """About combinations of the coefficients, if the error or the width of one is only rounding.

    Ties can hold a group's quantile still, as at a ceiling on y, though each coefficient moves.
    """
    lengths = sample.spreads(combinations)
    if not ((spreads <= lengths * _residual_floor(sample)) & (lengths > 0)).any() or sample.estimator.restrictions:
        return None
    return Doubt(f"y is too coarse for this: ties hold the fit still where it was asked for; {signs.COARSE_Y}")


def _residual_floor(sample: Sample) -> float:
    if sample.estimator.restrictions:  # which may hold a coefficient still
        return 0.0
    sizes = np.abs(sample.residuals * sample.weights)
    floor = float(np.median(sample.rounding * sample.weights))
    if np.median(sizes) == 0:
        floor *= sample.n  # a refit may then pass through two neighbouring rows, which magnifies their rounding
    y = typical(np.abs(sample.program.y * sample.weights))
    if _is_single_precision(sample.program.y):
        floor = max(floor, _SINGLE_ROUNDING * y)
    return max(floor, min(_SHARE_OF_RESIDUALS * typical(sizes), _SHARE_OF_Y * y))


def _is_single_precision(y: Floats) -> bool:
    """Whole numbers fit in it too, but were not rounded by it."""
    with np.errstate(all="ignore"):
        return bool((y.astype(np.float32) == y).all() and (y != np.rint(y)).any())


def only_rounding(sample: Sample, estimate: Estimate, places: Rows) -> Doubt | None:
    """About those of the coefficients whose error is rounding. They get no figures."""
    if sample.estimator.restrictions:
        return None
    if not isinstance(estimate, WithRoot):  # each error then costs a solve
        places = np.array(sample.judged, dtype=np.intp)
    still = tuple(places[estimate.errors(places) <= noise_floors(sample)[places]].tolist())
    if not still:
        return None
    coarse = signs.coarse_response(sample) or Doubt("the rows near the fit lie on it, to within rounding")
    cause = f"{coarse.cause}, so such a coefficient's error is only rounding"
    return replace(coarse, cause=cause, places=still, spoils_errors=True)


def no_width(sample: Sample, estimate: Estimate, places: Rows) -> Doubt | None:
    """About those of the coefficients that a few refits move, but too few to give an interval any width."""
    if sample.estimator.restrictions or not isinstance(estimate, Resampled):
        return None
    widths = np.ptp(estimate.intervals(places, _LEVEL_OF_A_POINT), axis=1)
    points = tuple(places[widths <= noise_floors(sample)[places]].tolist())
    cause = "y is too coarse for this: nearly every refit gives the same value"
    return Doubt(cause, signs.COARSE_Y, points, spoils_errors=True) if points else None
