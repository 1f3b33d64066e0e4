"""The text that a port reads and writes."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.errors import InputError
from ..classic._internal import DTYPES, Hardware
from ..golden import Case
from ..golden._internal import make_case

_DECIMAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|([-+]\d{3}))?", re.A)
_SPECIAL = re.compile(r"([-+]?(?:nan|inf))(?:inity|\(\w*\))?")
_REFUSED = re.compile(r"^[ \t]*refused(?![^\s:,])", re.I | re.M)
_ANSWER_LINE = re.compile(rb"^[ \t]*(?:(?:coef|basis|row|iterations|refused)(?![^\s:,])|end[ \t\r]*$)", re.I | re.M)
_STEP_LINE = re.compile(rb"[ \t]*step[ \t,]+[0-9]", re.I)
END_LINE = re.compile(rb"^[ \t]*end[ \t\r]*\n", re.I | re.M)

Steps = tuple[tuple[int, tuple[int, ...]], ...]


class PortError(Exception):
    """The port gave no usable answer: `kind` is "crash", "hang" or "unreadable"."""

    def __init__(self, kind: str, message: str, steps: Steps = ()) -> None:
        super().__init__(kind, message, steps)
        self.kind, self.message, self.steps = kind, message, steps


class Refusal(PortError):
    """The port declined to answer. That is right only where the input has no answer; elsewhere `kind` holds."""


@dataclass(frozen=True)
class Answer:
    """What a port said. Rows count from 0, and LWMED's row is its basis."""

    coef: tuple[float, ...] | None = None
    basis: tuple[int, ...] | None = None
    iterations: int | None = None
    steps: Steps = ()
    is_refusal: bool = False
    complaint: str = field(default="", compare=False)
    """The end of its standard error, if it gave no answer."""
    status: str | None = None
    dual: tuple[str, ...] | None = field(default=None, repr=False)
    """As spelt. Only a port of the mended routines is asked for these two; in any other, such lines are chatter."""


def as_sent(case: Case, precision: str) -> Case:
    """The case with each number spelt as the shortest decimal that round-trips in that precision."""
    return make_case(case.id, case.routine, *case.arrays(precision))


def data_lines(case: Case, precision: str) -> list[str]:
    X, y = case.arrays(precision)
    columns = [map(str, column) for column in (y, *X.T)]
    return list(map(" ".join, zip(*columns, strict=True)))


def request(case: Case, precision: str) -> str:
    return "\n".join([f"{case.routine} {precision} {len(case.y)} {len(case.X[0])}", *data_lines(case, precision), ""])


def parse_answer(output: str, precision: str) -> Answer:
    said: dict[str, Any] = {}
    for line in output.lower().lstrip("\ufeff").splitlines():
        keyword, *words = line.replace(",", " ").split() or [""]
        if keyword in ("coef", "basis", "row", "iterations"):
            name, value = _field(keyword, words, precision)
            if repr(said.setdefault(name, value)) != repr(value):
                raise PortError("unreadable", f"two different '{keyword}' lines")
        elif keyword == "dual":
            said["dual"] = (*said.get("dual", ()), *words)
        elif keyword == "status" and len(words) == 1:
            is_contradicted = said.get("status", words[0]) != words[0]
            said["status"] = "given twice, differently" if is_contradicted else words[0]
    is_refusal = bool(_REFUSED.search(output.lstrip("\ufeff")))
    if is_refusal and ("coef" in said or "basis" in said):
        raise PortError("unreadable", "both an answer and 'refused'")
    return Answer(**said, steps=parse_steps(output), is_refusal=is_refusal)


def holds_an_answer(output: bytearray) -> bool:
    """Whether any line is part of an answer, or its `end`."""
    return bool(_ANSWER_LINE.search(output))


def chatter(output: bytearray) -> bytes:
    """The lines that the protocol gives no meaning."""
    return b"\n".join(line for line in output.splitlines() if not (holds_an_answer(line) or _STEP_LINE.match(line)))


def parse_steps(output: str) -> Steps:
    """Steps are optional, so a line that only looks like one is let through as the port's own chatter."""
    lines = re.findall(r"^[ \t]*step((?:[ \t,]+[0-9]{1,18}){2,})[ \t\r]*$", output, re.I | re.M)
    numbers = ([int(word) for word in line.replace(",", " ").split()] for line in lines)
    return tuple(sorted((iteration, tuple(row - 1 for row in rows)) for iteration, *rows in numbers))


def _field(keyword: str, words: list[str], precision: str) -> tuple[str, Any]:
    if keyword == "coef":
        return "coef", read_numbers(words, keyword, precision)
    if not all(re.fullmatch(r"[-+]?[0-9]{1,18}", word) for word in words):
        raise PortError("unreadable", f"the '{keyword}' line holds {' '.join(words)[:60]!r}, not whole numbers")
    if keyword != "basis" and len(words) != 1:
        raise PortError("unreadable", f"the '{keyword}' line holds {len(words)} numbers, not one")
    if keyword == "iterations":
        return "iterations", int(words[0])
    return "basis", tuple(int(word) - 1 for word in words)


def read_numbers(words: Sequence[str], keyword: str, precision: str) -> tuple[float, ...]:
    """The numbers on the line that starts with that keyword."""
    spellings = {word: _number(word, keyword, precision) for word in dict.fromkeys(words)}  # a dual has few
    return tuple(spellings[word] for word in words)


def _number(word: str, keyword: str, precision: str) -> float:
    if special := _SPECIAL.fullmatch(word):
        return float(special[1])
    if decimal := _DECIMAL.fullmatch(word):  # Fortran drops the letter before an exponent of three digits
        word = f"{decimal[1]}e{decimal[2] or decimal[3] or 0}"
        try:
            return float(Hardware(precision).read([word], "coef", 1)[0])
        except InputError:
            return math.copysign(math.inf, float(word))
    try:
        if "0x" in word:
            return rounded(float.fromhex(word), precision)
    except (ValueError, OverflowError):
        pass
    raise PortError("unreadable", f"{word[:40]!r} on the '{keyword}' line is not a number")


def rounded(value: float, precision: str) -> float:
    with np.errstate(over="ignore"):
        return float(DTYPES[precision](value))
