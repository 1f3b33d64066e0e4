"""The entries of docs/faults.md, and the seeded tallies of how often the listing is right."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import click

from pyl1 import golden
from pyl1._base.numerals import digits
from pyl1._base.shipped import MENDED_FORTRAN
from pyl1._tools.audit import Fault, audit, faults, objective_at_basis
from pyl1.golden._case import make_case, routine_for
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, objective_at
from pyl1.golden._random import Dice

PAGE = Path(__file__).resolve().parents[1] / "docs" / "faults.md"
LISTING_SIZE = (1000, 5)
"""N and M as printed. M counts the intercept."""
SMALLER_SIZES = ((50, 2), (50, 3), (200, 5))
PRECISIONS = ("single", "double")
PROBLEMS = 200
SPELLINGS = {"continuous normal": ".17g", "rounded to 3 decimals": ".3f", "rounded to 1 decimal": ".1f"}
KINDS = (*SPELLINGS, "integers 0 to 9", "0/1 predictors")
ENDINGS = {"cycle": "never stops", "not_finite": "prints NaN or infinity", "out_of_bounds": "indexes out of bounds"}
OUTCOMES = {
    OPTIMAL: "optimal",
    UNDECIDED: "cannot tell",
    ABOVE: "silently wrong",
    "out_of_bounds": "out of bounds",
    "cycle": "never stops",
    "not_finite": "NaN or infinity",
}
"""Each run has one of these: the judge's verdict if it stops, and otherwise its status. The values are headings."""


class Tally(NamedTuple):
    outcomes: Counter[str]
    faults: Counter[int]
    near_misses: int
    """Runs that the judge calls optimal, though the exact fit through their rows is above the minimum."""
    mended: int
    """Problems on which the mended routine says "optimal", and the judge agrees."""


def mend_links(fault: Fault) -> str:
    """A link to each block of the mended Fortran that is tagged with the fault's number."""
    links = []
    for number, text in enumerate(MENDED_FORTRAN.read_text().splitlines(), 1):
        tag = re.match(r"\s*! \[Mends ([\d, ]+)\]", text)
        if tag and str(fault.number) in tag[1].split(", "):
            links.append(f"[{number}](../fortran/mended/src/mended.f90#L{number})")
    if not links:
        raise click.ClickException(f"no block of the mended code is tagged with fault {fault.number}")
    return ("line " if len(links) == 1 else "lines ") + ", ".join(links)


def entry(fault: Fault, vector: golden.Vector) -> str:
    outcome = vector.listing[fault.precision]
    columns = "; ".join(" ".join(column) for column in zip(*vector.X, strict=True))
    response, predictors = ("values", "weights") if vector.routine == "lwmed" else ("y", "x")
    inputs = f"{predictors} `{columns}` and {response} `{' '.join(vector.y)}`"
    if fault.precision != "double":
        inputs += f" in {fault.precision} precision"
    if outcome.status == "stopped" and outcome.coef:
        objective = digits(objective_at(*vector.regression(), outcome.coef), 6)
        coef = ", ".join(f"{value + 0:.6g}" for value in outcome.coef)
        returned = f"stops at ({coef}) with objective {objective}"
    else:
        returned = ENDINGS[outcome.status]
    best = ", ".join(str(b) if len(str(b)) < 12 else digits(b, 8) for b in vector.optimum.coef)
    facts = {
        "Symptom": fault.symptom,
        "Place": f"{fault.place}; a fault of {fault.kind}.",
        f"Example `{vector.id}`": (
            f"With {inputs}, {vector.routine.upper()} {returned}. "
            f"The optimum is ({best}), with objective {vector.optimum.objective}."
        ),
        "Remedy": f"{fault.remedy} See {mend_links(fault)}.",
    }
    lead = f"### Fault {fault.number}\n\n**{fault.title[0].upper()}{fault.title[1:]}.** {fault.cause}\n\n"
    return lead + "".join(f"- {name}: {text}\n" for name, text in facts.items())


def problem(kind: str, n: int, m: int, number: int) -> golden.Case:
    table: list[list[Any]]
    dice = Dice(f"{kind} {n} {m} {number}")
    if kind == "integers 0 to 9":
        draws = [[dice.between(0, 9) for _ in range(m)] for _ in range(n)]
        table = [[*row[:-1], sum(row)] for row in draws]
    else:
        X = [[dice.bell() if kind in SPELLINGS else dice.between(0, 1) for _ in range(m - 1)] for _ in range(n)]
        table = [[format(v, SPELLINGS.get(kind, ".17g")) for v in (*row, math.fsum([*row, dice.bell()]))] for row in X]
    return make_case(kind, routine_for(m - 1), [row[:-1] for row in table], [row[-1] for row in table])


def tally(cases: Iterable[golden.Case], precision: str) -> Tally:
    outcomes, struck, near_misses, mended = Counter[str](), Counter[int](), 0, 0
    for case in cases:
        result = audit(case, precision)
        outcomes[result.judgement.verdict if result.judgement else result.run.status] += 1
        if result.diagnosis:
            struck[result.diagnosis.fault.number] += 1
        if result.optimal:
            near_misses += objective_at_basis(case, result.run) != result.judge.written.objective
        mended += result.judge.mended(case.run_mended(precision)).verdict == OPTIMAL
    return Tally(outcomes, struck, near_misses, mended)


def seeded_tally(kind: str, size: tuple[int, int], precision: str) -> Tally:
    return tally((problem(kind, *size, number) for number in range(PROBLEMS)), precision)


def outcome_cells(found: Tally) -> list[str]:
    cells = {outcome: str(found.outcomes[outcome]) for outcome in OUTCOMES}
    if found.near_misses:
        cells[OPTIMAL] += f" ({found.near_misses} near)"
    return list(cells.values())


def optimal_cell(found: Tally) -> str:
    undecided = found.outcomes[UNDECIDED]
    return outcome_cells(found)[0] + (f", {undecided} cannot tell" if undecided else "")


def register() -> str:
    vectors = {vector.id: vector for vector in golden.load()}
    return "\n".join(entry(fault, vectors[fault.vector]) for fault in faults().values())
