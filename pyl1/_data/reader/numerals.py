"""Recognises numbers, units and missing values in cells, and infers a file's decimal mark.

Three tests accept ever more: `is_number`, `is_quantity` and `is_measure`. The regular expressions use only syntax that
Python and Arrow have in common, where Arrow runs them, and none backtracks far.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..._base.errors import InputError
from .notes import Notes

# The cells, in lower case, that stand for a missing value.
MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "nat", "?"}
    | {".", "..", "...", "\u2026", ":", "-", "--", "\u2013", "\u2014"}  # as statistics offices write it
    | {"#n/a", "#div/0!", "#value!", "#num!", "#null!"}
)
# Among numbers, a run of these of any length, such as *** or ---, is a missing value too.
FILLERS = "*-\u2013\u2014"
TRUTH_VALUES = {"true": 1, "false": 0}
UNCALCULATED = "#FORMULA!"
"""Stands for a workbook's formula whose value was never saved."""
BLANKS = " \t\u00a0\u2009\u202f"

# A limit on the characters of a number with its unit. Longer text is not searched for one.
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
# A number, or what resembles one, such as <5, (12), 3* or 1.2.3.
_NEARLY_A_NUMBER = re.compile(
    rf"[-+(<>~\u2248\u2013]?\s?{_CURRENCY_SIGN}?\s?-?[.,]*\d[\d.,]*\s?(?:[^\W\d_]{{0,3}}|[-%)*]|{_CURRENCY_SIGN})"
)
_REMARK = re.compile(r"(?<=\d)\s*+[(\[]?(?:[^\W\d_]|[*\u2020\u2021])\D*+\Z")
# Words that multiply the number before them. A lower-case b is left out, since it is a common footnote mark.
_MAGNITUDE = re.compile(
    r"^\W*(?:[kKmMB]|MM|[\u5343\u4e07\u842c\u4ebf\u5104]\w*)\b"
    r"|(?i:\b(?:hundred|thousand|(?:m|b|tr)illion|milliard|lakh|crore)|\b(?:mn|mln|mio|mil|mrd|bn|bln|tn|tsd)\b)"
)
# Fortran drops the E to make room for an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"([-+]?\d?\.\d+)([-+][1-9]\d\d)", re.A)


def group_separators(mark: str) -> str:
    """The characters that may group thousands where `mark` is the decimal mark."""
    return ("," if mark == "." else ".") + " '\u2019\u00a0\u2009\u202f"


def number_pattern(mark: str, is_grouped: bool = True, exponents: str = "eEdD") -> str:
    """A regular expression for a number with that decimal mark and those exponent letters."""
    wholes = ["[0-9]+"]
    if is_grouped:
        wholes += [f"[1-9][0-9]{{0,2}}(?:[{separator}][0-9]{{3}})+" for separator in group_separators(mark)]
        wholes += ["[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"] * (mark == ".")  # in lakhs and crores
    return f"[-+]?(?:(?:{'|'.join(wholes)})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[{exponents}][-+]?[0-9]+)?"


_PLAIN = re.compile(number_pattern(".", is_grouped=False, exponents="eE"))
_NUMBER = {mark: re.compile(number_pattern(mark)) for mark in ".,"}
_TO_PLAIN = {mark: str.maketrans(f"{mark}dD", ".ee", group_separators(mark)) for mark in ".,"}


class Unit(NamedTuple):
    """The text around a number: a currency before it, and a symbol after it."""

    currency: str
    """Such as $ or EUR. It is empty if there is none."""
    symbol: str
    """Such as kg or %. It is empty if there is none."""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


NO_UNIT = Unit("", "")


def tidy(cell: str) -> str:
    """Strip blanks and invisible characters from the ends, and turn the Unicode minus sign into a hyphen."""
    return cell.strip() if cell.isascii() else cell.strip().strip("\u200b\ufeff").replace("\u2212", "-")


def on_one_line(name: str) -> str:
    """A name with a space for each line break, which would break a report's lines."""
    return " ".join(filter(None, map(str.strip, lines))) if (lines := name.splitlines()) != [name] else name


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or not cell.strip(FILLERS)


