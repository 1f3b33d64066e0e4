"""The exact check of certificates, which judges fits that are too large for pyl1.exact."""

import subprocess
import sys

import numpy as np
import pytest
from support import ROOT

import pyl1
from evidence.solver.campaign_large import claim_of
from evidence.solver.certificate import Claim, WrongFitError, judge
from pyl1 import exact
from pyl1._base.matrices import with_ones

pytestmark = pytest.mark.usefixtures("fortran")


def test_the_judge_imports_nothing_of_pyl1():
    code = "import sys, evidence.solver.certificate; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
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
