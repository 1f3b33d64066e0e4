"""Runs a port that is a Python function."""

import functools
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ..._base.errors import InputError
from ...golden import Case
from .._protocol import Answer, PortError
from .fork import ask_in_a_fork
from .limits import Auto, Limits
from .port import RunningPort
from .returned import answer_of

if TYPE_CHECKING:
    from .worker import Worker

CAN_FORK = hasattr(os, "fork")


def function_port(
    function: Callable[..., Any], precision: str, timeout: float | Auto | None, iterations: Callable[[Case], int]
) -> "FunctionPort":
    if not callable(function):
        raise InputError(f"the port must be a function, not {function!r}")
    limits = Limits("auto" if timeout is None else timeout, "auto", iterations)
    if timeout is None:
        return FunctionPort(function, precision, limits)
    if CAN_FORK:
        return _ForkedPort(function, precision, limits)
    from .worker import CannotSendError

    try:
        return _WorkerPort(function, precision, limits)
    except CannotSendError as error:
        cause = f"This system has no forks, and the function cannot be sent to another process ({error})"
        way_on = "Define it in a module that can be imported, and load any compiled library there"
        if timeout != "auto":
            raise InputError(f"{cause}, so it can have no time limit. {way_on}; or give timeout=None") from None
        port = FunctionPort(function, precision, limits)
        port.notes.append(f"{cause}, so it ran with no time limit. {way_on}.")
        return port


class FunctionPort(RunningPort):
    """The calls run in this process, with no limit."""

    way_past_a_slow_start = "Import its libraries and call it once before the check, or give timeout={seconds}"

    def __init__(self, function: Callable[..., Any], precision: str, limits: Limits) -> None:
        super().__init__(precision, limits)
        self._ask = functools.partial(answer_of, function, precision)

    def __call__(self, case: Case) -> Answer:
        return self._ask(case.routine, case.arguments(self.precision))


class _ForkedPort(FunctionPort):
    def __call__(self, case: Case) -> Answer:
        arguments = case.arguments(self.precision)
        return ask_in_a_fork(lambda: self._ask(case.routine, arguments), self.limits(case))


class _WorkerPort(FunctionPort):
    """One worker answers many cases, as a batch does."""

    def __init__(self, function: Callable[..., Any], precision: str, limits: Limits) -> None:
        super().__init__(function, precision, limits)
        self._worker, self._answered = self._new_worker(), list[Case]()

    def __call__(self, case: Case) -> Answer:
        if not self._worker.is_alive:
            self._worker, self._answered = self._new_worker(), []
        self.note_history(case, self._answered)
        self._answered.append(case)
        return self._call(self._worker, case)

    def alone(self, case: Case) -> Answer:
        return self.after([], case)

    def after(self, earlier: Sequence[Case], case: Case) -> Answer:
        worker = self._new_worker()
        try:
            for one in earlier:
                try:
                    self._call(worker, one)
                except PortError:
                    if not worker.is_alive:
                        raise
            return self._call(worker, case)
        finally:
            worker.kill()

    def close(self) -> None:
        self._worker.kill()

    def _new_worker(self) -> "Worker":
        from .worker import Worker

        return Worker(self._ask)

    def _call(self, worker: "Worker", case: Case) -> Answer:
        return worker((case.routine, case.arguments(self.precision)), self.limits(case))
