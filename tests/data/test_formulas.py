import datetime
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import patsy
import polars as pl
import pyarrow as pa
import pytest

import pyl1
from pyl1 import exact

RANDOM = np.random.default_rng(3)
DATA = pd.DataFrame({"x": RANDOM.uniform(1, 9, 61), "z": RANDOM.normal(size=61), "g": RANDOM.choice(list("abc"), 61)})
DATA = DATA.assign(k=RANDOM.integers(1, 4, 61), y=np.exp(DATA.x / 9 + RANDOM.normal(size=61)))
SMALL = {"x": [1, 2, 3, 4, 5], "y": [3, 5, 7, 9, 40]}


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ x * g",
        "np.log(y) ~ x + I(x ** 2) + z:x",
        "y ~ bs(x, df=5) + g",
        "y ~ center(x) * C(k)",
        "y ~ 0 + g + standardize(z)",
        "y ~ C(g, Treatment('b')) + I(z > 0)",
        "y ~ g / x",
        "I(y - z) ~ (x + k + I((z - 1) / (k + 2))) ** 2",
    ],
)
@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
def test_the_fit_and_its_predictions_agree_with_patsys_design(formula, library):
    y, X = patsy.dmatrices(formula, DATA)
    expected = pyl1.fit(np.asarray(X), np.ravel(y), intercept=False)
    fit = pyl1.fit_formula(formula, library(DATA))
    assert (fit.objective, fit.rank) == (pytest.approx(expected.objective), X.shape[1])
    assert float(fit.exact().objective) == pytest.approx(expected.objective)
    # Few rows, of one level, in another order and without y: nothing may be learnt from them afresh.
    rows = np.flatnonzero(DATA.g == "c")[[2, 0]]
    assert fit.predict(library(DATA.iloc[rows].drop(columns="y").iloc[:, ::-1])) == pytest.approx(fit.fitted[rows])


def test_names_are_those_of_a_frames_fit():
    assert pyl1.fit_formula("y ~ x + g", DATA).names == pyl1.fit(DATA[["x", "g"]], DATA.y).names
    assert pyl1.fit_formula("y ~ C(k)", DATA).names == ["intercept", "C(k)[T.2]", "C(k)[T.3]"]


def test_the_options_of_fit():
    by_name = pyl1.fit_formula("y ~ . - g", DATA, weights="k", tau=[0.25, 0.75], intercept=False)
    by_hand = pyl1.fit(DATA[["x", "z"]], DATA.y, weights=DATA.k, tau=[0.25, 0.75], intercept=False)
    assert [(fit.names, *fit.coef) for fit in by_name] == [(fit.names, *fit.coef) for fit in by_hand]
    assert pyl1.fit_formula("y ~ 1", SMALL).predict(SMALL).tolist() == [7] * 5
    assert pyl1.fit_formula("y ~ half(x)", SMALL, context={"half": lambda x: x / 2}).coef == pytest.approx([1, 4])
    assert pickle.loads(pickle.dumps(pyl1.fit_formula("y ~ center(x)", SMALL))).predict({"x": [6]}) == pytest.approx(
        [13]
    )


def test_exp10_is_a_power_of_ten():
    assert pyl1.fit_formula("y ~ exp10(x)", {"x": [0, 1, 2], "y": [1, 10, 100]}).coef == pytest.approx(
        [0, 1], abs=1e-12
    )


@pytest.mark.parametrize(
    "name",
    ["class", "log", "C", "np", "df", "1", "0", "Intercept", "a b", "a+b", "x:y", "it's", "Sepal.Length", "y ~ 1"],
)
def test_any_name_is_only_a_name(name):
    data = {name: SMALL["x"], "a_b": [0, 1, 0, 1, 0], "y": SMALL["y"]}
    for formula in ("y ~ . - a_b", f"y ~ `{name}`"):
        fit = pyl1.fit_formula(formula, data)
        assert (fit.names, fit.coef.tolist()) == (["intercept", name], [1, 2])
    assert pyl1.fit_formula(f"y ~ center(`{name}`) + np.log(1 + a_b)", data | {"y": [3, 5, 7, 9, 11]}).coef[
        1
    ] == pytest.approx(2)


def test_names_and_cells_are_never_run(cli):
    code = "open('ran', 'w')"
    data = pd.DataFrame({code: SMALL["x"], "g": [code, "b", code, "b", "b"], "y": SMALL["y"]})
    assert pyl1.fit_formula("y ~ .", data).predict(data).shape == (5,)
    data.to_csv("data.csv", index=False)
    assert cli("fit", "data.csv", "--formula", "y ~ . + g", "--exact", "--json").json["names"][1] == code
    assert not Path("ran").exists()


