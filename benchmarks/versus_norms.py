"""Times minimax and Lp fits beside their peers, and checks every answer."""

import functools
import math
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import optimize, sparse
from timing import apart, time_the_leaders_again, timed
from versus_peers import TOLERANCE, against_the_fastest, shown

import pyl1
from evidence.solver.problems import Cell, problem
from pyl1._base.inputs import Floats
from pyl1._base.matrices import with_ones

# That of an Lp fit's duality gap. A minimax fit's coefficients, rounded to doubles, may lose as much.
_OUR_TOLERANCE = 1e-9


class Task(NamedTuple):
    X: Floats
    y: Floats
    norm: float = math.inf
    weights: Floats | None = None

    def weighted(self) -> tuple[Floats, Floats]:
        """The design and y, with each row times its weight."""
        weights = np.ones(len(self.y)) if self.weights is None else self.weights
        return with_ones(self.X, True) * weights[:, None], self.y * weights


def approximation(function: Callable[[Floats], Floats], degree: int) -> Task:
    t = np.cos(np.pi * np.arange(1201) / 1200)
    return Task(chebyshev.chebvander(t, degree)[:, 1:].copy(), function(t))


def wiggles(t: Floats) -> Floats:
    return np.cos(4 * (t + 1)) ** 2 + np.sin(45 * (t + 1) ** 2)


def low_pass(taps: int) -> Task:
    """A linear-phase filter that passes up to 0.4 of Nyquist's frequency. Its stop band weighs ten times as much."""
    passed, stopped = np.linspace(0, 0.4, 8 * taps), np.linspace(0.4 + 4 / taps, 1, 10 * taps)
    X = np.cos(np.pi * np.outer(np.append(passed, stopped), np.arange(1, taps // 2 + 1)))
    sizes = [len(passed), len(stopped)]
    return Task(X, np.repeat([1.0, 0.0], sizes), weights=np.repeat([1.0, 10.0], sizes))


def noisy(n: int, m: int, norm: float) -> Task:
    return Task(*problem(Cell(n, m, "continuous")), norm)


_SIZES = [(1000, 5), (10_000, 10), (5000, 50), (100_000, 10), (10**6, 10)]
TASKS: dict[str, Callable[[], Task]] = {
    **{f"minimax, wiggles, degree {k}": functools.partial(approximation, wiggles, k) for k in (20, 50, 60, 100)},
    "minimax, abs(t), degree 60": functools.partial(approximation, np.abs, 60),
    **{f"minimax, low pass, {taps} taps": functools.partial(low_pass, taps) for taps in (101, 301)},
    **{f"minimax, {n:,}x{m}": functools.partial(noisy, n, m, math.inf) for n, m in _SIZES},
    **{f"p = {p}, {n:,}x{m}": functools.partial(noisy, n, m, p) for p in (1.1, 1.5, 4) for n, m in _SIZES[::3]},
}


def highs(method: str, task: Task) -> tuple[float, Floats]:
    design, y = task.weighted()
    walls = sparse.csc_array(np.column_stack([np.vstack([design, -design]), -np.ones(2 * len(y))]))
    program = np.eye(walls.shape[1])[-1], walls, np.concatenate([y, -y])
    return timed(lambda: optimize.linprog(*program, bounds=(None, None), method=method).x[:-1])


def scipy_minimize(method: str, task: Task) -> tuple[float, Floats]:
    """From least squares, with the exact gradient, and the exact Hessian if the method takes one."""
    (design, y), p = task.weighted(), task.norm

    def mean_power(coef: Floats) -> tuple[float, Floats]:
        residuals = y - design @ coef
        slopes = np.copysign(np.abs(residuals) ** (p - 1), residuals) / len(y)
        return slopes @ residuals, -p * slopes @ design

    def hessian(coef: Floats) -> Floats:
        return design.T * (p * (p - 1) / len(y) * np.abs(y - design @ coef) ** (p - 2)) @ design

    def solve() -> Floats:
        start = np.linalg.solve(design.T @ design, y @ design)
        return optimize.minimize(mean_power, start, jac=True, method=method, **second).x

    second = {"hess": hessian} if method.startswith("trust") else {}
    return timed(solve)


def ours(task: Task) -> tuple[float, Floats]:
    return timed(lambda: pyl1.fit(task.X, task.y, norm=task.norm, weights=task.weights).coef)


def lower_bound(task: Task) -> float:
    """From pyl1's dual, by Hoelder's inequality, whatever the solver did."""
    (design, y), weights = task.weighted(), 1.0 if task.weights is None else task.weights
    dual = pyl1.fit(task.X, task.y, norm=task.norm, weights=task.weights).dual / weights
    dual -= design @ np.linalg.lstsq(design, dual)[0]
    return float(dual @ y / np.linalg.norm(dual, 1 if task.norm == math.inf else task.norm / (task.norm - 1)))


def measure(name: str, limit: float) -> dict[str, float | str]:
    task = TASKS[name]()
    (design, y), least = task.weighted(), lower_bound(task)
    peers = {f"HiGHS {method}": functools.partial(highs, f"highs-{method}") for method in ("ds", "ipm")}
    if task.norm < math.inf:
        peers = {f"SciPy {one}": functools.partial(scipy_minimize, one) for one in ("L-BFGS-B", "BFGS", "trust-exact")}

    def checked_time(solver: str) -> float | str:
        found = apart(functools.partial(peers.get(solver, ours), task), limit)
        if isinstance(found, str):
            return found
        excess = np.linalg.norm(y - design @ found[1], task.norm) / least - 1
        return found[0] if excess <= (TOLERANCE if solver in peers else _OUR_TOLERANCE) else "wrong"

    row = {solver: checked_time(solver) for solver in ("pyl1", *peers)}
    print(f"{name}: {', '.join(f'{solver} {shown(result)}' for solver, result in row.items())}", file=sys.stderr)
    if isinstance(row["pyl1"], str):
        sys.exit(f"pyl1 is {row['pyl1']} on {name}")
    time_the_leaders_again(row, peers, checked_time)
    return row


def report(limit: float) -> str:
    lines = ["| fit | pyl1 | fastest peer | its time | speed-up |", "| --- | ---: | --- | ---: | ---: |"]
    for name in TASKS:
        peers = measure(name, limit)
        own = float(peers.pop("pyl1"))
        lines.append(f"| {name} | {shown(own)} | {against_the_fastest(own, peers)[0]} |")
    return "\n".join(lines) + "\n"
