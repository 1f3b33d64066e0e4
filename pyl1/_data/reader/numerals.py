"""How numbers are spelt in cells.

The patterns are in the syntax that Python and Arrow share. None of them can backtrack far.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..._base.errors import InputError
from .notes import Notes

MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "nat", "?"}
    | {".", "..", "...", "\u2026", ":", "-", "--", "\u2013", "\u2014"}  # as statistics offices write it
    | {"#n/a", "#div/0!", "#value!", "#num!", "#null!"}
)
FILLERS = "*-\u2013\u2014"
TRUTH_VALUES = {"true": 1, "false": 0}
UNCALCULATED = "#FORMULA!"
"""Stands for a workbook's formula whose value was never saved."""
BLANKS = " \t\u00a0\u2009\u202f"

# A number with a unit is shorter than this. Longer text is not searched for one.
_LONGEST_QUANTITY = 64
_CURRENCY_SIGN = "[$\u00a2-\u00a5\u058f\u09f3\u0e3f\u17db\u20a0-\u20c0\uff04\uffe0\uffe1\uffe5\uffe6]"
_CURRENCY = rf"[A-Z]{{0,3}}{_CURRENCY_SIGN}|USD|EUR|GBP|JPY|CHF|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|BRL|Rs\.?|kr\.?|Rp"
_UNIT_SIGN = rf"(?:[%\u2030\u00b0\u00ba\u2103\u2109\u00b5\u03bc\u03a9\u2126\u00b2\u00b3/]|{_CURRENCY_SIGN})"
# Letters and signs, in which digits come only as a power or after a stroke: m2, m/s^2, s-1, mg/100g.
_UNIT_PART = rf"(?:[^\W\d_]|{_UNIT_SIGN})"
_UNIT = rf"{_UNIT_PART}(?:{_UNIT_PART}|[.\u00b7\u207b\u00b9]|(?<=/)\d{{1,4}}(?=[^\W\d])|\^?-?[1-3](?![\d\w]))*"
_MEASURE = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<currency>{_CURRENCY})\s?)?"
    rf"(?P<number>[-+]?[.,]?\d(?:[\d.,'\u2019]|\s(?=\d{{3}}))*(?:[eE][-+]?\d+)?)\s?(?P<unit>{_UNIT})?"
)
# Also what only resembles a number, such as <5, (12), 3* or 1.2.3.
_NEARLY_A_NUMBER = re.compile(
    rf"[-+(<>~\u2248\u2013]?\s?{_CURRENCY_SIGN}?\s?-?[.,]*\d[\d.,]*\s?(?:[^\W\d_]{{0,3}}|[-%)*]|{_CURRENCY_SIGN})"
)
_REMARK = re.compile(r"(?<=\d)\s*+[(\[]?(?:[^\W\d_]|[*\u2020\u2021])\D*+\Z")
# Fortran drops the E to make room for an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"([-+]?\d?\.\d+)([-+][1-9]\d\d)", re.A)


def group_separators(mark: str) -> str:
    return ("," if mark == "." else ".") + " '\u2019\u00a0\u2009\u202f"


def number_pattern(mark: str, is_grouped: bool = True, exponents: str = "eEdD") -> str:
    wholes = ["[0-9]+"]
    if is_grouped:
        wholes += [f"[1-9][0-9]{{0,2}}(?:[{separator}][0-9]{{3}})+" for separator in group_separators(mark)]
        wholes += ["[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"] * (mark == ".")  # in lakhs and crores
    return f"[-+]?(?:(?:{'|'.join(wholes)})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[{exponents}][-+]?[0-9]+)?"


_PLAIN = re.compile(number_pattern(".", is_grouped=False, exponents="eE"))
_NUMBER = {mark: re.compile(number_pattern(mark)) for mark in ".,"}
_TO_PLAIN = {mark: str.maketrans(f"{mark}dD", ".ee", group_separators(mark)) for mark in ".,"}


class Unit(NamedTuple):
    currency: str
    """What stands before the number."""
    symbol: str
    """What stands after it."""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


NO_UNIT = Unit("", "")


def tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.strip().strip("\u200b\ufeff").replace("\u2212", "-")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or not cell.strip(FILLERS)


