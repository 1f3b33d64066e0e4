"""Standard errors of large sparse fits. Those of the dense route, which are tested against quantreg, are the judge."""

import warnings

import numpy as np
import pytest
from scipy import sparse
from support import indicators, side_by_side

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


def panel(groups, rows, seed=0):
    """x goes with the group's effect, and its slope is 1."""
    draw, firm = np.random.default_rng(seed), np.repeat(np.arange(groups), rows)
    effect = draw.standard_normal(groups)[firm]
    x = draw.standard_normal(len(firm)) + effect
    return side_by_side(x, indicators(firm)), x + effect + draw.standard_t(3, len(firm)), firm


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
@pytest.mark.parametrize("method", ["iid", "nid", "kernel", "cluster"])
def test_they_are_those_of_the_dense_route(method):
    X, y, firm = panel(40, 331)
    draw = np.random.default_rng(1)
    X = side_by_side(X, 1.7e9 + draw.integers(10**6, size=len(y)), indicators(draw.integers(7, size=len(y)), 0))
    options = {"groups": (firm + draw.integers(2, size=len(y)) * 40)} if method == "cluster" else {}
    weights = draw.uniform(1, 2, len(y))
    ours, theirs = (pyl1.fit(design, y, tau=0.4, weights=weights) for design in (X, X.toarray()))
    assert type(ours._sample(None)).__name__ == "SparseSample"
    for call in (
        lambda fit: fit.standard_errors(method, **options),
        lambda fit: fit.conf_int(0.9, method, **options),
        lambda fit: fit.conf_band(X[::500], 0.9, method, **options),
    ):
        assert call(ours) == pytest.approx(call(theirs), rel=1e-5, nan_ok=True)
    scale = np.outer(*[theirs.standard_errors(method, **options)] * 2)
    found, expected = (fit.covariance(method, **options) / scale for fit in (ours, theirs))
    assert found == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_short_groups_take_the_kernel_and_doubt_the_levels_alone():
    fit = pyl1.fit(*panel(300, 10)[:2])
    with pytest.warns(pyl1.InferenceWarning, match="for intercept, x2, x3, .* 288 more: .* too few rows") as caught:
        assert fit.table()["method"][0] == "kernel"
    assert len(caught) == 1
    with pytest.warns(pyl1.InferenceWarning, match="only 9.97 rows for each coefficient.*use method 'kernel'"):
        fit.standard_errors("nid")
    with pytest.warns(
        pyl1.InferenceWarning, match="'kernel' is not to be believed here for any coefficient: there are only 2 rows"
    ):
        pyl1.fit(*panel(1000, 2)[:2]).standard_errors()


def test_past_two_thousand_columns_only_the_slopes_get_errors():
    X, y, firm = panel(2500, 6)
    fit = pyl1.fit(side_by_side(X, np.arange(len(y)) % 11 == 0), y)
    with warnings.catch_warnings(action="error"):
        for errors in (fit.standard_errors(), fit.standard_errors(groups=firm)):
            assert np.flatnonzero(np.isfinite(errors)).tolist() == [1, 2501]
        assert "only the slopes get errors" in fit.summary()
    with pytest.raises(pyl1.InputError, match="past the limit.*method 'rank'"):
        fit.conf_int(method="rank")
    with pytest.raises(pyl1.InputError, match="no band"):
        fit.conf_band(np.zeros((1, 2501)))


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
def test_the_order_of_the_rows_does_not_matter():
    X, y, _ = panel(2100, 4)
    order = np.random.default_rng(0).permutation(len(y))
    errors = [pyl1.fit(X[rows], y.round(2)[rows]).standard_errors()[1] for rows in (slice(None), order)]
    assert errors[0] == errors[1]


def test_a_tau_beyond_every_levels_rows_is_doubted():
    with pytest.warns(pyl1.InferenceWarning, match="'kernel' is not to be believed.*extreme row of nearly every level"):
        pyl1.fit(*panel(400, 10)[:2], tau=0.98).standard_errors()


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
def test_the_slopes_error_does_not_depend_on_how_the_model_is_written():
    X, y, firm = panel(120, 4)
    lone = sparse.block_array([[X, None], [sparse.eye_array(300, 120), sparse.eye_array(300)]], format="csr")
    forms = [(X.toarray(), y), (side_by_side(X, indicators(firm // 10)), y), (lone, np.append(y, np.arange(300)))]
    expected = pyl1.fit(X, y).standard_errors()[1]
    assert [pyl1.fit(*form).standard_errors()[1] for form in forms] == pytest.approx([expected] * 3, rel=1e-6)
    assert np.isnan(pyl1.fit(*forms[2]).conf_band(lone[478:482])[:, 0]).tolist() == [False, False, True, True]


@pytest.mark.exhaustive
@pytest.mark.parametrize(("rows", "tau", "is_clustered"), [(4, 0.5, False), (10, 0.8, False), (10, 0.5, True)])
def test_the_slopes_intervals_cover(rows, tau, is_clustered):
    limits = []
    for seed in range(200):
        X, y, firm = panel(400, rows, seed)
        with warnings.catch_warnings(action="ignore"):
            limits.append(pyl1.fit(X, y, tau=tau).conf_int(groups=firm if is_clustered else None)[1])
    low, high = np.transpose(limits)
    assert np.mean((low <= 1) & (high >= 1)) >= 0.9
    assert np.median(high - low) < 1.6 * 2 * 1.96 * np.std((low + high) / 2)  # nor by being far too wide
