"""Holds the list of surviving mutants to account: none is missing from it, and none on it dies."""

import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

from pyl1.golden._case import PRECISIONS, ROUTINES

from .score import Trial

EQUIVALENT, OUT_OF_REACH = "equivalent", "out_of_reach"
REASONS = Path(__file__).with_name("surviving_mutants.toml")


class Excuses:
    def __init__(self) -> None:
        self._fates = {
            (name, routine, precision): fate
            for fate, entries in tomllib.loads(REASONS.read_text()).items()
            for entry in entries
            for name in entry["mutants"]
            for routine in entry.get("routines", ROUTINES)
            for precision in entry.get("precisions", PRECISIONS)
        }

    def of(self, trial: Trial) -> str | None:
        return self._fates.get((trial.name, trial.routine, trial.precision))

    def complaints(self, trials: Sequence[Trial]) -> Iterator[str]:
        for trial in trials:
            port = f"{trial.routine}, {trial.precision}: {trial.name}"
            if trial.killer is None and not self.of(trial):
                yield f"survives without a reason: {port}"
            if trial.killer and self.of(trial):
                yield f"is excused, but {trial.killer} kills it: {port}"

    def unused(self, trials: Sequence[Trial]) -> Iterator[str]:
        for name in sorted({name for name, *_ in self._fates} - {trial.name for trial in trials}):
            yield f"is excused, but there is no such mutant: {name}"