def test_arithmetic_stays_exact():
    x, z, g = ["0.1", "0.2", "0.4", "0.7", "0.9", "1.3", "1.7"], [3, 1, 4, 1, 5, 9, 2], list("abababb")
    y = ["0.3", "0.1", "0.4", "0.1", "0.5", "0.9", "2.6"]
    X = [[a, a**2 / b + Fraction(1, 10), a * (c == "b")] for a, b, c in zip(map(Fraction, x), z, g, strict=True)]
    fit = pyl1.fit_formula("y ~ x + I(x**2 / z + 0.1) + x:g", {"x": x, "z": z, "g": g, "y": y})
    assert fit.exact().coef == exact.l1(X, y).coef


def test_large_integers_neither_round_nor_overflow():
    steps = [0, 1, 3, 7, 12, 20]
    data = {"t": 1700000000000000001 + 100 * np.array(steps), "z": [0.5, 0.25, 1, 2, 0.75, 3], "y": [1, 3, 2, 5, 4, 9]}
    with pytest.warns(pyl1.RankWarning), pytest.warns(pyl1.RoundingWarning):
        assert pyl1.fit_formula("y ~ t + z", data).exact().objective == Fraction(141, 50)
    shifted = pyl1.fit_formula("y ~ I(t - 1700000000000000001) + z", data)
    assert (shifted.objective, *shifted.predict(data)) == pytest.approx([2.82, *shifted.fitted])
    assert pyl1.fit_formula("y ~ C(t)", data).rank == 6
    cubes = pyl1.fit_formula("y ~ 0 + I(x**3)", {"x": np.array([1, 2, 3]) * 10**7, "y": [1, 8, 27]})
    assert list(cubes.exact().coef) == [Fraction(1, 10**21)]
    assert cubes.coef == pytest.approx([1e-21], rel=2**-51, abs=0)  # 2.7e22 is no double, so the last bit may differ


def test_dates_count_from_the_first():
    days = [datetime.date(2024, 1, day) for day in (11, 12, 14, 15)]
    fit = pyl1.fit_formula("y ~ I(t ** 2)", pl.DataFrame({"t": days, "y": [1, 2, 10, 17]}))
    assert fit.predict(pd.DataFrame({"t": pd.to_datetime(["2024-01-21"])})) == pytest.approx([101])


def test_two_dates_in_one_factor_share_their_origin():
    data = pd.DataFrame(
        {"start": ["2024-01-01", "2024-01-05", "2024-01-10"], "end": ["2024-01-31", "2024-02-14", "2024-02-29"]}
    )
    data = data.apply(pd.to_datetime).assign(y=[60, 80, 100])
    assert pyl1.fit_formula("I(end - start) ~ 1", data).coef.tolist() == [40]
    assert pyl1.fit_formula("y ~ I(end - start)", data).exact().coef == (0, 2)


def test_the_context_is_the_fits_own():
    factor = np.array([2.0])
    fit = pyl1.fit_formula("y ~ I(x * k[0])", SMALL, context={"k": factor})
    factor[0] = 5
    assert fit.predict({"x": [6]}) == pytest.approx([13])


def test_rows_with_gaps_or_no_weight_teach_it_nothing():
    data = {"x": [1, 2, 3, 4, -1, None, 100], "g": list("aabbcdb"), "y": [0, 1, 2, 3, 4, 5, 6], "unused": [None] * 7}
    fit = pyl1.fit_formula("y ~ center(x) + log(x) + g", data, missing="drop", weights=[1] * 6 + [0])
    assert (fit.n, fit.names[-1], len(fit.names)) == (4, "g[T.b]", 4)
    assert fit.coef == pytest.approx([1.5, 1, 0, 0], abs=1e-9)
    assert fit.fitted[4:] == pytest.approx([np.nan, np.nan, 99], nan_ok=True)


