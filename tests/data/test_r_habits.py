"""What R's users write either means what it does in R, or is answered with our spelling."""

import json
import pickle
import subprocess

import numpy as np
import pytest
from support import program

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.RankWarning")

X, NEW = [1, 1.5, 2, 2, 3.25, 4, 5.5, 6, 7, 8.75, 9, 12], [0.25, 1, 4.5, 12, 20]
DATA = {"x": X, "k": [1, 2, 3] * 4, "g": list("ab") * 6, "y": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]}
SAME_IN_R = ["ns(x)", "ns(x, 2)", "ns(x, df=5)", "poly(x, 3)", "scale(x)", "sqrt(x)", "log10(x)"]
R_OF_OURS = dict(zip(SAME_IN_R, SAME_IN_R, strict=True)) | {
    "ns(x, knots=[7, 3])": "ns(x, knots=c(7, 3))",
    "ns(x, df=4, intercept=True)": "ns(x, df=4, intercept=TRUE)",
    "ns(x, df=3, lower_bound=2, upper_bound=9)": "ns(x, df=3, Boundary.knots=c(2, 9))",
    "ns(log(x), 3)": "ns(log(x), 3)",
    "bs(x, knots=[7, 3], extrapolation='extend')": "bs(x, knots=c(7, 3))",
}


def test_the_columns_at_fitted_and_new_rows_are_those_of_r():
    script = f"library(splines); old <- data.frame(x=c{tuple(X)}); all <- data.frame(x=c{(*X, *NEW)})\n"
    for term in R_OF_OURS.values():
        script += f"cat(sprintf('%.17g', model.matrix(terms(model.frame(~ 0 + {term}, old)), all)), '\\n')\n"
    done = subprocess.run([program("Rscript"), "-"], input=script, text=True, capture_output=True, check=True)
    for term, line in zip(R_OF_OURS, done.stdout.splitlines(), strict=True):
        design = pyl1.fit_formula(f"y ~ {term}", DATA)._design
        ours = np.vstack([design.X, design.encoding.transform({"x": NEW})])
        assert ours.T.ravel() == pytest.approx(list(map(float, line.split())), abs=1e-11), term


def test_a_natural_spline_keeps_plain_knots_from_the_rows_that_take_part():
    """It holds every straight line, also beyond its bounds."""
    data = {"x": [1, 2, 3, 4, 5, None, 100], "y": [3, 5, 7, 9, 11, 0, None]}
    fit = pickle.loads(pickle.dumps(pyl1.fit_formula("y ~ ns(x, 2)", data, missing="drop")))
    assert (
        json.dumps(list(fit._design.encoding._specification.transform_state.values())) == '[{"knots": [1.0, 3.0, 5.0]}]'
    )
    assert fit.predict({"x": [-10, None, 50]}) == pytest.approx([-19, np.nan, 101], nan_ok=True)


@pytest.mark.parametrize(
    ("term", "answer"),
    [
        ("factor(k)", "write C(g)"),
        ("as.factor(k)", "write C(g)"),
        ("relevel(factor(g), ref='b')", "Treatment('b')"),
        ("poly(x, 2, raw=TRUE)", "write True"),
        ("I(x / (10^3))", "write ** for a power"),
        ("I(x^k)", "write ** for a power"),
        ("log(x, k)", "log2(x)"),
        ("sin(x)", "write np.sin"),
        ("x + offset(k)", "I(y - z)"),
        ("x %in% g", "x:g"),
        ("x | g", "add C(g)"),
        ("(x > 2)", "I(x > 2)"),
        ("I(x > 2 & k > 1)", "in brackets"),
        ("I(-(x > 2))", "multiply it by -1"),
        ("I((x > 2) * (k > 1) + g.isin(['a']))", "adds comparisons"),
        ("C(k, contr.treatment(3))", "3 the reference level here, but 1 in R"),
        ("C(k - 1, contr.treatment(base=2))", "2 the reference level here, but 1.0 in R"),
        ("splines::ns(x, 3)", "no package"),
        ("ns(x, knots=c(2, 3))", "a list"),
        ("ns(x, Boundary.knots=[0, 20])", "lower_bound="),
        ("ns(x, df=0)", "at least 1"),
        ("ns(x, df=3, knots=[4])", "not both"),
        ("ns(x, knots=[40])", "strictly between its bounds, 1 and 12"),
        ("ns(k, df=6)", "lower df"),
        ("ns(0 * x, 2)", "bounds that differ"),
    ],
)
def test_a_spelling_that_we_do_not_share_is_answered(term, answer):
    with pytest.raises(pyl1.InputError) as caught:
        pyl1.fit_formula(f"y ~ {term}", DATA)
    assert answer in str(caught.value)


def test_the_callers_own_names_and_text_are_not_taken_for_r():
    data = {"factor": [1, 2, 3, 4], "a$b": ["c(1)!", "z", "c(1)!", "z"], "y": [2, 5, 6, 9]}
    fit = pyl1.fit_formula("y ~ factor(factor) + I(`a$b` != 'c(1)!')", data, context={"factor": lambda x: 2 * x})
    assert fit.coef == pytest.approx([0, 1, 1])
