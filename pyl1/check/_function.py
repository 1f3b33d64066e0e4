"""Runs a port that is a Python function."""

import operator
import os
import traceback
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .. import mended
from .._base.errors import InputError
from ..golden import Case
from ._fork import ask_in_a_fork
from ._last_words import MOST_CHARACTERS
from ._limits import Limits
from ._port import RunningPort
from ._protocol import Answer, PortError, Refusal, rounded


class FunctionPort(RunningPort):
    def __init__(self, function: Callable[..., Any], precision: str, limits: Limits, is_forked: bool) -> None:
        if not callable(function):
            raise InputError(f"the port must be a function, not {function!r}")
        super().__init__(precision, limits)
        self._function = function
        self._is_forked = is_forked and hasattr(os, "fork")

    def __call__(self, case: Case) -> Answer:
        X, y = case.arrays(self.precision)
        arguments = {"lwmed": (y, X[:, 0]), "bl1s": (X[:, 0], y), "bl1": (X, y)}[case.routine]
        if self._is_forked:
            return ask_in_a_fork(lambda: self._ask(case.routine, arguments), self.limits(case))
        return self._ask(case.routine, arguments)

    def _ask(self, routine: str, arguments: tuple[Any, Any]) -> Answer:
        try:
            returned = self._function(*arguments)
        except (Exception, SystemExit) as error:  # a port's sys.exit(0) must not end its check as a success
            frame = traceback.extract_tb(error.__traceback__)[-1]
            message = f"raised {repr(error)[:MOST_CHARACTERS]} at {os.path.basename(frame.filename)}:{frame.lineno}"
            # ValueError is Python's way to refuse an input.
            raise (Refusal if isinstance(error, ValueError) else PortError)("crash", message) from error
        if isinstance(returned, str) and returned == "refused":
            return Answer(is_refusal=True)
        try:
            return self._median(returned) if routine == "lwmed" else self._answer(returned)
        except (TypeError, ValueError, OverflowError):
            wanted = "a row" if routine == "lwmed" else "coefficients, or (coef, basis, iterations)"
            raise PortError("unreadable", f"returned {repr(returned)[:80]}, not {wanted}") from None

    def _median(self, returned: Any) -> Answer:
        if isinstance(returned, float | np.floating):
            return Answer(coef=(rounded(float(returned), self.precision),))
        if isinstance(returned, mended.Run):
            return self._answer(returned)
        return Answer(basis=(operator.index(returned),))

    def _answer(self, returned: Any) -> Answer:
        names = ("coef", "basis", "iterations", "steps")
        if hasattr(returned, "coef"):
            parts = {name: getattr(returned, name, None) for name in (*names, "status", "dual")}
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
            status=parts["status"] if isinstance(parts.get("status"), str) else None,
            dual=_spelt(parts.get("dual")),
        )


def _spelt(dual: Any) -> tuple[str, ...] | None:
    """As a program would print it. Whatever else a port may call its dual is no concern of the other levels."""
    if not isinstance(dual, list | tuple) and np.ndim(dual) != 1:
        return None
    return tuple(float(value).hex() if isinstance(value, Real) else str(value) for value in list(dual))
