"""A table gives one model, whether it is a frame, a Parquet file or a CSV file, and whichever options name a column."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyl1
from pyl1._data.reader import Request, read_table

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")

WORDS = ["a", "B", "__other__", "None", "x y", "a,b", 'say "no"', "[T.a]", "{0}", "\u00e9t\u00e9", "pyl1_values_0_"]
# A CSV file has no types, and would show these as gaps, numbers, dates, or the word without its blank.
ONLY_AS_STRINGS = ["NA", "-", "", " a", "null", "01", "1", "10", "9", "2024-01-31"]
NUMBERS = [-3, 0, 2, 9, 10, 100]


def levels_from(pool):
    return st.lists(st.sampled_from(pool), min_size=2, max_size=4, unique=True)


# Each kind has its levels, in the order that the model must give them; their pandas type; and whether CSV can say it.
KINDS = st.one_of(
    st.tuples(levels_from(WORDS).map(sorted), st.just("object"), st.just(True)),
    st.tuples(levels_from(ONLY_AS_STRINGS).map(lambda some: sorted([*some, "z"])), st.just("object"), st.just(False)),
    st.tuples(levels_from(WORDS + ONLY_AS_STRINGS), st.sampled_from(["category", "ordered"]), st.just(False)),
    st.tuples(levels_from(NUMBERS).map(sorted), st.sampled_from(["Int64", "category"]), st.just(True)),
    st.tuples(levels_from([-0.5, 2.5, 10.25, 1e-7]).map(sorted), st.just("float64"), st.just(True)),
    st.tuples(levels_from(NUMBERS).map(lambda some: list(map(str, sorted(some)))), st.just("object"), st.just(True)),
    st.tuples(st.just([datetime.date(2024, month, 1) for month in (2, 10, 11)]), st.just("M8[s]"), st.just(True)),
    st.tuples(st.just([False, True]), st.just("bool"), st.just(True)),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return str(tmp_path_factory.mktemp("tables") / "table")


@settings(max_examples=30)
@given(kind=KINDS, seed=st.integers(0, 99), has_gap=st.booleans(), is_named_twice=st.booleans())
def test_a_frame_and_its_files_give_the_same_design(path, kind, seed, has_gap, is_named_twice):
    levels, dtype, suits_csv = kind
    draw = np.random.default_rng(seed)
    codes = draw.permutation(np.repeat(range(len(levels)), 3))
    gaps = [None] * (has_gap and dtype != "bool")
    is_declared = dtype in ("category", "ordered")
    dtype = pd.CategoricalDtype(levels, dtype == "ordered") if is_declared else dtype
    frame = pd.DataFrame({"g": pd.Series([levels[code] for code in codes] + gaps, dtype=dtype)})
    frame = frame.assign(x=draw.normal(size=len(frame)), y=draw.normal(size=len(frame)))
    formula = "y ~ x + g" if is_declared and not suits_csv else "y ~ x + C(g)"
    names = ["x", *(f"{formula[8:]}[T.{level}]" for level in levels[1:])]
    expected = np.column_stack([frame.x[: len(codes)], np.eye(len(levels))[codes, 1:]])

    designs = [pyl1.fit_formula(formula, frame, missing="drop")._design]
    for save in [frame.to_parquet, lambda path: frame.to_csv(path, index=False)][: 1 + suits_csv]:
        save(path)
        request = Request(formula=formula, groups="g" if is_named_twice else None, drop_missing=True)
        designs.append(read_table(path, request).design())
    for design in designs:
        rows = design.rows_in_use()
        assert design.encoding.names == names
        assert (design.X[rows].tolist(), design.y[rows].tolist()) == (expected.tolist(), frame.y[: len(codes)].tolist())


# Each level's three values are 1 apart, so the fit is the middle ones: 10, 50 and 20.
BY_LEVEL = [9, 49, 19, 10, 50, 20, 11, 51, 21]


@pytest.mark.parametrize("option", [[], ["--cluster", "t"], ["--weights", "t"]])
def test_an_option_that_names_a_column_changes_no_level(cli, option):
    frame = pd.DataFrame({"t": [2.5, 9.5, 10.5] * 3, "y": BY_LEVEL})
    frame.to_csv("commas.csv", sep=";", decimal=",", index=False)
    frame.astype({"t": "category"}).to_parquet("category.parquet")
    for file, formula in (("commas.csv", "y ~ C(t)"), ("category.parquet", "y ~ t")):
        assert cli("fit", file, "--formula", formula, *option, "--json").json["coef"] == [10, 40, 10]


def test_labels_may_stop_being_numbers_past_the_sample(cli):
    rows = ["1,1"] * 30_000 + ["3+,5"] + ["2,2"] * 30_000
    Path("data.csv").write_text("\n".join(["t,y", *rows]))
    assert read_table("data.csv", Request(formula="y ~ C(t)")).predictors[0].levels == ["1", "2", "3+"]


@pytest.mark.parametrize("options", [["--x", "g"], ["--formula", "y ~ g"]])
def test_parquet_keeps_the_order_of_a_polars_enum(cli, options):
    levels = pl.Series(["mid", "high", "low"] * 3, dtype=pl.Enum(["low", "mid", "high"]))
    pl.DataFrame({"g": levels, "y": BY_LEVEL}).write_parquet("data.parquet")
    assert cli("fit", "data.parquet", *options, "--json").json["coef"] == [20, -10, 30]
