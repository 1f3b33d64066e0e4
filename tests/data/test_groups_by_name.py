"""`groups` may name a column of the fit's data."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")

DATA = pd.DataFrame(
    {"x": [1, 2, None, 4, 5, 6, 7], "firm": ["b", "a", None, "c", "a", "b", None], "y": [1, 3, 2, 5, 4, 7, 6]}
).assign(w=[1, 1, 1, 1, 1, 1, 0])


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas, lambda f: f.to_dict("list")])
def test_the_column_need_not_be_in_the_model_nor_label_rows_that_take_no_part(library):
    fit = pyl1.fit_formula("y ~ x", library(DATA), weights="w", missing="drop")
    assert fit._design.group_codes("firm").tolist() == [1, 0, 2, 0, 1]
    assert fit.bootstrap(5, groups="firm").samples.tolist() == fit.bootstrap(5, groups=DATA.firm).samples.tolist()


@pytest.mark.parametrize("firm", [list("ccaabb"), [3, 3, 1, 1, 2, 2], 2**60 + np.array([3, 3, 1, 1, 2, 2])])
@pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.RoundingWarning")
def test_a_column_of_x(firm):
    fit = pyl1.fit(pd.DataFrame({"x": [1.5, 2, 4, 3, 6, 5], "firm": firm}), [1, 2, 3, 4, 5, 7])
    assert fit._design.group_codes("firm").tolist() == [2, 2, 0, 0, 1, 1]


@pytest.mark.parametrize("library", [pd.DataFrame, dict])
def test_a_later_change_of_the_data_does_not_reach_the_fit(library):
    data = library({"x": [1, 2, 3, 4], "firm": np.array([1, 1, 2, 2]), "y": [1, 2, 3, 5]})
    fit = pyl1.fit_formula("y ~ x", data)
    if library is dict:
        data["firm"][0] = 2
    else:
        data.loc[0, "firm"] = 2
    assert fit._design.group_codes("firm").tolist() == [0, 0, 1, 1]


def test_a_name_that_cannot_serve_is_refused():
    fit = pyl1.fit_formula("y ~ x", DATA.assign(secret="private"), missing="drop")
    pickled = pickle.dumps(fit)
    assert b"private" not in pickled
    for one, name, cause in [
        (fit, "town", "one column named 'town'; it has x, firm, y"),
        (fit, "firm", "row 6: the label is missing"),
        (pickle.loads(pickled), "firm", "pickled fit"),
        (pyl1.fit([1, 2, 3], [1, 2, 4]), "firm", "pass a label for each row"),
    ]:
        with pytest.raises(pyl1.InputError, match=cause):
            one.standard_errors(groups=name)
