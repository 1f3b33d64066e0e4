"""Ties that hold only to within rounding. Each table is a transform of whole numbers, whose answer `exact` gives."""

import math
from fractions import Fraction

import numpy as np
import pytest

import pyl1
from evidence.solver import campaign
from pyl1 import exact
from pyl1._solver.linalg import exact_products
from pyl1._solver.ties import questions, table

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

# With an intercept, none of these changes the optima's fitted values.
TRANSFORMS = {
    "thirds": lambda X: X / 3,
    "standardised": lambda X: (X - X.mean(axis=0)) / (X.std(axis=0) + (X.std(axis=0) == 0)),
    "logarithms of doses": lambda X: np.log(3 * 2.0**X),
    "a grid through zero": lambda X: X * 0.1 - 0.3,
    "huge units": lambda X: X * 1e30,
}


def whole_numbers(seed):
    draw = np.random.default_rng(seed)
    X = np.resize(draw.integers(0, 5, (6, draw.integers(1, 4))), (draw.choice([6, 12, 24, 120]), 2)).astype(float)
    return X, draw.integers(0, 6, len(X)).astype(float)


def disagreements(transform):
    found = []
    for seed in range(40):
        X, y = whole_numbers(seed)
        best, revised = exact.rlsad(X, y), pyl1.rlsad(transform(X), y / 7)
        fitted = np.column_stack([np.ones(len(y)), X]) @ np.array(best.coef, dtype=float)
        verdicts = revised.unique, pyl1.fit(transform(X), y / 7).unique, pyl1.fit(transform(X), y, norm=math.inf).unique
        is_right = verdicts == (best.unique, best.unique, exact.minimax(X, y).unique)
        if not is_right or np.abs(7 * revised.fitted - fitted).max() > 1e-9:
            found.append(seed)
    return found


@pytest.mark.parametrize("name", TRANSFORMS)
def test_a_computed_column_keeps_its_ties(name):
    assert disagreements(TRANSFORMS[name]) == []


def test_those_ties_are_lost_if_no_error_is_allowed(monkeypatch):
    monkeypatch.setattr(table, "_COMPUTED_ERROR", 0.0)
    assert disagreements(TRANSFORMS["thirds"])


def test_a_computed_tau_and_computed_weights_keep_their_ties():
    y = [1, 2, 4, 8, 16, 32]
    assert not pyl1.fit(None, y, tau=1 / 3).unique
    assert pyl1.fit(None, y, tau=1 / 3 + 1e-12).unique
    assert not pyl1.fit(None, y[:4], weights=np.array([1, 5, 2, 4]) / 7).unique
    assert pyl1.fit(None, y[:4], weights=np.array([1, 5 + 1e-11, 2, 4]) / 7).unique


def test_a_fraction_that_is_near_a_long_decimal_by_chance_keeps_its_tie():
    """The quantile k / n of n distinct values is any number between two of them."""
    assert not any(pyl1.fit(None, np.arange(n), tau=k / n).unique for n in (23, 46, 47) for k in range(1, n))


@pytest.mark.parametrize("offset", ["45000.0", "1700000000.00"])
def test_decimals_with_a_large_offset_keep_their_ties(offset):
    """Rows that are collinear as decimals are not quite so as doubles, and may then pass for a basis."""
    for seed in range(60):
        draw = np.random.default_rng(seed)
        typed = np.char.add(offset, draw.integers(0, 5, (draw.choice([4, 8]), draw.integers(1, 3))).astype(str))
        X, y = typed.astype(float), draw.integers(0, 5, len(typed))
        best, revised = exact.rlsad(typed, y), pyl1.rlsad(X, y)
        if best.rank == revised.rank:
            assert (pyl1.fit(X, y).unique, revised.unique) == (best.unique, best.unique), seed
            assert pyl1.fit(X, y, norm=math.inf).unique == exact.minimax(typed, y).unique, seed
            assert revised.coef[1:] == pytest.approx(best.coef[1:], rel=1e-3, abs=1e-3), seed


@pytest.mark.parametrize("number", [6237, 69608, 77025])
def test_a_tau_that_is_a_short_binary_fraction_is_exact(number):
    assert campaign.complaint(number) is None


def test_many_columns_need_no_scipy(monkeypatch):
    monkeypatch.setattr(questions, "is_installed", lambda _: False)
    monkeypatch.setattr("pyl1._solver.sparse.face.is_unique", None)
    assert not pyl1.fit(np.repeat(np.eye(35), 2, axis=0)[:, 1:], np.arange(70)).unique


def test_many_columns_do_not_tie_whole_numbers_with_a_large_offset():
    X, y = np.repeat(np.eye(35), 2, axis=0)[:, 1:], 1.7e15 + np.resize([0.0, 1], 70)
    assert not pyl1.fit(X, y).unique
    assert pyl1.rlsad(X, y).fitted - 1.7e15 == pytest.approx(np.full(70, 0.5))


def test_a_minimax_fit_of_many_columns_that_is_perfect_in_decimals_is_unique():
    groups, x = np.repeat(np.eye(35), 4, axis=0)[:, 1:], np.resize([1.0, 3, 4, 7, 9], 140)
    y = (0.1 * x + groups @ np.arange(34) * 0.3).round(1)
    assert pyl1.fit(np.column_stack([groups, x]), y, norm=math.inf).unique


@pytest.mark.parametrize("groups", [20, 45, 90])
def test_either_side_of_the_limit_on_columns(groups):
    """An even group has two medians, and RLSAD holds its mean between them. An odd one has one."""
    assert 20 < questions.MOST_EXACT_COLUMNS < 45
    values = np.sort(np.random.default_rng(0).exponential(size=(groups, 6)).round(2))
    X = np.repeat(np.eye(groups), 6, axis=0)[:, 1:]
    revised = pyl1.rlsad(X, values.ravel())
    assert revised.fitted[::6] == pytest.approx(values.mean(axis=1).clip(values[:, 2], values[:, 3]), abs=1e-11)
    assert revised.predict(X) == pytest.approx(revised.fitted, abs=1e-11)
    assert (revised.unique, pyl1.fit(X, values.ravel()).unique) == (False, False)
    values[:, 3] = values[:, 2]
    assert pyl1.rlsad(X, values.ravel()).unique and pyl1.fit(X, values.ravel()).unique
    # A minimax fit is free in any group that is narrower than the widest.
    assert not pyl1.fit(X, values.ravel(), norm=math.inf).unique
    values[:, 0], values[:, -1] = -1, 20
    assert pyl1.fit(X, values.ravel(), norm=math.inf).unique


def test_inner_products_are_exact_over_the_whole_range_of_doubles(monkeypatch):
    monkeypatch.setattr(exact_products, "_ROWS_OF_A_BLOCK", 16)
    draw = np.random.default_rng(0)
    values = draw.standard_normal((50, 4)) * 10.0 ** draw.integers(-300, 300, (50, 4))
    values[:, 0], values[:3, 1], values[:, 2] = draw.integers(-9, 9, 50), [5e-324, 1.7e308, 0], draw.random(50)
    fractions = np.vectorize(Fraction)(values)
    found = exact_products.exact_inner_products(values, values).entries()
    assert [Fraction(int(entry.p), int(entry.q)) for entry in found] == (fractions.T @ fractions).ravel().tolist()


def test_a_full_block_of_the_largest_slices_adds_up_exactly():
    values = np.full((3 * 2**13, 1), 1 - 2.0**-53)
    (found,) = exact_products.exact_inner_products(values, values).entries()
    assert Fraction(int(found.p), int(found.q)) == len(values) * Fraction(values[0, 0]) ** 2
