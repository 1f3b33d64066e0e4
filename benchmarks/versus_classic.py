"""Times the mended routines beside the published ones, on the same problems as the peers."""

import functools

import numpy as np
from peers import Timing, classic
from timing import apart, timed
from versus_peers import proved_minimum, shown

import pyl1
from evidence.solver.problems import Cell, problem
from pyl1._base.inputs import Floats

TOLERANCE = 1e-9
"""The share by which an answer may be above the minimum, as in `pyl1 check`."""


def mended(X: Floats, y: Floats) -> Timing:
    routine = pyl1.mended.bl1s if X.shape[1] == 1 else pyl1.mended.bl1
    seconds, run = timed(lambda: routine(X, y))
    if run.status != "optimal":
        raise ArithmeticError(run.status)
    return seconds, run.coef


def report(cells: list[Cell], limit: float) -> str:
    lines = ["| n x m, data | mended | published | speed-up |", "| --- | ---: | ---: | ---: |"]
    for cell in cells:
        X, y = problem(cell)
        minimum, times = proved_minimum(X, y), []
        for solver in (mended, classic):
            found = apart(functools.partial(solver, X, y), limit)
            if not isinstance(found, str):
                seconds, coef = found
                found = seconds if np.abs(y - coef[0] - X @ coef[1:]).sum() <= (1 + TOLERANCE) * minimum else "wrong"
            times.append(found)
        ours, theirs = times
        ratio = "" if isinstance(ours, str) or isinstance(theirs, str) else f"{theirs / ours:.1f}"
        lines.append(f"| {cell} | {shown(ours)} | {shown(theirs)} | {ratio} |")
    return "\n".join(lines) + "\n"
