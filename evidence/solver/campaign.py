"""Seeded problems, most of them tied, degenerate or badly scaled, and the comparison of their fits with pyl1.exact.

The method "sparse" is L1 with factors in a sparse matrix, and "restricted" L1 with penalties, bounds and constraints.
"""

import contextlib
import math
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array

import pyl1
from evidence.solver.certificate import PERFECT, RELATIVE, TERMS
from pyl1 import exact
from pyl1._base.inputs import Floats, fractions
from pyl1._solver import shapes
from pyl1._solver.sparse import direct, restricted
from pyl1.exact._checker import dot

KINDS = (
    *("continuous", "integers", "binary", "decimals", "planes", "perfect"),
    *("units", "years", "timestamps", "outliers", "near ties", "dependent"),
)
METHODS = ("l1", "minimax", "sli", "rlsad", "sparse", "restricted")
DECIMAL_TIES = ("decimals", "units")
"""The kinds that tie as decimals, though not as doubles."""
ROUNDED_TIES = ("near ties", "perfect", "years")
"""The kinds whose ties are themselves a matter of rounding."""


class Problem(NamedTuple):
    kind: str
    X: Floats
    y: Floats
    options: dict[str, Any]


def problem(number: int, method: str = "l1") -> Problem:
    draw, kind = np.random.default_rng([number, 2008]), KINDS[number % len(KINDS)]
    k = int(draw.integers(1, 7))
    n = int(draw.integers(1, 40) if draw.random() < 0.97 else draw.integers(40, 500))
    X, y = table(draw, kind, n, k)
    if method == "sparse":
        X, y = with_factors(draw, kind, *table(draw, kind, int(draw.integers(1, 90)), k))
    elif method == "restricted" and draw.random() < 0.15:  # more columns than rows, and enough for a working set
        X, y = table(draw, kind, int(draw.integers(1, 20)), int(draw.integers(25, 40)))
    options = options_of(draw, "l1" if method in ("sparse", "restricted") else method, len(y))
    if method == "restricted":
        options |= restrictions_of(draw, X, y, options["intercept"])
    return Problem(kind, X, y, options)


def with_factors(draw: np.random.Generator, kind: str, X: Floats, y: Floats) -> tuple[Floats, Floats]:
    """One to three, of unequal levels, with or without their first. Some are nested, and some multiply a column."""
    blocks, codes = [X[:, : draw.integers(4)]], draw.integers(16, size=len(y))
    for _ in range(draw.choice([1, 1, 2, 2, 3])):
        levels = int(draw.integers(3, 16))
        is_nested = draw.random() < 0.15
        codes = codes // 2 if is_nested else (levels * draw.random(len(y)) ** draw.choice([1, 2])).astype(int)
        block = np.equal.outer(codes, np.arange(draw.integers(2), max(codes.max(), 1) + 1)).astype(float)
        blocks += [block] + [block * X[:, -1:]] * (draw.random() < 0.1 and kind != "dependent")
    return np.hstack([blocks[place] for place in draw.permutation(len(blocks))]), y


