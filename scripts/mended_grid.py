"""Tries the mended routines on every problem of a small integer grid, against brute force.

Usage: .venv/bin/python scripts/mended_grid.py [--every K] [--jobs J]
"""

import math
import sys

import click
from joblib import Parallel, delayed

from evidence.mended.grid import GRIDS, flaws

BATCH = 5000


@click.command(help=__doc__)
@click.option("--every", default=1, type=click.IntRange(1), metavar="K", help="Try only every Kth problem.")
@click.option("--jobs", default=-1, help="By default, one for each processor.")
def main(every: int, jobs: int) -> None:
    failures = 0
    for grid in GRIDS:
        numbers = range(0, grid.size, every)
        batches = [numbers[k * BATCH :][:BATCH] for k in range(math.ceil(len(numbers) / BATCH))]
        results = Parallel(n_jobs=jobs, return_as="generator")(delayed(flaws)(grid, batch) for batch in batches)
        with click.progressbar(results, len(batches), label=str(grid), file=sys.stderr) as bar:
            found = [text for batch in bar for text in batch]
        print(f"{grid}: {len(numbers):,} problems, {len(found)} failures", *found[:10], sep="\n", flush=True)
        failures += len(found)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
