"""The signs that an interval will not cover. Each function gives a cause in words, or None.

The thresholds come from the coverage study, scripts/coverage_study.py. They are set so that an interval which misses
comes with a doubt, and data that are well behaved with none.
"""

import math
from statistics import NormalDist

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._solver import OrthonormalBasis, probes_of
from .sample import Sample, effective_counts, unit_rows

# The chance that a test here raises a doubt on data that are well behaved.
_FALSE_ALARMS = 0.001
# The test of a spread that grows outward has little power on 50 rows, and a miss costs "nid" twenty points.
_FALSE_ALARMS_ON_FEW_ROWS, _FEW_ROWS = 0.015, 70
# With many rows a test sees any difference. A correlation below this changes a standard error by under a tenth.
_LEAST_CORRELATION = 0.08
# Beyond so many rows those tests gain nothing, so they use evenly spaced ones.
_MOST_ROWS_TESTED = 20_000
# With fewer rows than this on the fit by a tie, the ties are chance.
_FEWEST_TIES = 3
# Dependence is claimed only at this many standard deviations, since no method but one by groups answers it, and only
# if it would make a variance this many times too small.
_SURE_OF_DEPENDENCE, _DEPENDENCE_THAT_MATTERS = 5.0, 1.3
_FEWEST_SHARED_VALUES = 5
_MOST_NAMES = 3
# Residuals that are this many times sparser on one side of the fit than around it make a symmetric interval miss.
_GAP_THAT_MATTERS = 1.3
# The levels of that test, on many rows and on few. Under one mode the flanks are the sparser, so false alarms are rare.
_LEVEL_FOR_A_GAP, _LEVEL_FOR_A_GAP_ON_FEW_ROWS = 0.08, 0.2
# An interval reaches this many standard deviations of the count of rows below the fit.
_REACH = 2
# A flank ends at this share of the rows on its side. Further out, any distribution is sparse.
_FLANK = 0.7


def _named(sample: Sample, is_affected: Cells) -> str:
    return listed([sample.names[sample.judged[place]] for place in np.flatnonzero(is_affected)])


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" * (len(names) > _MOST_NAMES)
    return ", ".join(names[:_MOST_NAMES]) + more


def tail(sample: Sample) -> float:
    """The share of the rows that lie on the fit's emptier side."""
    return min(sample.tau, 1 - sample.tau)


def too_few_beyond(sample: Sample, needed: float) -> str | None:
    """`needed` is of the rows that bear on a coefficient, which weights, leverage and rare categories make fewer."""
    counts = sample.effective_rows
    is_short = counts * tail(sample) < needed
    if not is_short.any():
        return None
    if is_short.all() and (tail(sample) < 0.25 or sample.n * tail(sample) < 2 * needed):
        return f"too few rows lie beyond the fit, about {sample.n * tail(sample):.2g} of {sample.n:,}"
    return (
        f"too few rows lie beyond the fit among those that bear on {_named(sample, is_short)}, which in effect are "
        f"as few as {counts.min():.0f}, as with a rare category, a far x or a heavy weight"
    )


def too_few_near(sample: Sample, share: float, needed: float) -> str | None:
    """For a density that is estimated from that share of the rows."""
    is_short = sample.effective_rows * share < needed
    if not is_short.any():
        return None
    return f"too few of the rows that bear on {_named(sample, is_short)} lie near the fit to show the errors' density"


def coarse_response(sample: Sample) -> str | None:
    """The count of rows below a fit varies by this standard deviation. If more tie with it, it cannot move."""
    ties = np.count_nonzero(sample.residuals == 0) - sample.rank
    if not sample.residuals.any():
        return "every row lies on the fit, to within rounding"
    if ties < max(_FEWEST_TIES, math.sqrt(sample.n * sample.tau * (1 - sample.tau))):
        return None
    return f"y is too coarse for this: {ties + sample.rank:,} of the {sample.n:,} rows lie exactly on the fit"


def gap_beside_the_fit(sample: Sample) -> str | None:
    """Whether the residuals are sparser within an interval's reach than on both flanks, as between two modes.

    Where the density is even the spacings are exponential, so the ratio of two of their means has the F distribution.
    """
    from scipy.special import fdtri

    residuals = np.sort(np.append(sample.residuals[sample.residuals != 0], 0.0))
    spacings, middle = np.diff(residuals), int(np.searchsorted(residuals, 0.0))
    sides = spacings[:middle][::-1], spacings[middle:]
    near = math.ceil(_REACH * math.sqrt(sample.n * sample.tau * (1 - sample.tau)))
    far = int(_FLANK * min(map(len, sides)))
    if far - near < near / 2:
        return None
    level = _LEVEL_FOR_A_GAP_ON_FEW_ROWS if sample.n < _FEW_ROWS else _LEVEL_FOR_A_GAP
    needed = max(_GAP_THAT_MATTERS, fdtri(2 * near, 2 * (far - near), 1 - level))
    if max(side[:near].mean() for side in sides) > needed * max(side[near:far].mean() for side in sides):
        return "the residuals have a gap beside the fit, as between two modes"
    return None


def wrong_share_below(sample: Sample) -> str | None:
    """An intercept puts the share tau of the rows below the fit. Without one, another share shows a wrong model."""
    below, on = np.count_nonzero(sample.residuals < 0), np.count_nonzero(sample.residuals == 0)
    chance = -NormalDist().inv_cdf(_FALSE_ALARMS) * math.sqrt(sample.n * sample.tau * (1 - sample.tau))
    if sample.given.intercept or below - chance <= sample.n * sample.tau <= below + on + chance:
        return None
    return f"{below / sample.n:.0%} of the rows lie below the fit, so the model seems to need an intercept"


