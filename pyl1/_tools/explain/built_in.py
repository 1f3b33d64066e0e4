"""The data sets that every page holds: the papers' own, and the smallest example of each fault."""

from collections.abc import Sequence

from ... import datasets
from ...golden._internal import make_case, routine_for
from ..audit import Fault, faults
from .alignment import notes
from .story import Story, tell

Table = Sequence[Sequence[int | str]]
"""Each row's predictors, then its y."""


def examples(precision: str) -> list[Story]:
    def paper(name: str, title: str) -> Story:
        data = datasets.load(name)
        case = make_case(name, routine_for(len(data.columns)), data.exact_X, data.exact_y)
        return tell(name, title, list(data.columns), "y", case, precision)

    def small(id: str, title: str, routine: str, table: Table) -> Story:
        return _from_table(id, title, routine, table, precision)

    # Both codes reach the level line through three of these points, so the mend has a tie to break.
    level_tie = [[0, 3], [2, 1], [4, 1], [5, 0], [6, 1]]
    two_faults = [[0, 0], [4, 1], [0, 3], [1, 1], [3, 3]]
    return [
        paper("kim", "A clean run: Kim's example"),
        paper("castillo-12", "A clean run: a line through Castillo's six points"),
        paper("castillo-12-quadratic", "NaN: a parabola through Castillo's six points"),
        small("cycle", "A cycle: four points with many best lines", "bl1s", [[0, 0], [0, 1], [1, 0], [1, 2]]),
        small("broken-tie", "A tie that stops one code, and that the other breaks", "bl1s", level_tie),
        small("wrong-stop", "A wrong median, and then a silent wrong stop", "bl1s", two_faults),
        small("wrong-median", "A wrong median: LWMED on two values", "lwmed", [[2, 0], [1, 1]]),
        *(_smallest_example(fault, precision) for fault in faults().values()),
    ]


def _smallest_example(fault: Fault, precision: str) -> Story:
    """A fault of rounding is shown in the precision that its data were chosen for."""
    example = notes("examples.toml")[str(fault.number)]
    routine, table = ("bl1s", example["points"]) if "points" in example else (example["routine"], example["table"])
    precision = fault.precision if fault.kind == "rounding" else precision
    return _from_table(f"fault-{fault.number}", f"Fault {fault.number}: {fault.title}", routine, table, precision)


def _from_table(id: str, title: str, routine: str, table: Table, precision: str) -> Story:
    case = make_case(id, routine, [row[:-1] for row in table], [row[-1] for row in table])
    columns = case.shape[1]
    x_names = ["x"] if columns == 1 else [f"x{j + 1}" for j in range(columns)]
    return tell(id, title, x_names, "value" if routine == "lwmed" else "y", case, precision)
