"""The signs that an interval will not cover. Each function gives a doubt, or None.

The thresholds come from the studies of docs/coverage.md. They are set so that an interval which misses comes with a
doubt, and data that are well behaved with none.
"""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._solver import OrthonormalBasis, probes_of
from .doubt import Doubt
from .sample import Sample, effective_counts, unit_rows
from .sparse_sample import SparseSample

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
# Rows that share one of a few values, or mostly one value such as 0, lie on one side wherever the model misses a curve,
# and that does not spoil an interval. So clusters are claimed only for this many values in effect.
_FEWEST_SHARED_VALUES = 15
# The range of k rows misses their median with the chance 2 / 2^k, which is under 5% from this many.
_FEWEST_ROWS = 6
# On real data, intervals cover 92% of the time or more until one row has about this share of a variance, then 80%.
_LARGEST_INFLUENCE = 0.35
# Residuals that are this many times sparser on one side of the fit than around it make a symmetric interval miss.
_GAP_THAT_MATTERS = 1.3
# The levels of that test, on many rows and on few. Under one mode the flanks are the sparser, so false alarms are rare.
_LEVEL_FOR_A_GAP, _LEVEL_FOR_A_GAP_ON_FEW_ROWS = 0.08, 0.2
# An interval reaches this many standard deviations of the count of rows below the fit.
_REACH = 2
# A flank ends at this share of the rows on its side. Further out, any distribution is sparse.
_FLANK = 0.7
# Rounding that is this share of y's spread makes ordinary residuals pass for ties.
_VISIBLE_ROUNDING = 0.01
# A level's own error is believed with so many rows beyond the fit. Then about ten lie under a kernel.
_ROWS_BEYOND_FOR_A_LEVELS_ERROR = 100

_LEAVE_OUT = "treat it as a control, and do not report its error"
MORE_ROWS = "use more rows, or merge any rare category with another"
COARSE_Y = "take a tau at which y varies, or add uniform noise of one step to y"


def tail(sample: Sample) -> float:
    """The share of the rows that lie on the fit's emptier side."""
    return min(sample.tau, 1 - sample.tau)


def _short_of_rows(sample: Sample, is_short: Callable[[Floats], Cells], cause: str, remedy: str) -> Doubt | None:
    places = tuple(sample.judged[place] for place in np.flatnonzero(is_short(sample.influence)))
    return Doubt(cause, remedy, places, is_short) if places else None


def too_far_in_a_tail(sample: Sample, needed: float) -> Doubt | None:
    if (beyond := sample.n * tail(sample)) >= needed:
        return None
    cause = f"too few rows lie beyond the fit, about {beyond:.2g} of {sample.n:,}"
    return Doubt(cause, "take a tau nearer the median, or " * (sample.tau != 0.5) + "use more rows")


def too_few_beyond(sample: Sample, needed: float) -> Doubt | None:
    """`needed` is of the rows that bear on a coefficient, which weights, leverage and rare categories make fewer."""
    fewest = max(needed / tail(sample), _FEWEST_ROWS)
    cause = (
        f"too few rows lie beyond the fit for such a coefficient: it rests on under {fewest:.0f} rows, "
        "as with a rare category, a far x or a heavy weight"
    )
    return _short_of_rows(sample, lambda influence: effective_counts(influence) < fewest, cause, MORE_ROWS)


def one_row_decides(sample: Sample) -> Doubt | None:
    """A sample with one far x comes from data with others like it, which it may or may not hold."""

    def is_short(influence: Floats) -> Cells:
        with np.errstate(all="ignore"):  # a heavy weight alone does no such harm
            by_x = influence * (sample.weights.min() / sample.weights[:, None]) ** 2
        return (influence.max(axis=0) > _LARGEST_INFLUENCE) & (by_x.max(axis=0) > _LARGEST_INFLUENCE * by_x.sum(axis=0))

    cause = "one row with a far x accounts for over a third of such a coefficient's variance"
    return _short_of_rows(sample, is_short, cause, "shorten that predictor's tail, as with a logarithm")


def too_few_near(sample: Sample, share: float, needed: float) -> Doubt | None:
    """For a density that is estimated from that share of the rows."""
    cause = "too few of the rows that bear on such a coefficient lie near the fit to show the errors' density"
    return _short_of_rows(sample, lambda influence: effective_counts(influence) * share < needed, cause, MORE_ROWS)


