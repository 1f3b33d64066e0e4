"""Recognises dates and times by regular expressions, and converts them to days and nanoseconds since 1970.

The order of day and month in 01/02/2024 is inferred for a whole column: it is the one under which all its dates exist.
"""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Rows, shown
from ..columns import NANOSECONDS_A_DAY, Categories, Dates
from .notes import Notes

_MONTHS = ("january february march april may june july august september october november december").split()  # noqa: SIM905
_MONTH_NUMBERS = {name[:length]: n for n, name in enumerate(_MONTHS, 1) for length in (3, 4, len(name))}
_CLOCK = (
    r"(?:(?:T|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?"
)
_NAME = r"(?P<month>[a-z]{3,9})\.?"
_FORMS = [
    re.compile(form, re.I | re.A)
    for form in (
        rf"(?P<year>\d{{4}})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?){_CLOCK}",
        rf"(?P<first>\d\d?)(?P<gap>[-/.]) ?(?P<middle>\d\d?)(?P=gap) ?(?P<last>\d{{4}}|\d\d){_CLOCK}",
        rf"(?P<day>\d\d?)\.?[- ]?{_NAME}[- ]?(?P<year>\d{{4}}|\d\d){_CLOCK}",
        rf"{_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}}){_CLOCK}",
        r"(?P<year>[12]\d{3})-(?P<month>0\d|1[0-2])",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
    )
]
# A limit on the characters of a date with its time and zone. Longer text is not matched.
_LONGEST_DATE = 48
_EPOCH = datetime.date(1970, 1, 1).toordinal()
# POSIX's rule for two-digit years: 69 to 99 are in the 1900s, and the others in the 2000s.
_FIRST_YEAR_OF_THE_1900S = 69
_EXAMPLES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

Parts = dict[str, str | None]


def _parts(cell: str) -> Parts | None:
    """The named fields of a date, such as year and month, or None if the cell has no form of a date."""
    for form in _FORMS if len(cell) <= _LONGEST_DATE else ():
        if found := form.fullmatch(cell):
            month = found.groupdict().get("month") or "1"
            return found.groupdict() if month.isdigit() or month.lower() in _MONTH_NUMBERS else None
    return None


def is_date(cell: str) -> bool:
    """Whether the cell has the form of a date. Whether that day exists is checked only by `read_dates`."""
    return _parts(cell) is not None


def read_dates(text: Categories, order: str | None, place: Callable[[int], str], notes: Notes) -> Dates:
    """Convert a column of text to dates, parsing each distinct cell once. `place(row)` locates a row for a message."""
    codes = np.unique(text.codes[text.codes >= 0])
    cells = [str(text.levels[code]) for code in codes.tolist()]

    def place_of(index: int) -> str:
        return place(int(np.argmax(text.codes == codes[index])))

    parts = list(map(_parts, cells))
    if None in parts:
        raise InputError(f"{place_of(parts.index(None))}: {shown(cells[parts.index(None)])} is not a date")
    spelt = [part for part in parts if part]
    zones = [bool(part.get("zone")) for part in spelt]
    if len(set(zones)) > 1:
        odd = zones.index(not zones[0])
        raise InputError(f"{place_of(odd)}: {cells[odd]!r} and {cells[0]!r} must both have a time zone, or neither")
    order = order or _order(spelt, cells, text.name, place_of, notes)
    moments = [_moment(part, order) for part in spelt]
    if None in moments:
        odd = moments.index(None)
        raise InputError(f"{place_of(odd)}: there is no such date as {cells[odd]!r}")
    if any(len(part.get("year") or part.get("last") or "") == 2 for part in spelt):
        notes.add(f"taking the two-digit years of {text.name} to lie from 1969 to 2068")
    return _dates_by_row(text, codes, moments, has_zone=any(zones))


def duration_as_text(count: int, unit: str) -> str:
    """ISO 8601's form, such as PT1.5S. A bare count would pass for a number in no stated unit."""
    return f"PT{Decimal(count).scaleb(-3 * ('s', 'ms', 'us', 'ns').index(unit)).normalize():f}S"


def read_durations(text: Categories) -> Dates:
    """Convert a column of cells that `duration_as_text` wrote."""
    lengths = [divmod(int(Decimal(str(cell)[2:-1]).scaleb(9)), NANOSECONDS_A_DAY) for cell in text.levels]
    return replace(_dates_by_row(text, np.arange(len(lengths)), lengths, has_zone=False), is_duration=True)


def _dates_by_row(text: Categories, codes: Rows, moments: Sequence[object], has_zone: bool) -> Dates:
    """Expand `moments`, one (days, nanoseconds) for each level in `codes`, to every row of the column."""
    table = np.full((len(text.levels) + 1, 2), np.nan)
    table[codes] = np.reshape(np.array(moments, dtype=np.float64), (-1, 2))
    return Dates(text.name, table[text.codes, 0], table[text.codes, 1], has_zone)


def _order(parts: list[Parts], cells: list[str], name: str, place: Callable[[int], str], notes: Notes) -> str:
    """Return "dmy", "mdy" or "ymd": the order under which fewest dates are invalid. An open choice is refused."""
    numeric = [index for index, part in enumerate(parts) if "first" in part]
    if not numeric:
        return "ymd"
    failures = {order: sum(_moment(parts[i], order) is None for i in numeric) for order in ("dmy", "mdy")}
    possible = [order for order, count in failures.items() if count == min(failures.values())]
    if all(parts[index]["gap"] == "." for index in numeric):  # no country puts the month first between dots
        possible = ["dmy"] if "dmy" in possible else possible
    differing = [i for i in numeric if _moment(parts[i], possible[0]) != _moment(parts[i], possible[-1])]
    if differing and not min(failures.values()):
        raise InputError(
            f"{place(differing[0])}: {cells[differing[0]]!r} could have its day or its month first; "
            "give --date-order dmy or --date-order mdy"
        )
    notes.add(f"reading the dates of {name} as {_EXAMPLES[possible[0]]}; --date-order gives another order")
    return possible[0]


def _moment(parts: Parts, order: str) -> tuple[int, int] | None:
    """Return (days since 1970, nanoseconds into that day), in UTC if there is a zone. None if the date is invalid."""
    if "first" in parts:
        parts = parts | {
            {"d": "day", "m": "month", "y": "year"}[letter]: parts[key]
            for letter, key in zip(order, ("first", "middle", "last"), strict=True)
        }

    def number(key: str, default: int = 0) -> int:
        text = parts.get(key) or str(default)
        return int(text) if text.isdigit() else _MONTH_NUMBERS[text.lower()]

    year, hour = number("year"), number("hour")
    if len(parts["year"] or "") <= 2:
        year += 1900 if year >= _FIRST_YEAR_OF_THE_1900S else 2000
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.upper() == "PM") if hour <= 12 else 24
    try:
        moment = datetime.datetime(year, number("month"), number("day", 1), hour, number("minute"), number("second"))
    except ValueError:
        return None
    seconds = 3600 * moment.hour + 60 * (moment.minute - _minutes_ahead(parts.get("zone"))) + moment.second
    days, nanoseconds = divmod(seconds * 10**9 + int((parts.get("part") or "").ljust(9, "0")), NANOSECONDS_A_DAY)
    return moment.toordinal() - _EPOCH + days, nanoseconds


def _minutes_ahead(zone: str | None) -> int:
    """A time zone's offset from UTC, in minutes."""
    if not zone or zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "")
    return (-1 if zone[0] == "-" else 1) * (60 * int(digits[:2]) + int(digits[2:] or 0))
