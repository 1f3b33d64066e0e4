"""Slices of the grid and of the campaign, and proof that each can fail."""

from dataclasses import replace

import numpy as np
import pytest
from support import brute_force_l1, with_ones

from evidence.mended import campaign as mended_campaign
from evidence.mended import grid as mended_grid
from evidence.mended.grid import GRIDS, Grid, flaw, flaws, solve
from pyl1 import mended
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED

pytestmark = pytest.mark.usefixtures("fortran")


@pytest.mark.parametrize("grid", GRIDS, ids=str)
def test_a_slice_of_the_grid(grid):
    assert flaws(grid, range(0, grid.size, 1999)) == []


def test_a_grid_numbers_every_problem_once():
    grid = Grid("bl1s", (range(2), range(3)), 3)
    problems = set(grid.problems(range(grid.size)))
    assert (len(problems), set(map(len, problems))) == (6 + 36 + 216, {1, 2, 3})


def test_the_grids_brute_force_agrees_with_that_of_the_tests():
    for problem in GRIDS[4].problems(range(100_000, 200_000, 4999)):
        least, _ = brute_force_l1(*(part.tolist() for part in mended_grid.regression("bl1", problem)))
        assert least in (None, mended_grid.brute_force("bl1", problem))


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"coef": np.array([2.0, 0])}, "miss the minimum, 3/4"),
        ({"dual": np.zeros(3)}, "proves nothing"),
        ({"status": "unproved"}, "unproved"),
    ],
)
def test_the_grid_catches_a_planted_answer(wrong, complaint):
    problem = ((8, 1), (6, 2), (0, 2))
    run = solve("bl1s", problem, "double")
    assert flaw("bl1s", problem, "double", run) is None
    assert complaint in flaw("bl1s", problem, "double", replace(run, **wrong))


def test_a_slice_of_the_campaign_is_never_wrongly_optimal():
    found = mended_campaign.tally(range(144))
    assert ABOVE not in {verdict for _, verdict, _ in found}
    assert [found["double", OPTIMAL, kind] for kind in ("continuous", "integers", "binary", "dependent")] == [12] * 4


def test_the_campaign_catches_a_planted_answer(monkeypatch):
    def boastful(X, y, **options):
        return mended.Run("optimal", np.zeros(X.shape[1] + 1), (), 1, np.zeros(len(y)))

    monkeypatch.setattr(mended, "bl1", boastful)
    assert mended_campaign.verdict(0, "double") == ABOVE


def test_a_multiplier_just_past_its_bound_is_not_called_optimal():
    """The first descent ends at a multiplier of 1 + 4e-12, which is no rounding: the optimum is 4 million lower."""
    X = [[-1, -1, -1], [-1e12, -2, 0], [0, -1, -2], [-2, -2, -2], [-2, -1, -2]]
    y = [-3, 1e18, 5, -4, 1e18]
    _, (best,) = brute_force_l1(with_ones(X), y)
    for engine in ("fortran", "python"):
        run = mended.bl1(X, y, engine=engine)
        assert (run.status, run.coef.tolist()) == ("optimal", pytest.approx([float(b) for b in best], rel=1e-9))


def test_only_the_rounding_of_an_exact_optimum_is_excused(monkeypatch):
    """That problem has several optima, and single precision holds the one that the judge finds more closely."""
    assert mended_campaign.verdict(8264, "single") == UNDECIDED
    bl1 = mended.bl1

    def one_unit_off(X, y, **options):
        run = bl1(X, y, **options)
        return replace(run, coef=np.nextafter(run.coef, np.float32(np.inf)))

    monkeypatch.setattr(mended, "bl1", one_unit_off)
    assert mended_campaign.verdict(8264, "single") == ABOVE
