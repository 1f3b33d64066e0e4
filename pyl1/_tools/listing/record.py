"""Finds where a listing differs from the one that pyl1 recorded. The record holds hashes, and none of the text."""

import difflib
import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..._base.shipped import GOLDEN
from .printing import with_sizes
from .source import Statement

RECORD = GOLDEN / "listing.json"
# A statement that the callable form cuts out or replaces, or that may reach outside the program.
_OUTWARD = re.compile(r"(^|[);])(READ|PRINT|WRITE|FORMAT|PARAMETER|STOP|PAUSE|OPEN|CLOSE|REWIND|BACKSPACE|CALL(?!COL))")


class Change(NamedTuple):
    routine: str
    place: str
    """As in our sources' tags: "label 100+1" is one statement after label 100."""
    line: int
    statement: str
    kind: str
    """How that statement differs: "is changed", "is added", or "comes after a missing one"."""
    bears_on_io: bool
    """Whether it may change what is read or printed, which no run on symbols would show."""

    def __str__(self) -> str:
        return f"{self.routine}, {self.place}, line {self.line}: {self.statement.strip()} {self.kind}"


def hashes(statements: list[Statement]) -> list[str]:
    """Blanks, letter case and the values of N and M do not count."""
    texts = (f"{one.label.lstrip('0')} {with_sizes(one.squeezed, '', '')}" for one in statements)
    return [hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts]


def record_text(routines: Mapping[str, list[Statement]]) -> str:
    record = {
        "format": "pyl1-listing-hashes",
        "version": 1,
        "routines": {name: hashes(body) for name, body in routines.items()},
    }
    return json.dumps(record, indent=1) + "\n"


def changes(routines: Mapping[str, list[Statement]]) -> Iterator[Change]:
    """The first statement of each run that differs, in the file's order."""
    recorded = json.loads(RECORD.read_text(encoding="utf-8"))["routines"]
    kinds = {"replace": "is changed", "insert": "is added", "delete": "comes after a missing statement"}
    for name, statements in routines.items():
        matcher = difflib.SequenceMatcher(None, recorded[name], hashes(statements), autojunk=False)
        for kind, _, _, first, end in matcher.get_opcodes():
            if kind != "equal":
                place = min(first, len(statements) - 1)
                one, bears_on_io = statements[place], _bears_on_io(statements, range(place, max(end, place + 1)))
                yield Change(name, _place(statements, place), one.line, one.text, kinds[kind], bears_on_io)


def _bears_on_io(statements: list[Statement], changed: range) -> bool:
    """A program computes between its last READ and its first PRINT. A subroutine has neither."""
    codes = [one.squeezed for one in statements]
    last_read = max((place for place, code in enumerate(codes) if code.startswith("READ")), default=-1)
    first_print = next((place for place, code in enumerate(codes) if code.startswith(("PRINT", "WRITE"))), len(codes))
    return any(not last_read < place < first_print or _OUTWARD.search(codes[place]) for place in changed)


def _place(statements: list[Statement], place: int) -> str:
    labelled = max((k for k in range(place + 1) if statements[k].label), default=None)
    if labelled is None:
        return f"statement {place + 1}"
    return f"label {statements[labelled].label}" + f"+{place - labelled}" * (place > labelled)
