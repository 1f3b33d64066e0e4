"""Compares the floating-point fits with pyl1.exact on seeded problems, most of them tied, degenerate or badly scaled.

Usage: .venv/bin/python scripts/campaign.py [--count N] [--first K] [--method NAME] [--jobs J]

The method "sparse" is L1 with factors in a sparse matrix, and "restricted" L1 with penalties, bounds and constraints.
"""

import sys
from collections import Counter

import click
from joblib import Parallel, delayed

from evidence.solver.campaign import METHODS, complaints


@click.command(help=__doc__)
@click.option("--count", default=100_000, show_default=True)
@click.option("--first", default=0, show_default=True)
@click.option("--method", type=click.Choice(METHODS), default="l1", show_default=True)
@click.option("--jobs", default=-1, help="By default, one for each processor.")
def main(count: int, first: int, method: str, jobs: int) -> None:
    batches = [range(start, min(start + 200, first + count)) for start in range(first, first + count, 200)]
    results = Parallel(n_jobs=jobs, return_as="generator")(delayed(complaints)(batch, method) for batch in batches)
    with click.progressbar(results, len(batches), label="Comparing", file=sys.stderr) as bar:
        found = [text for batch in bar for text in batch]
    print(*found[:40], sep="\n", end="\n" * bool(found))
    print(
        f"{method}: {count - len(found):,} of {count:,} agree", *Counter(text.split(":")[0] for text in found).items()
    )
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
