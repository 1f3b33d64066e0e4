"""Counts how many of the campaigns' problems reach each of the solver's fallbacks. It takes about five minutes.

Usage: .venv/bin/python scripts/count_fallbacks.py [--hard-fits FILE] [--write]
"""

import json
import sys
from collections import Counter
from pathlib import Path

import click
import numpy as np
from joblib import Parallel, delayed

from evidence.pages import line, with_section
from evidence.solver.fallbacks import COUNTS, marked_lines, problem, reached_by

PAGE = Path(__file__).resolve().parents[1] / "pyl1/_solver/README.md"
_PROBLEMS_OF_A_BATCH = 30


def count_batch(name: str, numbers: range) -> Counter[tuple[str, str]]:
    return Counter((found, name) for number in numbers for found in reached_by(name, *problem(name, number)[1:]))


def count_hard_fits(path: Path) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for case in json.loads(path.read_text(encoding="utf-8"))["cases"]:
        X, y = (np.array(case[name], dtype=case.get("dtype", float)) for name in "Xy")
        options = {name: case[name] for name in ("intercept", "tau", "weights", "norm") if name in case}
        counts.update((found, "hard") for found in reached_by("l1", X, y, options))
    return counts


def table(counts: Counter[tuple[str, str]]) -> str:
    text = line(["file", "fallback", "reached by"]) + line(["---"] * 3)
    for (file, _), name in marked_lines().items():
        reached = [f"{counts[name, campaign]:,} {campaign}" for campaign in (*COUNTS, "hard") if counts[name, campaign]]
        place = Path(file).as_posix().rpartition("/_solver/")[2]
        text += line([f"`{place}`", name, ", ".join(reached) or "its test alone"])
    return text


@click.command(help=__doc__)
@click.option("--hard-fits", type=click.Path(exists=True, path_type=Path), help="More inputs, as in hard_fits.json.")
@click.option("--write", is_flag=True, help="Put the table in pyl1/_solver/README.md.")
def main(hard_fits: Path | None, write: bool) -> None:
    batches = [
        (name, range(first, min(first + _PROBLEMS_OF_A_BATCH, count)))
        for name, count in COUNTS.items()
        for first in range(0, count, _PROBLEMS_OF_A_BATCH)
    ]
    results = Parallel(n_jobs=-1, return_as="generator")(delayed(count_batch)(*batch) for batch in batches)
    with click.progressbar(results, len(batches), label="Fitting", file=sys.stderr) as bar:
        text = table(sum(bar, count_hard_fits(hard_fits) if hard_fits else Counter()))
    print(text, end="")
    if write:
        PAGE.write_text(with_section(PAGE.read_text(encoding="utf-8"), "fallbacks", text), encoding="utf-8")


if __name__ == "__main__":
    main()
