"""Tables for papers."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from markdown_it import MarkdownIt
from scipy import sparse
from support import indicators

import pyl1
from pyl1._models.tables.formats import _as_mathematics, _rounded

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.InferenceWarning")

RANDOM = np.random.default_rng(0)
DATA = pd.DataFrame(RANDOM.normal(size=(120, 3)), columns=["x", "z", "y"]).assign(
    firm=np.arange(120) % 15, sex=RANDOM.choice(["f", "m"], 120)
)


def cells(fits, **options):
    """By term and statistic."""
    text = pyl1.write_table(fits, format="csv", **{"method": "kernel"} | options)
    return {(term, what): rest for term, what, *rest in csv.reader(io.StringIO(text))}


def test_the_figures_are_quantregs():
    """summary(rq(foodexp ~ income, data = engel), se = "nid") has 0.56018 and 0.02828; t(233) gives the limits."""
    engel = sm.datasets.engel.load_pandas().data
    fit = pyl1.fit_formula("foodexp ~ income", engel)
    table = cells(fit, method="nid", level=0.9)
    found = [float(table["income", what][0]) for what in ("estimate", "standard error", "90% lower", "90% upper")]
    assert found == pytest.approx([0.56018, 0.02828, 0.56018 - 1.6514 * 0.02828, 0.56018 + 1.6514 * 0.02828], abs=2e-5)
    assert [table["", fact] for fact in ("response", "tau", "n", "errors")] == [["foodexp"], ["0.5"], ["235"], ["nid"]]
    assert "| income | 0.560 | | | (0.0283) | | | [0.504, 0.616] |" in " ".join(
        pyl1.write_table(fit, None, "nid", digits=3).split()
    )
    assert r"income & $0.5602$ \\ & $(0.02828)$ \\" in " ".join(
        pyl1.write_table(fit, None, "nid", format="latex").split()
    )


def test_models_side_by_side_with_fixed_effects_folded():
    fits = {"pooled": pyl1.fit_formula("y ~ x + sex", DATA), "within": pyl1.fit_formula("y ~ z + C(firm) + x", DATA)}
    table = cells(fits, method="cluster", groups=DATA.firm)
    assert [term for term, what in table if what == "estimate"] == ["intercept", "x", "sex[T.m]", "z"]
    assert (table["term", "statistic"], table["z", "estimate"][0]) == (["pooled", "within"], "")
    assert (table["", "firm fixed effects"], table["", "groups"]) == (["no", "yes"], ["15", "15"])
    assert cells(fits, fold="sex")["", "sex fixed effects"] == ["yes", "no"]
    assert ("C(firm)[T.14]", "estimate") in cells(fits, fold=[])


def test_fixed_effects_of_a_frame_and_of_a_sparse_matrix():
    assert ("", "firm fixed effects") in cells(pyl1.fit(DATA[["x", "firm"]].astype({"firm": "category"}), DATA.y))
    treated = (DATA.firm > 12) & (DATA.sex == "m")
    X = sparse.hstack([sparse.csr_array(np.column_stack([DATA.x, treated])), indicators(DATA.firm.to_numpy())])
    table = cells(pyl1.fit(X, DATA.y))
    assert ("x2", "estimate") in table and ("", "x3 to x16 fixed effects") in table


@pytest.mark.parametrize("format", ["csv", "markdown", "latex"])
def test_a_dependent_column_has_no_number_and_doubts_are_notes(format):
    fits = pyl1.fit(DATA[["x"]].assign(twice=2 * DATA.x), DATA.y, tau=[0.5, 0.995])
    with pytest.warns(pyl1.InferenceWarning):
        text = pyl1.write_table(fits, None, "kernel", format=format)
    assert not any("0" in line for line in text.splitlines() if line.lstrip("| ").startswith("twice"))
    assert "There is no estimate for twice" in text
    assert "For tau = 0.995: method 'kernel' is not to be believed" in text


def test_a_regressor_that_fixed_effects_absorb_has_no_estimate():
    table = cells(pyl1.fit_formula("y ~ I(firm > 7) + x + C(firm)", DATA), method="cluster", groups="firm")
    assert table["I(firm > 7)", "estimate"] == [""]
    assert "which the fixed effects of C(firm) absorb" in table["", "note"][0]


def test_names_are_shown_and_never_obeyed():
    names = ["=cmd|'/c calc'!A0", " @a;+b", "<b>*a*|_b_ [c](d) &amp; $e$\\", "two\nlines", r"[\input{x}%_#~^"]
    fits = {"-A1": pyl1.fit(pd.DataFrame(RANDOM.normal(size=(120, 5)), columns=names), DATA.y)}
    table = cells(fits)
    assert table["term", "statistic"] == ["'-A1"]
    assert {("'=cmd|'/c calc'!A0", "estimate"), ("' @a;'+b", "estimate")} <= set(table)
    tokens = MarkdownIt().enable("table").parse(pyl1.write_table(fits, None, "kernel"))
    spans = [span for token in tokens for span in token.children or ()]
    assert {span.type for span in spans} == {"text"}
    assert {names[0], names[2], "two lines", names[4]} <= {span.content for span in spans}
    latex = pyl1.write_table(fits, None, "kernel", format="latex")
    assert r"{[}\textbackslash{}input\{x\}\%\_\#\textasciitilde{}\textasciicircum{} " in latex


@pytest.mark.parametrize(
    ("value", "text", "latex"),
    [
        (9.9996, "10.00", "10.00"),
        (123456.7, "123457", "123457"),
        (-1.5e-7, "-1.500e-07", r"-1.500\times10^{-7}"),
        (-np.inf, "-inf", r"-\infty"),
        (-0.0, "0", "0"),
    ],
)
def test_numbers(value, text, latex):
    assert (_rounded(value, 4), _as_mathematics(text)) == (text, f"${latex}$")


def test_the_suffix_gives_the_format_and_bad_input_writes_nothing(tmp_path):
    fit = pyl1.fit({"größe": DATA.x}, DATA.y)
    for name, start in [("t.tex", "\\begin{tabular}"), ("t.md", "| term"), ("t.csv", "\ufeffterm,")]:
        pyl1.write_table(fit, tmp_path / name, "kernel")
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    bad = {"ends in .csv": {"path": "t.doc"}, "empty": {"fits": []}, "not of a list": {"fits": [[fit]]}}
    bad |= {"at most 17": {"digits": 99}, "not a category": {"fold": "x"}, "format must be": {"format": "html"}}
    for cause, options in bad.items():
        with pytest.raises(pyl1.InputError, match=cause):
            pyl1.write_table(**{"fits": fit, "path": tmp_path / "new.md"} | options)
    assert not (tmp_path / "new.md").exists()


def test_different_reference_levels_are_noted():
    data = DATA.assign(diet=np.resize(["a", "b", "c"], 120))
    every, some = (pyl1.fit_formula("y ~ diet", rows) for rows in (data, data[data.diet != "a"]))
    assert "reference, is a for Model 1; b for Model 2." in " ".join(pyl1.write_table([every, some]).split())
    assert "reference" not in pyl1.write_table([every, every])


def test_a_dict_may_hold_several_taus_and_noncrossing_fits_say_so():
    joint = pyl1.fit_formula("y ~ x", DATA, tau=[0.25, 0.75], noncrossing=True)
    table = cells({"joint": joint, "alone": pyl1.fit_formula("y ~ x", DATA)})
    assert ["joint, tau = 0.25", "joint, tau = 0.75", "alone"] in table.values()
    assert [title.startswith("Noncrossing") for title in table["", "estimator"]] == [True, True, False]
