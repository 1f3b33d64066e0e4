"""What a check needs from each way of running a port."""

import signal
from abc import ABC, abstractmethod
from typing import NamedTuple

from ..golden import Case
from ._limits import Limits
from ._protocol import Answer, PortError


class LateFault(NamedTuple):
    """A fault that came to light only after a process's answers had been taken."""

    error: PortError
    cases: list[Case]
    """The cases that it may belong to, in the order in which they were sent."""
    is_out_of_step: bool
    """Whether their answers may have been matched with the wrong case."""


class RunningPort(ABC):
    """A port under its limits. Only one that answers many cases in a process has late faults or gives up."""

    def __init__(self, precision: str, limits: Limits) -> None:
        self.precision, self.limits = precision, limits
        self.late_faults: list[LateFault] = []
        self.reason_to_give_up: str | None = None

    @abstractmethod
    def __call__(self, case: Case) -> Answer:
        """The port's answer; PortError if it gives none."""

    def alone(self, case: Case) -> Answer:
        """The answer of a process that sees no other case."""
        return self(case)

    def finish(self) -> None:  # noqa: B027
        """Let the port end by itself, and so complete `late_faults`."""

    def close(self) -> None:  # noqa: B027
        """End whatever still runs."""


def ending(code: int) -> str:
    return f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"
