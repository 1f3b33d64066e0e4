"""Categories of many levels are kept sparse. Their columns must be those that formulaic makes."""

import formulaic
import numpy as np
import pandas as pd
import polars as pl
import pytest

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

DRAW, ROWS = np.random.default_rng(0), 400
DATA = pd.DataFrame(
    {
        "x": DRAW.integers(1, 90, ROWS) / 8,
        "g": [f"g:{code}]" for code in DRAW.permutation(ROWS) % 55],
        "h": DRAW.permutation(ROWS) % 52,
        "k": DRAW.choice(["a", "b", "c"], ROWS),
        "y": DRAW.standard_normal(ROWS),
    }
)


@pytest.mark.parametrize(
    "terms",
    [
        "x + g",
        "g + x - 1",
        "C(h) + g",
        "x * g",
        "x:g",
        "k:g",
        "g:k - 1",
        "k * g:x",
        "poly(x, 2):g:k",
        pytest.param("C(h) * g", marks=pytest.mark.exhaustive),
    ],
)
def test_the_columns_are_formulaics(terms):
    design = pyl1.fit_formula(f"y ~ {terms}", DATA, penalty=50)._design
    expected = formulaic.model_matrix(terms, DATA.astype({"g": "category", "k": "category"}))
    expected = expected.drop(columns="Intercept", errors="ignore")
    assert design.encoding.names == list(expected.columns)
    assert design.X.toarray() == pytest.approx(expected.to_numpy())
    assert design.encoding.transform(DATA[5:9]).toarray() == pytest.approx(expected.to_numpy()[5:9])
    if len(expected.columns) < 120:
        assert design.face_values().X.astype(float) == pytest.approx(expected.to_numpy())


def test_a_category_that_is_more_than_named_stays_dense():
    fit = pyl1.fit_formula("y ~ C(g, contr.sum)", DATA)
    assert isinstance(fit._design.X, np.ndarray)
    assert fit.objective == pytest.approx(pyl1.fit_formula("y ~ g", DATA).objective)


@pytest.mark.parametrize("is_formula", [False, True])
@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame])
def test_gaps_and_unseen_levels(library, is_formula):
    columns = {name: DATA[name].tolist() for name in "xgy"}
    columns["g"][3], columns["x"][8], columns["g"][11] = None, None, "only here"
    frame, weights = library(columns), (np.arange(ROWS) != 11) * 1.0

    def fit(**options):
        if is_formula:
            return pyl1.fit_formula("y ~ x + g", frame, weights=weights, **options)
        return pyl1.fit(frame[["x", "g"]], frame["y"], weights=weights, **options)

    with pytest.raises(pyl1.InputError, match="column 'x' at row 8"):
        fit()
    found, kept = fit(missing="drop"), DATA.drop([3, 8, 11])
    assert np.flatnonzero(np.isnan(found.residuals)).tolist() == [3, 8, 11]
    assert found.objective == pytest.approx(pyl1.fit(pd.get_dummies(kept[["x", "g"]]), kept["y"]).objective)
    assert np.flatnonzero(np.isnan(found.predict(frame[:10]))).tolist() == [3, 8]
    with pytest.raises(pyl1.InputError, match="has not seen the level 'only here'"):
        found.predict(frame)
    assert float(found.exact().objective) == pytest.approx(found.objective)


def test_too_many_levels_with_a_contrast_are_refused_before_they_are_made(monkeypatch):
    real = formulaic.ModelSpec.get_model_matrix

    def only_for_the_response(specification, frame, **options):
        assert "contr" not in str(specification.formula)
        return real(specification, frame, **options)

    monkeypatch.setattr(formulaic.ModelSpec, "get_model_matrix", only_for_the_response)
    with pytest.raises(pyl1.InputError, match="2,999 columns, past the limit of 2,000"):
        pyl1.fit_formula("y ~ C(g, contr.sum)", {"g": np.arange(9000) % 3000, "y": np.arange(9000)})


def test_a_gap_that_a_transform_makes_in_the_reference_level_is_seen():
    data = DATA.assign(x=np.where(DATA["g"] == min(DATA["g"]), -1, DATA["x"]))
    with pytest.raises(pyl1.InputError, match=r"log\(x\).*NaN"):
        pyl1.fit_formula("y ~ g + log(x):g", data)


@pytest.mark.exhaustive
def test_the_command_line(cli):
    DATA.to_csv("data.csv", index=False)
    report = cli("fit", "data.csv", "--formula", "y ~ x + C(h)", "--tau", "0.3,0.6", "--plot", "fit.png", "--json").json
    dense = pd.get_dummies(DATA[["x", "h"]], columns=["h"], drop_first=True)
    assert report["fits"][0]["objective"] == pytest.approx(pyl1.fit(dense, DATA["y"], tau=0.3).objective)
    assert (
        cli("fit", "data.csv", "--x", "x,g", "--y", "y", "--exact", "--proof", "p.json", "--plot", "fit.png").status
        == 0
    )
    assert cli("verify", "--proof", "p.json").status == 0
