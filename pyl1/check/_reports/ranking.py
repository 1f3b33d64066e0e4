"""Sorts failures into kinds, and ranks the kinds: ordinary before extreme, and then by harm."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...golden._internal import EXTREME
from .._result import BITS, EXCESS, Result
from .._selection import tags_of

# A larger case is an example only if no smaller one fails in that way.
_MOST_ROWS_OF_AN_EXAMPLE = 100


class FailureGroup(NamedTuple):
    """Failures of one difficulty that share a symptom and a named cause. Without a cause, they share a first tag."""

    label: str
    example: Result
    members: list[Result]

    @property
    def summary(self) -> str:
        count = len(self.members)
        return f"{self.example.difficulty}; {count} failure{'s' * (count != 1)} of this kind: {self.label}"


def ranked_kinds(failures: Sequence[Result], named_slips: Collection[str]) -> list[FailureGroup]:
    groups = defaultdict(list)
    for result in failures:
        groups[result.difficulty, result.verdict, result.symptom, _label(result, named_slips)].append(result)
    kinds = [FailureGroup(key[-1], min(members, key=_as_an_example), members) for key, members in groups.items()]
    return sorted(kinds, key=lambda kind: (*rank(kind.example)[:2], -len(kind.members)))


def rank(result: Result) -> tuple[bool, float, int]:
    return result.difficulty == EXTREME, -result.harm, len(result.case.y)


def _as_an_example(result: Result) -> tuple[object, ...]:
    rows = len(result.case.y)
    return len(result.earlier) != 1, max(rows, _MOST_ROWS_OF_AN_EXAMPLE), -result.harm, rows


def _label(result: Result, named_slips: Collection[str]) -> str:
    if slip := next((slip for slip in result.slips if slip in named_slips), None):
        return slip
    if result.verdict != "wrong":
        return result.verdict
    if result.flaw in (EXCESS, BITS):
        what = "above the minimum" if result.flaw == EXCESS else "other bits"
        return ", ".join([what, *(f"tagged {tag}" for tag in tags_of(result.case)[:1])])
    return f"a false {result.flaw}" if result.flaw else "no usable answer"
