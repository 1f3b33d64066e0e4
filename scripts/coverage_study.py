"""How often each method's 95% intervals cover, and how often pyl1 says that they may not. It is seeded.

A call is honest about a coefficient if its interval covers, an InferenceWarning names it, or the call is refused. Each
cell reports its worst coefficient. The study fails if that is under 90%, or if well-behaved data get warnings.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import click
from joblib import Parallel, delayed

from evidence.coverage_study import KINDS, METHODS, SETTINGS, Cell, faults, settle, truth
from evidence.pages import with_section

PAGE = Path(__file__).resolve().parents[1] / "evidence" / "coverage_study.md"


def _spelt(cell: Cell) -> str:
    if cell.warned > 0.995:
        return "warns"
    return f"{100 * cell.honest:.0f}" + f" ({100 * cell.warned:.0f})" * (cell.warned >= 0.005)


def report(cells: dict[tuple[str, int, float, str], Cell], methods: Iterable[str]) -> str:
    methods = list(methods)
    lines = ["| data | n | tau | " + " | ".join(methods) + " |", "| --- |" + " ---: |" * (len(methods) + 2)]
    for kind, n, tau in dict.fromkeys(key[:3] for key in cells):
        lines.append(
            f"| {kind} | {n:,} | {tau} | " + " | ".join(_spelt(cells[kind, n, tau, m]) for m in methods) + " |"
        )
    return "\n".join(lines) + "\n"


@click.command(help=__doc__)
@click.option(
    "--samples", default=500, show_default=True, help="In each cell; two fifths of that where it may resample."
)
@click.option("--method", "methods", type=click.Choice(list(METHODS)), multiple=True, help="By default, all.")
@click.option("--write", is_flag=True, help="Put the table in evidence/coverage_study.md.")
def main(samples: int, methods: tuple[str, ...], write: bool) -> None:
    keys = [(kind, *setting, method) for kind in KINDS for setting in SETTINGS for method in methods or METHODS]
    truths = {(kind, tau): truth(kind, tau) for kind in KINDS for tau in {tau for _, tau in SETTINGS}}
    counts = {method: 2 * samples // 5 if "runs" in options else samples for method, (_, options) in METHODS.items()}
    tasks = (delayed(settle)(kind, n, tau, method, counts[method], truths[kind, tau]) for kind, n, tau, method in keys)
    results = Parallel(n_jobs=-1, return_as="generator")(tasks)
    with click.progressbar(results, len(keys), label="Sampling", file=sys.stderr) as bar:
        cells = dict(zip(keys, bar, strict=True))
    print(table := report(cells, methods or METHODS), *faults(cells), sep="\n")
    if write:
        page = with_section(PAGE.read_text(encoding="utf-8"), "study", table)
        PAGE.write_text(page, encoding="utf-8")
    sys.exit(bool(faults(cells)))


if __name__ == "__main__":
    main()
