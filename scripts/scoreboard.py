"""Checks real solvers through the adapters in examples/solvers, and writes the table of docs/scoreboard.md.

Each solver's smallest failure goes in examples/solvers/README.md.
Run it through scripts/scoreboard, which installs them.
"""

import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import click

from evidence.confirmation import confirmed
from evidence.pages import line, with_section
from pyl1._base.numerals import percent
from pyl1.check import Report, check_command
from pyl1.check._protocol import request
from pyl1.golden._difficulty import DIFFICULTIES, why_extreme

ROOT = Path(__file__).resolve().parents[1]
PAGE, ADAPTERS = ROOT / "docs" / "scoreboard.md", ROOT / "examples" / "solvers"
# The slowest of them needs about ten seconds for the largest vector.
SECONDS_A_CASE = 60


class Entry(NamedTuple):
    name: str
    routine: str
    adapter: str
    """The file, and its arguments."""
    package: str
    """Whose version is reported."""
    tolerance: float | None = None
    """That which its manual gives as the default; None for a method that is meant to end at a vertex."""


ENTRIES = [
    Entry("quantreg br", "quantile", "quantreg.R br", "quantreg"),
    Entry("quantreg fn", "quantile", "quantreg.R fn", "quantreg", 1e-6),
    Entry("quantreg sfn", "quantile", "quantreg.R sfn", "quantreg", 1e-6),
    Entry("statsmodels", "quantile", "statsmodels_quantreg.py", "statsmodels", 1e-6),
    Entry("scikit-learn", "quantile", "scikit_learn.py", "scikit-learn", 1e-7),
    Entry("HiGHS, in SciPy", "quantile", "highs.py", "scipy", 1e-7),
    Entry("GLPK", "quantile", "glpk.py", "swiglpk", 1e-7),
    Entry("pyqreg2", "quantile", "pyqreg2_ipm.py", "pyqreg2", 1e-6),
    Entry("pinball-qr br", "quantile", "pinball_qr.py br", "pinball-qr"),
    Entry("pinball-qr fn", "quantile", "pinball_qr.py fn", "pinball-qr", 1e-6),
    Entry("pyl1.fit", "quantile", "pyl1_solvers.py", "pyl1"),
    Entry("HiGHS, in SciPy", "minimax", "highs.py", "scipy", 1e-7),
    Entry("GLPK", "minimax", "glpk.py", "swiglpk", 1e-7),
    Entry("pyl1.fit", "minimax", "pyl1_solvers.py", "pyl1"),
    Entry("pyl1.mended", "bl1", "pyl1_solvers.py", "pyl1"),
    Entry("NumPy, inverted_cdf", "lwmed", "weighted_medians.py numpy", "numpy"),
    Entry("wquantiles", "lwmed", "weighted_medians.py wquantiles", "wquantiles"),
    Entry("matrixStats, by default", "lwmed", "matrix_stats.R TRUE", "matrixStats"),
    Entry("matrixStats, not interpolating", "lwmed", "matrix_stats.R FALSE", "matrixStats"),
]


def command_of(entry: Entry, python: str) -> list[str]:
    file, *arguments = entry.adapter.split()
    runner = "Rscript" if file.endswith(".R") else sys.executable if entry.package == "pyl1" else python
    return [runner, str(ADAPTERS / file), *arguments]


def version_of(entry: Entry, runner: str) -> str | None:
    """None if it is not installed."""
    in_python = ["-c", f"import importlib.metadata as m; print(m.version({entry.package!r}))"]
    in_r = ["-e", f"cat(format(packageVersion({entry.package!r})))"]
    try:
        done = subprocess.run([runner, *(in_r if runner == "Rscript" else in_python)], capture_output=True, text=True)
    except OSError:
        return None
    return None if done.returncode else done.stdout.strip()


def check(entry: Entry, command: list[str], tolerance: float | None, shrink: int) -> Report:
    options = {"level": "optimal", "precision": "double", "batch": True, "timeout": SECONDS_A_CASE}
    return check_command(command, entry.routine, tolerance=tolerance, shrink=shrink, **options)


def tallies(report: Report) -> Iterator[str]:
    """For each difficulty, the failures among the cases that the solver supports."""
    for name in DIFFICULTIES:
        tried = [one for one in report.results if one.difficulty == name and one.kind != "unsupported"]
        yield f"{sum(one.failed for one in tried)} of {len(tried)}"


def row(entry: Entry, version: str, strict: Report, own: Report) -> str:
    ordinary = [one.excess for one in strict.results if one.difficulty == "ordinary" and one.excess is not None]
    at_its_own = [f"{entry.tolerance:.0e}".replace("e-0", "e-"), *tallies(own)] if entry.tolerance else [""] * 3
    link = f"[{entry.name}](../examples/solvers/{entry.adapter.split()[0]})"
    unsupported = str(strict.counts.get("unsupported", ""))
    worst = percent(Fraction(max(ordinary))) if ordinary else "-"
    return line([link, version, entry.routine, *tallies(strict), *at_its_own, worst, unsupported])


def failure(entry: Entry, command: list[str], report: Report) -> str:
    """The top of its ranking, cut down. Nothing is printed of a solver that has not been confirmed apart from pyl1."""
    example = report.examples[0]
    case = (example.smallest or example).case
    text = request(case, "double")
    found = confirmed(command, text, case.table().optimum.coef)
    if found is None:
        raise click.ClickException(f"{entry.name}'s failure on {example.case.id} is not confirmed:\n{text}")
    reason = why_extreme(case)
    data = f"The data are extreme: {reason}." if reason else "The data are ordinary."
    slip = f" The check names {example.slips[0]}." if example.slips else ""
    return (
        f"### {entry.name}, {entry.routine}\n\nFrom `{example.case.id}`. {data} {found}{slip}\n\n```text\n{text}```\n\n"
    )


@click.command(help=__doc__)
@click.option("--python", default=sys.executable, help="The interpreter that has the solvers.")
@click.option("--only", help="Check the solvers whose names hold this, and write nothing.")
def main(python: str, only: str | None) -> None:
    header = [
        "solver",
        "version",
        "routine",
        *DIFFICULTIES,
        "its tolerance",
        *(f"{name}, at that" for name in DIFFICULTIES),
    ]
    header += ["worst ordinary excess", "unsupported"]
    table, failures = line(header) + line(["---"] * 3 + ["---:"] * 7), ""
    for entry in (entry for entry in ENTRIES if (only or "") in entry.name):
        click.echo(f"Checking {entry.name} on {entry.routine}", err=True)
        command = command_of(entry, python)
        if (version := version_of(entry, command[0])) is None:
            table += line([entry.name, "not installed", entry.routine, *[""] * 7])
            continue
        own = check(entry, command, entry.tolerance, shrink=1)
        table += row(entry, version, check(entry, command, None, shrink=0) if entry.tolerance else own, own)
        failures += failure(entry, command, own) if own.failures else ""
    print(table, failures, sep="\n")
    if not only:
        for page, name, text in ((PAGE, "scores", table), (ADAPTERS / "README.md", "failures", failures)):
            page.write_text(with_section(page.read_text(encoding="utf-8"), name, text), encoding="utf-8")


if __name__ == "__main__":
    main()
