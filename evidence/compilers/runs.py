"""Runs golden vectors through a built program, and says how each result departs from the record."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pyl1._tools.listing.runner import SPARE_ITERATIONS
from pyl1.check import check_command
from pyl1.classic._run import STATUSES
from pyl1.golden import Outcome, Vector
from pyl1.golden._internal import ROUTINES, to_bits

LAST_BITS, OTHER_ROWS, OTHER_ENDING = "only the bits", "other rows", "another ending"
# Generous, since an emulator is some thirty times slower. Only a loop inside LWMED takes longer.
_SECONDS_FOR_A_CASE, _SECONDS_FOR_A_NUMBER = 5.0, 1e-3


def outcome(command: Sequence[str], vector: Vector, precision: str, folder: Path) -> Outcome:
    X, y = vector.arrays(precision)
    width = 1 if vector.routine == "lwmed" else X.shape[1] + 1
    head = np.array([ROUTINES.index(vector.routine), len(y), width, SPARE_ITERATIONS + len(y)], dtype=np.int32)
    (path := folder / "case").write_bytes(head.tobytes() + X.tobytes("F") + y.tobytes())
    seconds = _SECONDS_FOR_A_CASE + _SECONDS_FOR_A_NUMBER * X.size
    try:
        done = subprocess.run([*command, path], text=True, capture_output=True, timeout=seconds, check=True)
    except subprocess.SubprocessError:
        return Outcome("crashes or hangs", None, None, ())
    (status, iterations), coef_bytes, rows = (list(map(int, line.split())) for line in done.stdout.splitlines())
    steps = tuple(tuple(row - 1 for row in step if row) for step in np.reshape(rows, (-1, width)).tolist())
    if STATUSES[status] == "cycle":
        return Outcome("cycle", None, None, steps)
    if STATUSES[status] == "out_of_bounds":
        return Outcome("out_of_bounds", None, iterations, steps or ((),))
    coef = np.array(coef_bytes, dtype=np.int8).view(y.dtype)
    return Outcome("stopped" if np.isfinite(coef).all() else "not_finite", to_bits(coef), iterations, steps)


def departure(found: Outcome, recorded: Outcome) -> str | None:
    if found.difference(recorded) is None:
        return None
    if found.status != recorded.status:
        return OTHER_ENDING
    return LAST_BITS if found.steps == recorded.steps else OTHER_ROWS


def departures(command: Sequence[str], vectors: Sequence[Vector], precision: str, folder: Path) -> dict[str, str]:
    """By id, for the vectors whose result is not the recorded one."""
    found = {one.id: departure(outcome(command, one, precision, folder), one.listing[precision]) for one in vectors}
    return {id: kind for id, kind in found.items() if kind}


def mended_failures(command: Sequence[str], precision: str, tags: Sequence[str] = ()) -> tuple[list[str], int]:
    """The cases on which the bits are not those of pyl1.mended, and the number of cases."""
    options = {"reference": "mended", "precision": precision, "tags": tags, "batch": True, "shrink": 0, "timeout": 120}
    reports = [check_command(command, routine, **options) for routine in ROUTINES]
    if any(report.not_run for report in reports):
        raise RuntimeError(f"{' '.join(command)} does not answer")
    failures = [result.case.id for report in reports for result in report.failures]
    return failures, sum(len(report.results) for report in reports)
