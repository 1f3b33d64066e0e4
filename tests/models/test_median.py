from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyl1 import weighted_median


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=30), st.sampled_from([None, 0.1, 1e-310, 1e308]))
def test_equal_weights_give_numpys_median(values, weight):
    assert weighted_median(values, weight and [weight] * len(values)) == np.median(values)


@given(
    st.lists(st.tuples(st.integers(-5, 5), st.integers(0, 6)), min_size=1, max_size=14),
    st.sampled_from([1, 0.1, 1 / 3, 7e200]),
)
def test_it_is_the_midpoint_of_the_minimisers_at_any_scale(pairs, scale):
    pairs = [*pairs, (0, 1)]
    costs = {place: sum(w * abs(v - place) for v, w in pairs) for place, _ in pairs}
    best = [place for place, cost in costs.items() if cost == min(costs.values())]
    assert weighted_median([v for v, _ in pairs], [w * scale for _, w in pairs]) == Fraction(min(best) + max(best), 2)


def test_ties_within_the_rounding_of_the_weights_and_no_wider():
    assert weighted_median([5, 6, 8, 13], [0.1, 0.7, 0.3, 0.5]) == 7
    assert weighted_median([1, 2], [1, 1 + 1e-13]) == 2
    assert weighted_median([1.7e308, 1.7e308]) == 1.7e308


def test_a_million_values():
    values = np.random.default_rng(0).standard_normal(10**6)
    assert weighted_median(values, np.full(10**6, 0.1)) == np.median(values)


@pytest.mark.parametrize(
    ("values", "weights", "cause"),
    [
        ([], None, "empty"),
        ([1, np.nan], None, "NaN"),
        ([1, 2], [0, 0], "zero"),
        ([1, 2], [1, -1], "negative"),
        ([1], [1, 2], "lengths"),
    ],
)
def test_bad_input(values, weights, cause):
    with pytest.raises(ValueError, match=cause):
        weighted_median(values, weights)
