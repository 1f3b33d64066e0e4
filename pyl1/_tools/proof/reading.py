"""Reads a proof file strictly: a field that is unknown, or given twice, could pass for a claim that was checked."""

import json
import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

from flint import fmpz

from ..._base.errors import InputError
from ..._base.text import decode, read_bytes
from ...golden._internal import PRECISIONS
from .content import FORMAT, NEGATIVE_ZERO, VERSION, ClaimedOptimum, Finding, Printed, Proof
from .limits import LIMIT_MB, MOST_DIGITS, require_within_limits

# There are no exponents, so a number is never larger than its spelling.
_NUMBER = re.compile(r"(-?\d+)(?:/(0*[1-9]\d*)|\.(\d+))?", re.A)
_KINDS = {dict: "an object", list: "a list", str: "a string", int: "a whole number", bool: "true or false"}
_MOST_DIGITS_OF_A_COUNT = 18

Item = TypeVar("Item")


class _DamageError(InputError):
    """The file says that it is a proof of this version, but is not spelt as one."""


def read_proof(path: str) -> Proof:
    """The proof in a file, or on standard input for "-". Whether it holds is not yet asked."""
    name = "standard input" if path == "-" else path
    text = decode(read_bytes(path, LIMIT_MB), name)
    if not text.strip():
        raise InputError(f"{name} is empty, so it holds no JSON proof")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_short_integer, parse_float=_real)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged, or is no proof: it cannot be read as JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a proof: its format is not {FORMAT!r}; --proof on fit or audit writes one")
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{name} is a proof of version {version}, and this pyl1 reads up to version {VERSION}; upgrade pyl1"
        )
    try:
        proof = _proof(document)
        require_within_limits(proof)
    except _DamageError as error:
        raise InputError(f"{name} is damaged: {error}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return proof


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the field {key[:40]!r} is given twice")
    return dict(pairs)


def _short_integer(text: str) -> int:
    if len(text) > _MOST_DIGITS_OF_A_COUNT:
        raise ValueError("a long number stands outside quotation marks")
    return int(text)


def _real(text: str) -> int | float:
    """Some JSON libraries write the count 3 back as 3.0."""
    whole, _, decimals = text.partition(".")
    return _short_integer(whole) if set(decimals) == {"0"} else float(text)


def _proof(document: dict[str, Any]) -> Proof:
    more = " printed" if document.get("version") == 2 else " audit" * ("audit" in document)
    _require_fields(document, "the proof", f"format version recorded data fits{more}")
    if _typed(document["version"], "version", int) not in (1, VERSION):
        raise _DamageError(f"there is no version {document['version']}")
    data, routine, findings = document["data"], None, {}
    _require_fields(data, "data", "intercept X y weights")
    if "audit" in document:
        _require_fields(document["audit"], "audit", " ".join(["routine", *PRECISIONS]))
        routine = _typed(document["audit"]["routine"], "audit.routine", str)
        findings = {precision: _finding(document["audit"][precision], f"audit.{precision}") for precision in PRECISIONS}
    return Proof(
        intercept=_typed(data["intercept"], "data.intercept", bool),
        X=_list(data["X"], "data.X", _numbers),
        y=_numbers(data["y"], "data.y"),
        weights=None if data["weights"] is None else _numbers(data["weights"], "data.weights"),
        fits=_list(document["fits"], "fits", _optimum),
        routine=routine,
        findings=findings,
        recorded=_typed(document["recorded"], "recorded", dict),
        printed=_printed(document["printed"]) if "printed" in document else None,
    )


def _optimum(entry: Any, place: str) -> ClaimedOptimum:
    _require_fields(entry, place, "loss tau objective coef dual")
    if entry["loss"] not in ("l1", "minimax") or (entry["tau"] is None) != (entry["loss"] == "minimax"):
        raise _DamageError(f"{place} must have the loss 'l1' with a tau, or 'minimax' with a tau of null")
    return ClaimedOptimum(
        loss=entry["loss"],
        tau=None if entry["tau"] is None else _number(entry["tau"], f"{place}.tau"),
        objective=_number(entry["objective"], f"{place}.objective"),
        coef=_numbers(entry["coef"], f"{place}.coef"),
        dual=_numbers(entry["dual"], f"{place}.dual"),
    )


def _printed(entry: Any) -> Printed:
    _require_fields(entry, "printed", "numbers half_widths objective coef dual")
    lists = {key: _numbers(values, f"printed.{key}") for key, values in entry.items() if key != "objective"}
    return Printed(objective=_number(entry["objective"], "printed.objective"), **lists)


def _finding(entry: Any, place: str) -> Finding:
    readers: dict[str, Callable[[Any, str], Any]] = {
        "iterations": _count,
        "basis": lambda rows, place: _list(rows, place, _count),
        "coef": _numbers,
        "objective": _number,
        "excess": _number,
        "fault": _count,
    }
    _require_fields(entry, place, " ".join(["verdict", *readers]))
    given = {key: read(entry[key], f"{place}.{key}") for key, read in readers.items() if entry[key] is not None}
    return Finding(_typed(entry["verdict"], f"{place}.verdict", str), **given)


def _require_fields(entry: Any, place: str, names: str) -> None:
    _typed(entry, place, dict)
    if missing := [name for name in names.split() if name not in entry]:
        raise _DamageError(f"{place} lacks the field {missing[0]!r}")
    if unknown := [name for name in entry if name not in names.split()]:
        raise _DamageError(f"{place} has the unknown field {unknown[0][:40]!r}; remarks belong under 'recorded'")


def _typed(value: Any, place: str, kind: type) -> Any:
    if type(value) is not kind:
        raise _DamageError(f"{place} must be {_KINDS[kind]}")
    return value


def _list(values: Any, place: str, read: Callable[[Any, str], Item]) -> list[Item]:
    return [read(value, f"{place}[{index}]") for index, value in enumerate(_typed(values, place, list))]


def _count(value: Any, place: str) -> int:
    return _typed(value, place, int)


def _numbers(values: Any, place: str) -> list[Fraction]:
    return _list(values, place, _number)


def _number(text: Any, place: str) -> Fraction:
    if isinstance(text, str) and len(text) > len("-/") + 2 * MOST_DIGITS:
        raise InputError(f"{place} is past the limit of {MOST_DIGITS:,} digits for a proof")
    parts = _NUMBER.fullmatch(text) if isinstance(text, str) else None
    if parts is None:
        raise _DamageError(f'{place} must be a fraction in a string, such as "-7/2", not {json.dumps(text)[:40]}')
    if text == "-0":
        return NEGATIVE_ZERO
    whole, denominator, decimals = parts.groups("")
    # FLINT reads any length, where Python's int stops at 4,300 digits.
    return Fraction(int(fmpz(whole + decimals)), int(fmpz(denominator)) if denominator else 10 ** len(decimals))
