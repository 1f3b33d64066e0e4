"""Chooses the cases of a check, and reads skip lists."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from .. import golden
from .._base import inputs
from .._base.errors import InputError
from .._base.text import decode, read_bytes
from .._data import read_face_values
from ..golden._internal import (
    KINDS,
    PRECISIONS,
    ROUTINES,
    SAFEGUARD,
    make_case,
    random_cases,
    require_known_tags,
    safeguard_cases,
)

SKIP_LIST_VERSION = 1
MOST_RANDOM = 1_000_000
# Every case is held in memory as text, at some hundreds of bytes a row.
MOST_ROWS, MOST_ROWS_IN_ALL, MOST_CELLS, MOST_PREDICTORS = 1_000_000, 5_000_000, 6_000_000, 100

Names = str | Iterable[str]
SkipList = str | os.PathLike[str] | Iterable[str]
Data = tuple[Any, Any]


class Chosen(NamedTuple):
    cases: list[golden.Case]
    skipped_by_tag: int
    notes: list[str]


@dataclass(frozen=True)
class Selection:
    """The options that say which cases to run."""

    routine: str
    ids: Names
    tags: Names
    skip_tags: Names
    random: int
    seed: int
    rows: int | None
    data: Data | None

    def choose(self, mended_in: str | None = None) -> Chosen:
        """The cases that match any of the id patterns, carry any of the tags, and carry none of the tags to skip.

        `mended_in` is the precision, if the port is held to the mended routines. They have cases of their own, and
        take data with fewer rows than coefficients.
        """
        patterns, wanted, unwanted = (_listed(names) for names in (self.ids, self.tags, self.skip_tags))
        require_known_tags({*wanted, *unwanted} - {SAFEGUARD})
        if self.data is not None:
            if patterns or wanted or unwanted or self.random or self.rows is not None:
                raise InputError("your own data are the only case, so they go with no id, tag, random or rows")
            return Chosen([_case_of(self.routine, self.data, takes_few_rows=mended_in is not None)], 0, [])
        matching = [
            case
            for case in self._candidates(mended_in)
            if (not patterns or any(fnmatchcase(case.id, pattern) for pattern in patterns))
            and (not wanted or set(wanted) & set(tags_of(case)))
        ]
        # One mistyped name among several would otherwise go unseen in an OK.
        idle = [f"id {name!r}" for name in patterns if not any(fnmatchcase(case.id, name) for case in matching)]
        idle += [f"tag {name!r}" for name in wanted if not any(name in tags_of(case) for case in matching)]
        cases = [case for case in matching if not set(unwanted) & set(tags_of(case))]
        return Chosen(cases, len(matching) - len(cases), [f"No case was chosen by the {name}." for name in idle])

    def _candidates(self, mended_in: str | None) -> Iterable[golden.Case]:
        if inputs.whole_number(self.random, "random", 0) > MOST_RANDOM:
            raise InputError(f"at most {MOST_RANDOM:,} random cases can be asked for")
        if self.rows is not None:
            if not self.random:
                raise InputError("rows sets the size of fresh cases, so say how many with random (--random N)")
            if inputs.whole_number(self.rows, "rows", 1) > MOST_ROWS or self.rows * self.random > MOST_ROWS_IN_ALL:
                raise InputError(
                    f"fresh cases may have {MOST_ROWS:,} rows each and {MOST_ROWS_IN_ALL:,} in all; "
                    "ask for fewer, and run again with another seed"
                )
        if self.random:
            return random_cases(self.routine, self.random, self.seed, self.rows)
        return [*golden.load(self.routine), *(safeguard_cases(self.routine, mended_in) if mended_in else ())]


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def tags_of(case: golden.Case) -> Sequence[str]:
    """A vector's tags, or a fresh case's kind."""
    if isinstance(case, golden.Vector):
        return case.tags
    return [word for word in case.id.split("-") if word in (*KINDS, SAFEGUARD)]


def _case_of(routine: str, data: Data, takes_few_rows: bool) -> golden.Case:
    """The user's own data, given as the routine's two arguments."""
    names = {"lwmed": ("values", "weights"), "bl1s": ("x", "y"), "bl1": ("X", "y")}[routine]
    if not isinstance(data, tuple | list) or len(data) != 2:
        raise InputError(f"data must be the pair ({', '.join(names)})")
    given = list(zip(data, names, strict=True))
    (X, x_name), (y, y_name) = given[::-1] if routine == "lwmed" else given
    X, y, _ = read_face_values(X, y, names=(x_name, y_name))
    rows, columns = X.shape
    if routine != "bl1" and columns != 1:
        wanted = "weights" if routine == "lwmed" else "x"
        raise InputError(f"{routine} takes one column of {wanted}, not {columns}; choose one (--x), or check bl1")
    if not 1 <= columns <= MOST_PREDICTORS:
        raise InputError(f"bl1 is checked on 1 to {MOST_PREDICTORS} predictors, not {columns}")
    if rows > MOST_ROWS or rows * (columns + 1) > MOST_CELLS:
        raise InputError(f"the data are past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
    if routine != "lwmed" and rows <= columns and not takes_few_rows:
        raise InputError(f"too few rows: {columns + 1} coefficients need at least {columns + 1}, not {rows}")
    return make_case(f"{routine}-data", routine, _decimals(X, x_name), _decimals(y, y_name))


def _decimals(cells: inputs.Cells, name: str) -> list[Any]:
    """Text stays as it was written; any other number becomes the shortest decimal that reads as the same double."""
    spelt = inputs.finite_floats(cells, name, cells.ndim).astype(object)
    if cells.dtype.kind in "OU":
        is_text = np.vectorize(lambda cell: isinstance(cell, str))(cells)
        spelt[is_text] = cells[is_text]
    return spelt.tolist()


def skipped_ids(skip: SkipList) -> set[str]:
    """The ids in a skip list file, or those given."""
    ids = set(_read(skip) if isinstance(skip, str | os.PathLike) else skip)
    safeguards = (case for routine in ROUTINES for each in PRECISIONS for case in safeguard_cases(routine, each))
    known = {case.id for case in (*golden.load(), *safeguards)} if ids else set()
    if unknown := {id for id in ids - known if not re.search(r"-seed-?\d+-\d+$", id)}:
        raise InputError(f"the skip list names {min(unknown)!r}, which is not the id of a vector")
    return ids


def _read(path: str | os.PathLike[str]) -> list[str]:
    text = decode(read_bytes(path, limit_mb=10), str(path))
    header = re.match(r"\s*#\s*pyl1-skip-list\s+(\S+)", text)
    if header and header[1] != str(SKIP_LIST_VERSION):
        raise InputError(f"{path} has format version {header[1]}; this pyl1 reads version {SKIP_LIST_VERSION}")
    return [id for line in text.split("\n") if (id := line.partition("#")[0].strip())]
