"""Cuts the six routines out of the paper's text or a plain Fortran file."""

import os
import re
from typing import NamedTuple

from ..._base.errors import InputError
from ..._base.text import decode, read_bytes

NAMES = ("LWMED", "BL1S", "BL1", "COL1", "COL2", "COL3")
# What each routine that can be checked calls.
CALLS = {"LWMED": (), "BL1S": ("LWMED",), "BL1": ("LWMED", "COL1", "COL2", "COL3")}
LIMIT_MB = 5

_HEADER = re.compile(
    rf"\s*(?:INTEGER\s+)?(?:FUNCTION|PROGRAM|SUBROUTINE)\s+({'|'.join(NAMES)})\s*(?:\([^()]*\))?\s*", re.I
)
_END = re.compile(r"END((FUNCTION|PROGRAM|SUBROUTINE)\w*)?")


class Statement(NamedTuple):
    label: str
    text: str
    line: int = 0
    """Where it starts in its file, from 1."""

    @property
    def squeezed(self) -> str:
        """As the compiler sees it, without blanks or letter case."""
        return re.sub(r"\s", "", self.text).upper()


def read_routines(path: str | os.PathLike[str]) -> dict[str, list[Statement]]:
    """Each routine's statements, from its header to its END. The file may hold only some of the routines."""
    # Columns 73 to 80 of a card may hold a sequence number.
    lines = decode(read_bytes(path, LIMIT_MB), str(path)).split("\n")
    lines = [line[:72] if len(line) <= 80 and re.fullmatch(r"\w*\d\s*", line[72:]) else line for line in lines]
    starts = [(number, header[1].upper()) for number, line in enumerate(lines) if (header := _HEADER.fullmatch(line))]
    routines, unfinished = {}, []
    for (start, name), (end, _) in zip(starts, [*starts[1:], (len(lines), "")], strict=False):
        statements = _statements(lines[start:end], start + 1)
        if statements and _END.fullmatch(statements[-1].squeezed):
            routines[name] = statements
        elif statements:
            unfinished.append(name)
    # Leaving it out would give an OK for a file of which a part was never run.
    if broken := [name for name in unfinished if name not in routines]:
        raise InputError(f"{path}: {broken[0]} has no END statement")
    if not routines.keys() & CALLS.keys():
        raise InputError(
            f"{path} does not hold the Fortran of LWMED, BL1S or BL1. Give the text of Bidabad's "
            '"L1 Norm Solution of Overdetermined System of Linear Equations", or a .f file of its listing'
        )
    for name, called in CALLS.items():
        if name in routines and (missing := [other for other in called if other not in routines]):
            raise InputError(f"{path} holds {name} but not {', '.join(missing)}, which it calls; add that to the file")
    return routines


def _statements(lines: list[str], first_line: int) -> list[Statement] | None:
    """None if these lines are the paper's step-by-step description, which has the same header."""
    # Text recognised from print has lost its columns, and CALL or COMMON may stand in the first.
    in_columns = lines[0].startswith(("      ", "\t"))
    comment = re.compile(r"[Cc*]|\s*(!|$)" if in_columns else r"[Cc](\s|$)|\*|\s*(!|```|$)")
    statements: list[Statement] = []
    for number, line in enumerate(lines, first_line):
        if comment.match(line):
            continue
        if re.match(r"\W*Step \d", line):
            return None
        code = line.partition("!")[0].strip()
        if statements and statements[-1].text.endswith("&"):
            statements[-1] = statements[-1]._replace(text=statements[-1].text[:-1] + code.removeprefix("&"))
        elif in_columns and statements and re.match(r" {5}[^ 0]", line):
            statements[-1] = statements[-1]._replace(text=statements[-1].text + code[1:])
        else:
            text = code.lstrip("0123456789")
            statements.append(Statement(code[: len(code) - len(text)], text.strip(), number))
        if _END.fullmatch(statements[-1].squeezed):
            break
    return statements
