"""Searches every path of every size within the bounds."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..._base.errors import InputError
from ..._base.progress import Progress
from ..._base.workers import results_in_order
from ...classic._internal import TWIN
from ...golden._internal import ROUTINES
from ..listing import Statement
from .difference import Comparison, Difference, Mismatch, comparisons_made, describe, mismatch
from .paths import FORTRAN, MEDIANS, MENDED_LWMED, Path, Programs, Size
from .sources import build_library
from .witness import WitnessGoal

PROVED_ROUTINES = (*ROUTINES, MENDED_LWMED)
MOST_ROWS = 12
# The mended LWMED weighs its rows up to four times over. With a third row it has too many paths to wait for.
_MENDED_ROWS = 2
# Past so many rows, the time goes in the search and not in compiling.
_ROWS_WORTH_OPTIMISING = 5
# A large search is dealt out in parts, by its first choices. These depths give some hundreds of beginnings.
_PATHS_A_PART, _MOST_PARTS, _DEPTH_FOR_LWMED, _DEPTH_FOR_A_REGRESSION = 4000, 200, 9, 3
_ANY_DEPTH = 1 << 30
# Not every path that differs has numbers, or finite ones, so a few more are tried.
_MOST_PATHS_TRIED, _MOST_PARTS_AFTER_A_DIFFERENCE = 4, 8


@dataclass(frozen=True)
class Bounds:
    """LWMED and BL1S go to `rows`, and BL1S to `iterations`.

    BL1 has far more paths. It goes to rows - 1 rows and as many coefficients m, and to m + iterations - 4 iterations.
    """

    rows: int = 6
    iterations: int = 6

    def of(self, routine: str) -> str:
        if routine == MENDED_LWMED:
            return f"{_MENDED_ROWS} rows, in double precision"
        if routine == "bl1":
            return f"{self.rows - 1} rows by {self.rows - 1} coefficients m, and m + {self.iterations - 4} iterations"
        return f"{self.rows} rows" + f" and {self.iterations} iterations" * (routine == "bl1s")

    def sizes(self, routine: str, rows: int) -> Iterator[Size]:
        if routine in MEDIANS:
            yield from [Size(routine, rows)] * (routine == "lwmed" or rows <= _MENDED_ROWS)
            return
        counts = [2] * (rows >= 2) if routine == "bl1s" else range(2, rows + 1) if rows < self.rows else []
        for m, changes_order in itertools.product(counts, (True, False)):
            own = Size(routine, rows, m, self.iterations + (m - 4) * (routine == "bl1"), changes_order=changes_order)
            yield own
            # There are rows^(m - 1) starts, so each gets m iterations fewer. With few rows all of them are affordable.
            yield own._replace(has_start=True, iterations=own.iterations if rows <= 3 else max(own.iterations - m, 1))
            yield own._replace(iterations=2, budget=2)


@dataclass
class Equivalence:
    bounds: Bounds
    listing_routines: list[str]
    paths: Counter[str] = field(default_factory=Counter)
    """By routine."""
    statuses: dict[str, set[str]] = field(default_factory=dict)
    """By routine, those that some path ends with."""
    difference: Difference | None = None


class _Part(NamedTuple):
    size: Size
    number: int
    of: int


class _Searched(NamedTuple):
    paths: int
    statuses: set[str]
    difference: Difference | None


def prove_equivalence(
    listing: Mapping[str, list[Statement]] | None,
    bounds: Bounds,
    progress: Progress | None = None,
    programs: Programs | None = None,
    routines: Sequence[str] = PROVED_ROUTINES,
) -> Equivalence:
    """Without a listing, our Fortran is proved against the twin. The smallest sizes come first."""
    found = Equivalence(bounds, [routine for routine in ROUTINES if routine.upper() in (listing or ())])
    if programs is None:
        programs = Programs(build_library(listing, bounds.rows >= _ROWS_WORTH_OPTIMISING), TWIN, found.listing_routines)
    sizes = [size for rows in range(1, bounds.rows + 1) for routine in routines for size in bounds.sizes(routine, rows)]
    parts = [_Part(size, number, count) for size in sizes for count in [_parts_of(size)] for number in range(count)]
    parts_left = _MOST_PARTS_AFTER_A_DIFFERENCE
    with contextlib.closing(results_in_order(lambda place: _search(programs, parts[place]), len(parts))) as results:
        for done, (part, result) in enumerate(zip(parts, results, strict=True), 1):
            found.paths[part.size.routine] += result.paths
            found.statuses.setdefault(part.size.routine, set()).update(result.statuses)
            found.difference = min(found.difference, result.difference, key=_lack)
            parts_left -= result.difference is not None
            if found.difference and (not _lack(found.difference) or not parts_left):
                break
            if progress:
                progress(done, len(parts))
    return found


def _parts_of(size: Size) -> int:
    """From a rough count of its paths."""
    choices = size.rows if size.routine == "lwmed" else size.iterations + size.has_start * (size.coefficients - 1)
    return min(1 + size.rows**choices // _PATHS_A_PART, _MOST_PARTS)


def _lack(difference: Difference | None) -> int:
    """0 for a difference that anyone can see by running the routine on its numbers."""
    if difference is None:
        return 3
    return 2 if difference.numbers is None else 0 if difference.is_plain_input else 1


def _search(programs: Programs, part: _Part) -> _Searched:
    """Each beginning of a path belongs to one part. The other parts follow it once, and go on to the next."""
    size, next_path, is_impossible = part.size, programs.library.next_path, programs.cell("is_impossible")
    depth = _DEPTH_FOR_LWMED if size.routine in MEDIANS else _DEPTH_FOR_A_REGRESSION
    paths, statuses, beginnings = 0, set(), 0
    differing: list[tuple[Path, Mismatch, dict[str, list[Comparison]]]] = []
    with programs.searching(size):
        while len(differing) < _MOST_PATHS_TRIED:
            path, is_own = programs.run(), beginnings % part.of == part.number
            if is_own and not is_impossible.value:
                paths += 1
                statuses.add(path.traces[FORTRAN].status)
                if found := mismatch(size, path):
                    differing.append((path, found, comparisons_made(programs, found)))
            changed = next_path(_ANY_DEPTH if is_own else depth)
            if changed < 0:
                break
            beginnings += changed < depth
    if programs.cell("is_too_large").value and not differing:
        raise InputError("these bounds are past what the proof's tables hold; choose smaller ones")
    best = None
    for entry in differing:
        if _lack(best := min(best, _with_numbers(programs, size, *entry), key=_lack)) == 0:
            break
    return _Searched(paths, statuses, best)


def _with_numbers(
    programs: Programs, size: Size, path: Path, found: Mismatch, made: dict[str, list[Comparison]]
) -> Difference:
    difference = describe(programs.terms, size, path, found, made)
    comparisons = list(dict.fromkeys(itertools.chain(*made.values())))
    witness = WitnessGoal(
        programs.terms, size, programs.inputs, path.traces[FORTRAN].calls, found, comparisons
    ).search()
    if witness is None:
        return difference
    names = ["values", "weights"] if size.routine in MEDIANS else ["y", *(f"x{j}" for j in range(1, size.coefficients))]
    columns = {name: witness.inputs[place * size.rows :][: size.rows] for place, name in enumerate(names)}
    is_plain = witness.is_finite and not any(path.setting)
    return replace(difference, numbers=columns, precision=witness.precision, is_plain_input=is_plain)
