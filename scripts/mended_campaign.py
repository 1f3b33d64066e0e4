"""Runs the mended BL1 on the campaign's problems, and counts how often it is unproved, or wrongly "optimal".

Each problem gets an intercept, and no weights or tau, since the routine has none.
Usage: .venv/bin/python scripts/mended_campaign.py [--count N] [--first K] [--jobs J]
"""

import sys
from collections import Counter

import click
from joblib import Parallel, delayed

from evidence.mended.campaign import OUT_OF_RANGE, Tally, tally
from evidence.solver.campaign import KINDS
from pyl1.golden._case import PRECISIONS
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED, UNPROVED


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
