"""What a check needs from each way of running a port."""

import signal
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from ...golden import Case
from .._protocol import Answer, PortError
from .limits import Limits

_FIRST_WINDOWS_EXCEPTION = 0xC0000000
_WINDOWS_EXCEPTIONS = {
    0xC0000005: "access violation",
    0xC000008E: "floating-point division by zero",
    0xC0000094: "integer division by zero",
    0xC00000FD: "stack overflow",
    0xC0000135: "a DLL was not found",
    0xC0000374: "heap corruption",
    0xC0000409: "abort",
}


class LateFault(NamedTuple):
    """A fault that came to light only after a process's answers had been taken."""

    error: PortError
    cases: list[Case]
    """The cases that it may belong to, in the order in which they were sent."""
    is_out_of_step: bool
    """Whether their answers may have been matched with the wrong case."""


class RunningPort(ABC):
    """A port under its limits. Only one that answers many cases in a process has late faults or a history."""

    way_past_a_slow_start: str
    """Advice, in which `{seconds}` stands for a limit that would do."""

    def __init__(self, precision: str, limits: Limits) -> None:
        self.precision, self.limits = precision, limits
        self.late_faults: list[LateFault] = []
        self.reason_to_give_up: str | None = None
        self.notes: list[str] = []
        self._histories: dict[str, tuple[list[Case], int]] = {}

    @abstractmethod
    def __call__(self, case: Case) -> Answer:
        """The port's answer; PortError if it gives none."""

    def alone(self, case: Case) -> Answer:
        """The answer of a process that sees no other case."""
        return self(case)

    def after(self, earlier: Sequence[Case], case: Case) -> Answer:
        """The answer of a new process that has first been given the earlier cases."""
        return self(case)

    def note_history(self, case: Case, answered: list[Case]) -> None:
        """`answered` is the list of the process that is about to get the case. Only its first run counts."""
        self._histories.setdefault(case.id, (answered, len(answered)))

    def history(self, case: Case) -> list[Case]:
        """What the process that got this case had answered before."""
        answered, count = self._histories.get(case.id, ([], 0))
        return answered[:count]

    def finish(self) -> None:  # noqa: B027
        """Let the port end by itself, and so complete `late_faults`."""

    def close(self) -> None:  # noqa: B027
        """End whatever still runs."""


def ending(code: int) -> str:
    if code >= _FIRST_WINDOWS_EXCEPTION:
        return f"ended by exception {code:#X} ({_WINDOWS_EXCEPTIONS.get(code, 'see NTSTATUS')})".replace("0X", "0x")
    return f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"
