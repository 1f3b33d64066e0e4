"""Looks for problems on which a peer that gets the answer right is faster than pyl1."""

import contextlib
import functools
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from timing import apart
from versus_peers import shown

import pyl1
from evidence.solver.cliffs import Problem, problem
from pyl1._base.inputs import Floats

MARGIN = 1e-3
"""A peer wins if it is faster by more than so many seconds."""
# A peer is right if it is above the best objective by at most this share of it, or of y's own loss in a perfect fit.
_TOLERANCE, _PERFECT = 1e-6, 1e-12
# A solver that has taken this many times as long as pyl1, and these seconds more, has lost and is stopped.
_HOPELESS, _GRACE = 3, 0.05
_LIMIT = 60.0
_WORST_SHOWN = 8

Solve = Callable[[], Floats]


class Result(NamedTuple):
    seed: int
    ours: float
    peer: str | None
    """The fastest that was right, if any was."""
    theirs: float

    @property
    def is_lost(self) -> bool:
        return self.ours - self.theirs > MARGIN


def _weighted_design(task: Problem) -> tuple[Any, Floats]:
    weights = np.ones(len(task.y)) if task.weights is None else task.weights
    design = sparse.hstack([np.ones((len(task.y), 1)), sparse.csr_array(task.X)], format="csr")
    rows = np.flatnonzero(weights)
    return (sparse.diags_array(weights) @ design)[rows], (weights * task.y)[rows]


def highs(method: str, task: Problem) -> Solve:
    """A quantile fit goes as its dual program, with a variable for each row, each penalty and each limit."""
    (design, y), width = _weighted_design(task), task.X.shape[1] + 1
    if task.tau is None:
        walls = sparse.hstack([sparse.vstack([design, -design]), -np.ones((2 * len(y), 1))], format="csc")
        costs, heights = np.eye(width + 1)[-1], np.concatenate([y, -y])
        return lambda: linprog(costs, walls, heights, bounds=(None, None), method=method).x[:-1]
    blocks = [(design, y, 2 * task.tau - 2, 2 * task.tau)]
    if task.penalty:
        blocks.append((np.eye(width)[1:], np.zeros(width - 1), -task.penalty, task.penalty))
    for matrix, low, high in filter(None, [task.bounds and (np.eye(width), *task.bounds), task.constraints]):
        blocks.append((matrix[low > -np.inf], low[low > -np.inf], 0, np.inf))
        blocks.append((matrix[high < np.inf], high[high < np.inf], -np.inf, 0))
    balance = sparse.vstack([sparse.csr_array(block[0]) for block in blocks]).T.tocsc()
    costs = -np.concatenate([block[1] for block in blocks])
    bounds = np.concatenate([np.tile(block[2:], (len(block[1]), 1)) for block in blocks])
    return lambda: -linprog(costs, A_eq=balance, b_eq=np.zeros(width), bounds=bounds, method=method).eqlin.marginals


def pyqreg(preprocess: bool, task: Problem) -> Solve | None:
    """It has no limits. A penalty is two more rows, whose losses add up to it at any tau."""
    from pyqreg import QuantReg

    if task.tau is None or task.bounds or task.constraints:
        return None
    (design, y), axes = _weighted_design(task), task.penalty / 2 * np.eye(task.X.shape[1] + 1)[1:]
    extra = [axes, -axes] if task.penalty else []
    design = np.asfortranarray(np.vstack([design.toarray(), *extra]))
    model = QuantReg(np.pad(y, (0, len(design) - len(y))), design)
    if preprocess:
        return lambda: model.fit_preproc_ipm(task.tau, np.random.default_rng(0))
    return lambda: model.fit_ipm(task.tau)


PEERS: dict[str, Callable[[Problem], Solve | None]] = {
    "HiGHS ds": functools.partial(highs, "highs-ds"),
    "HiGHS ipm": functools.partial(highs, "highs-ipm"),
    "pyqreg2 ipm": functools.partial(pyqreg, False),
    "pyqreg2 pre": functools.partial(pyqreg, True),
}


def ours(task: Problem) -> Solve:
    options = task.options
    return lambda: pyl1.fit(task.X, task.y, **options).coef


def _best_time(solve: Solve) -> tuple[float, Floats]:
    """Of up to five runs. A fork's first run pays for its page faults."""
    times: list[float] = []
    while len(times) < 5 and (len(times) < 2 or sum(times) < _GRACE / 2) and sum(times) < 1:
        start = time.perf_counter()
        coef = solve()
        times.append(time.perf_counter() - start)
    return min(times), coef


def measure(seed: int) -> Result:
    """It exits if pyl1 fails, or a peer finds a lower objective."""
    task = problem(seed)
    found = apart(functools.partial(_best_time, ours(task)), _LIMIT)
    if isinstance(found, str):
        sys.exit(f"pyl1 {found} on problem {seed}: {task}")
    own, least = found[0], task.objective(found[1])
    slack = _TOLERANCE * least + _PERFECT * task.objective(0 * found[1])
    right = []
    for name, prepare in PEERS.items():
        solve = prepare(task)
        answer = solve and apart(functools.partial(_best_time, solve), min(2 * (_HOPELESS * own + _GRACE), _LIMIT))
        if not isinstance(answer, tuple) or not task.violation(answer[1]) <= _TOLERANCE:
            continue
        if task.objective(answer[1]) < least - slack and not task.violation(answer[1]):
            sys.exit(f"{name} beats pyl1's objective on problem {seed}: {task}")
        right += [(answer[0], name)] * (task.objective(answer[1]) <= least + slack)
    theirs, peer = min(right, default=(np.inf, None))
    return Result(seed, own, peer, theirs)


def search(seeds: Iterable[int]) -> list[Result]:
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ImportError):
        # Whatever is imported on first use is imported before the forks.
        pyl1.fit(sparse.eye_array(70, 60, format="csr"), np.arange(70.0), penalty=0.1)
        pyl1.exact.l1([1, 2], [1, 2])
        import pyqreg  # noqa: F401
    results = []
    for seed in seeds:
        results.append(result := measure(seed))
        if result.is_lost:
            print(f"problem {seed}, {problem(seed)}: {_milliseconds(result)}", file=sys.stderr)
    return results


def _milliseconds(result: Result) -> str:
    return f"{shown(result.ours)} | {result.peer} | {shown(result.theirs)}"


def report(first: int, count: int) -> str:
    results = search(range(first, first + count))
    contested = [result for result in results if result.peer]
    lines = [
        f"Of problems {first:,} to {first + count - 1:,}, a peer is faster by more than a millisecond on "
        f"**{sum(result.is_lost for result in results)}**.",
        "These are the worst, by the time lost:\n",
        "| problem | pyl1 | fastest peer | its time |",
        "| --- | ---: | --- | ---: |",
    ]
    worst = sorted(contested, key=lambda result: result.theirs - result.ours)[:_WORST_SHOWN]
    return "\n".join(lines + [f"| {one.seed}: {problem(one.seed)} | {_milliseconds(one)} |" for one in worst]) + "\n"
