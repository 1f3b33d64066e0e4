"""The campaign on many rows, and the exact check of certificates that judges it."""

import subprocess
import sys
from collections import Counter

import campaign_large
import numpy as np
import pytest
from campaign_large import SIZES, claim_of
from certificate import Claim, WrongFitError, judge
from support import ROOT

import pyl1
from pyl1 import exact
from pyl1._solver import preprocessing
from pyl1._solver.program import Program, with_ones

pytestmark = pytest.mark.usefixtures("fortran")


def run(size):
    trials = [campaign_large.trial(number, size) for number in range(len(campaign_large.KINDS))]
    return Counter(note for notes, _ in trials for note in notes), [text for _, text in trials if text]


def test_a_slice_of_the_medium_sizes_takes_the_working_set():
    counts, complaints = run(SIZES["medium"]._replace(most_rows=3000))
    assert complaints == []
    assert (counts["working set"], counts["band"]) == (14, 0)


def test_a_slice_of_the_large_sizes_takes_the_band():
    counts, complaints = run(SIZES["large"]._replace(most_rows=38_000, most_predictors=3))
    assert complaints == []
    assert counts["band"] >= 10


def test_the_sizes_pass_the_solvers_thresholds():
    source = (ROOT / "fortran/solver/working_set.f90").read_text()
    assert "base_rows = 30, rows_of_a_column = 6" in source
    assert "first_saving = 4," in source
    assert "set_size = base_rows + rows_of_a_column * s%m + int(sqrt(real(s%n, dp)))" in source
    medium, large = SIZES["medium"], SIZES["large"]
    assert campaign_large.uses_working_set(medium.fewest_rows * 7 // 10, medium.most_predictors + 3)
    assert not campaign_large.uses_working_set(100, 2)
    X = np.empty((large.fewest_rows * 7 // 10, 7))
    assert preprocessing.is_worth_preprocessing(Program(X, True, X[:, 0]))


def test_the_campaign_can_fail(monkeypatch):
    real = pyl1.fit
    monkeypatch.setattr(pyl1, "fit", lambda X, y, **options: real(X, y, **options | {"tau": 0.49}))
    assert len(run(SIZES["medium"]._replace(most_rows=1300, most_predictors=3))[1]) >= 12


def test_the_campaign_catches_a_wrong_unique(monkeypatch):
    monkeypatch.setattr(pyl1.Fit, "unique", False)
    assert campaign_large.trial(0, SIZES["medium"]._replace(most_rows=1300))[1].endswith("unique is False")


def test_the_judge_imports_nothing_of_pyl1():
    code = "import sys, certificate; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT / "scripts", capture_output=True, text=True, check=True
    )
    assert {"pyl1", "flint"}.isdisjoint(done.stdout.split())


def data(outlier=0.0):
    draw = np.random.default_rng(0)
    X, y = draw.standard_normal((2000, 3)), draw.standard_normal(2000)
    y[0] += outlier
    return X, y


def judged(X, y, claim, weights=None, tau=0.5):
    return judge(with_ones(X, True), y, np.ones(len(y)) if weights is None else weights, tau, claim)


def test_the_judge_agrees_with_exact_on_small_tied_problems():
    draw, verdicts = np.random.default_rng(1), set()
    for _ in range(40):
        X, y, weights = draw.integers(0, 9, (8, 1)) * 1.0, draw.integers(0, 9, 8) * 1.0, draw.integers(1, 3, 8) * 1.0
        is_exact, unique = judged(X, y, claim_of(pyl1.fit(X, y, weights=weights)), weights)
        assert is_exact and unique in (None, exact.l1(X, y, weights=weights).unique)
        verdicts.add(unique)
    assert verdicts >= {True, False}


@pytest.mark.parametrize("outlier", [0, 1e100])
def test_the_judge_catches_a_vertex_that_is_nearly_optimal(outlier):
    # The optimum once one row has changed sides, with its own true objective and signs.
    X, y = data(outlier)
    right = pyl1.fit(X, y)
    assert judged(X, y, claim_of(right)).is_exact
    wrong = pyl1.fit(X, np.where(np.arange(2000) == 5, y - 2 * right.residuals, y))
    residuals = y - wrong.predict(X)
    assert wrong.basis != right.basis
    assert np.abs(residuals[1:]).sum() < 1.0001 * np.abs(right.residuals[1:]).sum()
    for dual in (wrong.dual, np.sign(residuals)):
        with pytest.raises(WrongFitError, match="gap"):
            judged(X, y, Claim(wrong.coef, np.abs(residuals).sum(), wrong.basis, dual, range(4)))


@pytest.mark.parametrize(
    ("field", "spoil", "cause"),
    [
        ("objective", lambda value: value * (1 + 1e-9), "objective"),
        ("objective", lambda value: value * (1 - 1e-9), "objective"),
        ("coef", lambda coef: coef + 1e-6, "coefficients"),
        ("basis", lambda rows: (0, *rows[1:]), "gap"),
        ("basis", lambda rows: (rows[1], *rows[1:]), "dependent"),
        ("basis", lambda rows: rows[1:], "rank"),
        ("dual", lambda dual: -dual, "gap"),
        ("dual", lambda dual: dual * (1 + 1e-12), "out of bounds"),
        ("dual", lambda dual: np.where(np.abs(dual) < 1, dual * 0.999, dual), "not zero"),
    ],
)
def test_the_judge_catches_a_spoilt_claim(field, spoil, cause):
    X, y = data()
    claim = claim_of(pyl1.fit(X, y))
    with pytest.raises(WrongFitError, match=cause):
        judged(X, y, claim._replace(**{field: spoil(getattr(claim, field))}))


def test_the_judge_catches_a_fit_of_another_problem():
    X, y = data()
    claim, fewer = claim_of(pyl1.fit(X, y)), claim_of(pyl1.fit(X[:, :2], y))
    for options in ({"tau": 0.502}, {"weights": 1.0 + np.arange(2000) % 2}):
        with pytest.raises(WrongFitError, match="gap"):
            judged(X, y, claim, **options)
    with pytest.raises(WrongFitError, match="left out"):
        judged(X, y, fewer._replace(coef=np.append(fewer.coef, 0)))
