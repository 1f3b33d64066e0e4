"""Whether the programs agree on a path, and if not, the path and the two expressions in words."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...classic._internal import support
from .paths import CYCLE, FORTRAN, LISTING, MENDED_LWMED, OUT_OF_BOUNDS, PROGRAMS, Path, Programs, Size, Trace
from .terms import COMPARISONS, TermTable

_SIGNS = {truths: sign for sign, truths in COMPARISONS.items()}
_ENDINGS = {
    "stopped": "stops",
    "not_finite": "stops with a coefficient that is not finite",
    CYCLE: "reports a cycle",
    OUT_OF_BOUNDS: "indexes out of bounds",
}


@dataclass(frozen=True)
class Difference:
    routine: str
    rows: int
    coefficients: int
    path: list[str]
    """What is true of the input along it."""
    what: str
    expressions: dict[str, str]
    """By program: what it has there."""
    comparisons: dict[str, str]
    """By program: the first comparison that the two do not share, if there is one."""
    numbers: dict[str, list[float]] | None = None
    """An input that follows the path, by column; None if none was found."""
    precision: str | None = None
    """That in which those numbers follow it."""
    is_plain_input: bool = False
    """Whether they are finite, and need no start rows or earlier contents of the work array."""


class Comparison(NamedTuple):
    truths: int
    left: int
    right: int
    outcome: int

    def text(self, terms: TermTable) -> str:
        return f"{terms.text(self.left)} {_SIGNS[self.truths]} {terms.text(self.right)}"


class Mismatch(NamedTuple):
    """A difference while its terms are still numbers."""

    program: str
    what: str
    ours: int | str
    theirs: int | str
    are_terms: bool
    medians: list[int]
    """The answers of LWMED that lead to it."""


def mismatch(size: Size, path: Path) -> Mismatch | None:
    """The first way in which a program differs from our Fortran."""
    ours = path.traces[FORTRAN]
    for program, theirs in path.traces.items():
        if theirs != ours and not (program == LISTING and _listing_agrees(size, ours, theirs)):
            return _first_mismatch(size, program, ours, theirs)
    return None


def _listing_agrees(size: Size, ours: Trace, theirs: Trace) -> bool:
    """The listing has no statuses. Where ours reports a cycle, it must go on for as long as it is followed."""
    if ours.status == "not_finite":
        return theirs == ours._replace(status="stopped")
    if ours.status != CYCLE or theirs.calls[: len(ours.calls)] != ours.calls:
        return False
    width = 3 * size.rows + 1
    if len(ours.calls) == size.budget * width:  # ours was told to give up there
        return len(theirs.calls) > len(ours.calls)
    return len(theirs.calls) == (size.iterations + 1) * width


def _first_mismatch(size: Size, program: str, ours: Trace, theirs: Trace) -> Mismatch:
    n, m, width = size.rows, size.coefficients, 3 * size.rows + 1
    medians = ours.calls[width - 1 :: width]
    arguments = [
        *_places("values", n, True),
        *_places("weights", n, True),
        *_places("order", n, False),
        ("the median", False),
    ]
    for place, (one, other) in enumerate(zip(ours.calls, theirs.calls, strict=False)):
        if one != other:
            call, (name, are_terms) = place // width, arguments[place % width]
            return Mismatch(program, f"{name} in call {call + 1} of LWMED", one, other, are_terms, medians[:call])
    if size.routine == "lwmed":
        results = [arguments[-1], *arguments[:-1]]
    elif size.routine == MENDED_LWMED:
        results = [("the median", False), *_places("dual", n, True)]
    else:
        results = [("the iterations", False), *_places("coef", m, True), *_places("basis", m, False)]
    if len(ours.calls) == len(theirs.calls):
        for (name, are_terms), one, other in zip(results, ours.results, theirs.results, strict=False):
            if one != other:
                return Mismatch(program, name, one, other, are_terms, medians)
    shared = min(len(ours.calls), len(theirs.calls))
    endings = [
        _ENDINGS.get(one.status, one.status) if len(one.calls) == shared else "goes on" for one in (ours, theirs)
    ]
    return Mismatch(program, "the ending", endings[0], endings[1], False, medians[: shared // width])


def _places(name: str, count: int, are_terms: bool) -> Iterator[tuple[str, bool]]:
    return ((f"{name}({place})", are_terms) for place in range(1, count + 1))


def comparisons_made(programs: Programs, found: Mismatch) -> dict[str, list[Comparison]]:
    """By our Fortran and by the program that differs, on the current path."""
    log = programs.log()
    return {
        name: [Comparison(*row[1:]) for row in log if PROGRAMS[row[0]] == name] for name in (FORTRAN, found.program)
    }


def describe(
    terms: TermTable, size: Size, path: Path, found: Mismatch, made: dict[str, list[Comparison]]
) -> Difference:
    steps = []
    if any(path.setting):
        what = "the work array holds" if size.routine == "lwmed" else "the start rows are"
        steps.append(f"{what} {' '.join(map(str, path.setting))}")
    if size.budget != support.NO_BUDGET:
        steps.append(f"the run may take {size.budget} iteration(s)")
    steps += [
        f"call {call} of LWMED {f'gives row {row}' if row else 'fails'}" for call, row in enumerate(found.medians, 1)
    ]
    for one in dict.fromkeys(itertools.chain(*made.values())):
        steps.append(one.text(terms) if one.outcome else f"not {one.text(terms)}")
    sides = zip(made, (found.ours, found.theirs), strict=True)
    expressions = {name: terms.text(int(value)) if found.are_terms else str(value) for name, value in sides}
    # The listing makes no test of finiteness, so one side's comparisons may just end sooner.
    parted = next((pair for pair in zip(*made.values(), strict=False) if pair[0] != pair[1]), ())
    comparisons = {name: one.text(terms) for name, one in zip(made, parted, strict=False)}
    return Difference(size.routine, size.rows, size.coefficients, steps, found.what, expressions, comparisons)
