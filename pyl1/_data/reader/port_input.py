"""Recognises the input that `pyl1 check` gives a port, and saves when the port fails on it.

A line "ROUTINE PRECISION ROWS COLUMNS" is followed by "y x1 .. xk" for each row. For LWMED they are a value and
its weight. For quantile and minimax they are "y weight x1 .. xk", and the first line of quantile ends with tau.
"""

import re
from typing import NamedTuple

from ..._base.errors import InputError

# Commas and the like count as spaces, since the file may have been through a spreadsheet.
_GAP = r'[\s,;|"]'
_HEAD = re.compile(rf"{_GAP}*(lwmed|bl1s|bl1|quantile|minimax){_GAP}+(single|double)(?:{_GAP}+(.*))?", re.I)
_COUNT = re.compile(r"\d{1,9}(\.\d{0,20})?(e\+?\d{1,2})?", re.I | re.A)  # a spreadsheet may write 5 as 5.0 or 5E+00
_TAU = re.compile(r"\d*\.?\d+(e[-+]?\d{1,3})?", re.I | re.A)
_WORD = re.compile(r"(?!nan?$|inf)[^\W\d]{2,}\W*", re.I)
# How many lines of other text may precede the input's first line. By judgement.
_MOST_LINES_ABOVE = 20


class PortInput(NamedTuple):
    """What the first line of such an input states."""

    routine: str
    precision: str
    rows: int
    columns: int
    """The number of columns of X."""
    line: int
    """The first line's number in the file, from 1."""
    tau: str | None = None

    @property
    def width(self) -> int:
        return self.columns + 1 + self.has_weights

    @property
    def has_weights(self) -> bool:
        return self.routine in ("quantile", "minimax")

    @property
    def names(self) -> list[str]:
        if self.routine == "lwmed":
            return ["value", "weight"]
        return ["y", *["weight"] * self.has_weights, *(f"x{j}" for j in range(1, self.columns + 1))]


def find_port_input(lines: list[str], first_line: int) -> PortInput | None:
    """Parse the first line of a port's input, or return None if the text is not one.

    A damaged first line is refused: read as a title or a header, it would make the last column y.
    """
    top = [(number, line) for number, line in enumerate(lines[: _MOST_LINES_ABOVE + 1], first_line) if line.strip()]
    heads = {place: head for place, (_, line) in enumerate(top) if (head := _HEAD.fullmatch(line))}
    # No two first lines are neighbours, so those are rows of a table that has routines for its labels.
    if not heads or any(place + 1 in heads for place in heads):
        return None
    head, number = heads[min(heads)], top[min(heads)][0]
    counts = [cell for cell in re.split(_GAP, head[3] or "") if cell]
    if any(_WORD.fullmatch(cell) for cell in counts):  # a title, such as "BL1 single precision"
        return None
    routine = head[1].lower()
    tau = counts.pop() if routine == "quantile" and len(counts) == 3 else None
    if routine == "quantile" and not (tau and _TAU.fullmatch(tau)):
        raise InputError(f"line {number} starts like an input for quantile, so it must end with rows, columns and tau")
    if len(counts) != 2 or not all(_COUNT.fullmatch(cell) and float(cell).is_integer() for cell in counts):
        raise InputError(
            f"line {number} starts like a port's input, which has y first, so it must end with the numbers of rows "
            f"and of predictors; if it is the title of a table, give --skip-lines {number}"
        )
    if len(heads) > 1:
        raise InputError(
            f"it holds several inputs for a port, from lines {number} and {top[sorted(heads)[1]][0]} on; "
            "pipe it into the port, or keep one of them"
        )
    found = PortInput(routine, head[2].lower(), int(float(counts[0])), int(float(counts[1])), number, tau)
    if found.columns == 0 or (found.columns > 1 and found.routine in ("lwmed", "bl1s")):
        raise InputError(f"line {number}: {found.routine} cannot take {found.columns} columns")
    return found
