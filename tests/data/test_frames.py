"""pandas, polars and Arrow behave alike, and no column is taken for what it is not."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyl1
from pyl1 import classic, exact, mended
from pyl1.check import check_function
from pyl1.sklearn import L1Regressor

pytestmark = pytest.mark.filterwarnings("error::pyl1.RoundingWarning")

LIBRARIES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "arrow": pa.table, "batch": pa.record_batch, "dict": dict}
# Three groups whose medians are 10, 50 and 20, and whose rows are 1 off.
GROUPED = [9, 49, 19, 10, 50, 20, 11, 51, 21]
DAYS = [3, 0, 1, 6, 8]
DATES = [datetime.date(2024, 2, 27) + datetime.timedelta(days) for days in DAYS]
ON_A_LINE = [5 + 2 * days for days in DAYS]


@pytest.fixture(params=LIBRARIES)
def frame(request):
    return LIBRARIES[request.param]


def line(x, a, b):
    return a + b * np.ravel(x)


def scikit(X, y):
    found = L1Regressor().fit(X, y)
    return [found.intercept_, *found.coef_]


def plane(x, a, b, c):
    return a + b * x[:, 0] + c * x[:, 1]


FITS = {
    "fit": lambda X, y: pyl1.fit(X, y).coef,
    "fit, then exact": lambda X, y: pyl1.fit(X, y).exact().coef,
    "sli": lambda X, y: pyl1.sli(X, y).coef,
    "rlsad": lambda X, y: pyl1.rlsad(X, y).coef,
    "exact": lambda X, y: exact.l1(X, y).coef,
    "solution set": lambda X, y: exact.solution_set(X, y).vertices[0],
    "imsl": lambda X, y: pyl1.lnorm_regress(X, y).coef,
    "mended": lambda X, y: mended.bl1(X, y, engine="python").coef,
    "kim": lambda X, y: classic.bkiml1(X, y).coef,
    "curve": lambda X, y: pyl1.fit_curve(plane, X, y, [1, 1, 1]).coef,
    "scikit-learn": scikit,
}


@pytest.mark.parametrize("name", FITS)
def test_text_becomes_indicators_in_every_fit(frame, name):
    frame = pd.DataFrame if (frame, name) == (dict, "scikit-learn") else frame
    coef = FITS[name](frame({"g": list("abc") * 3}), GROUPED)
    assert list(map(float, coef)) == pytest.approx([10, 40, 10], abs=1e-4)


@pytest.mark.parametrize(
    "X",
    [
        pd.DataFrame({"g": pd.Categorical([1, 2, 3] * 3)}),
        pd.DataFrame({"g": pd.Categorical([1, 2, 3] * 3, categories=[0, 1, 2, 3, 4])}),
        pd.Series([1, 2, 3] * 3, dtype="category", name="g"),
        pd.DataFrame({"g": pd.arrays.ArrowExtensionArray(pa.array([1, 2, 3] * 3).dictionary_encode())}),
        pl.DataFrame({"g": pl.Series(["1", "2", "3"] * 3, dtype=pl.Categorical)}),
        pl.Series("g", ["1", "2", "3"] * 3, dtype=pl.Enum(["1", "2", "3"])),
        pa.table({"g": pa.DictionaryArray.from_arrays([1, 2, 0] * 3, [3, 1, 2])}),
    ],
)
def test_categories_that_are_numbered_are_still_categories(X):
    fit = pyl1.fit(X, GROUPED)
    assert (fit.names, fit.coef.tolist(), fit.objective) == (["intercept", "g[T.2]", "g[T.3]"], [10, 40, 10], 6)
    assert fit.predict(pd.DataFrame({"g": [3, 1]})).tolist() == [20, 10]


@pytest.mark.parametrize(
    "column",
    [
        pd.Categorical(list("abc") * 3, categories=list("cab")),
        pl.Series(list("abc") * 3, dtype=pl.Enum(list("cab"))),
        pa.DictionaryArray.from_arrays([1, 2, 0] * 3, list("cab"), ordered=True),
    ],
)
def test_a_declared_order_gives_the_reference(column):
    assert pyl1.fit(column, GROUPED).coef.tolist() == [20, -10, 30]


def test_without_an_intercept_the_first_category_keeps_every_level(frame):
    X = frame({"g": list("abc") * 3, "h": list("uuuvvvwww")})
    fit = pyl1.fit(X, GROUPED, intercept=False)
    assert fit.names == ["g[a]", "g[b]", "g[c]", "h[T.v]", "h[T.w]"]
    assert fit.coef == pytest.approx([9, 49, 19, 1, 2])


def test_booleans_decimals_and_text_that_spells_numbers(frame):
    given = {"b": [True, False, True, False, False], "d": list(map(Decimal, ["0.1", "0.2", "0.4", "0.7", "0.9"]))}
    X = frame(given | {"t": ["0.1", "3", "-2", "1e1", "0.5"]})
    y = [
        1 + 2 * b + 10 * Fraction(d) + 3 * Fraction(t)
        for b, d, t in zip(*given.values(), [".1", 3, -2, 10, ".5"], strict=True)
    ]
    assert pyl1.fit(X, y).names == ["intercept", "b", "d", "t"]
    assert pyl1.fit(X, y).exact().coef == exact.l1(X, y).coef == (1, 2, 10, 3)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["1.5", "2", "n.d.", "4"], "row 2: 'n.d.' is not a number"),
        (["1.5", "", "", ""], "row 1: '' is not a number"),
        (["1,5", "2,5", "3,5", "4,5"], "row 0: '1,5' is not a number"),
        (["$1", "$2", "$3", "$4"], r"'\$1' is not a number"),
        ([f"2024-01-{day:02}" for day in range(1, 21)], "different text in every row"),
    ],
)
def test_text_that_was_meant_as_numbers_or_dates_is_refused(frame, cells, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit(frame({"x": cells}), range(len(cells)))


@pytest.mark.parametrize(
    "labels", [["11/2023", "12/2023", "01/2024"], ["2019/20", "2020/21", "2021/22"], ["1_1", "1_2", "2_1"]]
)
def test_labels_that_python_could_read_as_numbers_are_labels(frame, labels):
    assert pyl1.fit(frame({"m": labels * 3}), GROUPED).objective == 6


def test_fractions_are_numbers():
    assert pyl1.fit({"x": ["1/3", "1/2", "7/2000"]}, ["2/3", 1, "7/1000"]).exact().coef == (0, 2)


def test_the_index_that_arrow_keeps_is_no_predictor():
    rows = pd.DataFrame({"x": [3, 1, 4, 1, 5]}).iloc[[4, 0, 2]]
    assert pyl1.fit(pa.table(rows), [10, 6, 8]).names == ["intercept", "x"]


def moments(unit):
    return np.array(DATES, dtype=f"M8[{unit}]")


DATE_COLUMNS = {
    **{f"pandas {unit}": pd.Series(moments(unit)) for unit in ("s", "ms", "us", "ns")},
    **{f"polars {unit}": pl.Series(moments(unit)) for unit in ("D", "ms", "ns")},
    **{f"arrow {unit}": pa.array(moments(unit)) for unit in ("D", "s", "ns")},
    "arrow date64": pa.array(DATES, pa.date64()),
    "objects": pd.Series(DATES, dtype=object),
    "periods": pd.Series(pd.PeriodIndex(DATES, freq="D")),
    "index": pd.DatetimeIndex(DATES),
    "numpy": moments("h"),
    "list": DATES,
}


@pytest.mark.parametrize("kind", DATE_COLUMNS)
def test_dates_are_days_from_the_first_in_any_unit(kind):
    fit = pyl1.fit(DATE_COLUMNS[kind], ON_A_LINE)
    assert fit.exact().coef == (5, 2)
    for column in DATE_COLUMNS.values():
        assert fit.predict(column[3:]) == pytest.approx(ON_A_LINE[3:])


def test_a_datetime_beside_a_float_is_predicted_from_dates():
    X = pl.DataFrame({"t": moments("us"), "z": [0.5, 0.25, 1, 2, 0.75]})
    fit = pyl1.fit(X, [1, 3, 2, 5, 4])
    assert fit.predict(X.with_columns(pl.col("t").cast(pl.Date))) == pytest.approx(fit.fitted)


def test_parts_of_a_day_and_lengths_of_time_are_exact(frame):
    hours = [datetime.timedelta(hours=count) for count in (23, 24, 31, 50)]
    start = datetime.datetime(1969, 12, 30)
    assert pyl1.fit(frame({"t": [start + h for h in hours]}), [23, 24, 31, 50]).exact().coef == (23, 24)
    assert pyl1.fit(frame({"t": hours}), [23, 24, 31, 50]).exact().coef == (0, 24)


def test_time_zones_are_instants_and_never_mix_with_plain_dates():
    zoned = pd.DataFrame({"t": pd.DatetimeIndex(DATES, tz="UTC")})
    fit = pyl1.fit(zoned, ON_A_LINE)
    assert fit.predict(pl.from_pandas(zoned.assign(t=zoned.t.dt.tz_convert("Asia/Tokyo")))) == pytest.approx(ON_A_LINE)
    for rows, cause in (({"t": DATES}, "had a time zone"), ({"t": DAYS}, "held dates"), ([1, 2], "held dates")):
        with pytest.raises(pyl1.InputError, match=cause):
            fit.predict(rows)
    with pytest.raises(pyl1.InputError, match="holds dates"):
        pyl1.fit({"t": DAYS}, ON_A_LINE).predict(zoned)


def test_levels_and_the_first_date_come_from_the_rows_that_take_part(frame):
    X = frame({"t": [datetime.date(2000, 1, 1), *DATES, None], "g": ["a", "b", "b", "c", "c", "b", "b"]})
    y, weights = [0, 11, 5, 8, 18, 21, 0], [0, 1, 1, 1, 1, 1, 1]
    fit = pyl1.fit(X, y, weights=weights, missing="drop")
    assert (fit.names, fit.exact().coef) == (["intercept", "t", "g[T.c]"], (5, 2, 1))
    assert np.isnan(fit.residuals).tolist() == [True, *[False] * 5, True]
    with pytest.raises(pyl1.InputError, match="column 't' at row 6: NaN"):
        pyl1.fit(X, y)
    assert exact.l1(frame({"g": list("abbcc")}), [7, 1, 1, 3, 3], weights=[0, 1, 1, 1, 1]).coef == (1, 2)


@pytest.mark.parametrize(
    "cells", [[1, None, 3, 4], [True, None, False, True], ["a", None, "b", "a"], ["1", None, "2", "4"]]
)
def test_a_missing_value_of_any_type(frame, cells):
    assert pyl1.fit(frame({"x": cells}), [1, 2, 3, 5], missing="drop").n == 3
    for fit in (pyl1.fit, exact.l1):
        with pytest.raises(pyl1.InputError, match="row 1"):
            fit(frame({"x": cells}), [1, 2, 3, 5])


def test_large_integers_stay_exact(frame):
    t = [1700000000000000001 + 100 * step for step in (0, 1, 3, 7, 12, 20)]
    X, y = frame({"t": t, "z": [0.5, 0.25, 1, 2, 0.75, 3]}), [1, 3, 2, 5, 4, 9]
    with pytest.warns(pyl1.RankWarning), pytest.warns(pyl1.RoundingWarning, match="round t by"):
        fit = pyl1.fit(X, y)
    assert fit.exact().objective == exact.l1(X, y).objective == Fraction(141, 50)


def test_rounding_that_cannot_matter_gets_no_warning():
    nanoseconds = 1700000000000000001 + 10**12 * np.array([0, 1, 3, 7])
    assert pyl1.fit(nanoseconds, [0, 1, 3, 7]).coef[1] == pytest.approx(1e-12)


@pytest.mark.parametrize("series", [lambda v: pd.Series(v, dtype="Int64"), pl.Series, pa.array])
def test_large_integers_stay_exact_beside_a_gap(series):
    y = series([2**60 + 1, None, 2**60 + 1, 2**60 + 3])
    with pytest.warns(pyl1.RoundingWarning, match="round y by"):
        assert pyl1.fit(None, y, missing="drop").exact().coef == (2**60 + 1,)


def test_predict_matches_by_name_across_libraries(frame):
    columns = {"a": [1, 2, 3, 5, 8], "g": list("uvuvv"), "b": [0.5, 0, 2, 1, 7]}
    fit = pyl1.fit(
        frame(columns), [1 + 2 * a + 3 * (g == "v") - 4 * b for a, g, b in zip(*columns.values(), strict=True)]
    )
    for other in LIBRARIES.values():
        assert fit.predict(other({"b": [1.0], "extra": ["?"], "g": ["v"], "a": [10]})) == pytest.approx([20])
    assert fit.predict([[10, "v", 1]]) == fit.predict(pd.Series({"b": 1, "g": "v", "a": 10})) == pytest.approx([20])
    assert math.isnan(fit.predict({"a": [1], "g": [None], "b": [1]})[0])
    with pytest.raises(pyl1.InputError, match="column 'g' at row 1: the fit has not seen the level 'w'"):
        fit.predict(frame(columns | {"g": list("uwuvv")}))
    with pytest.raises(pyl1.InputError, match="one column named 'b'"):
        fit.predict(frame({"a": [1], "g": ["u"], "B": [1]}))


@pytest.mark.parametrize("series", [lambda name: pd.Series([10], name=name), lambda name: pl.Series(name, [10])])
def test_a_series_of_another_name_is_refused(frame, series):
    X, y = frame({"a": [1, 2, 3]}), [2, 4, 6]
    for fit in (pyl1.fit(X, y), pyl1.fit_curve(line, X, y, [1, 1])):
        assert fit.predict(series("a")) == fit.predict(frame({"a": [10]})) == pytest.approx([20])
        with pytest.raises(pyl1.InputError, match="one column named 'a'"):
            fit.predict(series("b"))


def test_a_curve_matches_its_columns_by_name(frame):
    a, b = [1, 2, 3, 5], [4, 1, 0, 2]
    curve = pyl1.fit_curve(plane, frame({"a": a, "b": b}), [15, 8, 7, 17], [0, 1, 1])
    assert curve.predict(frame({"b": [0], "a": [10]})) == pytest.approx([21])


X5, SORTED = pd.DataFrame({"x": [1, 2, 3, 4, 5]}), pd.Series([10, 8, 6, 4, 2]).sort_values()
MISALIGNED = {
    "y": lambda: pyl1.fit(X5, SORTED),
    "weights": lambda: pyl1.fit(X5, range(5), weights=SORTED),
    "y and weights": lambda: pyl1.fit(range(5), X5.x, weights=SORTED),
    "columns of a dict": lambda: pyl1.fit({"a": X5.x, "b": SORTED}, range(5)),
    "formula": lambda: pyl1.fit_formula("x ~ 1", X5, weights=SORTED),
    "median": lambda: pyl1.weighted_median(X5.x, SORTED),
    "exact": lambda: exact.minimax(X5, SORTED),
    "curve": lambda: pyl1.fit_curve(line, X5.x, SORTED, [0, 1]),
    "frequencies": lambda: pyl1.lnorm_regress(X5, range(5), criterion="llp", p=2, frequencies=SORTED),
    "scikit-learn": lambda: L1Regressor().fit(X5, SORTED),
    "its weights": lambda: L1Regressor().fit(X5, range(5), sample_weight=SORTED),
    "classic": lambda: classic.bl1s(X5.x, SORTED),
    "classic median": lambda: classic.lwmed(X5.x, SORTED),
    "kim": lambda: classic.bkiml1(X5, SORTED),
    "mended": lambda: mended.bl1(X5, SORTED),
    "mended median": lambda: mended.lwmed(X5.x, SORTED),
    "check": lambda: check_function(print, "bl1s", data=(X5.x, SORTED)),
}


@pytest.mark.parametrize("name", MISALIGNED)
def test_indexes_that_disagree_are_refused(name):
    with pytest.raises(pyl1.InputError, match=r"indexes of .* differ.*reindex.*to_numpy"):
        MISALIGNED[name]()


def test_indexes_that_agree_or_are_absent_are_taken():
    assert pyl1.fit(X5, SORTED.reindex(X5.index)).coef[1] == pyl1.fit(X5.loc[SORTED.index], SORTED).coef[1] == -2
    assert pyl1.fit(X5, SORTED.to_numpy()).coef[1] == 2


def test_repeated_and_numbered_names():
    table = np.array([[1, 0], [2, 5], [4, 1], [7, 2]])
    for X in (pd.DataFrame(table, columns=["a", "a"]), pd.DataFrame(table), pa.table(list(table.T), names=["a", "a"])):
        fit = pyl1.fit(X, table @ [2, 3])
        assert fit.predict(X) == pytest.approx(table @ [2, 3])


@pytest.mark.parametrize(
    ("X", "y", "cause"),
    [
        (pl.LazyFrame({"x": [1, 2]}), [1, 2], "collect it"),
        (pl.DataFrame({"x": [[1], [2]]}), [1, 2], "column 'x' holds"),
        (pd.DataFrame({"x": [1j, 2]}), [1, 2], "column 'x' holds complex"),
        (pd.DataFrame({"g": pd.Categorical(range(3000))}), range(3000), "past the limit of 2,000; 'g' has 3,000"),
        ([1, 2], pd.Series(["a", "b"]), "y at row 0: 'a' is not a number"),
        ([1, 2], pl.Series(DATES[:2]), "holds dates"),
        ([1, 2], pd.DataFrame({"a": [1, 2], "b": [1, 2]}), "y must be one"),
    ],
)
def test_what_cannot_be_fitted_is_named(X, y, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit(X, y)


@pytest.mark.parametrize("fit", [pyl1.fit, exact.l1, exact.minimax, exact.solution_set, classic.bkiml1])
def test_the_intercept_is_true_or_false(fit):
    with pytest.raises(pyl1.InputError, match="intercept must be True or False"):
        fit([1, 2, 3], [1, 2, 4], intercept="no")


def test_what_a_mask_hides_is_missing():
    X, y = np.ma.masked_equal([[1.0], [2], [-999], [4]], -999), [2, 4, 6, 8]
    for given in (X, list(X), list(X[:, 0])):
        assert pyl1.fit(given, y, missing="drop").n == 3
        for fit in (pyl1.fit, exact.l1, scikit)[: 2 + (np.ndim(given[0]) == 1)]:
            with pytest.raises(ValueError, match="NaN"):
                fit(given, y)
    with pytest.raises(ValueError, match="NaN"):
        L1Regressor().fit([[1], [2]], [1, 2]).predict(X)


def test_a_long_exact_answer_has_a_short_repr():
    table = np.random.default_rng(0).normal(size=(50, 41)) * 10.0 ** np.arange(-100, 105, 5)
    best = pyl1.fit(table[:, 1:], table[:, 0]).exact()
    assert len(repr(best)) < 2000
    assert f"objective=~{float(best.objective):.9e}"[:17] in repr(best)
    assert repr(exact.l1([1, 2, 4], [1, 2, 3])).startswith("ExactFit(coef=(Fraction(1, 3), Fraction(2, 3)), objective=")
