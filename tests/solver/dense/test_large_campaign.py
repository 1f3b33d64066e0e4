"""The campaign on many rows."""

from collections import Counter

import numpy as np
import pytest
from support import ROOT

import pyl1
from evidence.solver import campaign_large
from evidence.solver.campaign_large import SIZES
from pyl1._solver.dense import preprocessing
from pyl1._solver.program import Program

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
    assert "base_rows = 30, rows_of_a_column = 3" in source
    assert "first_saving = 2," in source
    assert "set_size = base_rows + rows_of_a_column * s%m + int(sqrt(real(s%n, dp)))" in source
    medium, large = SIZES["medium"], SIZES["large"]
    assert campaign_large.uses_working_set(medium.fewest_rows * 7 // 10, medium.most_predictors + 3)
    assert not campaign_large.uses_working_set(80, 2)
    X = np.empty((large.fewest_rows * 7 // 10, 7))
    assert preprocessing.is_worth_preprocessing(Program(X, True, X[:, 0]))


def test_the_campaign_can_fail(monkeypatch):
    real = pyl1.fit
    monkeypatch.setattr(pyl1, "fit", lambda X, y, **options: real(X, y, **options | {"tau": 0.49}))
    assert len(run(SIZES["medium"]._replace(most_rows=1300, most_predictors=3))[1]) >= 12


def test_the_campaign_catches_a_wrong_unique(monkeypatch):
    monkeypatch.setattr(pyl1.Fit, "unique", False)
    assert campaign_large.trial(0, SIZES["medium"]._replace(most_rows=1300))[1].endswith("unique is False")
