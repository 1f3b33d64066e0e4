"""Pairs each executable line of the Fortran with its twin, and each block with the listing's statements."""

import functools
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from .._base.errors import InputError
from .._base.shipped import CLASSIC_FORTRAN, CLASSIC_TWIN
from .._listing._source import Statement

FILES = ("lwmed", "bl1s", "bl1", "columns")
_HEADER = re.compile(r"\s*[!#] \[([^]]+)\] (.*)")
_START = re.compile(r"\s*(?:pure )?(?:function|subroutine|def) (\w+)\(")


class Line(NamedTuple):
    number: int
    text: str


class Pair(NamedTuple):
    fortran: Line
    python: Line | None
    """None beside an `end`, which Python has no line for."""


@dataclass(frozen=True)
class Block:
    file: str
    function: str
    tag: str
    """The paper's step and the place in the listing, such as "Step 3, label 10"."""
    title: str
    pairs: list[Pair] = field(hash=False)

    @property
    def routine(self) -> str:
        """The listing's name for the routine that the block is part of."""
        return (self.function if self.file == "columns" else self.file).upper()

    @property
    def about(self) -> str:
        return _notes()[self.function][self.title]["about"]

    @property
    def printed_twins(self) -> dict[int, list[int]]:
        """By the place of a statement in the block's share of the listing: the numbers of its Python lines."""
        numbers = [pair.python.number for pair in self.pairs if pair.python]
        places = _notes()[self.function][self.title].get("printed", "- " * len(numbers)).split()
        twins = defaultdict(list)
        for number, listed in zip(numbers, places, strict=True):
            for place in re.findall(r"\d+", listed):
                twins[int(place)].append(number)
        return twins

    def sentences(self) -> dict[int, list[str]]:
        """By Python line number: what to say when it runs. A test or a call has two ways to say it."""
        lines = [pair.python for pair in self.pairs if pair.python]
        spoken = [line for line in lines if not re.match(r"\s*(else:|while True:|for )", line.text)]
        says = zip(spoken, _notes()[self.function][self.title]["says"], strict=True)
        found = {line.number: [said] if isinstance(said, str) else said for line, said in says}
        for line in lines:
            if loop := re.match(r"\s*for (\w+) ", line.text):
                purpose = f"to {self.title[0].lower()}{self.title[1:]}"
                found[line.number] = [
                    f"Goes on with {loop[1]} = {{{loop[1]}}}, {purpose}",
                    f"No {loop[1]} is left, so the loop ends.",
                ]
        return found


@functools.cache
def _notes() -> dict[str, dict[str, dict]]:
    return tomllib.loads(Path(__file__).with_name("notes.toml").read_text(encoding="utf-8"))


def _sections(source: str) -> Iterator[tuple[str, str, str, list[Line]]]:
    """Each tagged block: its function, tag, title and lines."""
    function = ""
    lines: list[Line] = []
    for number, text in enumerate(source.splitlines(), 1):
        if start := _START.match(text):
            function, lines = start[1], []
        elif re.match(r"\s*end (function|subroutine)", text):
            lines = []
        elif header := _HEADER.fullmatch(text):
            lines = []
            yield function, header[1], header[2], lines
        elif text.strip():
            lines.append(Line(number, text))


def align(file: str, fortran: str, python: str) -> list[Block]:
    """Raises ValueError if a block or an executable line of either has no counterpart."""
    blocks = []
    for (*name, left), (*twin_name, right) in zip(list(_sections(fortran)), list(_sections(python)), strict=True):
        executable = [line for line in left if not line.text.lstrip().startswith("end ")]
        twins = dict(zip(executable, right, strict=True))
        if name != twin_name or any(_names(line.text) != _names(twin.text) for line, twin in twins.items()):
            raise ValueError(f"{file}: the Fortran and the Python differ in block {name}")
        blocks.append(Block(file, name[0], name[1], name[2], [Pair(line, twins.get(line)) for line in left]))
    return blocks


def _names(text: str) -> list[str]:
    """The variables and numbers of a line, which are the same in both languages."""
    syntax = {
        "do",
        "while",
        "if",
        "then",
        "else",
        "elif",
        "call",
        "exit",
        "break",
        "for",
        "in",
        "span",
        "True",
        "vector",
    }
    return [] if "return" in text else sorted(set(re.findall(r"\w+", text.replace("[1:]", ""))) - syntax)


@functools.cache
def blocks() -> list[Block]:
    def read(path: Path) -> str:
        return path.read_text(encoding="utf-8")

    sources = ((file, read(CLASSIC_FORTRAN / f"{file}.f90"), read(CLASSIC_TWIN / f"{file}.py")) for file in FILES)
    return [block for source in sources for block in align(*source)]


def share_out(routines: dict[str, list[Statement]]) -> dict[Block, list[Statement]]:
    """A block gets the listing's statements from the place in its tag up to the next such place."""
    shares: dict[Block, list[Statement]] = {}
    for name, statements in routines.items():
        own = [block for block in blocks() if block.routine == name and block.tag != "Added"]
        places = {block: _place(name, statements, block.tag.partition(", ")[2]) for block in own}
        ends = dict(pairwise([*sorted(places.values()), len(statements)]))
        shares |= {block: statements[place : ends[place]] for block, place in places.items()}
    return shares


def _place(name: str, statements: list[Statement], anchor: str) -> int:
    if anchor == "start":
        return 0
    kind, label, offset = re.split(r"[ +]", anchor + "+0")[:3]
    for place, statement in enumerate(statements):
        if statement.label == label if kind == "label" else re.match(rf"DO{label},?[A-Z]", statement.squeezed):
            return min(place + int(offset), len(statements) - 1)
    raise InputError(f"the listing's {name} has no {kind} {label}, so it cannot be aligned")
