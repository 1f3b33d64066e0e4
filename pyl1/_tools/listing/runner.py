"""Runs cases through the compiled listing."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..._base.errors import InputError
from ...golden import Case, Outcome
from ...golden._internal import ROUTINES, to_bits
from .build import build
from .edits import callable_source
from .source import read_routines

# A run counts as a cycle after this many iterations and one for each row. The longest descents known take under half.
SPARE_ITERATIONS = 1000
STEPS_KEPT_OF_A_CYCLE = 24
SECONDS_FOR_A_CASE, SECONDS_FOR_A_NUMBER = 2.0, 1e-4


class Listing:
    """The code in a file, compiled on first use. Use it in a `with` block."""

    def __init__(self, path: str | os.PathLike[str], flags: tuple[str, ...] = ("-ffp-contract=off",)) -> None:
        found = self.statements = read_routines(path)
        self._source = callable_source(found)
        self.routines = [routine for routine in ROUTINES if routine.upper() in found]
        """Those of pyl1's three that the file holds."""
        self._flags = flags
        self._workers: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._workers.values():
            with contextlib.suppress(ProcessLookupError):
                os.killpg(worker.pid, signal.SIGKILL)
            worker.communicate()

    def run(self, case: Case, precision: str, start: Sequence[int] = (), least_budget: int = 0) -> Outcome:
        """What the listing does. It counts as cycling if it has not stopped within its budget of iterations."""
        x, y = case.arrays(precision)
        budget = max(least_budget, SPARE_ITERATIONS + len(y))
        seconds = SECONDS_FOR_A_CASE + SECONDS_FOR_A_NUMBER * x.size
        first_rows = [row + 1 for row in start] or [0] * x.shape[1]
        worker = self._worker(precision)
        try:
            pickle.dump((case.routine, len(y), x.tobytes("F"), y.tobytes(), first_rows, budget, seconds), worker.stdin)
            worker.stdin.flush()
            code, message, iterations, coef_bytes, step_bytes = pickle.load(worker.stdout)
        except (EOFError, BrokenPipeError):
            raise InputError("the compiled listing could not be loaded and run") from None
        coef, table = np.frombuffer(coef_bytes, y.dtype), np.frombuffer(step_bytes, np.intc).reshape(budget, -1)
        steps = tuple(tuple(row - 1 for row in step if row) for step in table[table[:, 0] != 0].tolist())
        if code == 0 and iterations:
            return Outcome("stopped" if np.isfinite(coef).all() else "not_finite", to_bits(coef), iterations, steps)
        if code == 0:
            return Outcome("cycle", None, None, steps[:STEPS_KEPT_OF_A_CYCLE])
        if "bound" in message:
            return Outcome("out_of_bounds", None, len(steps) or 1, steps or ((),))
        return Outcome("hangs" if code == -signal.SIGALRM else "crashes", None, None, steps[:STEPS_KEPT_OF_A_CYCLE])

    def _worker(self, precision: str) -> Any:
        if precision not in self._workers:
            library = build(self._source, precision, self._flags)
            self._workers[precision] = subprocess.Popen(
                [sys.executable, "-I", "-S", str(Path(__file__).with_name("worker.py")), str(library)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return self._workers[precision]