def remark_in(text: str) -> str:
    """The words without digits that follow the text's last number, as in "5 Provisional" or "5*". Empty if none do."""
    return found[0] if (found := _REMARK.search(text)) else ""


def has_fortran_exponent(cell: str) -> bool:
    return bool(_FORTRAN_EXPONENT.fullmatch(cell))


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell)) or has_fortran_exponent(cell)


def split_unit(cell: str) -> tuple[str, Unit]:
    """The number and its unit. A cell that is no number with a unit comes back whole."""
    found = len(cell) <= _LONGEST_QUANTITY and not is_number(cell) and _MEASURE.fullmatch(cell)
    if not (found and is_number(found["sign"] + found["number"])):
        return cell, NO_UNIT
    return found["sign"] + found["number"], Unit(found["currency"] or "", found["unit"] or "")


def is_measure(cell: str) -> bool:
    """A quantity, or a number and any word, such as 3 tonnes. That may be text too, such as 12 High."""
    return is_quantity(cell) or split_unit(cell)[1] != NO_UNIT


def is_quantity(cell: str) -> bool:
    """A number, perhaps with a unit or the like: too much like data to pass over as text."""
    if is_number(cell) or cell == UNCALCULATED or cell.lower().lstrip("+-") in ("inf", "infinity"):
        return True
    if len(cell) > _LONGEST_QUANTITY:
        return cell[:_LONGEST_QUANTITY].isdigit()
    currency, symbol = split_unit(cell)[1]
    return bool(_NEARLY_A_NUMBER.fullmatch(cell) or currency or re.search(_UNIT_SIGN, symbol))


def plain(cell: str, mark: str) -> str | None:
    """The number as Python spells it, or None if the cell is not one."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if _NUMBER[mark].fullmatch(cell):
        return cell.translate(_TO_PLAIN[mark])
    parts = _FORTRAN_EXPONENT.fullmatch(cell) if mark == "." else None
    return parts and f"{parts[1]}e{parts[2]}"


class DecimalMark(NamedTuple):
    mark: str
    is_certain: bool
    """False if no cell so far could have only this one."""


def decimal_mark(columns: Iterable[list[tuple[str, str]]], delimiter: str | None, notes: Notes) -> DecimalMark:
    """The file's decimal mark, from columns of (place, cell). 1,234 and 1.234 could each have either."""
    doubtful: dict[str, tuple[str, str]] = {}
    padded: dict[str, tuple[str, str]] = {}
    beside_whole_numbers = set()
    for column in columns:
        numbers = [(place, split_unit(cell)[0]) for place, cell in column]
        has_whole_numbers = any(cell.lstrip("+-").isdigit() for _, cell in numbers)
        for place, cell in numbers:
            readings = {mark: plain(cell, mark) for mark in ".,"}
            possible = [mark for mark, reading in readings.items() if reading is not None]
            if len(possible) == 1:
                return DecimalMark(possible[0], is_certain=True)
            if readings["."] != readings[","]:
                seen = "," if "," in cell else "."
                doubtful.setdefault(seen, (place, cell))
                if has_whole_numbers:
                    beside_whole_numbers.add(seen)
                    # No program writes both 950 and 1.200 unless the point groups thousands.
                    if cell.endswith("0") and delimiter != ",":
                        padded.setdefault(seen, (place, cell))
    # The delimiter tells the custom: semicolons go with decimal commas, and the others with points.
    usual, unusual = (",", ".") if delimiter == ";" else (".", ",")
    if usual in padded:
        raise _doubt(*padded[usual])
    if unusual not in doubtful:
        if "," in doubtful:
            notes.add(f"reading {doubtful[','][1]!r} with a decimal comma; give --decimal . if it groups thousands")
        return DecimalMark(usual, is_certain=False)
    place, cell = doubtful[unusual]
    if unusual == "," or usual in doubtful or unusual in beside_whole_numbers:
        raise _doubt(place, cell)
    notes.add(f"reading {cell!r} with a decimal point; give --decimal , if the point groups thousands")
    return DecimalMark(".", is_certain=True)


def _doubt(place: str, cell: str) -> InputError:
    readings = f"{plain(cell, '.')} or {plain(cell, ',')}"
    return InputError(f"{place}: {cell!r} could be {readings}; give --decimal . or --decimal ,")
