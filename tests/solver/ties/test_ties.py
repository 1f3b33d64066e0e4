"""Uniqueness, and the estimators that choose among tied optima: RLSAD and SLI."""

import math

import numpy as np
import pytest

import pyl1
from evidence.solver import campaign
from pyl1 import datasets, exact
from pyl1._solver.ties import questions

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


@pytest.mark.parametrize("method", ["minimax", "sli", "rlsad"])
def test_a_slice_of_the_campaign(method):
    assert campaign.complaints(range(1100, 1340), method) == []


def test_the_papers_values():
    six, weibull = datasets.load("castillo-12-quadratic"), datasets.load("castillo-table4-quadratic")
    sequential, largest = pyl1.sli(six.X, six.y), pyl1.fit(weibull.X, weibull.y, norm=math.inf)
    assert [*sequential.coef, *pyl1.rlsad(six.X, six.y).coef] == pytest.approx([3, 2, 1] * 2, abs=1e-12)
    assert [level.error for level in sequential.levels] == pytest.approx([4, 2, 1])
    assert [level.rows for level in sequential.exact().levels] == [(4, 5), (2, 3), (0, 1)]
    assert [*largest.coef, largest.objective] == pytest.approx([0.169406, -0.800804, 0.200128, 0.0577897], abs=5e-7)
    assert (sequential.unique, largest.unique) == (False, True)


@pytest.mark.parametrize("name", ["sli", "rlsad"])
def test_neither_row_order_nor_the_first_vertex_shows(name):
    draw, first_vertices = np.random.default_rng(3), []
    for _ in range(15):
        x = np.resize([0.1, 0.3, 0.5, 0.7], 16)
        X, y = np.column_stack([x, x * x]).round(2), draw.integers(0, 30, 16) / 10
        answers, vertices = set(), set()
        for order in (draw.permutation(16) for _ in range(4)):
            typed = X[order].astype(str), y[order].astype(str)
            answers.add(getattr(exact, name)(*typed).coef)
            vertices.add((exact.minimax if name == "sli" else exact.l1)(*typed).coef)
            assert getattr(pyl1, name)(X[order], y[order]).coef == pytest.approx(next(iter(answers)), abs=1e-9)
        assert len(answers) == 1
        first_vertices.append(len(vertices))
    assert max(first_vertices) > 1


def test_rlsad_of_many_groups_is_each_groups_mean_held_between_its_middle_values():
    values = np.sort(np.random.default_rng(0).exponential(size=(12, 40)).round(2))
    fit = pyl1.rlsad(np.repeat(np.eye(12), 40, axis=0), values.ravel(), intercept=False)
    assert fit.coef == pytest.approx(values.mean(axis=1).clip(values[:, 19], values[:, 20]), abs=1e-12)


@pytest.mark.parametrize("order", ["shuffled", "sorted"])
@pytest.mark.parametrize("errors", ["skewed", "four values"])
def test_rlsad_of_large_groups_is_the_same_though_only_the_near_rows_are_held(order, errors):
    draw, x = np.random.default_rng(1), np.repeat([0.1, 0.3, 0.7], 20_000)
    values = draw.exponential(size=(3, 20_000)) if errors == "skewed" else np.resize([0.0, 1, 5, 20], (3, 20_000))
    # The widest group has none of the nearest rows, so those that bound it have to be found.
    values = np.sort(values * [[0.001], [1], [1000]])
    rows = draw.permutation(60_000) if order == "shuffled" else np.argsort(values.ravel())
    X, y = np.column_stack([x, x * x])[rows], values.ravel()[rows]
    expected = np.repeat(values.mean(axis=1).clip(values[:, 9999], values[:, 10_000]), 20_000)[rows]
    fit = pyl1.rlsad(X, y)
    for found in (fit.predict(X), fit.fitted, y - fit.residuals):
        assert np.abs(found - expected).max() < 1e-9
    assert (fit.unique, pyl1.fit(X, y).unique, pyl1.fit(X, y, tau=0.30001).unique) == (False, False, True)


@pytest.mark.parametrize("method", ["l1", "minimax", "rlsad"])
def test_the_shortcut_for_many_columns_passes_the_campaign_too(monkeypatch, method):
    monkeypatch.setattr(questions, "MOST_EXACT_COLUMNS", 0)
    assert campaign.complaints(range(120), method) == []


@pytest.mark.parametrize("outlier", [1e6, 1e10, 1e18, 1e100])
def test_an_outlier_in_one_group_does_not_move_the_choice_in_another(outlier):
    x = np.repeat([0.1, 0.3, 0.7], 4)
    y = [0, 1, 2, outlier, 0, 1, 4, 6, -outlier, 2, 7, outlier]
    X = np.column_stack([x, x * x]).round(2)
    assert pyl1.rlsad(X, y).fitted[::4] == pytest.approx([2, 2.75, 2.25], abs=1e-8)
    assert pyl1.sli(X, y).fitted[4::4] == pytest.approx([3, 0], abs=1e-8)


@pytest.mark.parametrize(("name", "slope"), [("sli", 0.5), ("rlsad", 0.53)])
def test_an_outlier_does_not_hide_a_dependent_column(name, slope):
    # At 0.1 SLI passes midway between the outliers, and RLSAD through the median. The pairs then set the slope.
    celsius, y = np.repeat([0.1, 10.1, 20.1], [4, 2, 2]), [-1e12, 1e12, -0.5, -0.5, 4, 6, 9, 11]
    with pytest.warns(pyl1.RankWarning, match="x2"):
        fit = getattr(pyl1, name)(np.column_stack([celsius, celsius * 1.8 + 32]), y)
    assert (fit.rank, fit.unique) == (2, False)
    assert fit.coef[1:] == pytest.approx([slope, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("number", "method"),
    [
        pytest.param(134216, "rlsad", id="a row on the fit whose residual rounds to 1e-34"),
        pytest.param(137504, "sli", id="levels of whole numbers that differ in the tenth digit"),
    ],
)
def test_ties_on_timestamps(number, method):
    assert campaign.complaint(number, method) is None
