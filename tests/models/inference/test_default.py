"""The table that a user gets without naming a method."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import engel

import pyl1
from evidence import coverage_study
from pyl1 import InferenceWarning
from pyl1._base import progress
from pyl1._models.inference import choice

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "error::pyl1.InferenceWarning")
ENGEL = engel.load().data
QUICKLY = {"runs": 100}


@pytest.fixture
def unwarned():
    with warnings.catch_warnings(action="ignore", category=InferenceWarning):
        yield


def doubted(call):
    """The coefficients that each of its warnings names."""
    with warnings.catch_warnings(record=True, action="always", category=InferenceWarning) as caught:
        call()
    return [one.message.terms for one in caught if one.category is InferenceWarning]


def test_it_is_the_seeded_bootstrap_of_weights_and_says_so(fortran):
    fit = pyl1.fit(ENGEL[["income"]], ENGEL["foodexp"], tau=0.75)
    resamples = fit.bootstrap(1000, kind="weights", seed=0).samples
    assert fit.standard_errors() == pytest.approx(resamples.std(axis=0, ddof=1), rel=1e-12)
    assert fit.conf_int() == pytest.approx(np.percentile(resamples, [2.5, 97.5], axis=0).T, rel=1e-12)
    assert fit.table()["method"] == ["bootstrap"] * 2
    for text in (
        fit.summary(),
        pyl1.write_table(fit),
        pyl1.fit(ENGEL["income"], ENGEL["foodexp"], tau=[0.5]).summary(),
    ):
        assert "1,000 resamples, of random weights on the rows, seed 0" in text


def test_large_data_take_a_formula_and_another_method_where_that_is_in_doubt(monkeypatch):
    monkeypatch.setattr(choice, "_MOST_WORK_RESAMPLED", 100)
    plain, outward = (
        pyl1.fit(*coverage_study.draw(kind, 300, np.random.default_rng(0))[:2])
        for kind in ("normal", "spread grows outward")
    )
    assert np.array_equal(plain.standard_errors(), plain.standard_errors("nid"))
    assert "method 'kernel' is used in place of 'nid'" in outward.summary()
    with pytest.warns(InferenceWarning, match="is used in place of 'nid'"):
        assert np.array_equal(outward.standard_errors(), outward.standard_errors("kernel"))


@pytest.mark.usefixtures("unwarned")
@pytest.mark.parametrize("method", [None, "bootstrap", "nid", "kernel"])
@pytest.mark.parametrize("is_coarse", [False, True])
def test_an_interval_leaves_out_zero_just_when_its_p_value_is_below_alpha(method, is_coarse):
    random = np.random.default_rng(3)
    X = random.integers(0, 3, (120, 6)) / 10
    y = X @ np.arange(6) + random.exponential(size=120)
    fit, options = pyl1.fit(X, y.round() if is_coarse else y, tau=0.7), QUICKLY if method in (None, "bootstrap") else {}
    p_values = fit.table(method, **options)["p_value"]
    just_beside = [p * factor for p in p_values if 0.04 < p < 0.7 for factor in (0.999, 1.001)]
    assert just_beside
    for alpha in (0.05, 0.1, *just_beside):
        low, high = fit.conf_int(1 - alpha, method, **options).T
        assert np.array_equal((low > 0) | (high < 0), p_values < alpha)


def test_rounding_does_not_make_a_slope_of_zero_significant():
    random = np.random.default_rng(2)
    X = random.normal(size=(300, 2)) * [0.37, 11.3] + [5.1, 1990]
    y = 0.1 * np.where(random.random(300) < 0.47, 3, random.integers(0, 4, 300) + 4 * (random.random(300) < 0.8))
    fit = pyl1.fit(X, y)
    with warnings.catch_warnings(action="ignore", category=InferenceWarning):
        table, resamples = fit.table(**QUICKLY), fit.bootstrap(100, kind="weights").samples
    limits = np.concatenate([table["lower"][1:], table["upper"][1:]])
    assert (np.abs(resamples[:, 1:]) < 1e-12).any() and not ((limits != 0) & (np.abs(limits) < 1e-9)).any()
    assert (table["p_value"][1:] > 0.05).all()


@pytest.mark.usefixtures("unwarned")
@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(6))
def test_no_method_gives_rounding_as_an_error(seed, precision):
    """Most rows lie on y = 0, or on a line that only rounding parts them from. A true error would be over 1e-3."""
    random = np.random.default_rng(seed)
    X = np.column_stack([random.integers(0, 7, 200) / 3, random.integers(1980, 1990, 200), random.random(200)])
    y = (random.poisson(0.3, 200) + seed % 2 * X[:, 0] / 7).astype(precision)
    fit = pyl1.fit(X, y)
    calls = [lambda method=method: fit.standard_errors(method) for method in ("nid", "iid", "kernel")]
    calls += [lambda: fit.standard_errors(runs=20), lambda: fit.bootstrap(20).standard_errors]
    calls += [lambda: fit.standard_errors(groups=np.arange(200) // 2, runs=20)]
    for call in calls:
        try:
            assert not (call() < 1e-5).any()
        except pyl1.InputError as refusal:
            assert "tie" in str(refusal) or "not zero" in str(refusal)


def test_tiny_noise_among_gross_outliers_is_not_taken_for_rounding():
    random = np.random.default_rng(0)
    x = random.normal(size=400)
    y = 1000 + x + 1e-6 * random.normal(size=400) + 50 * random.normal(size=400) * (random.random(400) < 0.2)
    # The asymptotic error of a median with normal errors, of which a fifth are replaced.
    assert pyl1.fit(x, y).standard_errors(**QUICKLY) == pytest.approx([1e-6 * 1.2533 / 0.8 / 20] * 2, rel=0.5)


def test_a_coefficient_that_a_limit_holds_has_an_error_of_exactly_zero():
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    resampled = pyl1.fit(x, y + 5 * x, bounds=([-np.inf, -np.inf], [np.inf, 0.3])).bootstrap(7)
    assert resampled.standard_errors[1] == 0 < resampled.standard_errors[0]


def with_a_rare_level(rare):
    random = np.random.default_rng(1)
    region = np.array([rare] * 3 + [name for name in "abc" if name != rare] * 150)
    x = random.normal(size=303)
    return pd.DataFrame({"x": x, "region": region, "y": x + random.normal(size=303)}).sample(frac=1, random_state=0)


@pytest.mark.parametrize(("method", "options"), [(None, QUICKLY), ("kernel", {}), ("nid", {})])
def test_a_rare_level_puts_only_itself_in_doubt(method, options):
    data, rare = with_a_rare_level("c"), ("region[T.c]",)
    fit = pyl1.fit_formula("y ~ x + region", data)
    assert doubted(lambda: fit.table(method, **options)) == [rare]
    assert doubted(lambda: fit.conf_band(data[data["region"] != "c"], 0.95, method, **options)) == []
    assert doubted(lambda: fit.conf_band(data, 0.95, method, **options)) == [rare]
    assert doubted(lambda: fit.wald_test(["x", "region[T.b]"], 0, method, **options)) == []
    assert doubted(lambda: fit.wald_test(["x", *rare], 0, method, **options)) == [rare]
    assert "believed" not in pyl1.write_table(fit, None, method, fold="region", **options)
    assert doubted(lambda: pyl1.write_table(fit, None, method, **options)) == [rare]


def test_a_rare_reference_level_spoils_every_contrast_but_not_the_other_levels_bands():
    data = with_a_rare_level("a")
    fit = pyl1.fit_formula("y ~ x + region", data)
    assert doubted(lambda: fit.conf_int(**QUICKLY)) == [("intercept", "region[T.b]", "region[T.c]")]
    assert doubted(lambda: fit.conf_band(data[data["region"] != "a"], **QUICKLY)) == []
    assert doubted(lambda: fit.wald_test({"region[T.b]": 1, "region[T.c]": -1}, **QUICKLY)) == []
    assert len(doubted(lambda: fit.conf_band(data, **QUICKLY))) == 1


def test_a_plot_and_a_test_across_taus_mind_only_their_own_terms():
    fits = pyl1.fit_formula("y ~ x + region", with_a_rare_level("c"), tau=[0.4, 0.6])
    assert doubted(lambda: fits.test_equal_slopes("kernel", terms=["x"])) == []
    with pytest.warns(InferenceWarning, match=r"at tau = 0.., .* for region\[T.c\]:"):
        figure = fits.plot(**QUICKLY)
    crossed = [axes.get_title() for axes in figure.axes if "in doubt" in axes.get_legend_handles_labels()[1]]
    assert crossed == ["region[T.c]"] and "in doubt" in [text.get_text() for text in figure.legends[0].texts]


def test_a_doubt_about_one_coefficient_does_not_hide_one_about_all():
    X, y, *_ = coverage_study.draw("spread grows along x", 400, np.random.default_rng(0))
    fit = pyl1.fit(np.column_stack([X, np.arange(400) < 3]), y)
    assert doubted(lambda: fit.conf_int(0.95, "iid")) == [("x2",), ("intercept", "x1", "x2")]
    # The remedy for the rare one holds for it, though not for the others.
    assert doubted(lambda: fit.conf_int(0.95, "rank", interpolate=False)) == [("intercept", "x1")]
    with pytest.warns(InferenceWarning, match="for x2: .*use method 'rank' with interpolate=False.*or merge"):
        fit.conf_int(**QUICKLY)


def test_one_far_row_is_named_with_a_remedy_that_ends_the_doubt():
    random = np.random.default_rng(0)
    x, y = np.append(random.lognormal(size=999), 70), random.normal(size=1000)
    with pytest.warns(InferenceWarning, match="for x1: one row.*logarithm"):
        pyl1.fit(x, y).conf_int(**QUICKLY)
    assert doubted(lambda: pyl1.fit(np.log(x), y).conf_int(**QUICKLY)) == []


def test_a_missed_curve_or_repeated_rows_are_not_taken_for_clusters():
    random = np.random.default_rng(0)
    few = random.choice(np.log(np.arange(2, 10)), 2000)
    assert doubted(lambda: pyl1.fit(few, 3 * (few - 1.5) ** 2 + random.normal(size=2000)).table(**QUICKLY)) == []
    x, y = random.normal(size=(2, 400))[:, random.integers(400, size=2000)]
    assert doubted(lambda: pyl1.fit(x, y).table(**QUICKLY)) == []


def test_a_warning_keeps_its_terms_between_processes():
    assert pickle.loads(pickle.dumps(InferenceWarning("text", terms=["a"]))).terms == ("a",)


def test_the_rank_test_is_no_remedy_for_a_far_tail_whose_spread_is_uneven():
    fit = pyl1.fit(*coverage_study.draw("spread grows outward", 200, np.random.default_rng(0))[:2], tau=0.99)
    assert doubted(lambda: fit.conf_int(0.95, "rank", interpolate=False)) == [("intercept", "x1")]


def test_a_band_on_a_rare_reference_level_warns_though_the_intercept_is_sound():
    data = with_a_rare_level("a")
    fit = pyl1.fit_formula("y ~ x + region", data.assign(x=data["x"] + 30))
    assert doubted(lambda: fit.conf_band({"x": [30], "region": ["a"]}, **QUICKLY)) == [("region[T.b]", "region[T.c]")]


def test_a_ceiling_on_y_that_holds_one_group_still():
    random = np.random.default_rng(1)
    group = random.integers(0, 2, 400)
    fit = pyl1.fit(group, np.minimum(5.3, 3.1 + 4 * group + random.normal(size=400)))
    assert doubted(lambda: fit.conf_band([0], **QUICKLY)) == []
    with pytest.warns(InferenceWarning, match="ties hold the fit still"):
        fit.conf_band([1], **QUICKLY)
    with pytest.raises(pyl1.InputError, match="ties hold the fit still"):
        fit.wald_test([1, 1], 5.29999, **QUICKLY)


def test_a_level_that_defeats_nid_leaves_the_slopes_test_to_the_kernel():
    x, y = np.random.default_rng(0).normal(size=(2, 500))
    fits = pyl1.fit(np.column_stack([x, np.arange(500) == 7]), y, tau=[0.25, 0.75])
    assert fits.test_equal_slopes(terms=["x1"]).method == "kernel"
    with pytest.raises(pyl1.InputError, match="use method '(bootstrap|rank)'"):
        fits[0].table("nid")


def test_one_restriction_has_the_p_value_of_its_interval():
    fit = pyl1.fit(ENGEL["income"], ENGEL["foodexp"], tau=0.9)
    assert fit.wald_test("intercept", **QUICKLY).pvalue == fit.table(**QUICKLY)["p_value"][0] > 0
    upper = fit.conf_band([1000], 0.8, **QUICKLY)[0, 1]
    assert fit.wald_test([1, 1000], upper, **QUICKLY).pvalue == pytest.approx(0.2)


def test_a_treatment_among_fixed_effects_is_not_taken_for_a_level():
    random = np.random.default_rng(0)
    firm, treated = np.repeat(np.arange(70), 8), random.random(560) < 0.2
    data = {"firm": firm, "treated": treated * 1, "y": firm / 50 + treated + random.normal(size=560)}
    fit = pyl1.fit_formula("y ~ treated + C(firm)", data)
    assert doubted(lambda: fit.wald_test("treated", groups="firm")) == []
    assert doubted(lambda: fit.wald_test("C(firm)[T.5]", groups="firm")) == [("C(firm)[T.5]",)]


def test_rounding_is_not_sent_to_another_method_with_errors():
    x = np.random.default_rng(0).normal(size=300)
    with pytest.warns(InferenceWarning, match="only rounding; (use method 'rank'|no method)"):
        pyl1.fit(x, (1.1 + 2.3 * x).astype(np.float32)).table(**QUICKLY)
    with pytest.warns(InferenceWarning, match="subtract a constant"):
        pyl1.fit(x, 1e13 + x + x[::-1]).conf_int(method="rank")


def test_it_shows_progress_only_once_it_is_slow(monkeypatch):
    fit, told = pyl1.fit(ENGEL["income"], ENGEL["foodexp"]), []
    for seconds, last in ((1000, []), (-1, [1])):
        monkeypatch.setattr(progress, "SECONDS_UNANNOUNCED", seconds)
        with progress.listening(lambda done, total: told.append(done / total)):
            fit.table(**QUICKLY)
        assert told[-1:] == last
