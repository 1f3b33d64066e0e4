"""Chooses the cases of a check, and reads skip lists."""

import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from .. import golden
from .._base.errors import InputError
from .._base.inputs import whole_number
from .._base.text import decode, read_bytes
from ..golden._random import random_cases

SKIP_LIST_VERSION = 1
MOST_RANDOM = 1_000_000

Names = str | Iterable[str]
SkipList = str | os.PathLike[str] | Iterable[str]


def select(routine: str, ids: Names, tags: Names, random: int, seed: int) -> list[golden.Case]:
    """The vectors, or `random` fresh cases, that match any of the id patterns and carry any of the tags."""
    patterns, wanted = ([names] if isinstance(names, str) else list(names) for names in (ids, tags))
    if unknown := set(wanted) - set(golden.tags()):
        raise InputError(f"there is no tag {min(unknown)!r}; the tags are {', '.join(golden.tags())}")
    if whole_number(random, "random", 0) > MOST_RANDOM:
        raise InputError(f"at most {MOST_RANDOM:,} random cases can be asked for")
    cases = random_cases(routine, random, seed) if random else golden.load(routine)
    return [
        case
        for case in cases
        if (not patterns or any(fnmatchcase(case.id, pattern) for pattern in patterns))
        and (not wanted or set(wanted) & set(case.tags if isinstance(case, golden.Vector) else case.id.split("-")))
    ]


def skipped_ids(skip: SkipList) -> set[str]:
    """The ids in a skip list file, or those given."""
    ids = set(_read(skip) if isinstance(skip, str | os.PathLike) else skip)
    known = {vector.id for vector in golden.load()} if ids else set()
    if unknown := {id for id in ids - known if not re.search(r"-seed-?\d+-\d+$", id)}:
        raise InputError(f"the skip list names {min(unknown)!r}, which is not the id of a vector")
    return ids


def _read(path: str | os.PathLike[str]) -> list[str]:
    text = decode(read_bytes(path, limit_mb=10), str(path))
    header = re.match(r"\s*#\s*pyl1-skip-list\s+(\S+)", text)
    if header and header[1] != str(SKIP_LIST_VERSION):
        raise InputError(f"{path} has format version {header[1]}; this pyl1 reads version {SKIP_LIST_VERSION}")
    return [id for line in text.split("\n") if (id := line.partition("#")[0].strip())]
