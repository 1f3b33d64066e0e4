"""Runs the mended BL1 on the campaign's problems, and counts how often it is unproved, or wrongly "optimal".

Each problem gets an intercept, and no weights or tau, since the routine has none.
Usage: .venv/bin/python scripts/mended_campaign.py [--count N] [--first K] [--jobs J]
"""

import sys
from collections import Counter
from decimal import Decimal

import click
import numpy as np
from campaign import KINDS, problem
from joblib import Parallel, delayed

from pyl1.golden._case import PRECISIONS, make_case
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, UNPROVED, Judge

OUT_OF_RANGE = "out of range"
Tally = Counter[tuple[str, str, str]]
"""By precision, verdict and kind."""


def verdict(number: int, precision: str) -> str:
    """The data are rounded to the precision and spelt in full, so that the judge sees what the routine does."""
    _, X, y, _ = problem(number)
    with np.errstate(over="ignore"):
        X, y = (cells.astype(np.float32 if precision == "single" else float) for cells in (X, y))
    if not np.isfinite(y).all():
        return OUT_OF_RANGE
    case = make_case(str(number), "bl1", [map(Decimal, row) for row in X.tolist()], map(Decimal, y.tolist()))
    return Judge(case, precision).mended(case.run_mended(precision)).verdict


def tally(numbers: range) -> Tally:
    found: Tally = Counter()
    for number in numbers:
        for precision in PRECISIONS:
            found[precision, said := verdict(number, precision), KINDS[number % len(KINDS)]] += 1
            if said == ABOVE:
                print(f"problem {number} is wrongly optimal in {precision} precision", flush=True)
    return found


@click.command(help=__doc__)
@click.option("--count", default=100_000, show_default=True)
@click.option("--first", default=0, show_default=True)
@click.option("--jobs", default=-1, help="By default, one for each processor.")
def main(count: int, first: int, jobs: int) -> None:
    batches = [range(start, min(start + 200, first + count)) for start in range(first, first + count, 200)]
    results = Parallel(n_jobs=jobs, return_as="generator")(map(delayed(tally), batches))
    with click.progressbar(results, len(batches), label="Judging", file=sys.stderr) as bar:
        found: Tally = sum(bar, Counter())
    for precision in PRECISIONS:
        for said in (OPTIMAL, UNDECIDED, UNPROVED, ABOVE, OUT_OF_RANGE):
            counts = {kind: found[precision, said, kind] for kind in KINDS if found[precision, said, kind]}
            print(f"{precision}, {said}: {sum(counts.values()):,}", *([counts] if counts and said != OPTIMAL else []))
    sys.exit(any(said == ABOVE for _, said, _ in found))


if __name__ == "__main__":
    main()