def restrictions_of(draw: np.random.Generator, X: Floats, y: Floats, intercept: bool) -> dict[str, Any]:
    """Whole numbers in each column's own unit, so that they often tie with the data, and are sometimes infeasible."""
    width, restrictions = X.shape[1] + intercept, {}
    spreads = [np.sort(np.abs(column - np.median(column)))[len(y) * 3 // 4] or 1.0 for column in (y, *X.T)]
    y_unit, *x_units = 2.0 ** np.round(np.log2(spreads))
    units = y_unit / np.array([1.0] * intercept + x_units)
    kinds = draw.permutation([True, draw.random() < 0.4, draw.random() < 0.3])
    if kinds[0] or width > 20:
        sizes = draw.choice([0, 1, 1, 2, 3], X.shape[1]) if draw.random() < 0.5 else draw.uniform(0.1, 3)
        restrictions["penalty"] = sizes * 2.0 ** draw.choice([-20, -2, 0, 0, 1, 3, 20]) * np.array(x_units)
    if kinds[1]:
        lower = draw.choice([-np.inf, -np.inf, -2, 0, 0, 1], width)
        upper = np.maximum(lower, draw.choice([np.inf, np.inf, 2.0**60, 2, 0, -1], width))
        restrictions["bounds"] = lower * units, upper * units
    if kinds[2]:
        count = int(draw.integers(1, 5))
        matrix = draw.integers(-2, 3, (count, width)) * (draw.random((count, width)) < min(0.7, 4 / width)) / units
        least = draw.choice([-np.inf, -1, 0, 0, 2], count)
        restrictions["constraints"] = LinearConstraint(
            matrix, least, np.maximum(least, draw.choice([np.inf, 0, 1], count))
        )
    return restrictions


def options_of(draw: np.random.Generator, method: str, n: int) -> dict[str, Any]:
    options: dict[str, Any] = {"intercept": bool(draw.random() < 0.85)}
    if method == "l1" and draw.random() < 0.4:
        options["tau"] = float(
            draw.choice([0.25, 0.75, 0.125, 0.5 - 2**-20, 2**-10, 1 - 2**-30, draw.uniform(0.01, 0.99)])
        )
    if method in ("l1", "minimax") and draw.random() < 0.3:
        choices = [draw.integers(0, 4, n), draw.uniform(0.1, 3, n), 2.0 ** draw.integers(-20, 20, n)]
        weights = choices[draw.integers(3)].astype(float)
        options["weights"] = weights + (not weights.any())
    return options


def table(draw: np.random.Generator, kind: str, n: int, k: int) -> tuple[Floats, Floats]:
    X, coef = draw.integers(-2, draw.integers(1, 8), (n, k)).astype(float), draw.integers(-3, 4, k)
    y = X @ coef + draw.integers(-2, 3, n)
    smooth = draw.standard_normal((n, k))
    if kind == "continuous":
        return smooth, smooth @ coef + draw.standard_t(2, n)
    if kind == "binary":
        ones = draw.random((n, k)) < draw.uniform(0.05, 0.6)
        return ones.astype(float), draw.integers(0, draw.integers(2, 6), n).astype(float)
    if kind == "decimals":
        return X / 10, y / 100
    if kind == "planes":
        rows = draw.integers(n, size=n)
        return X[rows], np.where(draw.random(n) < 0.7, X @ coef, y)[rows]
    if kind == "perfect":
        return (smooth, smooth @ coef / 7) if draw.random() < 0.5 else (3 * X, X @ coef + 1)
    if kind == "units":
        units = 10.0 ** draw.integers(-10, 11, k + 1)
        return (X if draw.random() < 0.5 else smooth) * units[1:], y * units[0]
    if kind == "years":
        year = draw.integers(1950, 2030, n).astype(float)
        return year[:, None] ** np.arange(1, min(k, 4) + 1), np.round(np.sin(year / 20) * 9 + smooth[:, 0], 1)
    if kind == "timestamps":
        X[:, 0] = 1.7e9 + draw.integers(0, 10 ** draw.integers(1, 8), n)
        return X, y + draw.choice([0, 1e9])
    if kind == "outliers":
        y[draw.integers(n, size=2)] = draw.choice([-1, 1], 2) * 10.0 ** draw.choice([6, 12, 18, 100])
        X[draw.integers(n), 0] *= 10.0 ** draw.choice([0, 0, 5, 12])
    if kind == "near ties":
        y += 10.0 ** draw.integers(-15, -5) * draw.standard_normal(n)
    if kind == "dependent":
        X = np.column_stack([X, X @ coef + draw.integers(2), X[:, :1]])[:, draw.permutation(k + 2)]
    return X, y


@contextlib.contextmanager
def without_shortcuts() -> Iterator[None]:
    """Small sparse or restricted problems then take the route of large ones, which exact arithmetic could not judge."""
    with (
        mock.patch.object(shapes, "_MOST_CELLS_MADE_DENSE", -1),
        mock.patch.object(direct, "_MOST_WORK", 0),
        mock.patch.object(restricted, "_LITTLE_WORK", 0),
    ):
        yield


def complaint(number: int, method: str = "l1") -> str | None:
    """How the floating-point fit of that problem differs from the exact one, if it does."""
    is_sparse = method == "sparse" or (method == "restricted" and number % 5 == 0)
    with without_shortcuts() if is_sparse or (method == "restricted" and number % 5 == 1) else contextlib.nullcontext():
        return _complaint(number, method, is_sparse)


def _complaint(number: int, method: str, is_sparse: bool) -> str | None:
    kind, X, y, options = problem(number, method)
    if method == "restricted":
        return restricted_complaint(kind, csr_array(X) if is_sparse else X, y, options)
    given, method = (csr_array(X), "l1") if method == "sparse" else (X, method)
    with warnings.catch_warnings(action="ignore", category=pyl1.RankWarning):
        if method in ("l1", "minimax"):
            fit = pyl1.fit(given, y, norm=1 if method == "l1" else math.inf, **options)
        else:
            fit = getattr(pyl1, method)(X, y, **options)
    design = np.column_stack([np.ones(len(y)), X]) if options["intercept"] else X
    others = {name: value for name, value in options.items() if name != "intercept"}
    solve = getattr(exact, method)
    best = solve(design, y, intercept=False, **others)
    if kind in DECIMAL_TIES:
        # Ties count to within rounding, so rank and uniqueness are those of the decimals that were meant.
        spelt = [np.vectorize(lambda value: f"{value:.14e}")(cells) for cells in (design, y)]
        meant = solve(*spelt, intercept=False, **others)
        best = best if best.rank == meant.rank else solve(design[:, fit._columns], y, intercept=False, **others)
    else:
        meant = best
    return difference(kind, method, design, y, options, fit, best, meant)


def restricted_complaint(kind: str, X: Any, y: Floats, options: dict[str, Any]) -> str | None:
    def unless_infeasible(solve: Any, X: Any, y: Any) -> Any:
        try:
            return solve(X, y, **options)
        except pyl1.InputError as error:
            if "infeasible" not in str(error):
                raise
            return None

    with warnings.catch_warnings(action="ignore", category=pyl1.RankWarning):
        fit, best = (unless_infeasible(solve, X, y) for solve in (pyl1.fit, exact.l1))
    if fit is None or best is None:
        return None if fit is best else f"only the {'float' if fit is None else 'exact'} fit finds it infeasible"
    X = X if isinstance(X, np.ndarray) else X.toarray()
    lower, upper = options.get("bounds", (-np.inf, np.inf))
    if not ((lower <= fit.coef) & (fit.coef <= upper)).all():
        return "a bound is crossed"
    if limits := options.get("constraints"):
        values, slack = limits.A @ fit.coef, 1e-13 * (np.abs(limits.A) @ np.abs(fit.coef) + 1)
        if not ((limits.lb - slack <= values) & (values <= limits.ub + slack)).all():
            return "a constraint is crossed"
    if best.unique and kind not in (*ROUNDED_TIES, *DECIMAL_TIES, "outliers"):
        is_held = np.array([value in (0, low, high) for value, low, high in np.broadcast(best.coef, lower, upper)])
        if (fit.coef != np.array(best.coef, dtype=float))[is_held].any():
            return f"coefficients {fit.coef} are not exactly zero, or on their bounds"
    design = np.column_stack([np.ones(len(y)), X]) if options["intercept"] else X
    if kind in DECIMAL_TIES:  # the restrictions are binary, so no exact fit has just the ties that were meant
        if fit.rank < best.rank:
            return None
        kind = "near ties"
    return difference(kind, "l1", design, y, options, fit, best, best)


def difference(
    kind: str, method: str, design: Floats, y: Floats, options: dict[str, Any], fit: pyl1.Fit, best: Any, meant: Any
) -> str | None:
    """`best` is the exact fit of the doubles, and `meant` that of the decimals that they stand for."""
    if fit.rank != meant.rank:
        return f"rank {fit.rank}, not {meant.rank}"

    weights, tau = options.get("weights", np.ones(len(y))), Fraction(options.get("tau", 0.5))
    coef = fractions(fit.coef, "coef", 1).tolist()
    residuals = [
        value - dot(row, coef) for row, value in zip(fractions(design, "X", 2), fractions(y, "y", 1), strict=True)
    ]
    losses = [2 * Fraction(w) * r * (tau - (r < 0)) for w, r in zip(weights, residuals, strict=True)]
    reached = sum(losses) if method in ("l1", "rlsad") else max(losses)
    if "penalty" in options:
        reached += dot(fractions(options["penalty"], "penalty", 1), [abs(b) for b in coef[options["intercept"] :]])
    terms = Fraction(float(weights @ (np.abs(y) + np.abs(design) @ np.abs(fit.coef))))
    if abs(Fraction(fit.objective) - best.objective) > RELATIVE * best.objective + PERFECT * terms:
        return f"objective {fit.objective!r}, not {float(best.objective)!r}"
    if reached > (1 + RELATIVE) * best.objective + TERMS * terms:
        return f"the coefficients reach {float(reached)!r}, not {float(best.objective)!r}"
    if kind in ROUNDED_TIES:
        return None
    if fit.unique != meant.unique:
        return f"unique is {fit.unique}"
    if kind == "outliers":
        return None  # beside these, vertices can differ by less than the objective's rounding
    if meant.unique or method in ("sli", "rlsad"):
        gap = np.abs(design @ (fit.coef - np.array(meant.coef, dtype=float))) * (weights > 0)
        if gap.max() > 1e-8 * np.ptp(y) + 1e-12 * (np.abs(design) @ np.abs(fit.coef)).max():
            return f"coefficients {fit.coef}, not {[float(value) for value in meant.coef]}"
    if method == "sli" and [level.rows for level in fit.levels or ()] != [level.rows for level in meant.levels]:
        return f"levels {fit.levels}, not {meant.levels}"
    return None


def complaints(numbers: range, method: str = "l1") -> list[str]:
    found = []
    for number in numbers:
        try:
            text = complaint(number, method)
        except Exception as error:
            text = repr(error)
        found += [f"{KINDS[number % len(KINDS)]}: problem {number}: {text}"] * bool(text)
    return found
