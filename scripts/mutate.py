"""Measures whether the golden vectors catch slips, routine by routine and precision by precision.

Three families of wrong ports go through `pyl1 check`'s own verdict: mutants of the twin and the traps of docs/traps.md
at level faithful, and half-mended solvers at level optimal. Each survivor must have its reason in
surviving_mutants.toml, and the table in evidence/mutation/README.md must be the one measured.

Usage: .venv/bin/python scripts/mutate.py [--write] [--search N]
"""

import re
import sys
from collections import Counter
from pathlib import Path

import click

from evidence.mutation import score
from evidence.mutation.compiled import Programs
from evidence.mutation.excuses import EQUIVALENT, OUT_OF_REACH, Excuses
from evidence.mutation.mutants import SIZE_KINDS, mutants
from evidence.mutation.score import Trial
from evidence.mutation.search import chosen_line, killers
from pyl1.golden._case import PRECISIONS, ROUTINES

PAGE = Path(__file__).resolve().parents[1] / "evidence/mutation/README.md"
TABLE = re.compile(r"^\| kind of slip .*\n(\|.*\n)*", re.M)


def table(trials: list[Trial], excuses: Excuses) -> str:
    lines = ["| kind of slip | ports | killed | equivalent | out of reach |", "| --- | ---: | ---: | ---: | ---: |"]
    for kind in (*sorted({trial.kind for trial in trials}), "all"):
        own = [trial for trial in trials if kind in (trial.kind, "all")]
        fates = Counter("killed" if trial.killer else excuses.of(trial) for trial in own)
        counts = (len(own), fates["killed"], fates[EQUIVALENT], fates[OUT_OF_REACH])
        lines.append(f"| {kind} | {' | '.join(f'{count:,}' for count in counts)} |")
    return "\n".join(lines) + "\n"


def search(survivors: list[Trial], count: int) -> None:
    """Print lines for chosen_vectors.txt that kill these mutants."""
    names = {trial.name for trial in survivors if trial.kind not in SIZE_KINDS}
    alive = [mutant for mutant in mutants() if mutant.name in names]
    for precision in PRECISIONS:
        programs = Programs([mutant for mutant in alive if precision in mutant.precisions], precision, "-O1")
        for routine in ROUTINES:
            wanted = Counter(one.name for one in survivors if (one.routine, one.precision) == (routine, precision))
            for case, killed in killers(programs, routine, alive, wanted, count, seed=0):
                print(*(f"# {name}" for name in killed), sep="\n")
                print(chosen_line(f"{routine}-mutant-NN", "mutant", case), flush=True)


@click.command(help=__doc__)
@click.option("--write", is_flag=True, help="Put the table in evidence/mutation/README.md.")
@click.option("--search", "count", default=0, help="Try this many fresh cases of each shape on the survivors.")
def main(write: bool, count: int) -> None:
    trials = []
    for family, found in (
        ("mutants", score.mutant_trials(mutants())),
        ("traps", score.trap_trials()),
        ("half-mended solvers", score.half_mended_trials()),
    ):
        print(f"Trying the {family}", file=sys.stderr)
        trials += found
    excuses, page = Excuses(), PAGE.read_text()
    print(measured := table(trials, excuses), end="")
    complaints = [*excuses.complaints(trials), *excuses.unused(trials), *score.failed_controls()]
    if write:
        PAGE.write_text(TABLE.sub(measured, page))
    elif measured not in page:
        complaints.append("evidence/mutation/README.md has another table; run this with --write")
    if count:
        search([trial for trial in trials if trial.killer is None], count)
    if complaints:
        sys.exit("\n".join(complaints))


if __name__ == "__main__":
    main()
