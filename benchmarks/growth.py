"""How time and memory grow when a problem is ten times as large."""

import functools
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from models import groups
from targets import EXAMPLE_PORT, PYTHON, seconds
from timing import apart, timed

import pyl1
from evidence.solver.problems import Cell, problem

Cost = tuple[float, int]
"""Seconds, and bytes at the peak."""
_SECONDS_ALLOWED = 600


def _cost_of_a_call(call: Callable[[], object]) -> Cost:
    """Memory is what Python and NumPy allocate, beyond the data."""
    best = min(timed(call)[0] for _ in range(2))
    tracemalloc.start()
    call()
    return best, tracemalloc.get_traced_memory()[1]


def _cost_of_a_command(*arguments: object) -> Cost:
    """Memory is that of its largest process, the interpreter included."""
    start = time.perf_counter()
    command = subprocess.Popen([*PYTHON, "-m", "pyl1", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(command.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 0
    return time.perf_counter() - start, 1024 * usage.ru_maxrss


def dense(kind: str, rows: int) -> Cost:
    return _cost_of_a_call(functools.partial(pyl1.fit, *problem(Cell(rows, 10, kind))))


def fixed_effects(count: int) -> Cost:
    return _cost_of_a_call(functools.partial(pyl1.fit, *groups(count, 10)[:2]))


def exact(rows: int) -> Cost:
    return _cost_of_a_call(functools.partial(pyl1.exact.l1, *problem(Cell(rows, 10, "integers"))))


def bootstrap(rows: int) -> Cost:
    return _cost_of_a_call(functools.partial(pyl1.fit(*problem(Cell(rows, 10, "continuous"))).bootstrap, 200))


def audit(rows: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "data.csv"), np.column_stack(problem(Cell(rows, 4, "continuous"))), "%.6f", ",")
        return _cost_of_a_command("audit", path)


def check(cases: int) -> Cost:
    adapter = EXAMPLE_PORT.parent / "solvers" / "pyl1_solvers.py"
    return _cost_of_a_command(
        "check", "--routine", "quantile", "--batch", "--random", cases, "--", sys.executable, adapter
    )


WORK: dict[str, tuple[Callable[[int], Cost], int]] = {
    "`fit`, {:,}x10 continuous": (functools.partial(dense, "continuous"), 10**6),
    "`fit`, {:,}x10 integers": (functools.partial(dense, "integers"), 10**6),
    "`fit`, {:,} groups of 10 rows": (fixed_effects, 20_000),
    "`exact.l1`, {:,}x10 integers": (exact, 10_000),
    "200 resamples, {:,}x10": (bootstrap, 10_000),
    "`pyl1 audit`, {:,} rows by 3 predictors": (audit, 5000),
    "`pyl1 check --random {}` of a quantile solver": (check, 200),
}


def report() -> str:
    lines = ["| work | time | memory | at ten times the size: time | memory |", "| --- | ---: | ---: | ---: | ---: |"]
    for name, (measure, size) in WORK.items():
        small, large = (apart(functools.partial(measure, one), _SECONDS_ALLOWED) for one in (size, 10 * size))
        if isinstance(small, str) or isinstance(large, str):
            sys.exit(f"{name.format(size)}: {small}, and then {large}")
        growth = " | ".join(f"{after / before:.1f} times" for before, after in zip(small, large, strict=True))
        lines.append(f"| {name.format(size)} | {seconds(small[0])} | {small[1] / 1e6:.0f} MB | {growth} |")
    return "\n".join(lines) + "\n"
