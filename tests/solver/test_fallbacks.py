"""Each of the solver's fallbacks has an input that reaches it, and gets the right answer through it."""

import functools
import itertools
import warnings

import numpy as np
import pytest
import scipy.optimize
from scipy.sparse import csr_array
from support import highs_restricted

import pyl1
from evidence.solver import campaign, campaign_large, problems
from evidence.solver.fallbacks import marked_lines, problem, watching
from pyl1 import exact
from pyl1._solver import Program, nonnegative_least_squares, solve_if_bounded
from pyl1._solver.linalg import fortran as compiled_solver
from pyl1._solver.linalg.coordinates import Coordinates
from pyl1._solver.linalg.gram.normal_equations import NormalEquations
from pyl1._solver.linalg.precision import BreakdownError
from pyl1._solver.sparse.basis import empty_slots
from pyl1._solver.sparse.simplex import Simplex

pytestmark = [pytest.mark.filterwarnings("ignore::pyl1.RankWarning"), pytest.mark.usefixtures("fortran")]

HUGE_ROW = np.array([[1, 2], [2, 1], [3, 3], [4, 1], [0, 2], [1e30, 1e30]]), [1, 3, 2, 5, 4, 6]


def small(method, number):
    assert campaign.complaint(number, method) is None


def tall(size, number):
    assert campaign_large.trial(number, campaign_large.SIZES[size])[1] is None


def with_factors(number):
    assert campaign.restricted_complaint(*problem("larger", number)) is None


def wide_lasso(number):
    _, X, y, options = problem("larger", number)
    X = X - X.mean(axis=0)  # HiGHS needs it, and it changes only the intercept
    least = highs_restricted(X, y, penalty=options["penalty"])
    assert pyl1.fit(*problem("larger", number)[1:3], **options).objective == pytest.approx(least, rel=1e-6)


def least_power(number):
    """No coefficient can move either way without raising the objective."""
    _, X, y, options = problem("lp", number)
    fit, weights = pyl1.fit(X, y, **options), options.get("weights", 1)
    design = np.column_stack([np.ones((len(y), int(options["intercept"]))), X])

    def objective(coef):
        return np.linalg.norm(weights ** (1 / fit.norm) * (y - design @ coef), fit.norm)

    moves = np.diag(1e-3 * fit.objective / np.abs(design).max(axis=0))
    assert min(objective(fit.coef + move) for move in [*moves, *-moves]) >= objective(fit.coef) * (1 - 1e-9)
    assert objective(fit.coef) == pytest.approx(fit.objective, rel=1e-6)


def with_many_quantiles():
    X, y = problems.problem(problems.Cell(50_000, 10, "continuous"))
    for fit in pyl1.fit(X, y, tau=np.arange(1, 100) / 100):
        assert fit.dual @ y == pytest.approx(fit.objective, rel=1e-10)
        assert np.abs(fit.dual @ X).max() < 1e-8


def beside_a_huge_row(form=np.asarray, **options):
    X, y = HUGE_ROW
    assert pyl1.fit(form(X), y, **options).objective == pytest.approx(exact.l1(X, y, **options).objective, rel=1e-12)


def with_columns_that_only_a_huge_row_makes_alike():
    """And with a column that is the intercept over again, beside a huge x."""
    alike, dependent = [[1e100, 1e100], [4, 4], [1e100, 1e100], [0, 0], [1, 2], [1, 4]], [[0, 1], [1, 1], [1e15, 1]] * 2
    for X in (alike, dependent):
        fit, best = (solve(X, [3, 5, 4, 4, 0, 2]) for solve in (pyl1.fit, exact.l1))
        assert (fit.rank, fit.objective) == (best.rank, pytest.approx(best.objective))


def with_columns_that_are_dependent_as_decimals():
    x = np.array([0.1, 0.2, 0.3, 0.7, 0.9, 1.1, 1e30])
    X, y = np.column_stack([x, [0.3, 0.6, 0.9, 2.1, 2.7, 3.3, 3e30]]), [1, 3, 2, 5, 4, 6, 2]
    assert pyl1.rlsad(X, y).objective == pytest.approx(exact.rlsad(X, y).objective)


