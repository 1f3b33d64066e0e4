"""Rebuilds golden/vectors from the printed listing and the exact solver.

Usage: .venv/bin/python scripts/regenerate_golden.py [--listing FILE] [--check]
"""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import click
from built_vectors import RECIPES, built_cases

from pyl1 import datasets, exact
from pyl1._tools.listing import Listing
from pyl1.golden import Case, Optimum, Vector
from pyl1.golden._case import PRECISIONS, ROUTINES, make_case, routine_for
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, Judge
from pyl1.golden._random import KINDS, random_case
from pyl1.golden._vectors import LARGE, file_name, file_text

ROOT = Path(__file__).resolve().parents[1]
PAPER = ROOT.parent / "shared" / "papers" / "002_e9d252cb02932c18.txt"
CHOSEN = ROOT / "scripts" / "chosen_vectors.txt"
DRAWS_OF_EACH_KIND = {"lwmed": 12, "bl1s": 16, "bl1": 18}
MANY_ROWS, MANY_PREDICTORS = 1000, 20
ENDING_TAGS = {
    OPTIMAL: "listing-optimal",
    UNDECIDED: "listing-undecided",
    ABOVE: "listing-wrong",
    "cycle": "listing-cycles",
    "not_finite": "listing-not-finite",
    "out_of_bounds": "listing-out-of-bounds",
}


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


def optimum_of(case: Case) -> Optimum:
    if case.shape[0] >= MANY_ROWS:
        best = case.table().optimum
        # Every optimum has zero residuals where the dual is strictly inside its bounds.
        if len(best.basis) == len(best.coef) and all(abs(best.dual[row]) < 1 for row in best.basis):
            return Optimum(best.objective, best.coef, best.dual, best.basis, unique=True)
    fit = exact.l1(*case.regression(), intercept=False)
    return Optimum(fit.objective, fit.coef, fit.dual, fit.basis, fit.unique)


def make_vector(case: Case, kinds: str, listing: Listing) -> Vector:
    best = optimum_of(case)
    outcomes = {precision: listing.run(case, precision) for precision in PRECISIONS}
    judgement = Judge(case, "double").outcome(outcomes["double"])
    ending = judgement.verdict if judgement else outcomes["double"].status
    rows, columns = case.shape
    size = (LARGE,) if rows >= MANY_ROWS or columns >= MANY_PREDICTORS else ()
    tags = (*kinds.split(), *size, *(() if best.unique else ("not-unique",)), ENDING_TAGS[ending])
    return Vector(case.id, case.routine, case.X, case.y, tags, best, outcomes)


@click.command(help=__doc__)
@click.option("--listing", "path", type=click.Path(exists=True), default=PAPER, help="The paper's text or a .f file.")
@click.option("--check", is_flag=True, help="Write nothing; exit 1 if a file would change.")
def main(path: str, check: bool) -> None:
    with Listing(path) as listing:
        by_version = {
            version: [make_vector(case, kinds, listing) for case, kinds in cases]
            for version, cases in ((1, tagged_cases()), (2, built_cases()))
        }
    for (version, vectors), routine in itertools.product(by_version.items(), ROUTINES):
        file = ROOT / "golden" / "vectors" / file_name(routine, version)
        text = file_text(routine, version, (vector for vector in vectors if vector.routine == routine), RECIPES)
        if not check:
            file.write_text(text)
        elif file.read_text() != text:
            sys.exit(f"{file.relative_to(ROOT)} is not what the listing and the exact solver give")
    print(f"{sum(map(len, by_version.values()))} vectors {'are unchanged' if check else 'written'}")


if __name__ == "__main__":
    main()