def lost_in_the_offset(sample: Sample) -> Doubt | None:
    if not 0 < _VISIBLE_ROUNDING * np.std(sample.program.y) < np.median(sample.rounding):
        return None
    return Doubt(
        "y or its terms are so large that rounding hides the residuals", "subtract a constant from y and each x"
    )


def coarse_response(sample: Sample) -> Doubt | None:
    """The count of rows below a fit varies by this standard deviation. If more tie with it, it cannot move."""
    ties = np.count_nonzero(sample.residuals == 0) - sample.rank
    if offset := lost_in_the_offset(sample):
        return offset
    if not sample.residuals.any():
        return Doubt("every row lies on the fit, to within rounding")
    if ties < max(_FEWEST_TIES, math.sqrt(sample.n * sample.tau * (1 - sample.tau))):
        return None
    on_the_fit = f"{ties + sample.rank:,} of the {sample.n:,} rows lie exactly on the fit"
    return Doubt(f"y is too coarse for this: {on_the_fit}", COARSE_Y)


def gap_beside_the_fit(sample: Sample) -> Doubt | None:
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
        return Doubt("the residuals have a gap beside the fit, as between two modes")
    return None


def wrong_share_below(sample: Sample) -> Doubt | None:
    """An intercept puts the share tau of the rows below the fit. Without one, another share shows a wrong model."""
    below, on = np.count_nonzero(sample.residuals < 0), np.count_nonzero(sample.residuals == 0)
    chance = -NormalDist().inv_cdf(_FALSE_ALARMS) * math.sqrt(sample.n * sample.tau * (1 - sample.tau))
    if sample.given.intercept or below - chance <= sample.n * sample.tau <= below + on + chance:
        return None
    cause = f"{below / sample.n:.0%} of the rows lie below the fit, so the model seems to need an intercept"
    return Doubt(cause, "add an intercept")


def too_few_groups(sample: Sample, needed: int, needed_beyond: float) -> Doubt | None:
    assert sample.groups is not None
    count, remedy = sample.group_count, "use more groups, or smaller ones if those are independent too"
    if count < needed:
        return Doubt(f"{count} groups are too few", remedy)
    if count * tail(sample) < needed_beyond:
        return Doubt(f"too few groups lie beyond the fit, about {count * tail(sample):.2g} of {count:,}", remedy)
    # If its rows move together, a group's share of the variance goes with the square of its size.
    squares = np.bincount(sample.groups) ** 2.0
    if effective_counts(squares[:, None] / squares.sum())[0] < needed / 2:
        return Doubt(f"a few of the {count:,} groups are far larger than the rest", remedy)
    groups = sample.groups

    def is_short(influence: Floats) -> Cells:
        """A predictor that is normal over the groups leaves half of them in effect."""
        shares = np.reshape([np.bincount(groups, column) for column in influence.T], (-1, count)).T
        return effective_counts(shares) < needed / 2

    return _short_of_rows(sample, is_short, "too few of the groups bear on such a coefficient", remedy)


