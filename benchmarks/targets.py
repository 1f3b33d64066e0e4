"""The other speed and memory targets, each beside a peer where there is one."""

import functools
import json
import math
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
from models import groups
from timing import apart, in_turns, timed

import pyl1
from evidence.solver.noncrossing import highs_minimum
from evidence.solver.problems import Cell, problem
from pyl1._base.inputs import Floats
from pyl1._base.matrices import with_ones
from pyl1._solver.ties import questions

Row = tuple[str, str, str]
EXAMPLE_PORT = Path(__file__).resolve().parents[1] / "examples" / "port.c"
# Without -P the checkout, which holds no compiled Fortran, would hide the installed pyl1.
PYTHON = (sys.executable, "-P")


def seconds(value: float) -> str:
    return f"{float(f'{value:.2g}'):g} s" if value >= 0.1 else f"{float(f'{1000 * value:.2g}'):g} ms"


def solvers() -> Iterator[Row]:
    for n, m, limit in ((1000, 5, "1 s"), (10_000, 10, "10 s")):
        for kind in ("continuous", "integers"):
            X, y = problem(Cell(n, m, kind))
            yield f"`exact.l1`, {Cell(n, m, kind)}", limit, seconds(timed(lambda X=X, y=y: pyl1.exact.l1(X, y))[0])
    X, y = problem(Cell(100_000, 10, "continuous"))
    plain, revised = timed(lambda: pyl1.fit(X, y))[0], timed(lambda: pyl1.rlsad(X, y))[0]
    yield "RLSAD, 100,000x10, one optimum", "about one L1 fit", f"{revised / plain:.1f} fits"
    X = np.resize(np.eye(10), (100_000, 10))[:, 1:]
    plain, (revised, fit) = timed(lambda: pyl1.fit(X, y))[0], timed(lambda: pyl1.rlsad(X, y))
    assert not fit.unique
    yield (
        "RLSAD, 100,000 rows in 10 groups, many optima",
        "about one L1 fit",
        f"{revised / plain:.1f} fits",
    )
    x = np.resize([0.1, 0.3, 0.5, 0.7, 0.9], 500)
    X, y = np.column_stack([x, x * x]).round(2).astype(str), (x - 2 * x * x + y[:500] / 10).round(3).astype(str)
    slowest = max(timed(lambda norm=norm: pyl1.exact.solution_set(X, y, norm=norm))[0] for norm in (1, math.inf))
    yield "`solution_set`, 500 rows on 5 values of x, quadratic", "2 s", seconds(slowest)


def noncrossing() -> Iterator[Row]:
    """The errors' spread grows with one predictor, so the separate fits cross where that is low."""
    X, y = problem(Cell(10_000, 5, "continuous"))
    y, taus = y + X[:, 0] * (y - 1 - X.sum(axis=1)) / 2, (np.arange(1, 10) / 10).tolist()
    ours, fits = timed(lambda: pyl1.fit(X, y, tau=taus, noncrossing=True))
    assert any(fit.constraint_dual.any() for fit in fits)
    theirs = {}
    for method in ("highs-ds", "highs-ipm"):
        solve = functools.partial(highs_minimum, with_ones(X, True), y, taus, np.ones(len(y)), method)
        theirs[method], least = timed(solve)
        assert math.isclose(sum(fit.objective for fit in fits), least, rel_tol=1e-8)
    fastest = min(theirs.values())
    yield (
        "9 noncrossing quantiles, 10,000x5",
        "5 times HiGHS",
        f"{seconds(ours)}; HiGHS {seconds(fastest)}, {fastest / ours:.0f} times",
    )


def ties() -> Iterator[Row]:
    """Why many columns have a floating-point shortcut. Each group has an even number of rows, and so two medians."""
    for count in (30, 60, 120):
        draw = np.random.default_rng(0)
        X = np.tile(np.eye(count - 3), (10, 1))[:, 1:]
        X, y = np.column_stack([X, draw.standard_normal((len(X), 3))]), draw.standard_normal(len(X))
        times = []
        for limit in (count, 0):
            with mock.patch.object(questions, "MOST_EXACT_COLUMNS", limit):
                times.append(seconds(timed(lambda X=X, y=y: pyl1.rlsad(X, y))[0]))
        yield f"RLSAD, {count} columns, many optima", "", "exact {}; in floating point {}".format(*times)


def objective_of(X: Floats, y: Floats) -> float:
    return pyl1.fit(X, y).objective


