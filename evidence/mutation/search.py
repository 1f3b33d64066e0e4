"""Looks for small inputs that kill mutants. Run on the survivors, it also tests their excuses."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pyl1.classic._numbers import DTYPES
from pyl1.golden import Case
from pyl1.golden._case import PRECISIONS, make_case
from pyl1.golden._optimality import Judge

from .compiled import Batch, Programs
from .inputs import FAMILIES, Tables
from .mutants import Mutant

SHAPES = {
    "lwmed": [(rows, 1) for rows in (2, 3, 4, 5, 6, 8, 11)],
    "bl1s": [(rows, 1) for rows in (3, 4, 5, 6, 7, 9, 12)],
    "bl1": [(4, 2), (5, 2), (6, 2), (6, 3), (7, 2), (7, 4), (8, 2), (10, 2), (10, 3)],
}
WORK_OF_A_SMALL_RUN = 6000


def killers(
    programs: Programs, routine: str, mutants: Sequence[Mutant], wanted: Counter[str], count: int, seed: int
) -> Iterator[tuple[Case, list[str]]]:
    """Cases, each with the mutants that it kills, until each mutant has as many more as `wanted` says.

    `count` problems of each family and shape are tried, and `wanted` is counted down.
    """
    draw = np.random.default_rng(seed)
    for family in FAMILIES:
        for rows, columns in SHAPES[routine]:
            if not (pending := [mutant for mutant in mutants if wanted[mutant.name] > 0]):
                return
            tables = family(draw, (count, columns + 1, rows), programs.precision) + 0.0  # no negative zeros
            batch = programs.where_the_twin_stops(_batch(routine, tables, programs.precision))
            if not len(batch):
                continue
            kills = np.array([programs.misses(mutant, batch) for mutant in pending])
            while (scores := kills[[wanted[mutant.name] > 0 for mutant in pending]].sum(axis=0)).any():
                best = int(np.argmax(scores))
                case = _case(batch[best : best + 1], programs.precision)
                if not is_decidable(case):
                    kills[:, best] = False
                    continue
                names = [
                    m.name for m, killed in zip(pending, kills[:, best], strict=True) if killed and wanted[m.name] > 0
                ]
                wanted.subtract(names)
                kills[:, best] = False
                yield case, names


def is_decidable(case: Case) -> bool:
    """Whether a right solver is seen to be right. It is not where the minimum itself is only rounding."""
    return all(
        Judge(case, precision)(np.array(case.table(precision).optimum.coef, dtype=DTYPES[precision])).optimal
        for precision in PRECISIONS
    )


def _batch(routine: str, tables: Tables, precision: str) -> Batch:
    count, columns, rows = tables.shape
    shapes = np.column_stack([np.full(count, rows), np.full(count, columns - 1), np.arange(count) * columns * rows])
    given = tables.astype(DTYPES[precision]).astype(float).ravel()
    return Batch(routine, shapes, given, np.full(count, WORK_OF_A_SMALL_RUN))


def _case(batch: Batch, precision: str) -> Case:
    rows, columns, first = batch.shapes[0]
    table = batch.given[first : first + rows * (columns + 1)].astype(DTYPES[precision]).reshape(-1, rows)
    *X, y = ([str(value).removesuffix(".0") for value in column] for column in table)
    return make_case("found", batch.routine, zip(*X, strict=True), y)


def chosen_line(id: str, tags: str, case: Case) -> str:
    """The case as a line of chosen_vectors.txt."""
    columns = "; ".join(" ".join(column) for column in zip(*case.X, strict=True))
    return f"{id} | {tags} | {columns} | {' '.join(case.y)}"
