"""Pairs each executable line of the Fortran with its twin, and each block with the listing's statements."""

import functools
import re
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..._base.shipped import CLASSIC_FORTRAN, CLASSIC_TWIN, MENDED_FORTRAN, MENDED_TWIN
from ..listing import Statement

FILES = ("lwmed", "bl1s", "bl1", "columns")
MENDED = "mended"
_HEADER = re.compile(r"\s*[!#] \[([^]]+)\] (.*)")
_START = re.compile(r"\s*(?:pure )?(?:(?:integer|logical|real\(wp\)) )?(?:function|subroutine|def) (\w+)\(")
_END = re.compile(r"\s*end (?:function|subroutine) (\w+)")
_ONE_LINE_IF = re.compile(r"\s*if \(.*(?<!then)$")
# The words that only one of the languages needs, and those that the two spell differently.
_SYNTAX = {"do", "while", "if", "then", "else", "elif", "call", "exit", "break", "cycle", "continue", "for", "in"}
_SYNTAX |= {"span", "True", "true", "vector", "mod", "int", "int64"}
_IN_FORTRAN = {"maximum": "max", "minimum": "min"}
_SILENT = ("else:", "while True:")


class Line(NamedTuple):
    number: int
    text: str


class Pair(NamedTuple):
    fortran: Line | None
    """None beside the body of an `if` that Fortran writes on one line."""
    python: Line | None
    """None beside an `end`, which Python has no line for."""


@dataclass(frozen=True)
class CodeBlock:
    file: str
    function: str
    tag: str
    """The paper's step and the place in the listing, such as "Step 3, label 10", or the like of "Mends 7, 9"."""
    title: str
    pairs: list[Pair] = field(hash=False)

    @property
    def routine(self) -> str:
        """The listing's name for the routine that a block of the published code is part of."""
        return (self.function if self.file == "columns" else self.file).upper()

    @property
    def mends(self) -> list[int]:
        """The numbers of the faults that it mends."""
        return list(map(int, re.findall(r"\d+", self.tag))) if self.tag.startswith("Mends") else []

    @property
    def python(self) -> list[Line]:
        return [pair.python for pair in self.pairs if pair.python]

    @property
    def about(self) -> str:
        return self._note["about"]

    @property
    def _note(self) -> dict[str, Any]:
        name = "mended_notes.toml" if self.file == MENDED else "notes.toml"
        if (note := notes(name).get(self.function, {}).get(self.title)) is None:
            raise ValueError(f"{name} has no entry for the block {self.title!r} of {self.function}")
        return note

    @property
    def printed_twins(self) -> dict[int, list[int]]:
        """By the place of a statement in the block's share of the listing: the numbers of its Python lines."""
        places = self._note.get("printed", "- " * len(self.python)).split()
        twins = defaultdict(list)
        for line, listed in zip(self.python, places, strict=True):
            for place in re.findall(r"\d+", listed):
                twins[int(place)].append(line.number)
        return twins

    def twins_of(self, fortran: Line) -> list[int]:
        """The numbers of a Fortran line's Python lines: none for an `end`, and two for an `if` on one line."""
        place = next(place for place, pair in enumerate(self.pairs) if pair.fortran == fortran)
        pairs = [self.pairs[place], *takewhile(lambda pair: pair.fortran is None, self.pairs[place + 1 :])]
        return [pair.python.number for pair in pairs if pair.python]

    def sentences(self) -> dict[int, tuple[str, ...]]:
        """By Python line number: what to say when it runs. A test, a loop or a call may have two ways to say it."""
        loops = {line: loop[1] for line in self.python if (loop := re.match(r"\s*for (\w+) ", line.text))}
        # A published block's title is short enough to say what its loops are for.
        titled = {} if self.file == MENDED else loops
        spoken = [line for line in self.python if line not in titled and line.text.strip() not in _SILENT]
        if len(says := self._note["says"]) != len(spoken):
            raise ValueError(f"{self.title!r} of {self.function} has {len(spoken)} lines but {len(says)} sentences")
        found = {
            line: (said,) if isinstance(said, str) else tuple(said) for line, said in zip(spoken, says, strict=True)
        }
        for line, name in titled.items():
            found[line] = (f"Goes on with {name} = {{{name}}}, to {self.title[0].lower()}{self.title[1:]}",)
        for line, name in loops.items():
            found[line] += (f"No {name} is left, so the loop ends.",)
        return {line.number: said for line, said in found.items()}


