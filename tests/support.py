"""Independent oracles, and access to files outside the checkout."""

import doctest
import itertools
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog, milp

ROOT = Path(__file__).resolve().parents[1]
LISTING = "papers/002_e9d252cb02932c18.txt"
DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def require(present, what):
    """Skips without it, except in CI, where everything must be there."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not available")
    return present


def shared(name):
    path = ROOT.parent / "shared" / name
    require(path.exists(), f"../shared/{name}")
    return path


def program(name, *other_names):
    return require(next(filter(None, map(shutil.which, (name, *other_names))), None), name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.S | re.M)


def commands_shown(page):
    """Each command in the page's `console` blocks, with the output shown for it."""
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M)


def python_port(script):
    """A program that runs on any system. It sees the standard library alone, and so starts quickly."""
    return [sys.executable, "-I", "-S", "-c", script]


def saying(text):
    """A program that prints that text, whatever it is asked."""
    return python_port(f"print({text!r})") if sys.platform == "win32" else ["printf", "%s\\n", text]


def run_python(script, check=False, **variables):
    """In a new interpreter, with those environment variables. It does not import from the current folder."""
    command = [sys.executable, "-P", "-c", script]
    return subprocess.run(command, env=os.environ | variables, text=True, capture_output=True, check=check)


def solve(rows, targets):
    """Gauss-Jordan elimination in Python's fractions; None if the system is singular."""
    system = [[*map(Fraction, row), Fraction(target)] for row, target in zip(rows, targets, strict=True)]
    for j in range(len(system)):
        pivot = next((i for i in range(j, len(system)) if system[i][j]), None)
        if pivot is None:
            return None
        system[j], system[pivot] = system[pivot], system[j]
        top = [entry / system[j][j] for entry in system[j]]
        system = [[a - row[j] * b for a, b in zip(row, top, strict=True)] for row in system]
        system[j] = top
    return tuple(row[-1] for row in system)


def residuals(design, y, coef):
    return [
        Fraction(value) - sum(Fraction(x) * Fraction(b) for x, b in zip(row, coef, strict=True))
        for row, value in zip(design, y, strict=True)
    ]


def l1_objective(design, y, coef, weights=None, tau=Fraction(1, 2)):
    pairs = zip(residuals(design, y, coef), [1] * len(y) if weights is None else weights, strict=True)
    return sum(2 * Fraction(w) * r * (Fraction(tau) - (r < 0)) for r, w in pairs)


def brute_force_l1(design, y, weights=None, tau=Fraction(1, 2)):
    """The minimum and every optimal vertex, by trying each basis; None if the rank is not full."""
    rows = [i for i in range(len(y)) if weights is None or weights[i]]
    bases = itertools.combinations(rows, len(design[0]))
    vertices = {solve([design[i] for i in basis], [y[i] for i in basis]) for basis in bases} - {None}
    values = {vertex: l1_objective(design, y, vertex, weights, tau) for vertex in vertices}
    least = min(values.values(), default=None)
    return least, {vertex for vertex, value in values.items() if value == least}


def highs_l1(design, y, weights=None, tau=0.5):
    design = np.asarray(design, dtype=float)
    weights = np.ones(len(y)) if weights is None else np.asarray(weights, dtype=float)
    bounds = np.column_stack([2 * (tau - 1) * weights, 2 * tau * weights])
    return -linprog(-np.asarray(y, dtype=float), A_eq=design.T, b_eq=np.zeros(design.shape[1]), bounds=bounds).fun


def highs_restricted(X, y, tau=0.5, penalty=0.0, bounds=(-np.inf, np.inf), constraints=None):
    """The minimum of the primal program, with an intercept. Its unknowns are b, |b| and the residuals' two parts."""
    rows, width = X.shape[0], X.shape[1] + 1
    design, by_row, by_coef = side_by_side(np.ones(rows), X), sparse.eye(rows), sparse.eye(width)
    blocks = [[design, None, by_row, -by_row], [by_coef, by_coef, None, None], [-by_coef, by_coef, None, None]]
    least, most = [y, np.zeros(2 * width)], [y, np.full(2 * width, np.inf)]
    if constraints is not None:
        blocks.append([sparse.coo_matrix(constraints.A), None, None, None])
        least, most = [*least, constraints.lb], [*most, constraints.ub]
    slopes = np.repeat([2 * tau, 2 - 2 * tau], rows)
    costs = np.concatenate([np.zeros(width + 1), np.broadcast_to(penalty, width - 1), slopes])
    lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
    lower[:width], upper[:width] = bounds
    whole = LinearConstraint(sparse.bmat(blocks), np.concatenate(least), np.concatenate(most))
    return milp(costs, constraints=whole, bounds=(lower, upper)).fun


def indicators(codes, first=1):
    return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))[:, first:]


def side_by_side(*blocks):
    blocks = [block if sparse.issparse(block) else np.reshape(block, (len(block), -1)) for block in blocks]
    return sparse.hstack(list(map(sparse.csr_array, blocks)), format="csr")


def assert_certified(fit, X, y, tau=0.5, weights=1.0):
    """By weak duality, for a dense or sparse X with an intercept, at a vertex. It reads only public fields."""
    residuals, terms = y - fit.coef[0] - X @ fit.coef[1:], np.abs(y) + abs(fit.coef[0]) + abs(X) @ np.abs(fit.coef[1:])
    assert ((2 * (tau - 1) * weights <= fit.dual) & (fit.dual <= 2 * tau * weights)).all()
    assert abs(fit.dual.sum()) <= 1e-10 * np.sum(weights * np.ones(len(y)))
    assert (np.abs(fit.dual @ X) <= 1e-10 * ((weights * np.ones(len(y))) @ abs(X))).all()
    losses = 2 * weights * residuals * (tau - (residuals < 0))
    assert (losses - fit.dual * residuals <= 1e-12 * weights * (terms + np.median(terms))).all()
    assert fit.objective == pytest.approx(losses.sum(), rel=1e-10, abs=1e-15 * np.sum(weights * terms))
    assert len(fit.basis) == fit.rank
    assert (np.abs(residuals) <= 1e-14 * terms)[list(fit.basis)].all()


def highs_minimax(design, y):
    design = np.asarray(design, dtype=float)
    walls = np.column_stack([np.vstack([design, -design]), -np.ones(2 * len(y))])
    return linprog(np.eye(walls.shape[1])[-1], walls, np.concatenate([y, -y]), bounds=(None, None)).fun


def with_ones(X):
    return [[1, *row] for row in np.asarray(X).reshape(len(X), -1).tolist()]
