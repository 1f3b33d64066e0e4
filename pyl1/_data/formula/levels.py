"""Categories of many levels in a formula, without a dense column for each level.

formulaic would take a tenth of a millisecond for each level, whenever it evaluates. So it is shown three stand-in
levels, with every row at the second. That level's columns then hold what the indicator is multiplied by, and each row's
values only need moving to its own level's columns. The first stand-in shows whether a term keeps the reference level,
and the third where the second's columns end.
"""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix, from_entries
from .parsing import Variable

_REFERENCE, _CARRIER, _END = range(3)


def stand_in(variable: Variable, rows: int) -> Any:
    import pandas

    return pandas.Categorical.from_codes(np.full(rows, _CARRIER), [_label(variable, level) for level in range(3)])


def _label(variable: Variable, level: int | str) -> str:
    return f"pyl1_level_{level}_of_{variable.place}_{int(variable.is_labels)}_"


class LevelExpansion:
    """From the columns with stand-ins to those with the true levels."""

    names: list[str]

    def __init__(self, names: list[str], levels: dict[Variable, Sequence[Hashable]]) -> None:
        self.names = names
        self._origins = np.arange(len(names))  # the column with stand-ins that each comes from
        self._moves: list[Rows] = []
        for variable, own in levels.items():
            self._expand(variable, own)

    def _expand(self, variable: Variable, levels: Sequence[Hashable]) -> None:
        """Notes for each column its first new column, or -1; the distance between levels; and its first level."""
        pattern, carrier = re.compile(_label(variable, r"(\d)")), _label(variable, _CARRIER)
        kinds = [int(found[1]) if (found := pattern.search(name)) else None for name in self.names]
        moves, names, origins = np.full((3, len(kinds)), -1), list[str](), []
        for kind, places in itertools.groupby(range(len(kinds)), kinds.__getitem__):
            run = list(places)
            if kind is None:
                moves[0, run], moves[1:, run] = len(names) + np.arange(len(run)), 0
                names += [self.names[place] for place in run]
                origins.append(self._origins[run])
            elif kind == _CARRIER:
                first = int(not (run[0] and kinds[run[0] - 1] == _REFERENCE))
                moves[0, run], moves[1, run], moves[2, run] = len(names) + np.arange(len(run)), len(run), first
                ends = [self.names[place].split(carrier, 1) for place in run]
                names += [f"{before}{level}{after}" for level in levels[first:] for before, after in ends]
                origins.append(np.tile(self._origins[run], len(levels) - first))
        self.names, self._origins = names, np.concatenate(origins)
        self._moves.append(moves)

    def columns_from(self, places: Sequence[int]) -> list[int]:
        """The columns with the true levels that come from those with stand-ins."""
        return np.flatnonzero(np.isin(self._origins, places)).tolist()

    def doubles(self, compact: Floats, codes: Sequence[Rows]) -> Matrix:
        """`codes` has each row's level of each variable. A row that has NaN keeps one."""
        if not self._moves:
            return compact
        rows, columns, values = self._entries(np.nan_to_num(compact, nan=0, posinf=np.inf, neginf=-np.inf), codes)
        gaps = np.flatnonzero(np.isnan(compact).any(axis=1) & ~np.isinf(compact).any(axis=1))
        firsts = np.searchsorted(np.maximum.accumulate(self._origins), np.isnan(compact[gaps]).argmax(axis=1))
        places = np.append(rows, gaps), np.append(columns, firsts.clip(max=len(self.names) - 1))
        return from_entries(*places, np.append(values, np.full(len(gaps), np.nan)), (len(compact), len(self.names)))

    def cells(self, compact: Cells, codes: Sequence[Rows]) -> Cells:
        """The same at face value, and dense."""
        if not self._moves:
            return compact
        whole = np.zeros((len(compact), len(self.names)), dtype=compact.dtype)
        rows, columns, values = self._entries(compact, codes)
        whole[rows, columns] = values
        return whole

    def _entries(self, compact: Cells, codes: Sequence[Rows]) -> tuple[Rows, Rows, Cells]:
        rows, columns = np.nonzero(compact)
        values = compact[rows, columns]
        for moves, own in zip(self._moves, codes, strict=True):
            starts, distances, firsts = moves[:, columns]
            levels = own[rows] - firsts
            is_kept = (starts >= 0) & ((levels >= 0) | (distances == 0))
            rows, columns, values = rows[is_kept], (starts + levels * distances)[is_kept], values[is_kept]
        return rows, columns, values
