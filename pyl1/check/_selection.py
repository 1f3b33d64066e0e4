"""Chooses the cases of a check, and reads skip lists."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from .. import golden
from .._base import inputs
from .._base.errors import InputError
from .._base.text import decode, read_bytes
from ..golden._internal import (
    ALL_ROUTINES,
    DIFFICULTIES,
    INVALID,
    PRECISIONS,
    SAFEGUARD,
    difficulty,
    invalid_cases,
    kinds_of,
    random_cases,
    require_known_tags,
    safeguard_cases,
)
from ._own_data import MOST_ROWS, Data, case_of

SKIP_LIST_VERSION = 1
MOST_RANDOM = 1_000_000
MOST_ROWS_IN_ALL = 5_000_000

Names = str | Iterable[str]
SkipList = str | os.PathLike[str] | Iterable[str]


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

    def choose(self, mended_in: str | None, takes_few_rows: bool) -> Chosen:
        """The cases that match any of the id patterns, carry any of the tags, and carry none of the tags to skip.

        `mended_in` is the precision, if the port is held to the mended routines. They have cases of their own.
        Only the published code cannot take data with fewer rows than coefficients.
        """
        patterns, wanted, unwanted = (_listed(names) for names in (self.ids, self.tags, self.skip_tags))
        require_known_tags({*wanted, *unwanted} - {SAFEGUARD, INVALID})
        if self.data is not None:
            if patterns or wanted or unwanted or self.random or self.rows is not None:
                raise InputError("your own data are the only case, so they go with no id, tag, random or rows")
            return Chosen([case_of(self.routine, self.data, takes_few_rows)], 0, [])
        if self.random:
            self._require_tags_of_fresh_cases(wanted)
        # Invalid inputs run only when they are asked for by name.
        asks_for_invalid = INVALID in wanted or any(INVALID in pattern for pattern in patterns)
        matching = [
            case
            for case in (*self._candidates(mended_in), *invalid_cases(self.routine) * asks_for_invalid)
            if (not patterns or any(fnmatchcase(case.id, pattern) for pattern in patterns))
            and (not wanted or any(has_tag(case, tag) for tag in wanted))
        ]
        # One mistyped name among several would otherwise go unseen in an OK.
        idle = [f"id {name!r}" for name in patterns if not any(fnmatchcase(case.id, name) for case in matching)]
        idle += [f"tag {name!r}" for name in wanted if not any(has_tag(case, name) for case in matching)]
        cases = [case for case in matching if not any(has_tag(case, tag) for tag in unwanted)]
        return Chosen(cases, len(matching) - len(cases), [f"No case was chosen by the {name}." for name in idle])

    def _require_tags_of_fresh_cases(self, wanted: list[str]) -> None:
        possible = [*kinds_of(self.routine, self.rows), *DIFFICULTIES]
        if impossible := [tag for tag in wanted if tag not in possible]:
            raise InputError(
                f"random (--random) runs fresh cases in place of the vectors, and no fresh case has the tag "
                f"{impossible[0]!r}. Leave out one of the two options, or choose among {', '.join(possible)}"
            )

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
        return stored_cases(self.routine, mended_in)


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def tags_of(case: golden.Case) -> Sequence[str]:
    """A vector's tags, or a fresh case's kind."""
    if isinstance(case, golden.Vector):
        return case.tags
    # A kind's name follows the routine's, and may have a hyphen of its own.
    kinds = [kind for kind in kinds_of(case.routine) if case.id.startswith(f"{case.routine}-{kind}-")]
    return kinds + [word for word in case.id.split("-") if word in (SAFEGUARD, INVALID)]


def has_tag(case: golden.Case, tag: str) -> bool:
    return difficulty(case) == tag if tag in DIFFICULTIES else tag in tags_of(case)


def stored_cases(routine: str, mended_in: str | None) -> list[golden.Case]:
    """The vectors. For a port of the mended routines in that precision, their safeguards too."""
    return [*golden.load(routine), *(safeguard_cases(routine, mended_in) if mended_in else ())]


def skipped_ids(skip: SkipList) -> set[str]:
    """The ids in a skip list file, or those given."""
    ids = set(_read(skip) if isinstance(skip, str | os.PathLike) else skip)
    known: set[str] = set()
    for routine in {id.partition("-")[0] for id in ids} & set(ALL_ROUTINES):
        safeguards = (case for each in PRECISIONS for case in safeguard_cases(routine, each))
        known |= {case.id for case in (*golden.load(routine), *safeguards, *invalid_cases(routine))}
    if unknown := {id for id in ids - known if not re.search(r"-seed-?\d+-\d+$", id)}:
        raise InputError(f"the skip list names {min(unknown)!r}, which is not the id of a vector")
    return ids


def _read(path: str | os.PathLike[str]) -> list[str]:
    text = decode(read_bytes(path, limit_mb=10), str(path))
    header = re.match(r"\s*#\s*pyl1-skip-list\s+(\S+)", text)
    if header and header[1] != str(SKIP_LIST_VERSION):
        raise InputError(f"{path} has format version {header[1]}; this pyl1 reads version {SKIP_LIST_VERSION}")
    return [id for line in text.split("\n") if (id := line.partition("#")[0].strip())]
