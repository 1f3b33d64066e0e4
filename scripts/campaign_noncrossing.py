"""Compares quantiles that do not cross with their exact optimum, on the campaign's kinds of small problems.

Usage: .venv/bin/python scripts/campaign_noncrossing.py [--count N] [--first K]
"""

import sys
import warnings

import click

from evidence.solver.noncrossing import complaint
from pyl1 import RankWarning


@click.command(help=__doc__)
@click.option("--count", default=2400, show_default=True)
@click.option("--first", default=0, show_default=True)
def main(count: int, first: int) -> None:
    warnings.simplefilter("ignore", RankWarning)
    with click.progressbar(range(first, first + count), label="Comparing", file=sys.stderr) as numbers:
        found = list(filter(None, map(complaint, numbers)))
    print(*found[:40], f"{count - len(found):,} of {count:,} agree", sep="\n")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