@functools.cache
def notes(name: str) -> dict[str, Any]:
    return tomllib.loads(_read(Path(__file__).with_name(name)))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _sections(source: str) -> dict[tuple[str, str, str], list[Line]]:
    """The lines of each tagged block, by its function, tag and title. Functions may be nested."""
    sections: dict[tuple[str, str, str], list[Line]] = {}
    functions: list[tuple[int, str]] = []
    lines: list[Line] = []
    for number, text in enumerate(source.splitlines(), 1):
        depth, is_closing_bracket = len(text) - len(text.lstrip()), text.lstrip().startswith(")")
        if not text.strip() or is_closing_bracket:
            continue
        while functions and depth <= functions[-1][0]:
            functions, lines = functions[:-1], []
        if start := _START.match(text):
            functions, lines = [*functions, (depth, start[1])], []
        elif header := _HEADER.fullmatch(text):
            lines = sections[functions[-1][1], header[1], header[2]] = []
        else:
            lines.append(Line(number, text))
    return sections


def align(file: str, fortran: str, python: str) -> list[CodeBlock]:
    """In the Fortran's order. Raises ValueError if a block or an executable line of either has no counterpart."""
    sections, twins = _sections(fortran), _sections(python)
    if lone := sections.keys() ^ twins.keys():
        raise ValueError(f"{file}: only one of the Fortran and the Python has the blocks {sorted(lone)}")
    ends = {end[1]: Line(k, text) for k, text in enumerate(fortran.splitlines(), 1) if (end := _END.match(text))}
    return [CodeBlock(file, *name, _pairs(lines, twins[name], ends[name[0]])) for name, lines in sections.items()]


def _pairs(fortran: list[Line], python: list[Line], end_of_function: Line) -> list[Pair]:
    pairs, waiting = [], list(python)
    for line in fortran:
        if line.text.lstrip().startswith("end "):
            pairs.append(Pair(line, None))
            continue
        count = 2 if _ONE_LINE_IF.match(line.text) else 1
        twins, waiting = waiting[:count], waiting[count:]
        if len(twins) < count or _names(line.text) != _names(" ".join(twin.text for twin in twins)):
            raise ValueError(f"line {line.number} of the Fortran differs from its twin: {line.text.strip()}")
        pairs += [Pair(line, twins[0]), *(Pair(None, twin) for twin in twins[1:])]
    # Fortran returns by reaching its end.
    if waiting and waiting[0].text.lstrip().startswith("return"):
        pairs.append(Pair(end_of_function, waiting.pop(0)))
    if waiting:
        raise ValueError(f"line {waiting[0].number} of the Python has no Fortran: {waiting[0].text.strip()}")
    return pairs


def _names(text: str) -> set[str]:
    """The variables and numbers of a line, which are the same in both languages."""
    if "return" in text:
        return {"return"}
    text = text.replace("[1:]", "").replace("_int64", "").replace("steps, trail", "trace")
    text = text.replace(", heights, system)", ")")  # work space, which only the Fortran is handed
    return {_IN_FORTRAN.get(word, word) for word in re.findall(r"\w+", text)} - _SYNTAX


@functools.cache
def blocks() -> list[CodeBlock]:
    """Of the published code."""
    sources = ((file, _read(CLASSIC_FORTRAN / f"{file}.f90"), _read(CLASSIC_TWIN / f"{file}.py")) for file in FILES)
    return [block for source in sources for block in align(*source)]


@functools.cache
def mended_blocks() -> list[CodeBlock]:
    return align(MENDED, _read(MENDED_FORTRAN), _read(MENDED_TWIN))


def share_out(routines: dict[str, list[Statement]]) -> dict[CodeBlock, list[Statement]]:
    """A block gets the listing's statements from the place in its tag up to the next such place."""
    shares: dict[CodeBlock, list[Statement]] = {}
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
