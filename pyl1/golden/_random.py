"""Fresh cases, each of which follows from its id."""

from collections.abc import Iterator

from .._base.errors import InputError
from ._case import ROUTINES, Case, make_case
from ._dice import Dice, drawn_table
from ._general_kinds import general_case, general_kinds

KINDS = ("continuous", "rounded", "integer", "binary", "degenerate", "scaled", "smallest")
_FEWEST_ROWS = {"lwmed": 1, "bl1s": 2, "bl1": 3, "quantile": 2, "minimax": 2}


def kinds_of(routine: str, rows: int | None = None) -> list[str]:
    """The kinds of fresh case. None of a given size is "smallest"."""
    kinds = KINDS if routine in ROUTINES else (*KINDS, *general_kinds(routine))
    return [kind for kind in kinds if rows is None or kind != "smallest"]


def random_case(routine: str, kind: str, id: str, rows: int | None = None) -> Case:
    """The problem that this id stands for. Its size is drawn too, unless `rows` is given."""
    if routine not in ROUTINES:
        return general_case(routine, kind, id, rows)
    dice = Dice(id)
    if rows is not None:
        columns = dice.between(2, min(5, rows - 1)) if routine == "bl1" else 1
    elif kind == "smallest":
        columns = dice.between(2, 3) if routine == "bl1" else 1
        rows = dice.between(1, 3) if routine == "lwmed" else columns + dice.between(1, 2)
    else:
        columns = dice.between(2, 5) if routine == "bl1" else 1
        rows = columns + dice.between(3, 12 if dice.uniform() < 0.6 else 36)
    table = drawn_table(dice, kind, rows, columns)
    return make_case(id, routine, [row[:-1] for row in table], [row[-1] for row in table])


def random_cases(routine: str, count: int, seed: int, rows: int | None = None) -> Iterator[Case]:
    """Fresh problems, taking the kinds in turn. Those of a given size have ids of their own."""
    if rows is not None and rows < _FEWEST_ROWS[routine]:
        raise InputError(f"{routine} needs at least {_FEWEST_ROWS[routine]} rows, not {rows}")
    kinds = kinds_of(routine, rows)
    size = "" if rows is None else f"-rows{rows}"
    for number in range(count):
        kind = kinds[number % len(kinds)]
        yield random_case(routine, kind, f"{routine}-{kind}{size}-seed{seed}-{number + 1}", rows)