def _scores(values: Floats) -> Floats:
    """Their ranks, with mean 0 and length 1."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[places]
    return unit_rows((ranks - ranks.mean())[None])[0]


def _rows_off_the_fit(sample: Sample) -> Rows:
    return probes_of(np.flatnonzero(sample.median_residuals), _MOST_ROWS_TESTED)


def unequal_weights(sample: Sample, factor: float) -> Doubt | None:
    """Weights that even out the errors' spread are harmless. Survey weights make the spread uneven.

    They matter if one density for all rows would then make the standard errors too small by that factor.
    """
    weights, rows = sample.weights / sample.weights.max(), _rows_off_the_fit(sample)
    if np.mean(1 / weights) * np.mean(weights**2) < factor * np.mean(weights) or len(rows) < 2:
        return None
    sizes, by_weight = np.abs(sample.median_residuals[rows]), _scores(weights[rows])
    if _scores(sizes * weights[rows]) @ by_weight < -_scores(sizes) @ by_weight / 3:
        return None
    return Doubt("the weights are unequal, so the weighted errors do not have one distribution")


def uneven_spread(sample: Sample, along_x: bool, outward: bool) -> Doubt | None:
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
        return Doubt("the spread of the errors changes with the predictors")
    if not (outward and freedom):
        return None
    squares = (basis.Z @ unit_rows(basis.T[1:]).T) ** 2
    curved = squares - basis.Z @ (basis.Z.T @ squares)
    # An indicator's square is linear, and leaves only rounding.
    curved = curved[:, np.linalg.norm(curved, axis=0) > _LEAST_CORRELATION * np.linalg.norm(squares, axis=0)]
    false_alarms = _FALSE_ALARMS_ON_FEW_ROWS if sample.n < _FEW_ROWS else _FALSE_ALARMS
    needed = -NormalDist().inv_cdf(false_alarms / freedom) / math.sqrt(len(rows))
    if (unit_rows(curved.T) @ scores > max(needed, _LEAST_CORRELATION)).any():
        return Doubt("the spread of the errors grows far from the predictors' centre, and not as a line")
    return None


def dependent_rows(sample: Sample) -> Doubt | None:
    """Only what the data show without their groups: runs of rows on one side, or rows that share a measured value."""
    signs_as_given = np.sign(sample.in_given_order(sample.median_residuals))
    signs = _centred(signs_as_given)
    steps = np.diff(sample.given.y)
    # In rows that are sorted by y, runs say nothing. A correlation r between neighbours adds at least 2 r.
    is_sorted = min(np.mean(steps < 0), np.mean(steps > 0)) < 1 / 4
    needed = max(_SURE_OF_DEPENDENCE / math.sqrt(sample.n), (_DEPENDENCE_THAT_MATTERS - 1) / 2)
    remedy = "if the rows come in groups, give them to method 'cluster'"
    if not is_sorted and signs[1:] @ signs[:-1] > needed:
        cause = (
            "neighbouring rows lie on the same side of the fit, as if they were clustered or the model missed a curve"
        )
        return Doubt(cause, f"{remedy}; if they are only sorted, shuffle them")
    # Copies of a row share every value and their side, and are common wherever the data are discrete.
    is_first = np.zeros(sample.n)
    is_first[sample.distinct_rows[0]] = 1
    rows = np.flatnonzero(sample.in_given_order(is_first))
    signs = _centred(signs_as_given[rows])
    for column, name in sample.predictors():
        if _shares_sides(column[rows], signs):
            cause = f"rows that share a value of {name} lie on the same side of the fit, as if they were clustered"
            return Doubt(cause, remedy)
    return None


def _centred(signs: Floats) -> Floats:
    """With length 1. Rows on the fit stay 0."""
    is_off = signs != 0
    return unit_rows(((signs - signs.sum() / max(is_off.sum(), 1)) * is_off)[None])[0]


def _shares_sides(column: Floats, signs: Floats) -> bool:
    """Whole numbers are passed over: rows share those by design, as with years of age."""
    first = column[:_MOST_ROWS_TESTED]
    if (first == np.rint(first)).all() or 2 * len(np.unique(first)) > len(first):
        return False
    _, places, counts = np.unique(column, return_inverse=True, return_counts=True)
    pairs = counts * (counts - 1.0)
    if effective_counts(pairs[:, None] / pairs.sum())[0] < _FEWEST_SHARED_VALUES:
        return False
    inflation = np.sum(np.bincount(places, signs) ** 2)
    # Without dependence that sum of squares is about 1, with this standard deviation.
    deviation = math.sqrt(2 * pairs.sum()) / len(column)
    return bool(inflation > max(_DEPENDENCE_THAT_MATTERS, 1 + _SURE_OF_DEPENDENCE * deviation))


def group_effects(sample: Sample, places: Rows) -> Doubt | None:
    """Among those coefficients. Errors by group say nothing of an effect that lies within one group."""
    effects = tuple(np.intersect1d(places, sample.group_effects).astype(np.intp).tolist())
    return Doubt("such an effect rests on one group", _LEAVE_OUT, effects) if effects else None


def thin_levels(sample: Sample, places: Rows) -> Doubt | None:
    """Among those coefficients: the levels of a sparse design, which the other signs pass over."""
    if not isinstance(sample, SparseSample):
        return None
    others = np.setdiff1d(places, sample.judged)
    thin = tuple(others[sample.rows_of_a_column[others] * tail(sample) < _ROWS_BEYOND_FOR_A_LEVELS_ERROR].tolist())
    return Doubt("such a level rests on too few rows", _LEAVE_OUT, thin) if thin else None
