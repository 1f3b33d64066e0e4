"""Regressors that fixed effects absorb. The minimum comes from HiGHS, on the model without them."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import highs_l1

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")


def panel(firms, years=5):
    draw = np.random.default_rng(0)
    data = pd.DataFrame({"firm": np.repeat(range(firms), years), "year": np.tile(range(years), firms)})
    data = data.assign(x=draw.normal(size=len(data)), post=data.year >= 3, age=data.year + data.firm % 7)
    return data.assign(region=data.firm % 3, y=data.x + data.year + draw.normal(size=len(data)))


def minimum(data, tau=0.5):
    effects = [pd.get_dummies(data[name]) for name in ("firm", "year")]
    return highs_l1(np.column_stack([data.x, *effects]), data.y, tau=tau)


SMALL = panel(9)


@pytest.mark.parametrize("firms", [9, 55], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    ("terms", "absorbed", "absorber"),
    [
        ("post + x + C(firm) + C(year)", "post", "C(year)"),
        ("C(firm) + C(year) + x + post", "post", "C(year)"),
        ("0 + C(post) + x + C(year) + C(firm)", "C(post)[True]", "C(year)"),  # the other is the intercept
        ("C(region) + x + C(year) + C(firm)", "C(region)[T.1], C(region)[T.2]", "C(firm)"),
        ("age + x + C(firm) + C(year)", "age", "C(firm) and C(year)"),
    ],
)
def test_an_absorbed_regressor_is_named_and_has_no_estimate(firms, terms, absorbed, absorber):
    data = panel(firms)
    with pytest.warns(pyl1.RankWarning) as caught:
        fit = pyl1.fit_formula(f"y ~ {terms}", data)
    (message,) = (str(warning.message) for warning in caught if warning.category is pyl1.RankWarning)
    assert f"absorbed by the fixed effects of {absorber}, so" in message
    assert message.endswith(f"coefficient 0: {absorbed}")
    is_absorbed = np.isin(fit.names, absorbed.split(", "))
    assert not fit.coef[is_absorbed].any()
    assert np.isnan(fit.standard_errors("kernel")).tolist() == is_absorbed.tolist()
    assert np.abs(data.y - fit.predict(data)).sum() == pytest.approx(minimum(data))


def test_it_holds_for_a_frame_for_several_taus_and_in_the_bootstrap():
    X = SMALL[["post", "x", "firm", "year"]].astype({"firm": "category", "year": "category"})
    with pytest.warns(pyl1.RankWarning, match="fixed effects of year, .*: post$"):
        fits = pyl1.fit(X, SMALL.y, tau=[0.25, 0.75])
    assert [(fit.coef[1], fit.objective) for fit in fits] == [(0, pytest.approx(minimum(SMALL, f.tau))) for f in fits]
    assert not fits[0].bootstrap(5, kind="weights").samples[:, 1].any()


# The medians of the three years are 1, 4 and 9.
YEARS = {"post": [0, 1, 1] * 3, "year": list("abc") * 3, "y": [0, 3, 8, 1, 4, 9, 2, 5, 10]}


@pytest.mark.parametrize("options", [{}, {"norm": np.inf}, {"bounds": ({"intercept": 0}, None)}])
def test_every_estimator_and_its_exact_fit_leave_out_the_same_column(options):
    with pytest.warns(pyl1.RankWarning, match="absorbed.*: post$"):
        fit = pyl1.fit_formula("y ~ post + year", YEARS, **options)
    assert fit.coef == pytest.approx([1, 0, 3, 8])
    assert fit.exact().coef == (1, 0, 3, 8)


def test_the_command_line_warns_and_its_proof_covers_the_absorbed_column(cli):
    pd.DataFrame(YEARS).to_csv("data.csv", index=False)
    done = cli("fit", "data.csv", "--x", "post,year", "--exact", "--proof", "proof.json", "--json")
    assert (list(map(Fraction, done.json["coef"])), "absorbed by" in done.err) == ([1, 0, 3, 8], True)
    assert cli("verify", "--proof", "proof.json").status == 0


def test_a_penalty_on_the_fixed_effects_lets_the_regressor_be_estimated():
    """b and c share an effect of 3 at no cost through post."""
    assert pyl1.fit_formula("y ~ post + year", YEARS, penalty={"year": 0.1}).coef[1] >= 3


def test_a_regressor_that_differs_from_another_by_fixed_effects_is_left_out():
    with pytest.warns(pyl1.RankWarning, match="earlier ones or the fixed effects and get coefficient 0: age$"):
        pyl1.fit_formula("y ~ year + age + C(firm)", SMALL)


@pytest.mark.parametrize(
    ("terms", "last"),
    [
        ("x + I(2 * x) + I(3 * x) + C(firm)", r"I\(2 \* x\), I\(3 \* x\)"),
        ("I(0 * x + 1) + C(firm)", r"I\(0 \* x \+ 1\)"),
        ("C(firm) + C(year + 5 * (firm > 5))", r"C\(year.*\[T.9.0\]"),  # two parts that no row links
        ("C(post) * C(year == 4)", r"C\(post\).*:C\(year.*"),
    ],
)
def test_other_dependence_still_costs_the_last_column(terms, last):
    with pytest.warns(pyl1.RankWarning, match=f"^these columns depend on earlier ones and get coefficient 0: {last}$"):
        pyl1.fit_formula(f"y ~ {terms}", SMALL)