def too_few_groups(sample: Sample, needed: int, needed_beyond: float) -> str | None:
    assert sample.groups is not None
    count = sample.group_count
    if count < needed:
        return f"{count} groups are too few"
    if count * tail(sample) < needed_beyond:
        return f"too few groups lie beyond the fit, about {count * tail(sample):.2g} of {count:,}"
    # If its rows move together, a group's share of the variance goes with the square of its size.
    squares = np.bincount(sample.groups) ** 2.0
    if effective_counts(squares[:, None] / squares.sum())[0] < needed / 2:
        return f"a few of the {count:,} groups are far larger than the rest"
    # A predictor that is normal over the groups leaves half of them in effect.
    shares = np.reshape([np.bincount(sample.groups, column) for column in sample.influence.T], (-1, count)).T
    is_short = effective_counts(shares) < needed / 2
    return f"too few of the groups bear on {_named(sample, is_short)}" if is_short.any() else None


def _scores(values: Floats) -> Floats:
    """Their ranks, with mean 0 and length 1."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[places]
    return unit_rows((ranks - ranks.mean())[None])[0]


def _rows_off_the_fit(sample: Sample) -> Rows:
    return probes_of(np.flatnonzero(sample.median_residuals), _MOST_ROWS_TESTED)


def unequal_weights(sample: Sample, factor: float) -> str | None:
    """Weights that even out the errors' spread are harmless. Survey weights make the spread uneven.

    They matter if one density for all rows would then make the standard errors too small by that factor.
    """
    weights, rows = sample.weights / sample.weights.max(), _rows_off_the_fit(sample)
    if np.mean(1 / weights) * np.mean(weights**2) < factor * np.mean(weights) or len(rows) < 2:
        return None
    sizes, by_weight = np.abs(sample.median_residuals[rows]), _scores(weights[rows])
    if _scores(sizes * weights[rows]) @ by_weight < -_scores(sizes) @ by_weight / 3:
        return None
    return "the weights are unequal, so the weighted errors do not have one distribution"


def uneven_spread(sample: Sample, along_x: bool, outward: bool) -> str | None:
    """Whether the residuals' size changes along a predictor; or grows, more than that explains, far from its centre.

    Each is a test of the ranks of their sizes, after Breusch and Pagan and after White.
    """
    from scipy.special import chdtrc

    rows = _rows_off_the_fit(sample)
    scores = _scores(np.abs(sample.median_residuals * sample.weights)[rows]) if len(rows) else np.empty(0)
    if len(rows) <= 2 * (len(sample.judged) + 1):
        return None
    basis = OrthonormalBasis(sample.design[rows], intercept=True)
    explained = basis.Z[:, 1:].T @ scores
    strength, freedom = explained @ explained, basis.rank - 1
    is_sure = freedom > 0 and chdtrc(freedom, len(rows) * strength) < _FALSE_ALARMS
    if along_x and is_sure and strength > _LEAST_CORRELATION**2:
        return "the spread of the errors changes with the predictors"
    if not (outward and freedom):
        return None
    squares = (basis.Z @ unit_rows(basis.T[1:]).T) ** 2
    curved = squares - basis.Z @ (basis.Z.T @ squares)
    # An indicator's square is linear, and leaves only rounding.
    curved = curved[:, np.linalg.norm(curved, axis=0) > _LEAST_CORRELATION * np.linalg.norm(squares, axis=0)]
    false_alarms = _FALSE_ALARMS_ON_FEW_ROWS if sample.n < _FEW_ROWS else _FALSE_ALARMS
    needed = -NormalDist().inv_cdf(false_alarms / freedom) / math.sqrt(len(rows))
    if (unit_rows(curved.T) @ scores > max(needed, _LEAST_CORRELATION)).any():
        return "the spread of the errors grows far from the predictors' centre, and not as a line"
    return None


def dependent_rows(sample: Sample) -> str | None:
    """Only what the data show without their groups: runs of rows on one side, or rows that share a measured value."""
    signs = np.sign(sample.in_given_order(sample.median_residuals))
    signs = unit_rows(((signs - signs.mean()) * (signs != 0))[None])[0]
    steps = np.diff(sample.given.y)
    # In rows that are sorted by y, runs say nothing. A correlation r between neighbours adds at least 2 r.
    is_sorted = min(np.mean(steps < 0), np.mean(steps > 0)) < 1 / 4
    needed = max(_SURE_OF_DEPENDENCE / math.sqrt(sample.n), (_DEPENDENCE_THAT_MATTERS - 1) / 2)
    if not is_sorted and signs[1:] @ signs[:-1] > needed:
        return (
            "neighbouring rows lie on the same side of the fit, as if they were clustered or the model missed a curve"
        )
    for column, name in sample.predictors():
        if _shares_sides(column, signs):
            return f"rows that share a value of {name} lie on the same side of the fit, as if they were clustered"
    return None


def _shares_sides(column: Floats, signs: Floats) -> bool:
    """Whole numbers are passed over: rows share those by design, as with years of age."""
    first = column[:_MOST_ROWS_TESTED]
    if (first == np.rint(first)).all() or 2 * len(np.unique(first)) > len(first):
        return False
    _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
    inflation = np.sum(np.bincount(places, signs) ** 2)
    # Without dependence that sum of squares is about 1, with this standard deviation.
    deviation = math.sqrt(2 * np.sum(counts * (counts - 1.0))) / len(column)
    needed = max(_DEPENDENCE_THAT_MATTERS, 1 + _SURE_OF_DEPENDENCE * deviation)
    return len(counts) >= _FEWEST_SHARED_VALUES and bool(inflation > needed)