@pytest.mark.parametrize(
    ("formula", "rows", "cause"),
    [
        ("y ~ g", {"g": ["a", "new"]}, "row 1: the fit has not seen the level 'new'"),
        ("y ~ C(k)", {"k": [7]}, "has not seen the level 7"),
        ("y ~ C(k // 2)", {"k": [8]}, "do not include the level.*4"),
        ("y ~ bs(x, df=4)", {"x": [100]}, "bounds"),
        ("y ~ x.clip(upper=x.quantile(0.95))", {"x": [1, 2]}, "depends on the other rows"),
        ("y ~ x + z", {"x": [1]}, "one column named 'z'"),
        ("y ~ I(x - x.mean())", {"x": [1, 2]}, r"I\(x - x.mean\(\)\) in one row depends on the other rows"),
    ],
)
def test_new_rows_that_cannot_be_predicted(formula, rows, cause):
    fit = pyl1.fit_formula(formula, DATA)
    with pytest.raises(pyl1.InputError, match=cause):
        fit.predict(rows)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("x + z", "has the response"),
        ("y ~", "has the response"),
        ("y + z ~ x", "one column"),
        ("y - z ~ x", "one column"),
        ("y^2 ~ x", "one column"),
        ("y ~ . - Z", "one column named 'Z'"),
        ("y ~ x + x^2", r"write I\(x\*\*2\)"),
        ("y ~ I(x^2)", r"write \*\* for a power"),
        ("y ~ I((x > 1) + (z > 1))", "adds comparisons"),
        ("y ~ np.where(x > 5, 'hi', 'lo')", r"in C\(\)"),
        ("g ~ x", "'.' is not a number"),
        ("C(k) ~ x", "one column of numbers"),
        ("y ~ y + x", "both sides"),
        ("y ~ x | z", "no parts"),
        ("y ~ (x", "cannot be read"),
        ("y ~ w", "one column named 'w'; it has x, z, g, k, y"),
        ("y ~ log(w)", "'w' is not defined"),
        ("y ~ DATA", "one column named 'DATA'"),
        ("y ~ log(z)", r"column 'log\(z\)' at row \d+: NaN"),
        ("y ~ C(k.map({1: 'a'}))", "only one level, and some rows have none"),
        ("y ~ C(k.map({}))", "gives no row a level"),
        ("y ~ 0", "nothing to fit"),
        ("y ~ C(x):C(z)", "past the limit"),
        (None, "must be text"),
    ],
)
def test_a_faulty_formula_is_refused(formula, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit_formula(formula, DATA)


def test_on_the_command_line_text_is_a_category_when_it_is_named(cli):
    DATA.to_csv("data.csv", index=False)
    expected = pyl1.fit(DATA[["x", "g"]], DATA.y)
    for options in (["--formula", "y ~ x + g"], ["--x", "x,g"]):
        report = cli("fit", "data.csv", *options, "--json").json
        assert (report["names"], report["objective"]) == (expected.names, pytest.approx(expected.objective))
        assert report["notes"] == ["g is a category, with the level(s) a, b, c"]
    dot = cli("fit", "data.csv", "--formula", "y ~ .", "--json")
    assert (dot.json["names"], "leaving out the text column(s) g" in dot.err) == (["intercept", "x", "z", "k"], True)
    assert cli("fit", "data.csv", "--formula", "y ~ x", "--y", "z").refused("no --x, --y or --degree")


def test_an_exact_fit_of_a_formula_says_what_it_rounded_and_its_proof_holds(cli):
    Path("data.csv").write_text("x,code,y\n0.1,1,0.3\n0.2,3+,0.5\n0.4,1,0.9\n0.7,3+,1.5\n-1,1,7\n0.9,1,5\n")
    plain = cli("fit", "data.csv", "--formula", "y ~ x + C(code)", "--exact", "--json")
    assert (plain.json["names"][2], "double precision" in plain.err) == ("C(code)[T.3+]", False)
    logs = ("fit", "data.csv", "--formula", "y ~ log(x)", "--exact", "--proof", "proof.json")
    assert cli(*logs).refused("column 'log(x)' at row 5: NaN is not allowed; --missing drop")
    done = cli(*logs, "--missing", "drop", "--plot", "plot.png")
    assert "takes log(x) as computed in double precision" in done.err
    assert "dropping 1 row(s)" in done.err
    assert cli("verify", "--proof", "proof.json", "--json").json["not_proved"]["source_rows"] == [1, 2, 3, 4, 6]


@pytest.mark.parametrize("term", ["g", "0 + C(g)", "C(g, contr.sum)", "C(g, Treatment('__other__'))"])
def test_no_level_is_lost_for_its_spelling(term):
    data = {"g": ["A", "__other__", 1, "1", "", "pyl1_values_9_"] * 2, "y": [1, 50, 2, 7, 9, 30] * 2}
    fit = pyl1.fit_formula(f"y ~ {term}", data)
    assert (fit.rank, *fit.predict(data)) == pytest.approx([6, *data["y"]])


def test_interactions_that_share_a_name_keep_their_columns():
    data = {"g": ["a", "a", "a]:h[b", "a]:h[b"], "h": ["c", "b]:h[c"] * 2, "y": [1, 2, 4, 8]}
    assert sorted(pyl1.fit_formula("y ~ 0 + g:h", data).coef) == [1, 2, 4, 8]


@pytest.mark.parametrize(
    "term",
    [
        "C(x.map({1: 'a', 2: 'a', 6: 'b', 7: 'b'}))",
        "x.map({1: 'a', 2: 'a', 6: 'b', 7: 'b'})",
        "C(x.where(x < 10) // 5)",
        "C(cut(x, [0, 5, 10]))",
    ],
)
def test_a_row_with_no_level_is_missing(term):
    data, context = {"x": [1, 2, 6, 7, 20, 21], "y": [1, 1, 5, 5, 90, 90]}, {"cut": pd.cut}
    with pytest.raises(pyl1.InputError, match="at row 4: NaN is not allowed"):
        pyl1.fit_formula(f"y ~ {term}", data, context=context)
    fit = pyl1.fit_formula(f"y ~ {term}", data, missing="drop", context=context)
    assert (fit.n, *fit.coef) == (4, 1, 4)
    assert [*fit.predict({"x": [20]}), *fit.predict({"x": [20, 6]})] == pytest.approx([np.nan, np.nan, 5], nan_ok=True)
