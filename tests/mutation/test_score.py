"""A slice of scripts/mutate.py, which CI runs in full."""

import pytest
from support import program

from evidence.mutation import score
from evidence.mutation.excuses import Excuses
from evidence.mutation.half_mended import RULES, descents, fails, half_mended
from evidence.mutation.mutants import mutants
from pyl1 import golden
from pyl1.golden._case import make_case

NARROW_ROWS = "order as uint8"


@pytest.fixture(scope="module")
def every_mutant():
    program("cc")
    return mutants()


def test_a_slice_of_the_mutants_dies_or_has_its_reason(every_mutant):
    vectors = [vector for vector in golden.load() if len(vector.y) <= 1000]
    chosen = [mutant for mutant in every_mutant if mutant.kind not in score.SIZE_KINDS][::23]
    trials = list(score.mutant_trials(chosen, vectors))
    assert len({trial.kind for trial in trials}) >= 6
    assert list(Excuses().complaints(trials)) == []


def test_without_its_vectors_a_mutant_survives_and_is_complained_of(every_mutant):
    chosen = [mutant for mutant in every_mutant if mutant.name == NARROW_ROWS]
    short, middling = ([vector for vector in golden.load() if len(vector.y) <= most] for most in (80, 1000))
    assert len(list(Excuses().complaints(list(score.mutant_trials(chosen, short))))) == 3
    assert all(trial.killer for trial in score.mutant_trials(chosen, middling))


def test_an_excuse_for_a_mutant_that_dies_is_complained_of():
    trial = score.Trial("eliminate: half as int8", "any", "bl1", "single", killer="bl1-kim")
    assert "is excused, but bl1-kim kills it" in next(Excuses().complaints([trial]))


def test_every_trap_dies_or_has_its_reason():
    assert list(Excuses().complaints(list(score.trap_trials()))) == []


def test_a_slice_of_the_half_mended_solvers_dies():
    solvers = half_mended()
    assert all(trial.killer for trial in score.half_mended_trials(solvers[:6] + solvers[6::13]))


def test_a_descent_along_the_last_row_alone_stops_at_five_where_the_minimum_is_four():
    case = make_case("six", "bl1s", [[x] for x in (1, 2, 1, 0, 0, 1)], [1, 3, 3, 3, 1, 2])
    assert case.table().optimum.objective == 4
    rule = "tries the edges of its basis alone"
    own = [solver for solver in descents({rule: RULES[rule]}) if solver.name.startswith("bl1s")]
    assert 5 in {case.table().objective(solver.solve(case).coef) for solver in own if fails(solver, case)}
