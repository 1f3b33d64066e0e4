"""The study of real populations, on two that statsmodels ships, and with planted faults."""

import numpy as np
import pytest
from statsmodels.datasets import engel, randhie

from evidence.population_study import Findings, Population, settle, study
from pyl1._models.inference import estimates, methods
from pyl1._models.inference.doubt import Doubt

ENGEL = engel.load().data
HOUSEHOLDS = Population("Engel", ["income"], np.log(ENGEL[["income"]].to_numpy()), ENGEL["foodexp"].to_numpy())


@pytest.mark.exhaustive
def test_the_default_holds_on_real_data(fortran):
    health, columns = randhie.load().data, ["lncoins", "disea", "idp"]
    visits = Population("RAND", columns, health[columns].to_numpy(), health["mdvis"].to_numpy(float))
    assert Findings([settle(HOUSEHOLDS, 200, 0.25, 60), settle(visits, 300, 0.9, 60)]).faults() == []


@pytest.fixture
def few_resamples(monkeypatch, fortran):
    whole = methods.bootstrap
    monkeypatch.setattr(methods, "bootstrap", lambda refit, redraw, runs, *rest: whole(refit, redraw, 80, *rest))


def test_intervals_that_are_too_narrow_are_caught(monkeypatch, few_resamples):
    right = estimates.Resampled.intervals
    monkeypatch.setattr(estimates.Resampled, "intervals", lambda self, places, level: right(self, places, 0.6))
    faults = Findings([study(HOUSEHOLDS, 200, 0.5, 20)]).faults()
    assert [fault.split(" is honest")[0].split(": ")[-1] for fault in faults[:2]] == ["intercept", "income"]
    assert faults[2].startswith("the intervals cover")


def test_a_warning_excuses_only_the_coefficient_that_it_names(monkeypatch, few_resamples):
    monkeypatch.setattr(estimates.Resampled, "intervals", lambda self, places, level: np.array([[1e6, 2e6]] * 2))
    monkeypatch.setattr(methods.Resampling, "signs", lambda *_: [Doubt("planted", places=(1,))])
    assert study(HOUSEHOLDS, 200, 0.5, 3).honest.tolist() == [0, 1]


def test_needless_warnings_are_caught(monkeypatch, few_resamples):
    monkeypatch.setattr(estimates.Resampled, "intervals", lambda self, places, level: np.array([[-1e6, 1e6]] * 2))
    monkeypatch.setattr(methods.Resampling, "signs", lambda *_: [Doubt("planted")])
    assert Findings([study(HOUSEHOLDS, 200, 0.5, 3)]).faults() == ["100.0% of sound tables warn"]
