"""The text that a port reads and writes."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.numerals import in_e_notation
from ..classic._internal import DTYPES, Hardware
from ..golden import Case
from ..golden._internal import GENERAL_ROUTINES, altered

_SPECIAL = re.compile(r"([-+]?(?:nan|inf))(?:inity|\(\w*\))?")
_REFUSED = re.compile(r"^[ \t]*refused(?![^\s:,])[ \t:,]*(.*)", re.I | re.M)
_UNSUPPORTED = re.compile(r"^[ \t]*unsupported(?![^\s:,])[ \t:,]*(.*?)\s*$", re.I | re.M)
_WITH_A_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?(e[-+]?\d+)?", re.A)
_TAIL = re.compile(r"[-+.\deq ]+", re.A)
_CLAIM_WITH_A_SIGN = re.compile(r"^\s*(objective|basis|dual)\s*[:=]")
_ANSWER_LINE = re.compile(
    rb"^[ \t]*(?:(?:coef|basis|row|iterations|refused|unsupported)(?![^\s:,])|end[ \t\r]*$)", re.I | re.M
)
_STEP_LINE = re.compile(rb"[ \t]*step[ \t,]+[0-9]", re.I)
END_LINE = re.compile(rb"^[ \t]*end[ \t\r]*\n", re.I | re.M)

DECIMAL_COMMAS, FOLDED_LINES = "decimal commas", "folded lines"
# Those of cards, terminals and line printers, with or without a column for carriage control.
_USUAL_WIDTHS = (40, 60, 64, 72, 79, 80, 100, 120, 131, 132)
_NO_VALUE = ("na", "null", "none", "nil", "undefined", "missing")
_LONGEST_REASON = 200

Steps = tuple[tuple[int, tuple[int, ...]], ...]


class PortError(Exception):
    """The port gave no usable answer: `kind` is "crash", "hang" or "unreadable". `slip` names a cause that shows."""

    def __init__(self, kind: str, message: str, steps: Steps = (), slip: str | None = None) -> None:
        super().__init__(kind, message, steps, slip)
        self.kind, self.message, self.steps, self.slip = kind, message, steps, slip


class Refusal(PortError):
    """The port declined to answer. That is right only where the input has no answer; elsewhere `kind` holds."""


class Unsupported(PortError):
    """The port does not offer what the case needs. That is allowed at level optimal; elsewhere `kind` holds."""


@dataclass(frozen=True)
class Answer:
    """What a port said. Rows count from 0, and LWMED's row is its basis."""

    coef: tuple[float, ...] | None = None
    basis: tuple[int, ...] | None = None
    iterations: int | None = None
    steps: Steps = ()
    is_refusal: bool = False
    complaint: str = field(default="", compare=False)
    """If it gave no answer: its reason for refusing, or the end of its standard error."""
    status: str | None = None
    dual: tuple[str, ...] | None = field(default=None, repr=False)
    """As spelt, since a line that only starts with the word may be chatter."""
    objective: tuple[str, ...] = ()
    """As spelt: one for each such line."""
    is_unsupported: bool = False
    printed: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The coefficients as spelt."""
    was_folded: bool = field(default=False, repr=False, compare=False)
    """Whether a list of numbers went on in the next line."""
    coef_path: str = field(default="{}", repr=False, compare=False)
    """For a Python port, the expression that takes the coefficients from what it returned."""


def as_sent(case: Case, precision: str) -> Case:
    """The case with each number spelt as the shortest decimal that round-trips in that precision."""
    X, y = case.arrays(precision)
    if case.routine not in GENERAL_ROUTINES:
        return altered(case, X=X, y=y)
    return altered(case, X=X, y=y, weights=case.arguments(precision)[-1], tau=_tau_as_sent(case, precision))


def _tau_as_sent(case: Case, precision: str) -> str | None:
    return str(DTYPES[precision](case.arguments(precision)[2])) if case.routine == "quantile" else None


def request(case: Case, precision: str) -> str:
    X, y = case.arrays(precision)
    head = [case.routine, precision, *map(str, case.shape), _tau_as_sent(case, precision)]
    weights = [case.arguments(precision)[-1]] if case.routine in GENERAL_ROUTINES else []
    columns = [map(str, column) for column in (y, *weights, *X.T)]
    return "\n".join([" ".join(filter(None, head)), *map(" ".join, zip(*columns, strict=True)), ""])


def coefficient_count(case: Case) -> int:
    return case.shape[1] + (case.routine in ("bl1s", "bl1"))


def parse_answer(output: str, precision: str, case: Case | None = None) -> Answer:
    """The case tells how many numbers to expect, by which folded lines and decimal commas are known."""
    output = output.lstrip("\ufeff")
    lines = output.lower().splitlines()
    width = coefficient_count(case) if case else 0
    counts = {"coef": width, "basis": width, "dual": len(case.y), "objective": 1} if case else {}
    said: dict[str, Any] = {}
    for place, line in enumerate(lines):
        if case and case.routine in GENERAL_ROUTINES:  # no released port prints such lines as chatter
            line = _CLAIM_WITH_A_SIGN.sub(r"\1 ", line)
        keyword, *words = _words(line) or [""]
        if keyword == "coef" and case:
            _refuse_decimal_commas(line, width)
            _refuse_a_cut_number(lines, place, width)
        if keyword in counts and (rest := _folded_rest(lines, place, len(words), counts[keyword])):
            words, said["was_folded"] = words + rest, True
        if keyword in ("coef", "basis", "row", "iterations"):
            name, value = _field(keyword, words, precision)
            if repr(said.setdefault(name, value)) != repr(value):
                raise PortError("unreadable", f"two different '{keyword}' lines")
            said |= {"printed": tuple(words)} if keyword == "coef" else {}
        elif keyword == "dual":
            said["dual"] = (*said.get("dual", ()), *words)
        elif keyword == "objective" and words:
            said["objective"] = (*said.get("objective", ()), line.split()[1] if len(line.split()) == 2 else words[0])
        elif keyword == "status" and len(words) == 1:
            is_contradicted = said.get("status", words[0]) != words[0]
            said["status"] = "given twice, differently" if is_contradicted else words[0]
    has_answer = "coef" in said or "basis" in said
    is_refusal = bool(refusal := _REFUSED.search(output))
    said |= {"complaint": refusal[1].strip()[:_LONGEST_REASON]} if refusal else {}
    # Beside an answer, a remark such as "unsupported option" is chatter.
    is_unsupported = any(not (has_answer and remark) for remark in _UNSUPPORTED.findall(output))
    if has_answer and (is_refusal or is_unsupported):
        raise PortError("unreadable", f"both an answer and '{'refused' if is_refusal else 'unsupported'}'")
    return Answer(**said, steps=parse_steps(output), is_refusal=is_refusal, is_unsupported=is_unsupported)


def _words(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _refuse_decimal_commas(line: str, count: int) -> None:
    """A comma may part two numbers, so only their count can show that it is a decimal mark."""
    words = line.split()[1:]
    if len(words) == count < len(_words(line)) - 1 and all(map(_WITH_A_DECIMAL_COMMA.fullmatch, words)):
        message = f"'coef' has decimal commas, as in {next(word for word in words if ',' in word)[:40]}"
        raise PortError("unreadable", f"{message}; print a point, as the C locale does", slip=DECIMAL_COMMAS)


def _folded_rest(lines: list[str], place: int, found: int, count: int) -> list[str]:
    """The numbers on the next lines, if they complete a list that is short."""
    rest: list[str] = []
    end = place + 1
    while found + len(rest) < count and _holds_only_numbers(lines, end):
        rest += _words(lines[end])
        end += 1
    return rest if found + len(rest) == count else []


def _refuse_a_cut_number(lines: list[str], place: int, count: int) -> None:
    """Lines that are cut at a fixed width, with no regard for words, give the right count once they are joined."""
    end, width = place + 1, len(lines[place])
    while end < len(lines) and len(lines[end - 1]) == width and _TAIL.fullmatch(lines[end]):
        end += 1
    joined, apart = (_words(gap.join(lines[place:end]))[1:] for gap in ("", " "))
    if width in _USUAL_WIDTHS and len(joined) == count < len(apart) and all(map(is_number, joined)):
        message = f"the 'coef' line is folded after {width} columns, in the middle of a number; print it on one line"
        raise PortError("unreadable", message, slip=FOLDED_LINES)


def _holds_only_numbers(lines: list[str], place: int) -> bool:
    return place < len(lines) and bool(_words(lines[place])) and all(map(is_number, _words(lines[place])))


def is_chatter(word: str) -> bool:
    """Whether a line that has this word after `objective` or `dual` is prose, such as "dual simplex", and no claim."""
    return bool(re.fullmatch(r"[^\W\d]+[:.]?|[:=]", word)) and not is_number(word) and word not in _NO_VALUE


def is_number(word: str) -> bool:
    return bool(
        in_e_notation(word)
        or _SPECIAL.fullmatch(word)
        or re.fullmatch(r"[-+]?0x[0-9a-f]+\.?[0-9a-f]*(p[-+]?\d{1,4})?", word)
    )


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
    if decimal := in_e_notation(word):
        if precision == "double":
            return float(decimal)
        try:
            return float(Hardware(precision).read([decimal], "coef", 1)[0])
        except InputError:
            return math.copysign(math.inf, float(decimal))
    try:
        if "0x" in word:
            return rounded(float.fromhex(word), precision)
    except (ValueError, OverflowError):
        pass
    raise PortError("unreadable", f"{word[:40]!r} on the '{keyword}' line is not a number")


def rounded(value: float, precision: str) -> float:
    with np.errstate(over="ignore"):
        return float(DTYPES[precision](value))
