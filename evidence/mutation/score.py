"""Puts each wrong port through the golden vectors, with the verdict of `pyl1 check`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pyl1 import golden
from pyl1.check._causes.listing_slips import SLIPS
from pyl1.check._standard import Standard
from pyl1.golden import Vector
from pyl1.golden._case import PRECISIONS, ROUTINES
from pyl1.golden._vectors import LARGE

from .compiled import Programs, batch_of
from .half_mended import Solver, fails, fully_mended, half_mended, passes
from .mutants import FAITHFUL, SIZE_KINDS, Mutant
from .traps import slipped_port

# Ports in Python are tried on the vectors of up to this many rows. More vectors could only kill more.
MOST_ROWS_IN_PYTHON = 30


class Trial(NamedTuple):
    """One wrong port of one routine in one precision."""

    name: str
    kind: str
    routine: str
    precision: str
    killer: str | None
    """The id of a vector that it fails."""


def mutant_trials(mutants: Sequence[Mutant], vectors: Sequence[Vector] | None = None) -> Iterator[Trial]:
    vectors = sorted(golden.load() if vectors is None else vectors, key=lambda vector: vector.shape)
    small, large = ([vector for vector in vectors if (LARGE in vector.tags) == is_large] for is_large in (False, True))
    for precision in PRECISIONS:
        own = [mutant for mutant in mutants if precision in mutant.precisions]
        ports = [(mutant, routine) for mutant in own for routine in mutant.routines]
        # Compiling takes most of the time on the small vectors, and running on the large.
        killers = _killers(ports, small, precision, "-O0")
        too_big = [
            (one, routine) for one, routine in ports if one.kind in SIZE_KINDS and not killers[one.name, routine]
        ]
        killers |= _killers(too_big, large, precision, "-O1")
        for mutant, routine in ports:
            yield Trial(mutant.name, mutant.kind, routine, precision, killers[mutant.name, routine])


def _killers(
    ports: list[tuple[Mutant, str]], vectors: list[Vector], precision: str, optimisation: str
) -> dict[tuple[str, str], str | None]:
    if not ports:
        return {}
    programs = Programs(list({mutant.name: mutant for mutant, _ in ports}.values()), precision, optimisation)
    checkers = {routine: _Checker(programs, routine, vectors) for routine in {routine for _, routine in ports}}
    return {(mutant.name, routine): checkers[routine].killer(mutant) for mutant, routine in ports}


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


def short_vectors(routine: str) -> list[Vector]:
    """Those that were made to kill solvers come first, which only saves time."""
    short = [vector for vector in golden.load(routine) if len(vector.y) <= MOST_ROWS_IN_PYTHON]
    return sorted(short, key=lambda vector: ("half-mended" not in vector.tags, vector.shape))


def trap_trials() -> Iterator[Trial]:
    for routine in ROUTINES:
        vectors = short_vectors(routine)
        for precision in PRECISIONS:
            standard = Standard(routine, "faithful", precision)
            for slip in SLIPS:
                if precision in slip.precisions and routine in slip.routines:
                    port, cases = slipped_port(slip, standard), filter(standard.applies_to, vectors)
                    killer = next((case.id for case in cases if standard.try_port(port, case).failed), None)
                    yield Trial(slip.name_in(precision), "trap", routine, precision, killer)


def half_mended_trials(solvers: Sequence[Solver] | None = None) -> Iterator[Trial]:
    vectors = {routine: short_vectors(routine) for routine in ROUTINES}
    for solver in half_mended() if solvers is None else solvers:
        killer = next((vector.id for vector in vectors[solver.routine] if fails(solver, vector)), None)
        yield from (Trial(solver.name, "half-mended solver", solver.routine, each, killer) for each in PRECISIONS)


def failed_controls() -> Iterator[str]:
    """The same solvers with every fault mended must pass, or the others might die of something else."""
    vectors = {routine: short_vectors(routine) for routine in ROUTINES}
    for solver in fully_mended():
        for vector in vectors[solver.routine]:
            if not passes(solver, vector):
                yield f"is right, but {vector.id} fails it: {solver.name}"
