"""The input that `pyl1 check` gives a port, and saves when the port fails on it.

A line "ROUTINE PRECISION ROWS COLUMNS" is followed by "y x1 .. xk" for each row. For LWMED they are a value and
its weight.
"""

import re
from typing import NamedTuple

from .._base.errors import InputError

# Commas and the like are let through, since the file may have been through a spreadsheet.
_GAP = r'[\s,;|"]'
_HEAD = re.compile(rf"{_GAP}*(lwmed|bl1s|bl1){_GAP}+(single|double){_GAP}+(\d{{1,9}}){_GAP}+(\d{{1,9}}){_GAP}*", re.I)
_MOST_LINES_ABOVE = 20


class PortInput(NamedTuple):
    routine: str
    precision: str
    rows: int
    columns: int
    """Of X."""
    line: int
    """The one that says so, from 1."""

    @property
    def names(self) -> list[str]:
        if self.routine == "lwmed":
            return ["value", "weight"]
        return ["y", *(f"x{j}" for j in range(1, self.columns + 1))]


def find_port_input(lines: list[str]) -> PortInput | None:
    for number, line in enumerate(lines[:_MOST_LINES_ABOVE], 1):
        if head := _HEAD.fullmatch(line):
            found = PortInput(head[1].lower(), head[2].lower(), int(head[3]), int(head[4]), number)
            if found.columns == 0 or (found.columns > 1 and found.routine != "bl1"):
                raise InputError(f"line {number}: {found.routine} cannot take {found.columns} columns")
            return found
    return None
