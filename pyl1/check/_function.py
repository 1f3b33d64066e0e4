"""Runs a port that is a Python function."""

import contextlib
import multiprocessing
import operator
import os
import signal
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

from ..golden import Case
from ._process import ending
from ._protocol import Answer, PortError, rounded


@dataclass(frozen=True)
class FunctionPort:
    function: Callable[..., Any]
    precision: str
    timeout: float | None

    def __call__(self, case: Case) -> Answer:
        if self.timeout is None or not hasattr(os, "fork"):
            return self._ask(case)
        # A fork, so that a hang can be ended and a crash in compiled code spares the caller.
        context = multiprocessing.get_context("fork")
        receiving, sending = context.Pipe(duplex=False)
        child = context.Process(target=self._reply, args=(case, sending))
        child.start()
        sending.close()
        group = cast(int, child.pid)
        try:
            if not receiving.poll(self.timeout):
                raise PortError("hang", f"no answer within {self.timeout:g} s")
            reply = receiving.recv()
        except EOFError:
            child.join(1)
            raise PortError("crash", ending(child.exitcode or 0)) from None
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(group, signal.SIGKILL)
            child.kill()
            child.join()
            receiving.close()
        if isinstance(reply, PortError):
            raise reply
        return reply

    def _reply(self, case: Case, sending: Any) -> None:
        os.setsid()
        try:
            sending.send(self._ask(case))
        except PortError as error:
            sending.send(error)

    def _ask(self, case: Case) -> Answer:
        X, y = case.arrays(self.precision)
        arguments = {"lwmed": (y, X[:, 0]), "bl1s": (X[:, 0], y), "bl1": (X, y)}[case.routine]
        try:
            returned = self.function(*arguments)
        except Exception as error:
            raise PortError("crash", f"raised {error!r}") from error
        try:
            return Answer(basis=(operator.index(returned),)) if case.routine == "lwmed" else self._answer(returned)
        except (TypeError, ValueError, OverflowError):
            wanted = "a row" if case.routine == "lwmed" else "coefficients, or (coef, basis, iterations)"
            raise PortError("unreadable", f"returned {repr(returned)[:80]}, not {wanted}") from None

    def _answer(self, returned: Any) -> Answer:
        names = ("coef", "basis", "iterations", "steps")
        if hasattr(returned, "coef"):
            parts = {name: getattr(returned, name, None) for name in names}
            parts["steps"] = parts["steps"] or [step.basis for step in getattr(returned, "trace", None) or ()]
        elif isinstance(returned, Mapping):
            parts = dict(returned)
        elif isinstance(returned, tuple) and returned and hasattr(returned[0], "__len__"):
            parts = dict(zip(names, returned, strict=False))
        else:
            parts = {"coef": list(returned)}
        coef, basis, iterations, steps = (parts.get(name) for name in names)
        return Answer(
            None if coef is None else tuple(rounded(float(value), self.precision) for value in coef),
            None if basis is None else tuple(map(operator.index, basis)),
            None if iterations is None else operator.index(iterations),
            tuple(enumerate((tuple(map(operator.index, rows)) for rows in (() if steps is None else steps)), 1)),
        )