def summaries() -> Iterator[Row]:
    for count, rows in ((500, 40), (20_000, 10)):
        X, y, *_ = groups(count, rows)
        with warnings.catch_warnings(action="ignore", category=pyl1.InferenceWarning):
            fit, whole = in_turns(functools.partial(objective_of, X, y), lambda X=X, y=y: pyl1.fit(X, y).summary())
        yield f"a fit with `unique` and errors, {count:,} groups of {rows}", "10 fits", f"{whole / fit:.1f} fits"


def ill_scaled() -> Iterator[Row]:
    """Each beside well-scaled data of its size and with its errors."""
    for n, m in ((100_000, 3), (500_000, 3), (500_000, 10)):
        X, y = problem(Cell(n, m, "continuous"))
        draw, errors = np.random.default_rng(0), y - X.sum(axis=1)
        year, time = draw.integers(1980, 2025, n), 1.7e9 + draw.integers(10**6, size=n)
        level = draw.integers(m - 1, size=n)
        kinds = {
            "a timestamp": (np.column_stack([time, X[:, 1:]]), y + 1e-5 * (time - 1.7e9) - X[:, 0]),
            "years and squares": (np.column_stack([year, year**2, X[:, 2:]]), errors + 0.01 * (year - 2000) ** 2),
            "every indicator": (np.eye(m - 1)[level], errors + level),
        }
        ratios = []
        for kind, data in kinds.items():
            with warnings.catch_warnings(action="ignore", category=pyl1.RankWarning):
                plain, ill = in_turns(*(functools.partial(objective_of, *one) for one in ((X, y), data)))
            ratios.append(f"{kind} {ill / plain:.1f}")
        yield f"ill-scaled, {n:,}x{m}", "twice well-scaled", ", ".join(ratios)


def tools() -> Iterator[Row]:
    def run(*arguments: object) -> float:
        return timed(lambda: subprocess.run([*PYTHON, *map(str, arguments)], check=True, capture_output=True))[0]

    imports = "import time, numpy; t = time.perf_counter(); import pyl1; {}print(time.perf_counter() - t)"
    bare, with_fit = (
        min(float(subprocess.check_output([*PYTHON, "-c", imports.format(more)])) for _ in range(5))
        for more in ("", "pyl1.fit; ")
    )
    yield "`import pyl1`, after NumPy", "50 ms", f"{seconds(bare)}; with `pyl1.fit` {seconds(with_fit)}"
    yield "`pyl1 verify`", "10 s", seconds(run("-m", "pyl1", "verify"))
    yield "`pyl1 reproduce`", "60 s", seconds(run("-m", "pyl1", "reproduce"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O2", "-ffp-contract=off", "-o", f"{folder}/port", EXAMPLE_PORT], check=True)
        checks = (
            run("-m", "pyl1", "check", "--routine", name, "--", f"{folder}/port") for name in ("lwmed", "bl1s", "bl1")
        )
        yield "`pyl1 check` of the C port, slowest routine", "3 s", seconds(max(checks))
    adapter = EXAMPLE_PORT.parent / "solvers" / "pyl1_solvers.py"
    whole = run("-m", "pyl1", "check", "--routine", "quantile", "--batch", "--", sys.executable, adapter)
    yield (
        "`pyl1 check` of the quantile vectors, with `pyl1.fit` as a batch port, whose time is included",
        "10 s",
        seconds(whole),
    )


def audits() -> Iterator[Row]:
    """The whole command. The published code fails on the tied data, so there the fault is traced too."""
    for kind, spelling in ("continuous", "%.6f"), ("integers", "%d"):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(f"{folder}/data.csv", np.column_stack(problem(Cell(50_000, 4, kind))), spelling, ",")
            command = [*PYTHON, "-m", "pyl1", "audit", f"{folder}/data.csv", "--json"]
            time, done = timed(lambda command=command: subprocess.run(command, capture_output=True, check=False))
        assert json.loads(done.stdout)["ok"] == (kind == "continuous")
        yield f"`pyl1 audit`, 50,000 rows by 3 predictors, {kind}", "5 s", seconds(time)


def report() -> str:
    rows: list[Row] = []
    lines = ["| what | target | measured |", "| --- | --- | --- |"]
    for measure in (summaries, ill_scaled, solvers, noncrossing, ties):
        found = apart(lambda measure=measure: list(measure()), 300)
        rows += [(measure.__name__, "", f"not measured: {found}")] if isinstance(found, str) else found
    for row in (*rows, *tools(), *audits()):
        lines.append("| " + " | ".join(row) + " |")
    return "\n".join(lines) + "\n"
