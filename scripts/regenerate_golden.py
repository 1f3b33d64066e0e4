"""Rebuilds golden/vectors from the printed listing and the exact solver.

Usage: .venv/bin/python scripts/regenerate_golden.py [--listing FILE] [--check]
"""

import functools
import itertools
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import click
from built_vectors import RECIPES, built_cases
from general_vectors import general_cases
from stored_optimum import kept_if_right

from pyl1 import datasets, exact, golden
from pyl1._tools.listing import Listing
from pyl1._tools.listing.record import RECORD, record_text
from pyl1.golden import Case, Optimum, Vector
from pyl1.golden._case import ALL_ROUTINES, GENERAL_ROUTINES, PRECISIONS, ROUTINES, make_case, routine_for
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, Judge
from pyl1.golden._random import KINDS, random_case
from pyl1.golden._vectors import GENERAL_VERSION, LARGE, file_name, file_text, with_difficulty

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


def general_optimum(case: Case) -> Optimum:
    design, y = case.regression()
    if not any(map(float, case.weights)):  # `exact` refuses that; every point is optimal, and the dual is zero
        return Optimum(Fraction(0), (Fraction(0),) * case.shape[1], (Fraction(0),) * len(y), (), unique=False)
    options = {"intercept": False, "weights": case.weights}
    fit = exact.minimax(design, y, **options) if case.tau is None else exact.l1(design, y, tau=case.tau, **options)
    return Optimum(fit.objective, fit.coef, fit.dual, fit.basis, fit.unique)


@functools.cache
def stored_optima() -> dict[str, Optimum]:
    return {vector.id: vector.optimum for routine in ALL_ROUTINES for vector in golden.load(routine)}


def tags_of(case: Case, kinds: str, best: Optimum) -> tuple[str, ...]:
    rows, columns = case.shape
    size = (LARGE,) if rows >= MANY_ROWS or columns >= MANY_PREDICTORS else ()
    return with_difficulty((*kinds.split(), *size, *(() if best.unique else ("not-unique",))), case)


def general_vector(case: Case, kinds: str) -> Vector:
    best = kept_if_right(case, stored_optima().get(case.id), general_optimum(case))
    if set(case.weights) != {"1"} and "weighted" not in kinds.split():
        kinds += " weighted"
    tags = tags_of(case, kinds, best)
    return Vector(case.id, case.routine, case.X, case.y, tags, best, {}, weights=case.weights, tau=case.tau)


def make_vector(case: Case, kinds: str, listing: Listing) -> Vector:
    best = kept_if_right(case, stored_optima().get(case.id), optimum_of(case))
    outcomes = {precision: listing.run(case, precision) for precision in PRECISIONS}
    judgement = Judge(case, "double").outcome(outcomes["double"])
    ending = judgement.verdict if judgement else outcomes["double"].status
    tags = (*tags_of(case, kinds, best), ENDING_TAGS[ending])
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
    by_version[GENERAL_VERSION] = [general_vector(*one) for name in GENERAL_ROUTINES for one in general_cases(name)]
    files = [*itertools.product((1, 2), ROUTINES), *itertools.product([GENERAL_VERSION], GENERAL_ROUTINES)]
    texts = {RECORD: record_text(listing.statements)}
    for version, routine in files:
        vectors = by_version[version]
        file = ROOT / "golden" / "vectors" / file_name(routine, version)
        texts[file] = file_text(routine, version, (vector for vector in vectors if vector.routine == routine), RECIPES)
    for file, text in texts.items():
        if not check:
            file.write_text(text)
        elif file.read_text() != text:
            sys.exit(f"{file.relative_to(ROOT)} is not what the listing and the exact solver give")
    print(f"{sum(map(len, by_version.values()))} vectors {'are unchanged' if check else 'written'}")


if __name__ == "__main__":
    main()
