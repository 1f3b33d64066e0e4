"""Regenerates docs/faults.md: its entries, and the table of how often the listing is right.

Usage: .venv/bin/python scripts/fault_register.py [--check]
"""

import math
import re
import sys
from collections import Counter
from pathlib import Path

import click

from pyl1 import golden
from pyl1._audit import Fault, audit, faults
from pyl1._base.numerals import digits
from pyl1.golden._case import make_case, routine_for, row_list
from pyl1.golden._optimality import objective_at
from pyl1.golden._random import Dice

PAGE = Path(__file__).resolve().parents[1] / "docs" / "faults.md"
SIZES = ((50, 2), (50, 3), (200, 5))
PROBLEMS = 200
SPELLINGS = {"continuous normal": ".17g", "rounded to 3 decimals": ".3f", "rounded to 1 decimal": ".1f"}
KINDS = (*SPELLINGS, "integers 0 to 9", "0/1 predictors")
ENDINGS = {"cycle": "never stops", "not_finite": "prints NaN or infinity", "out_of_bounds": "indexes out of bounds"}


def entry(fault: Fault, vector: golden.Vector) -> str:
    outcome = vector.listing[fault.precision]
    columns = "; ".join(" ".join(column) for column in zip(*vector.X, strict=True))
    response, predictors = ("values", "weights") if vector.routine == "lwmed" else ("y", "x")
    if outcome.status == "stopped" and outcome.coef:
        objective = digits(objective_at(*vector.regression(), outcome.coef), 6)
        coef = ", ".join(f"{value + 0:.6g}" for value in outcome.coef)
        returned = f"stops at ({coef}) on row(s) {row_list(outcome.basis or ())}, objective {objective}"
    else:
        returned = ENDINGS[outcome.status]
    best = ", ".join(str(b) if len(str(b)) < 12 else digits(b, 8) for b in vector.optimum.coef)
    facts = {
        "Symptom": fault.symptom,
        "Cause": fault.cause,
        "Place": f"{fault.place}; a fault of {fault.kind}",
        "Smallest input found": (
            f"{vector.routine.upper()} with {predictors} `{columns}` and {response} `{' '.join(vector.y)}`"
        ),
        "The listing": f"{returned} ({fault.precision} precision)",
        "Right answer": f"({best}), objective {vector.optimum.objective}",
        "Remedy": fault.remedy,
        "Vector": f"`{vector.id}`",
    }
    return f"### Fault {fault.number}\n\n**{fault.title[0].upper()}{fault.title[1:]}.**\n\n" + "".join(
        f"- {name}: {text}\n" for name, text in facts.items()
    )


def problem(kind: str, n: int, m: int, number: int) -> golden.Case:
    dice = Dice(f"{kind} {n} {m} {number}")
    if kind == "integers 0 to 9":
        draws = [[dice.between(0, 9) for _ in range(m)] for _ in range(n)]
        table = [[*row[:-1], sum(row)] for row in draws]
    else:
        X = [[dice.bell() if kind in SPELLINGS else dice.between(0, 1) for _ in range(m - 1)] for _ in range(n)]
        table = [[format(v, SPELLINGS.get(kind, ".17g")) for v in (*row, math.fsum([*row, dice.bell()]))] for row in X]
    return make_case(kind, routine_for(m - 1), [row[:-1] for row in table], [row[-1] for row in table])


def rates() -> str:
    lines = ["| data | " + " | ".join(f"n={n}, m={m}" for n, m in SIZES) + " | commonest faults |"]
    lines.append("| --- |" + " ---: |" * len(SIZES) + " --- |")
    with click.progressbar(KINDS, label="Auditing", file=sys.stderr) as kinds:
        for kind in kinds:
            cells = [[audit(problem(kind, n, m, i), "double").diagnosis for i in range(PROBLEMS)] for n, m in SIZES]
            struck = Counter(found.fault.number for cell in cells for found in cell if found).most_common(3)
            commonest = ", ".join(f"{number} ({count} times)" for number, count in struck)
            lines.append(f"| {kind} | " + " | ".join(str(cell.count(None)) for cell in cells) + f" | {commonest} |")
    return "\n".join(lines) + "\n"


def register() -> str:
    vectors = {vector.id: vector for vector in golden.load()}
    return "\n".join(entry(fault, vectors[fault.vector]) for fault in faults().values())


def with_section(page: str, name: str, text: str) -> str:
    return re.sub(rf"(<!-- {name} -->\n).*?(<!-- end -->)", lambda m: m[1] + text + m[2], page, count=1, flags=re.S)


@click.command(help=__doc__)
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if the page would change.")
def main(check: bool) -> None:
    page = with_section(with_section(PAGE.read_text(), "register", register()), "rates", rates())
    if not check:
        PAGE.write_text(page)
    elif page != PAGE.read_text():
        sys.exit("docs/faults.md is out of date")


if __name__ == "__main__":
    main()
