"""How long a port may take over a case, and how much it may print."""

import math
import numbers
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

from ..._base.errors import InputError
from ..._base.inputs import whole_number
from ...golden import Case

Auto = Literal["auto"]

LEAST_SECONDS, MOST_SECONDS = 5, 86_400
LEAST_BYTES = 1_000_000
# Ten times what the twin takes in pure Python, which leaves room for a slower language on a busy machine.
SECONDS_AN_OPERATION = 2e-6
# Reading a number costs about as much as this many operations.
OPERATIONS_A_CELL = 20
# Enough for a port that echoes its input, prints its residuals, and writes its steps in wide fields.
BYTES_A_NUMBER = 100


class Limit(NamedTuple):
    """What one case is allowed."""

    seconds: float
    output_bytes: int
    overrun: str
    """What to say when the time is up."""


class Limits:
    """The limits of one check. One that the user states holds for every case; "auto" grows with the case."""

    def __init__(self, timeout: float | Auto, output_limit: int | Auto, iterations: Callable[[Case], int]) -> None:
        if timeout != "auto" and not (isinstance(timeout, numbers.Real) and 0 < timeout <= MOST_SECONDS):
            raise InputError(f"timeout must be more than 0 and at most {MOST_SECONDS} seconds, not {timeout}")
        self._timeout: float | None = None if isinstance(timeout, str) else timeout
        self._output_limit = None if output_limit == "auto" else whole_number(output_limit, "output_limit", 1)
        self._iterations = iterations
        self.has_hung = False
        """Once it is set the check has failed, and waiting for minutes on each large case would add nothing."""
        self.extended: dict[str, float] = {}
        """By id, the seconds for a case that gets more than the rest."""
        self.deadline = math.inf
        """A time on the monotonic clock that no case may run past."""

    def __call__(self, case: Case) -> Limit:
        rows, columns = case.shape
        iterations = self._iterations(case)
        printed_numbers = (rows + iterations) * (columns + 2)
        output_bytes = self._output_limit or LEAST_BYTES + BYTES_A_NUMBER * printed_numbers
        seconds: float = self._timeout or _seconds_for(rows, columns, iterations)
        remark = ""
        if self._timeout is None and self.has_hung and seconds > LEAST_SECONDS:
            seconds, remark = LEAST_SECONDS, " (a port that has hung gets no extra time for a large case)"
        seconds = max(min(self.extended.get(case.id, seconds), self.deadline - time.monotonic()), 0)
        return Limit(seconds, output_bytes, f"no answer within {seconds:g} s{remark}")


def _seconds_for(rows: int, columns: int, iterations: int) -> int:
    # An iteration eliminates each column from the later ones, and then takes a weighted median.
    operations_a_row = columns**2 + 4 * columns + 20
    operations = rows * (iterations * operations_a_row + OPERATIONS_A_CELL * (columns + 1))
    return min(LEAST_SECONDS + int(SECONDS_AN_OPERATION * operations), MOST_SECONDS)
