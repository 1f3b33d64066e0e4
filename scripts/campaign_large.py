"""Judges L1 and quantile fits of many rows by an exact check of their certificates, and counts the routes they took.

Usage: .venv/bin/python scripts/campaign_large.py [--size medium|large] [--count N] [--first K] [--jobs J]
"""

import sys
from collections import Counter

import click
from joblib import Parallel, delayed

from evidence.solver.campaign_large import SIZES, trial


@click.command(help=__doc__)
@click.option("--size", "name", type=click.Choice(list(SIZES)), default="large", show_default=True)
@click.option("--count", type=click.IntRange(1), help="By default, as many as the manual reports.")
@click.option("--first", type=click.IntRange(0), default=0, show_default=True)
@click.option("--jobs", default=-1, help="By default, one for each processor.")
def main(name: str, count: int | None, first: int, jobs: int) -> None:
    size = SIZES[name]
    numbers = range(first, first + (count or size.problems))
    results = Parallel(n_jobs=jobs, return_as="generator")(delayed(trial)(number, size) for number in numbers)
    with click.progressbar(results, len(numbers), label="Judging", file=sys.stderr) as bar:
        notes, complaints = zip(*bar, strict=True)
    found = list(filter(None, complaints))
    print(*found[:40], sep="\n", end="\n" * bool(found))
    print(f"{size.fewest_rows:,} to {size.most_rows:,} rows, 1 to {size.most_predictors} predictors:", end=" ")
    print(f"{len(numbers) - len(found):,} of {len(numbers):,} pass")
    for note, times in sorted(Counter(note for some in notes for note in some).items()):
        print(f"{times:7,}  {note}")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
