"""Fits beside huge x, y or weights, judged by pyl1.exact or by what is known of medians."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import pyl1
from evidence.solver import problems
from pyl1 import exact
from pyl1._solver import rationals
from pyl1._solver.linalg import exact_products
from pyl1._solver.ties import face, program
from pyl1._solver.ties.table import MeantTable

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

BASES = ("normal", "integers", "binary", "tenths")
PLACES = ("one column", "all columns", "most rows", "whole rows", "near each other", "y", "x and y", "weights")


def huge_problem(seed, base, place, size):
    draw = np.random.default_rng(seed)
    n, k = draw.choice([8, 12, 20, 60]), draw.integers(1, 4)
    X, y = draw.integers(0, 2 if base == "binary" else 5, (n, k)) * 1.0, draw.integers(0, 6, n) * 1.0
    if base == "normal":
        X, y = draw.standard_normal((n, k)), draw.standard_normal(n)
    if base == "tenths":
        X, y = X / 10, y / 10
    rows = draw.choice(n, 2 * n // 3 if place == "most rows" else draw.integers(1, 5), replace=False)
    weights = draw.integers(1, draw.choice([2, 4]), n) * 1.0
    if place in ("one column", "most rows", "x and y"):
        X[rows, 0] = size
    if place == "all columns":
        X[draw.integers(n, size=(3, k)), range(k)] = size * draw.choice([1, -1, 2], k)
    if place == "whole rows":
        X[rows] = size
    if place == "near each other":
        X[rows, 0] = size + draw.integers(3, size=len(rows))
    if place in ("y", "x and y"):
        y[rows] = size * draw.choice([1, -1, 2], len(rows))
    if place == "weights":
        weights[rows] = size
    return X, y, {"intercept": bool(draw.random() < 0.85), "weights": weights, "tau": draw.choice([0.5, 0.5, 0.25])}


def as_typed(values):
    return np.vectorize(lambda value: int(value) if value.is_integer() else str(value), otypes=[object])(values)


def compare(method, seed, base, place, size):
    """Returns the exact verdict."""
    X, y, options = huge_problem(seed, base, place, size)
    taken = {"l1": options, "minimax": ("intercept", "weights")}.get(method, ["intercept"])
    options = {name: options[name] for name in taken}
    best = getattr(exact, method)(*((as_typed(X), as_typed(y)) if base == "tenths" else (X, y)), **options)
    if method in ("l1", "minimax"):
        fit = pyl1.fit(X, y, norm=1 if method == "l1" else math.inf, **options)
    else:
        fit = getattr(pyl1, method)(X, y, **options)
    case = seed, base, place, size
    assert (fit.rank, fit.unique) == (best.rank, best.unique), case
    assert fit.objective == pytest.approx(best.objective, rel=1e-10, abs=1e-13), case
    if method in ("sli", "rlsad"):
        design = np.column_stack([np.ones(len(y)), X]) if options["intercept"] else X
        coef = np.array(best.coef, dtype=float)
        allowed = 1e-6 + 1e-9 * np.abs(design) @ np.abs(coef) + (method == "sli") * 1e-13 * fit.objective
        assert (np.abs(design @ (fit.coef - coef)) <= allowed).all(), case
    return best.unique


@pytest.mark.parametrize("method", ["l1", "minimax", "rlsad", "sli"])
def test_the_verdict_is_the_exact_one(method):
    cases = itertools.product(BASES, PLACES, [1e6, 1e15, 1e22, 1e100])
    assert {compare(method, seed, *case) for seed, case in enumerate(cases)} == {True, False}


@pytest.mark.parametrize("size", [1e8, 1e15, -1e15, 1e200])
def test_four_huge_entries_in_a_normal_column(size):
    draw = np.random.default_rng(0)
    X, y = draw.standard_normal((300, 3)), draw.standard_normal(300)
    X[:4, 1] = size
    best, revised = exact.l1(X, y), pyl1.rlsad(X, y)
    assert best.unique and pyl1.fit(X, y).unique and revised.unique
    assert revised.coef == pytest.approx(best.coef, rel=1e-12, abs=0)
    assert revised.dual == pytest.approx(best.dual, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [1e15, 1e100])
def test_the_dual_balances_a_huge_column(size):
    draw = np.random.default_rng(0)
    X, y = draw.standard_normal((300, 3)), draw.standard_normal(300)
    X[0, 1] = size
    assert pyl1.fit(X, y).dual == pytest.approx(exact.l1(X, y).dual, rel=1e-9, abs=0)


@pytest.mark.parametrize("size", [1e15, 1e40])
@pytest.mark.parametrize(("ordinary_x", "unique"), [(0.0, False), (0.3, True)])
def test_many_rows_with_two_huge_ones(size, ordinary_x, unique):
    # The intercept is the median, 0. The two huge rows leave the slope free between them, unless the top row's
    # small x tips it towards that row.
    x, y = np.zeros(30_003), np.append(np.arange(-15_000.0, 15_001), [-5000, 7000])
    x[-3:], y[14_999:15_002] = [ordinary_x, size, size], 0
    assert pyl1.fit(x, y).unique == unique
    assert pyl1.rlsad(x, y).coef * [1, size] == pytest.approx([0, 7000 if unique else 1000], rel=1e-12)


def test_the_verdict_when_few_rows_start_as_near(monkeypatch):
    monkeypatch.setattr(face, "_ROWS_OF_A_COLUMN", 0)
    monkeypatch.setattr(exact_products, "_ROWS_OF_A_BLOCK", 7)
    for seed, (method, *case) in enumerate(itertools.product(["l1", "minimax", "rlsad"], BASES, PLACES)):
        compare(method, seed, *case, 1e18)


def test_a_huge_row_on_the_line_does_not_make_the_fit_look_perfect():
    x, y = [0, 1, 2, 3, 1e100], [0, 5, 4, 6, 2e100]
    assert pyl1.fit(x, y, norm=math.inf).objective == pytest.approx(1.5)
    X = np.column_stack([[1, 3, 2, 1, 2, 1e100, 2, 1], [4, 3, 2, 0, 3, 3, 2, 3]])
    y = [1, 5, 2, 2, 3, 2e100, 1, 3]
    assert pyl1.fit(X, y).objective == pytest.approx(exact.l1(X, y).objective)


def test_exact_work_reads_decimals_as_meant_and_other_numbers_as_binary_fractions():
    meant = {0.1 + 0.2: "0.3", -1e-7 * 3: "-3e-7", 1700000000.123: "1700000000.123"}
    meant |= {value: value for value in [0.0, 1 / 3, 2.0**-30, 1e15 + 0.125, 2.0**70, 5e-324, float(np.float32(0.1))]}
    meant |= {value / 100: Fraction(value, 100) for value in range(1, 10)}  # these show that the column was typed
    found = MeantTable(np.array(list(meant))[:, None]).rows(slice(None)).entries()
    assert [Fraction(int(value.p), int(value.q)) for value in found] == list(map(Fraction, meant.values()))


@pytest.mark.parametrize("kind", ["continuous", "integers", "heavy x", "grid"])
def test_ordinary_data_are_not_solved_again_in_rationals(kind, monkeypatch, fortran):
    monkeypatch.setattr(program, "IntegerTable", None)
    monkeypatch.setattr(rationals, "_rounded", None)
    if kind == "grid":
        x = np.resize(np.arange(-0.3, 0.35, 0.1), 7000)  # its zero is 6e-17
        X, y = np.column_stack([x, x * x]), np.arange(7000) % 4 * 0.1 + x
    else:
        X, y = problems.problem(problems.Cell(20_000, 4, kind))
    assert pyl1.fit(X, y).unique == pyl1.rlsad(X, y).unique
    assert pyl1.sli(X, y).objective == pytest.approx(pyl1.fit(X, y, norm=math.inf).objective)
