"""The interface of pyl1.fit: its input, its refusals and its result."""

import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import pyl1
from evidence.solver import problems
from pyl1 import exact

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


def test_a_zero_weight_is_a_dropped_row():
    X, y = problems.problem(problems.Cell(50, 3, "continuous"))
    kept = np.arange(50) % 4 > 0
    weighted, dropped = pyl1.fit(X, y, weights=kept), pyl1.fit(X[kept], y[kept])
    assert weighted.coef.tolist() == dropped.coef.tolist()
    assert list(weighted.basis) == np.flatnonzero(kept)[list(dropped.basis)].tolist() == list(weighted.exact().basis)
    assert weighted.residuals == pytest.approx(y - weighted.predict(X))
    assert not weighted.dual[~kept].any()


def test_several_quantiles_and_an_intercept_alone():
    assert [fit.coef.tolist() for fit in pyl1.fit(None, range(1, 12), tau=[0.1, 0.5, 0.9])] == [[2], [6], [10]]


def test_dependent_columns_are_named():
    frame = pd.DataFrame({"celsius": [3.1, 9.4, 17.0, 22.5, 30.2], "noise": [1, -1, 1, 1, 0]})
    frame.insert(1, "fahrenheit", frame["celsius"] * 1.8 + 32)
    with pytest.warns(pyl1.RankWarning, match="coefficient 0: fahrenheit$"):
        fit = pyl1.fit(frame, [1, 3, 2, 5, 4])
    assert (fit.names, fit.coef[2], fit.rank, fit.unique) == (["intercept", *frame], 0, 3, False)
    assert fit.predict(frame.iloc[:, ::-1]) == pytest.approx(fit.fitted)


@pytest.mark.parametrize("n", [5, 60_000])
@pytest.mark.parametrize("norm", [1, 1.5, math.inf])
def test_missing_values(n, norm):
    X, y = problems.problem(problems.Cell(n, 3, "continuous"))
    X[3, 1] = np.nan
    with pytest.raises(ValueError, match="X at row 3, column 1: NaN"):
        pyl1.fit(X, y, norm=norm)
    fit = pyl1.fit(X, y, norm=norm, missing="drop")
    assert fit.coef.tolist() == pyl1.fit(np.delete(X, 3, 0), np.delete(y, 3), norm=norm).coef.tolist()
    assert (fit.n, np.flatnonzero(np.isnan(fit.residuals)).tolist()) == (n - 1, [3])
    X[3, 1], y[4] = 0, -np.inf
    for missing in ("raise", "drop"):
        with pytest.raises(ValueError, match="y at row 4: infinity"):
            pyl1.fit(X, y, norm=norm, missing=missing)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"X": []}, "empty"),
        ({"X": [[1], [2, 3], [4]]}, "ragged"),
        ({"X": ["a", "b", "c"]}, "not a number"),
        ({"X": np.ones((3, 2001))}, "limit"),
        ({"X": None, "intercept": False}, "nothing to fit"),
        ({"y": [1, 2]}, "lengths differ"),
        ({"y": [1j, 2, 3]}, "not a number"),
        ({"weights": [1, -1, 1]}, "negative"),
        ({"weights": [1, None, 1]}, "NaN"),
        ({"tau": 1}, "tau"),
        ({"tau": [0.5, math.nan]}, "tau"),
        ({"tau": 0.3, "norm": 2}, "norm=1"),
        ({"norm": 0.5}, "norm"),
        ({"missing": "skip"}, "missing"),
        ({"intercept": "no"}, "intercept"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        pyl1.fit(**{"X": [1, 2, 3], "y": [1, 3, 2]} | options)


def test_a_fit_outlives_changes_to_its_input():
    X, y = problems.problem(problems.Cell(40, 3, "integers"))
    fit, minimum = pickle.loads(pickle.dumps(pyl1.fit(X, y))), exact.l1(X, y).objective
    X[:], fit.coef[:] = 0, 0
    assert fit.exact().objective == minimum
    X, y = problems.problem(problems.Cell(50_000, 3, "integers"))
    fit = pyl1.fit(X, y)
    y[7] += 1
    with pytest.raises(ValueError, match="changed since the fit"):
        fit.exact()


def test_exact_takes_the_input_at_face_value():
    fit = pyl1.fit(["0.1", "0.2", "0.4"], [Decimal("0.3"), Fraction(1, 3), "0.6"], tau="0.3")
    assert fit.exact().objective == exact.l1(["0.1", "0.2", "0.4"], ["0.3", "1/3", "0.6"], tau="3/10").objective


def test_the_warning_says_when_the_source_folder_hides_the_installed_package():
    # -S leaves out the editable install's import hook, as an ordinary install has none.
    code = f"import sys; sys.path += {sys.path!r}; import pyl1; pyl1.fit([1, 2, 3], [1, 2, 4])"
    done = subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "source folder" in done.stderr


def test_a_first_fit_imports_nothing_heavy(fortran):
    code = "import sys, pyl1; pyl1.fit([1, 2, 3, 4], [1, 3, 2, 5]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"scipy", "flint", "mpmath", "rich", "click", "joblib"}.isdisjoint(loaded)


def test_names_stay_text_in_a_notebook():
    assert "<td>&lt;b&gt;</td>" in pyl1.fit(pd.DataFrame({"<b>": [1, 2, 3]}), [1, 3, 4])._repr_html_()
