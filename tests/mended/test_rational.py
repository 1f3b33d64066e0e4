"""The method on one screen, against the exact solver and against the definition of a dual."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, blocks, l1_objective

import pyl1
from pyl1 import exact, golden
from pyl1._base.shipped import MENDED_METHOD
from pyl1.mended import _method, rational

# A step costs rows x coefficients operations on fractions, which grow longer with the coefficients, as do the runs.
QUICK = 5_000
TOO_LARGE = {"bl1s-70000-rows", "bl1-70000-by-2", "bl1-24000-by-4", "bl1-1000-by-5"}  # each takes ten seconds or more


def work(case):
    rows, columns = case.shape
    return rows * (columns + 1) ** 3


def flaws(X, y, run):
    design, y = [[1, *map(Fraction, row)] for row in X], list(map(Fraction, y))
    minimum = exact.l1(X, y).objective
    holds = {
        "the minimum": l1_objective(design, y, run.coef) == minimum,
        "the dual's bounds": max(map(abs, run.dual)) <= 1,
        "the dual's balance": not np.dot(run.dual, np.array(design, dtype=object)).any(),
        "the dual's value": np.dot(run.dual, y) == minimum,
        "the basis": all(np.dot(design[row], run.coef) == y[row] for row in run.basis),
    }
    return [name for name, is_met in holds.items() if not is_met]


@pytest.mark.parametrize("is_quick", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_every_vector_that_it_can_finish(is_quick):
    cases = [case for routine in ("bl1s", "bl1") for case in golden.load(routine) if case.id not in TOO_LARGE]
    cases = [case for case in cases if (work(case) <= QUICK) == is_quick]
    assert len(cases) > (400 if is_quick else 10)
    for case in cases:
        run = rational.bl1s(case.X, case.y) if case.routine == "bl1s" else rational.bl1(case.X, case.y)
        assert flaws(case.X, case.y, run) == [], case.id


def test_its_weighted_median_on_the_vectors():
    for case in (case for case in golden.load("lwmed") if len(case.y) <= 5_000):
        values, weights = list(map(Fraction, case.y)), [Fraction(weight) for (weight,) in case.X]
        row = _method.weighted_median(dict(enumerate(values)), weights)
        assert case.table().objective([values[row]]) == case.table().optimum.objective, case.id


def test_seeded_tables_full_of_ties():
    draw = np.random.default_rng(0)
    for rows, columns in itertools.product((1, 2, 5, 9, 20, 40), (1, 2, 3, 5)):
        for levels in (2, 2, 3, 3):
            X, y = draw.integers(0, levels, (rows, columns)).tolist(), draw.integers(0, levels, rows).tolist()
            assert flaws(X, y, rational.bl1(X, y)) == [], (X, y)


def test_a_wrong_answer_is_caught():
    X, y = [[8], [6], [0]], [1, 2, 2]
    level = pyl1.mended.Run("optimal", (2, 0), (0, 2), 1, (-2, 1, 1))
    assert flaws(X, y, level) == [
        "the minimum",
        "the dual's bounds",
        "the dual's balance",
        "the dual's value",
        "the basis",
    ]


def test_machine_integers_do_not_overflow():
    x, y = np.array([0, 2**62, -(2**62)]), np.array([1, 2**62, 5])
    assert flaws(x.reshape(3, 1).tolist(), y.tolist(), rational.bl1s(x, y)) == []


@pytest.mark.parametrize(("x", "y"), [([1, 2], [1, np.nan]), ([1, 2], [1]), ([], []), ([[1, 2]], [1])])
def test_bad_input_is_refused(x, y):
    with pytest.raises(pyl1.InputError):
        rational.bl1s(x, y)


def test_it_is_one_screen_and_stands_alone():
    source = MENDED_METHOD.read_text(encoding="utf-8")
    assert len([line for line in source.splitlines() if line]) <= 60
    assert blocks(ROOT / "docs/method.md", "python") == [source]
    exec(source, scope := {})
    assert scope["bl1s"](*([Fraction(v) for v in column] for column in ([8, 6, 0], [1, 2, 2])))[0] == [
        2,
        Fraction(-1, 8),
    ]
