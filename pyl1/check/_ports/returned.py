"""Calls a Python port, and reads what it returns or raises as an answer."""

import operator
import os
import traceback
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ... import mended
from .._own_data import ARGUMENTS
from .._protocol import Answer, PortError, Refusal, Unsupported, rounded
from .last_words import MOST_CHARACTERS

_IN_A_TUPLE = ("coef", "basis", "iterations", "steps")


def answer_of(function: Callable[..., Any], precision: str, routine: str, arguments: tuple[Any, ...]) -> Answer:
    try:
        returned = function(*arguments)
    except (Exception, SystemExit) as error:  # a port's sys.exit(0) must not end its check as a success
        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = f"raised {repr(error)[:MOST_CHARACTERS]} at {os.path.basename(frame.filename)}:{frame.lineno}"
        if frame.filename == __file__:  # the call itself failed
            message = (
                f"raised {repr(error)[:MOST_CHARACTERS]} when it was called with ({', '.join(ARGUMENTS[routine])})"
            )
        if isinstance(error, NotImplementedError):
            raise Unsupported("crash", message) from error
        # ValueError is Python's way to refuse an input.
        raise (Refusal if isinstance(error, ValueError) else PortError)("crash", message) from error
    if isinstance(returned, str) and returned in ("refused", "unsupported"):
        return Answer(is_refusal=returned == "refused", is_unsupported=returned == "unsupported")
    try:
        return _median(returned, precision) if routine == "lwmed" else _regression(returned, precision)
    except (TypeError, ValueError, OverflowError) as error:
        wanted = (
            "a row or a value"
            if routine == "lwmed"
            else "real coefficients, alone or as coef beside whole rows as basis"
        )
        raise PortError(
            "unreadable", f"returned {' '.join(repr(returned).split())[:80]}, not {wanted} ({error})"
        ) from None


def _median(returned: Any, precision: str) -> Answer:
    if isinstance(returned, float | np.floating):
        return Answer(coef=(rounded(float(returned), precision),), printed=(_decimal(returned),), coef_path="[{}]")
    if isinstance(returned, mended.Run | Mapping):
        return _regression(returned, precision)
    return Answer(basis=(operator.index(returned),))


def _regression(returned: Any, precision: str) -> Answer:
    if hasattr(returned, "coef"):
        parts = {name: getattr(returned, name, None) for name in (*_IN_A_TUPLE, "status", "dual", "objective")}
        parts["steps"] = parts["steps"] or [step.basis for step in getattr(returned, "trace", None) or ()]
        path = "{}.coef"
    elif isinstance(returned, Mapping):
        parts, path = dict(returned), '{}["coef"]'
    elif isinstance(returned, tuple) and returned and hasattr(returned[0], "__len__"):
        parts, path = dict(zip(_IN_A_TUPLE, returned, strict=False)), "{}[0]"
    else:
        parts, path = {"coef": list(returned)}, "{}"
    coef, basis, iterations, steps = (parts.get(name) for name in _IN_A_TUPLE)
    coef = None if coef is None else _flat(coef)
    if any(isinstance(value, complex | np.complexfloating) for value in coef or ()):
        raise TypeError("a coefficient is complex")
    objective, dual = (None if callable(parts.get(name)) else parts.get(name) for name in ("objective", "dual"))
    return Answer(
        None if coef is None else tuple(rounded(float(value), precision) for value in coef),
        None if basis is None else tuple(map(_row, _flat(basis))),
        None if iterations is None else operator.index(iterations),
        tuple(enumerate((tuple(map(operator.index, rows)) for rows in (() if steps is None else steps)), 1)),
        status=parts["status"] if isinstance(parts.get("status"), str) else None,
        dual=None if dual is None else _spelt(dual),
        objective=() if objective is None else _spelt(objective),
        printed=() if coef is None else tuple(map(_decimal, coef)),
        coef_path=path,
    )


def _flat(values: Any) -> list[Any]:
    """A column vector is a list too, and a lone value is a list of one."""
    if hasattr(values, "__array__"):
        return list(np.ravel(np.asarray(values)))
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return [value for inner in values for value in _flat(inner)]


def _row(value: Any) -> int:
    return int(value) if isinstance(value, float | np.floating) and float(value).is_integer() else operator.index(value)


def _decimal(value: Any) -> str:
    """The shortest that reads back as the number, which shows whether the port rounded it."""
    return str(value) if isinstance(value, np.floating) else repr(float(value))


def _spelt(numbers: Any) -> tuple[str, ...]:
    """As a program would print them in full."""
    return tuple(float(one).hex() if isinstance(one, Real | Decimal) else str(one).lower() for one in _flat(numbers))
