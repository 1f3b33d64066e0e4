"""Several quantiles as one result."""

import matplotlib
import numpy as np
import pandas as pd
import pytest

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")
DRAW = np.random.default_rng(0)
FRAME = pd.DataFrame({"$x^{": DRAW.uniform(1, 3, 600), "g": np.resize(["a", "b"], 600)})
Y = FRAME["$x^{"] * (1 + DRAW.standard_normal(600) / 4)
TAUS = [0.75, 0.25, 0.5]


@pytest.fixture(scope="module")
def fits():
    return pyl1.fit(FRAME, Y, tau=TAUS)


def test_it_is_still_a_list_of_the_single_fits(fits):
    assert isinstance(fits, list) and fits == list(fits) and repr(fits) == repr(list(fits))
    singles = [pyl1.fit(FRAME, Y, tau=tau) for tau in TAUS]
    assert fits.taus.tolist() == TAUS
    assert fits.predict(FRAME[:4]) == pytest.approx(np.column_stack([fit.predict(FRAME[:4]) for fit in singles]))
    expected = pd.concat(pd.DataFrame({"tau": fit.tau} | fit.table("kernel")) for fit in singles)
    pd.testing.assert_frame_equal(pd.DataFrame(fits.table("kernel")), expected.reset_index(drop=True))
    assert singles[0].coef_by_name == dict(zip(fits.names, fits.coef[:, 0], strict=True))


def test_the_plot_shows_each_coefficient_with_its_band(fits, tmp_path):
    matplotlib.use("agg")
    figure = fits.plot("kernel", 0.9)
    figure.savefig(tmp_path / "plot.png")  # a name with a dollar sign must not be read as mathematics
    ascending = sorted(fits, key=lambda fit: fit.tau)
    for place, axes in enumerate(figure.axes):
        assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == (fits.names[place], "tau", "coefficient")
        assert axes.lines[0].get_xydata().tolist() == [[fit.tau, fit.coef[place]] for fit in ascending]
        limits = {value for fit in ascending for value in fit.conf_int(0.9, "kernel")[place]}
        assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == limits
    assert len(fits.plot("kernel", terms=["intercept"]).axes) == 1
    matplotlib.pyplot.close("all")


def test_a_doubt_names_its_tau():
    with pytest.warns(pyl1.InferenceWarning, match="at tau = 0.999, method 'kernel' is not to be believed"):
        assert "Note: at tau = 0.999" in pyl1.fit(FRAME, Y, tau=[0.5, 0.999]).summary("kernel")
    with pytest.raises(pyl1.InputError, match="at tau = 0.999, too many residuals tie"):
        pyl1.fit(FRAME, Y, tau=[0.5, 0.999]).table("nid")


def test_fits_of_other_data_are_not_mixed_in():
    mixed = pyl1.fit(FRAME, Y, tau=TAUS)
    mixed.append(pyl1.fit(FRAME, -Y))
    with pytest.raises(pyl1.InputError, match="one call"):
        mixed.predict(FRAME)


def test_a_level_that_looks_like_an_alpha_is_warned_of(fits):
    for call in (lambda: fits[2].conf_int(0.05, "kernel"), lambda: fits[2].bootstrap(20).conf_int(0.05)):
        with pytest.warns(pyl1.InferenceWarning, match="if it is an alpha, give the level 0.95"):
            call()


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
def test_equal_slopes_suits_its_defaults_to_groups_and_factors():
    data = pd.DataFrame({"x": FRAME["$x^{"], "y": Y, "firm": np.arange(600) % 15})
    fits = pyl1.fit_formula("y ~ x + C(firm)", data, tau=[0.31, 0.69])
    assert fits.test_equal_slopes().df[0] == 1
    assert fits.test_equal_slopes(groups=np.arange(600) // 15).method == "cluster"
    with pytest.raises(pyl1.InputError, match=r"the fit has '?C\(firm\)"):
        fits.test_equal_slopes(terms=["firm"])


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning", "ignore::pyl1.RankWarning")
def test_a_dependent_column_has_no_bootstrap_interval():
    resampled = pyl1.fit(np.outer(FRAME["$x^{"], [1, 2]), Y).bootstrap(20)
    assert np.isnan(resampled.conf_int()).any(axis=1).tolist() == [False, False, True]
    assert np.isnan(resampled.standard_errors).tolist() == [False, False, True]