def remark_in(text: str) -> str:
    """The words without digits that follow the text's last number, as in "5 Provisional" or "5*". Empty if none do."""
    return found[0] if (found := _REMARK.search(text)) else ""


def is_magnitude(remark: str) -> bool:
    """Whether the words scale their number, as k and million do. To ignore them would be to misread it."""
    return bool(_MAGNITUDE.search(remark))


def has_fortran_exponent(cell: str) -> bool:
    return bool(_FORTRAN_EXPONENT.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Whether the cell is a bare number, with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell)) or has_fortran_exponent(cell)


def split_unit(cell: str) -> tuple[str, Unit]:
    """Split a cell into its number and its unit. Any other cell is returned whole, with NO_UNIT."""
    found = len(cell) <= _LONGEST_QUANTITY and not is_number(cell) and _MEASURE.fullmatch(cell)
    if not (found and is_number(found["sign"] + found["number"])):
        return cell, NO_UNIT
    return found["sign"] + found["number"], Unit(found["currency"] or "", found["unit"] or "")


def is_measure(cell: str) -> bool:
    """Whether the cell is a quantity, or a number and any word. That includes "3 tonnes", but also "12 High"."""
    return is_quantity(cell) or split_unit(cell)[1] != NO_UNIT


def is_quantity(cell: str) -> bool:
    """Whether the cell is too much like a number to be taken for text, as 5, $5, 5%, <5 and inf are."""
    if is_number(cell) or cell == UNCALCULATED or cell.lower().lstrip("+-") in ("inf", "infinity"):
        return True
    if len(cell) > _LONGEST_QUANTITY:
        return cell[:_LONGEST_QUANTITY].isdigit()
    currency, symbol = split_unit(cell)[1]
    return bool(_NEARLY_A_NUMBER.fullmatch(cell) or currency or re.search(_UNIT_SIGN, symbol))


def as_literal(cell: str, mark: str) -> str | None:
    """The number as a Python float literal, or None if the cell is not a number with that decimal mark."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if _NUMBER[mark].fullmatch(cell):
        return cell.translate(_TO_PLAIN[mark])
    parts = _FORTRAN_EXPONENT.fullmatch(cell) if mark == "." else None
    return parts and f"{parts[1]}e{parts[2]}"


class DecimalMark(NamedTuple):
    mark: str
    is_certain: bool
    """False as long as every cell so far could also be read with the other mark."""


def decimal_mark(columns: Iterable[list[tuple[str, str]]], delimiter: str | None, notes: Notes) -> DecimalMark:
    """Infer the decimal mark from columns of (place, cell) pairs.

    The first cell that only one mark can read, such as 1,5, decides. If there are only ambiguous cells, such as 1,234,
    the delimiter's convention decides, and the file is refused if the cells go against it.
    """
    doubtful: dict[str, tuple[str, str]] = {}
    padded: dict[str, tuple[str, str]] = {}
    beside_whole_numbers = set()
    for column in columns:
        numbers = [(place, split_unit(cell)[0]) for place, cell in column]
        has_whole_numbers = any(cell.lstrip("+-").isdigit() for _, cell in numbers)
        for place, cell in numbers:
            readings = {mark: as_literal(cell, mark) for mark in ".,"}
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
    # By convention, semicolons go with decimal commas, and the other delimiters with decimal points.
    usual, unusual = (",", ".") if delimiter == ";" else (".", ",")
    if usual in padded:
        raise _ambiguous_mark(*padded[usual])
    if unusual not in doubtful:
        if "," in doubtful:
            notes.add(f"reading {doubtful[','][1]!r} with a decimal comma; give --decimal . if it groups thousands")
        return DecimalMark(usual, is_certain=False)
    place, cell = doubtful[unusual]
    if unusual == "," or usual in doubtful or unusual in beside_whole_numbers:
        raise _ambiguous_mark(place, cell)
    notes.add(f"reading {cell!r} with a decimal point; give --decimal , if the point groups thousands")
    return DecimalMark(".", is_certain=True)


def _ambiguous_mark(place: str, cell: str) -> InputError:
    """The error for a cell that has a different value under each decimal mark."""
    readings = f"{as_literal(cell, '.')} or {as_literal(cell, ',')}"
    return InputError(f"{place}: {cell!r} could be {readings}; give --decimal . or --decimal ,")