def with_an_unbounded_program_and_no_fortran():
    """HiGHS does not say why it found no vertex. The term pulls up by 5, and the four rows down by only 4."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(compiled_solver, "library", lambda: None)
        assert solve_if_bounded(Program(np.ones((4, 1)), False, np.arange(4.0), linear_term=np.array([5.0]))) is None


def with_an_empty_slot_on_a_flat_edge():
    """One row asks for b <= 1, and another for b <= 2. From b = 0 both lie on the same side, at no cost."""
    coordinates, low, high = Coordinates(np.ones((2, 1)), intercept=False), np.array([-1.0, -1]), np.zeros(2)
    for sign in (1, -1):  # and its mirror image, since the first direction tried is arbitrary
        slopes = (low, high) if sign > 0 else (-high, -low)
        simplex = Simplex(coordinates, *slopes, empty_slots(np.arange(1)), sign * np.array([1.0, 2]))
        assert simplex.run(5) and simplex.basis.rows.tolist() == [0]


def with_a_wrong_nnls():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scipy.optimize, "nnls", lambda A, b, maxiter: (np.zeros(2), 0.0))
        assert nonnegative_least_squares(np.eye(2), np.array([3.0, -4]))[0] == pytest.approx([3, 0])


def with_normal_equations_that_turn_singular():
    """Rounding does that on few inputs, and not on every processor, so the third factorisation is made to fail."""
    calls, real = itertools.count(1), NormalEquations.factorise

    def factorise(self, weights):
        if next(calls) == 3:
            raise BreakdownError
        real(self, weights)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(NormalEquations, "factorise", factorise)
        small("sparse", 0)


def any_of(check, *numbers):
    """Rounding differs between processors, and may spare one problem its fallback. So there are spares."""
    return [functools.partial(check, number) for number in numbers]


l1, minimax, sli, sparse, restricted = (
    functools.partial(small, method) for method in ("l1", "minimax", "sli", "sparse", "restricted")
)
medium, large = (functools.partial(tall, size) for size in ("medium", "large"))

INPUTS = {
    "ill-scaled columns are recoded": any_of(medium, 231),
    "only the sample was ill scaled, as when it misses a rare category": any_of(large, 19, 47),
    "iterative refinement in orthonormal coordinates": any_of(l1, 680),
    "exact arithmetic, since rounding hides the rank": [beside_a_huge_row],
    "exact arithmetic, since refinement is not precise": any_of(l1, 542, 3398, 3782),
    "exact arithmetic for a program with a linear term": [
        *any_of(minimax, 669),
        with_an_unbounded_program_and_no_fortran,
    ],
    "the multipliers are refined beside a huge row": any_of(medium, 12, 26),
    "the band is widened": any_of(large, 30, 205),
    "no band serves, so all rows are solved": any_of(large, 205, 191, 138),
    "rows on the wrong side join the band": any_of(large, 66, 108, 122),
    "rare rows join the probes": any_of(medium, 123, 263),
    "a warm start tries a band twice as wide": [with_many_quantiles],
    "nearly dependent sparse columns are made dense": any_of(sparse, 680, 1196, 3308),
    "the plain normal equations, since Woodbury's step is off": any_of(wide_lasso, 348, 468),
    "the plain normal equations, since Woodbury's factor failed": any_of(wide_lasso, 1492, 112, 712),
    "a more accurate Gram matrix": any_of(wide_lasso, 779, 176, 536, 56),
    "double precision, since single is not positive definite": any_of(wide_lasso, 348, 468),
    "BVLS instead of NNLS": [with_a_wrong_nnls],
    "Gram-Schmidt instead of Cholesky": any_of(l1, 968),
    "the rank is found again with huge rows shrunk": [with_columns_that_only_a_huge_row_makes_alike],
    "an Lp fit starts again on a finer scale": any_of(least_power, 280, 340),
    "the small residuals of an Lp fit are fitted again": any_of(least_power, 14, 198),
    "the Hessian's square root is factorised": any_of(least_power, 14, 198),
    "SLI in exact arithmetic, since huge values would make the choice": any_of(sli, 57, 69, 82),
    "minimax in exact arithmetic": any_of(minimax, 705, 1221),
    "SLI in exact arithmetic, since the minimax fit broke down": any_of(sli, 705, 1905),
    "the dense methods take over a sparse fit": [functools.partial(beside_a_huge_row, csr_array)],
    "the exact penalties are raised": any_of(restricted, 756, 593),
    "a restricted fit in exact arithmetic": [functools.partial(beside_a_huge_row, penalty=0.125)],
    "a column with no pivot gets an empty slot": any_of(sparse, 393, 103) + any_of(with_factors, 1007),
    "the interior-point method runs again, on a finer scale": any_of(with_factors, 1064, 1712),
    "another round, with a smaller perturbation": any_of(sparse, 33) + any_of(restricted, 3225, 989, 1650),
    "outliers spoil least squares, so the start is zero": any_of(sparse, 9),
    "the interior-point method, since the Fortran found no vertex": any_of(restricted, 349, 397, 102),
    "the normal equations are singular, so this point is the last": [with_normal_equations_that_turn_singular],
    "the multipliers are compensated": any_of(with_factors, 877, 275) + any_of(restricted, 2550),
    "a flat edge is searched the other way": [with_an_empty_slot_on_a_flat_edge],
    "the residuals are compensated": any_of(restricted, 680),
    "binary values, since the columns are dependent as decimals": [with_columns_that_are_dependent_as_decimals],
    "ties are sought at the exact optimum, since the fit's vertex is not one": any_of(minimax, 885, 153)
    + any_of(medium, 96),
}


def test_every_fallback_has_an_input():
    assert sorted(marked_lines().values()) == sorted(INPUTS)


@pytest.mark.parametrize("name", INPUTS)
def test_the_input_reaches_its_fallback_and_is_solved(name):
    for check in INPUTS[name]:
        with watching() as reached, campaign.without_shortcuts():
            check()
        if name in reached:
            break
    assert name in reached


def test_an_ordinary_fit_reaches_none():
    draw = np.random.default_rng(0)
    with watching() as reached:
        assert pyl1.fit(draw.standard_normal((500, 4)), draw.standard_normal(500)).unique
    assert reached == set()
