"""Errors by group, where the groups have fixed effects."""

import numpy as np
import pandas as pd
import pytest

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


def panel(seed, firms=30, years=7):
    """The slope is 1. Each firm's errors are correlated from year to year."""
    draw, firm = np.random.default_rng(seed), np.repeat(np.arange(firms), years)
    effects, errors = draw.standard_normal(firms)[firm], draw.standard_normal((firms, years))
    errors[:, 1:] += 0.6 * errors[:, :-1]
    x = effects + draw.standard_normal(len(firm))
    return pd.DataFrame({"firm": firm, "x": x, "y": x + 2 * effects + errors.ravel()})


@pytest.mark.parametrize("firms", [30, 70])
def test_the_slope_gets_an_interval_and_only_the_effects_are_in_doubt(firms):
    data = panel(0, firms)
    fit = pyl1.fit_formula("y ~ x + C(firm)", data)
    with pytest.warns(
        pyl1.InferenceWarning, match="for intercept, C.* rests on one group.*no other coefficient$"
    ) as seen:
        low, high = fit.conf_int(0.95, "bootstrap", groups=data["firm"], runs=80)[fit.names.index("x")]
    assert len(seen) == 1 and 0.5 < low < 1 < high < 1.5
    assert set(fit.names) - set(seen[0].message.terms) == {"x"}


@pytest.mark.filterwarnings("ignore::pyl1.InferenceWarning")
def test_the_slopes_error_is_near_its_spread_over_many_panels():
    fits = [pyl1.fit_formula("y ~ x + C(firm)", panel(seed)) for seed in range(60)]
    spread, place = np.std([fit.coef_by_name["x"] for fit in fits]), fits[0].names.index("x")
    errors = [fit.bootstrap(40, groups=panel(0)["firm"]).standard_errors[place] for fit in fits[:10]]
    assert np.mean(errors) == pytest.approx(spread, rel=0.3)
