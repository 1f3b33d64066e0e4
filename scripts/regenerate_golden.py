"""Rebuilds golden/vectors from the printed listing and the exact solver.

Usage: .venv/bin/python scripts/regenerate_golden.py [--listing FILE] [--check]
"""

import sys
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import click

from pyl1 import datasets, exact
from pyl1._listing import Listing
from pyl1.golden import Case, Optimum, Vector
from pyl1.golden._case import PRECISIONS, ROUTINES, make_case, routine_for
from pyl1.golden._optimality import Judge
from pyl1.golden._random import KINDS, random_case
from pyl1.golden._vectors import file_text

ROOT = Path(__file__).resolve().parents[1]
PAPER = ROOT.parent / "shared" / "papers" / "002_e9d252cb02932c18.txt"
CHOSEN = ROOT / "scripts" / "chosen_vectors.txt"
DRAWS_OF_EACH_KIND = {"lwmed": 12, "bl1s": 16, "bl1": 18}
STATUS_TAGS = {"cycle": "listing-cycles", "not_finite": "listing-not-finite", "out_of_bounds": "listing-out-of-bounds"}


def tagged_cases() -> Iterator[tuple[Case, str]]:
    for data in map(datasets.load, datasets.names()):
        routine = routine_for(len(data.columns))
        yield make_case(f"{routine}-{data.name}", routine, data.exact_X, data.exact_y), "paper"
    for line in CHOSEN.read_text().splitlines():
        if not line.startswith("#"):
            id, tags, columns, y = (part.strip() for part in line.split("|"))
            rows = zip(*(column.split() for column in columns.split(";")), strict=True)
            yield make_case(id, id.partition("-")[0], rows, y.split()), tags
    for routine, count in DRAWS_OF_EACH_KIND.items():
        for kind in KINDS:
            for number in range(1, count + 1):
                yield random_case(routine, kind, f"{routine}-{kind}-{number:02}"), kind


def make_vector(case: Case, kinds: str, listing: Listing) -> Vector:
    best = exact.l1(*case.regression(), intercept=False)
    outcomes = {precision: listing.run(case, precision) for precision in PRECISIONS}
    double = outcomes["double"]
    if double.coef is not None and double.status == "stopped":
        verdict = "listing-optimal" if Judge(case, "double")(double.coef).optimal else "listing-wrong"
    else:
        verdict = STATUS_TAGS[double.status]
    tags = (*kinds.split(), *(() if best.unique else ("not-unique",)), verdict)
    optimum = Optimum(best.objective, best.coef, best.dual, best.basis, best.unique)
    return Vector(*astuple(case), tags, optimum, outcomes)


@click.command(help=__doc__)
@click.option("--listing", "path", type=click.Path(exists=True), default=PAPER, help="The paper's text or a .f file.")
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if a file would change.")
def main(path: str, check: bool) -> None:
    with Listing(path) as listing:
        vectors = [make_vector(case, kinds, listing) for case, kinds in tagged_cases()]
    for routine in ROUTINES:
        file = ROOT / "golden" / "vectors" / f"{routine}.json"
        text = file_text(routine, (vector for vector in vectors if vector.routine == routine))
        if not check:
            file.write_text(text)
        elif file.read_text() != text:
            sys.exit(f"{file.relative_to(ROOT)} is not what the listing and the exact solver give")
    print(f"{len(vectors)} vectors {'are unchanged' if check else 'written'}")


if __name__ == "__main__":
    main()
