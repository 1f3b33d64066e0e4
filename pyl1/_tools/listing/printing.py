"""Runs the paper's two main programs as they are printed, with nothing changed but N and M.

That covers what the callable form cuts out: PARAMETER, READ, FORMAT and PRINT. Each program reads cards in the FORMAT
that the paper gives it, and must print, character for character, what `pyl1.classic` computes from those numbers.
"""

import random
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ... import classic
from ...golden._internal import bounded_run, make_case
from .build import CompileError, find_gfortran, run_compiler
from .source import CALLS, Statement

# Rows and coefficients. With 12 coefficients a row of BL1 takes two cards, which shows the count in its FORMAT.
SIZES = {"BL1S": ((3, 2), (9, 2)), "BL1": ((4, 3), (11, 5), (25, 12))}
_FIELD, _DECIMALS, _FIELDS_A_CARD = 10, 3, 10
_RANGE = 10**8
"""In thousandths. With its sign and its point, such a number fills a field."""
_SECONDS = 5
_MOST_CHARACTERS = 10_000


class PrintedRun(NamedTuple):
    program: str
    rows: int
    coefficients: int
    cards: str
    expected: str
    printed: str
    """Or else why it printed nothing."""

    @property
    def agrees(self) -> bool:
        return self.printed == self.expected


def printed_runs(routines: Mapping[str, list[Statement]]) -> Iterator[PrintedRun]:
    """For each program that the file holds, from the smallest size up to the first that disagrees."""
    for name in (name for name in SIZES if name in routines):
        for rows, coefficients in SIZES[name]:
            cards, expected = _cards_and_output(name, rows, coefficients)
            printed = _output(_source(routines, name, rows, coefficients), cards)
            yield (run := PrintedRun(name, rows, coefficients, cards, expected, printed))
            if not run.agrees:
                break


def with_sizes(text: str, rows: object, coefficients: object) -> str:
    """A PARAMETER statement with other values for N and M. Any other statement stays as it is."""
    if not re.match(r"\s*PARAMETER\s*\(", text, re.I):
        return text
    values = {"N": rows, "M": coefficients}
    return re.sub(
        r"(?<=[(,])\s*([NM])\s*=\s*\d+\s*(?=[,)])", lambda one: f"{one[1]}={values[one[1].upper()]}", text, flags=re.I
    )


def _source(routines: Mapping[str, list[Statement]], name: str, rows: int, coefficients: int) -> str:
    statements = (statement for unit in (name, *CALLS[name]) for statement in routines[unit])
    return "".join(f"{one.label} {with_sizes(one.text, rows, coefficients)}\n" for one in statements)


def _cards_and_output(name: str, rows: int, coefficients: int) -> tuple[str, str]:
    """Seeded data on which the published code stops. The fields are filled to both edges, and some have no point."""
    draw = random.Random(f"{name} {rows}").random
    while True:
        units = [[round((draw() - 0.5) * _RANGE) for _ in range(coefficients)] for _ in range(rows)]
        table = [[Decimal(count).scaleb(-_DECIMALS) for count in row] for row in units]
        run = bounded_run(make_case("", name.lower(), [row[1:] for row in table], [row[0] for row in table]), "single")
        if run.status == "stopped":
            break
    # F10.3 takes the last three digits of a field with no point for decimals.
    fields = [
        [f"{value:0{_FIELD}}" for value in (counts if place % 2 == 0 else values)]
        for place, (counts, values) in enumerate(zip(units, table, strict=True))
    ]
    cards = [
        "".join(row[first : first + _FIELDS_A_CARD])
        for row in fields
        for first in range(0, coefficients, _FIELDS_A_CARD)
    ]
    return "".join(f"{card}\n" for card in cards), _as_printed(name, run)


def _as_printed(name: str, run: classic.Run) -> str:
    coef = [_f13_5(value) for value in run.coef]
    if name == "BL1S":
        return f" B1={coef[0]}   B2={coef[1]}\n"
    return "".join(f" {field:>13}\n" for field in (*coef, *(row + 1 for row in run.basis), run.iterations))


def _f13_5(value: float) -> str:
    text = f"{float(value):13.5f}"
    return text if len(text) == 13 else "*" * 13


def _output(source: str, cards: str) -> str:
    flags = ["-std=legacy", "-w", "-ffree-line-length-none", "-ffp-contract=off", "-finit-local-zero", "-fno-backtrace"]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        (work / "program.f90").write_text(source, encoding="utf-8")
        (work / "cards").write_text(cards, encoding="ascii")
        try:
            run_compiler([find_gfortran("running the listing"), *flags, "-o", "program", "program.f90"], work, "it")
            # Output goes to a file of bounded size, so that a program which prints for ever cannot fill the memory.
            with (work / "cards").open() as given, (work / "output").open("w") as output:
                limited = ["sh", "-c", "ulimit -f 1000; exec ./program"]
                done = subprocess.run(
                    limited, cwd=work, stdin=given, stdout=output, stderr=subprocess.PIPE, timeout=_SECONDS
                )
        except CompileError as error:
            return f"({error})"
        except subprocess.TimeoutExpired:
            return f"(it does not stop within {_SECONDS} s)"
        printed = (work / "output").read_text(errors="replace")[:_MOST_CHARACTERS]
    errors = [line for line in done.stderr.decode(errors="replace").splitlines() if "error" in line.lower()]
    return (
        f"{printed}(it fails: {errors[0] if errors else f'status {done.returncode}'})" if done.returncode else printed
    )
