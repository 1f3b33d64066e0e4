"""How numbers are spelt in cells."""

import re
from collections.abc import Iterable

from ..._base.errors import InputError

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "?"})


def _pattern(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{separators} '\u2019\u00a0\u2009\u202f])\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?", re.A)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.A)
_QUANTITY = re.compile(
    r"[-+(<>~\u2248\u2013]?\s?[$\u20ac\u00a3\u00a5]?\s?-?[\d.,]*\d[\d.,]*\s?([^\W\d_]{0,3}|[-%)*$\u20ac\u00a3])"
)


def tidy(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").replace("\u2212", "-")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def is_quantity(cell: str) -> bool:
    """A number, perhaps with a unit or the like: too much like data to pass over as text."""
    return is_number(cell) or bool(_QUANTITY.fullmatch(cell)) or cell.lower().lstrip("+-") in ("inf", "infinity")


def plain(cell: str, mark: str) -> str | None:
    """The number as Python spells it, or None if the cell is not one."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if (number := _NUMBER[mark].fullmatch(cell)) is None:
        return None
    ungrouped = cell.replace(number[1], "") if number[1] else cell
    return ungrouped.replace(mark, ".").lower().replace("d", "e")


def decimal_mark(columns: Iterable[list[tuple[str, str]]], delimiter: str | None, notes: list[str]) -> str:
    """The file's decimal mark, from columns of (place, cell). 1,234 and 1.234 could each have either."""
    doubtful: dict[str, tuple[str, str]] = {}
    beside_whole_numbers = set()
    for column in columns:
        has_whole_numbers = any(cell.lstrip("+-").isdigit() for _, cell in column)
        for place, cell in column:
            readings = {mark: plain(cell, mark) for mark in ".,"}
            possible = [mark for mark, reading in readings.items() if reading is not None]
            if len(possible) == 1:
                return possible[0]
            if readings["."] != readings[","]:
                seen = "," if "," in cell else "."
                doubtful.setdefault(seen, (place, cell))
                if has_whole_numbers:
                    beside_whole_numbers.add(seen)
    # The delimiter tells the custom: semicolons go with decimal commas, and the others with points.
    usual, unusual = (",", ".") if delimiter == ";" else (".", ",")
    if unusual not in doubtful:
        return usual if doubtful else "."
    place, cell = doubtful[unusual]
    if unusual == "," or usual in doubtful or unusual in beside_whole_numbers:
        raise InputError(
            f"{place}: {cell!r} could be {plain(cell, '.')} or {plain(cell, ',')}; give --decimal . or --decimal ,"
        )
    notes.append(f"reading {cell!r} with a decimal point; give --decimal , if the point groups thousands")
    return "."
