"""Puts each mutant through the golden vectors, as `pyl1 check` would at level faithful."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pyl1 import golden
from pyl1.check._standard import Standard
from pyl1.golden import Vector
from pyl1.golden._case import PRECISIONS, ROUTINES
from pyl1.golden._vectors import LARGE

from .compiled import Programs, batch_of
from .mutants import FAITHFUL, SIZE_KINDS, Mutant


class Trial(NamedTuple):
    """One mutant as a port of one routine in one precision."""

    mutant: Mutant
    routine: str
    precision: str
    killer: str | None
    """The id of a vector that it fails."""


def trials(mutants: Sequence[Mutant], vectors: Sequence[Vector] | None = None) -> Iterator[Trial]:
    vectors = sorted(golden.load() if vectors is None else vectors, key=lambda vector: vector.shape)
    small, large = ([vector for vector in vectors if (LARGE in vector.tags) == is_large] for is_large in (False, True))
    for precision in PRECISIONS:
        own = [mutant for mutant in mutants if precision in mutant.precisions]
        pending = [Trial(mutant, routine, precision, None) for mutant in own for routine in mutant.routines]
        # Compiling dominates on the small vectors, and running on the large.
        waiting = []
        for trial in _tried(pending, small, precision, "-O0"):
            if trial.killer is None and trial.mutant.kind in SIZE_KINDS:
                waiting.append(trial)
            else:
                yield trial
        yield from _tried(waiting, large, precision, "-O1")


def _tried(pending: list[Trial], vectors: list[Vector], precision: str, optimisation: str) -> Iterator[Trial]:
    if not pending:
        return
    programs = Programs(list({trial.mutant.name: trial.mutant for trial in pending}.values()), precision, optimisation)
    for routine in ROUTINES:
        if own := [trial for trial in pending if trial.routine == routine]:
            checker = _Checker(programs, routine, vectors)
            yield from (trial._replace(killer=checker.killer(trial.mutant)) for trial in own)


class _Checker:
    def __init__(self, programs: Programs, routine: str, vectors: list[Vector]) -> None:
        self._programs, self._standard = programs, Standard(routine, "faithful", programs.precision)
        self._cases = [vector for vector in vectors if vector.routine == routine and self._standard.applies_to(vector)]
        if not self._cases:
            return
        self._batch = programs.where_the_twin_stops(batch_of(self._cases, programs.precision))
        # Were the translation itself unfaithful, every mutant would seem to die.
        places = range(len(self._cases))
        if len(self._batch) != len(places) or not all(self._passes(FAITHFUL, place) for place in places):
            raise RuntimeError(f"the translated twin is no faithful port of {routine} in {programs.precision}")

    def killer(self, mutant: Mutant) -> str | None:
        """The quick comparison only finds the case. The verdict is the checker's own."""
        place = self._programs.first_miss(mutant, self._batch) if self._cases else None
        return None if place is None or self._passes(mutant, place) else self._cases[place].id

    def _passes(self, mutant: Mutant, place: int) -> bool:
        one = self._batch[place : place + 1]
        return self._standard.try_port(lambda _: self._programs.answer(mutant, one), self._cases[place]).kind == "pass"
