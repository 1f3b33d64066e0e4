"""The papers' estimators, written a second time on SciPy's HiGHS and NNLS. Nothing here comes from pyl1.

They are for figures.py, and assume well-scaled data of full rank. The linear ones take many problems at
once, since SciPy's cost for each call is more than that of solving one.
"""

from collections.abc import Callable
from typing import NamedTuple

import mpmath
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog, nnls
from scipy.sparse import block_diag, coo_array

Floats = NDArray[np.floating]

ZERO = 1e-10
"""What is smaller counts as 0. It is the least tolerance that HiGHS takes, and far above rounding on data near 1."""
_MOST_STEPS = 500


class Problem(NamedTuple):
    design: Floats
    """With the column of ones."""
    y: Floats


class Answer(NamedTuple):
    coef: Floats
    unique: bool
    """Whether the dual solution leaves the L1 or minimax fit no freedom. For continuous y, that is uniqueness."""
    last_error: float = np.nan
    """For SLI, the error of the level that fixed the fit."""


class _Program(NamedTuple):
    """Maximise gain . w, where equations @ w = targets."""

    gain: Floats
    equations: Floats
    targets: Floats


def _maximise(programs: list[_Program], bounds: tuple[float, float | None]) -> list[tuple[Floats, Floats]]:
    """Each program's solution and the multipliers of its equations, from one block-diagonal program."""
    gains, equations, targets = zip(*programs, strict=True)
    found = linprog(
        -np.concatenate(gains),
        A_eq=block_diag([coo_array(block) for block in equations]),
        b_eq=np.concatenate(targets),
        bounds=bounds,
        method="highs-ds",
        options={"presolve": False, "primal_feasibility_tolerance": ZERO, "dual_feasibility_tolerance": ZERO},
    )
    if not found.success:
        raise ArithmeticError(f"HiGHS failed: {found.message}")
    solutions = np.split(found.x, np.cumsum([len(gain) for gain in gains])[:-1])
    multipliers = np.split(-found.eqlin.marginals, np.cumsum([len(target) for target in targets])[:-1])
    return list(zip(solutions, multipliers, strict=True))


def _null_space(rows: Floats) -> Floats:
    _, singular_values, right = np.linalg.svd(rows)
    return right[np.sum(singular_values > ZERO) :].T


def least_squares(problems: list[Problem]) -> list[Answer]:
    return [Answer(np.linalg.lstsq(design, y)[0], True) for design, y in problems]


def rlsad(problems: list[Problem]) -> list[Answer]:
    """Castillo's Algorithm 2: of the L1 optima, the one with the least sum of squares.

    By complementary slackness with a dual optimum w, they are the fits that pass through each row with |w| < 1, and
    leave each other row on the side that its w gives.
    """
    programs = [_Program(y, design.T, np.zeros(design.shape[1])) for design, y in problems]
    answers = []
    for (design, y), (dual, vertex) in zip(problems, _maximise(programs, (-1, 1)), strict=True):
        on_fit = np.abs(dual) < 1 - ZERO
        free = _null_space(design[on_fit])
        if free.size:
            step = _least_squares_on_sides(design @ free, y - design @ vertex, np.where(on_fit, 0, np.sign(dual)))
            answers.append(Answer(vertex + free @ step, False))
        else:
            answers.append(Answer(vertex, True))
    return answers


def _least_squares_on_sides(design: Floats, y: Floats, sides: Floats) -> Floats:
    """The least-squares fit with sides * residuals >= 0, as a least-distance problem (Lawson and Hanson, ch. 23)."""
    basis, triangle = np.linalg.qr(design)
    projection = basis.T @ y
    system = np.vstack([basis.T, y - basis @ projection]) * -sides
    system[:, np.abs(basis).max(axis=1) < ZERO] = 0  # no step moves these rows, so only their rounding would count
    target = np.eye(len(system))[-1]
    gap = system @ nnls(system, target)[0] - target
    return np.linalg.solve(triangle, projection - gap[:-1] / gap[-1])


def sli(problems: list[Problem]) -> list[Answer]:
    """Castillo's Algorithm 1: a minimax fit, and again with the rows whose multipliers are not 0 held as they are."""
    coefs = [np.zeros(design.shape[1]) for design, _ in problems]
    free = {place: np.eye(len(coef)) for place, coef in enumerate(coefs)}
    answers, is_first_round = {}, True
    while free:
        programs = [_minimax_dual(problems[place], coefs[place], directions) for place, directions in free.items()]
        for place, program, (dual, multipliers) in zip(
            list(free), programs, _maximise(programs, (0, None)), strict=True
        ):
            coefs[place] = coefs[place] + free[place] @ multipliers[:-1]
            free[place] = free[place] @ _null_space(program.equations[:-1, dual > ZERO].T)
            if not free[place].size:
                answers[place] = Answer(coefs[place], is_first_round, multipliers[-1])
                del free[place]
        is_first_round = False
    return [answers[place] for place in range(len(problems))]


def _minimax_dual(problem: Problem, coef: Floats, directions: Floats) -> _Program:
    """For the rows that these directions still move. Its multipliers are the step along each, then the error."""
    slopes = problem.design @ directions
    moving = np.abs(slopes).max(axis=1) > ZERO
    slopes, residuals = slopes[moving].T, (problem.y - problem.design @ coef)[moving]
    equations = np.vstack([np.hstack([slopes, -slopes]), np.ones(2 * len(residuals))])
    return _Program(np.concatenate([residuals, -residuals]), equations, np.eye(len(equations))[-1])


def fit_curve(
    estimator: Callable[[list[Problem]], list[Answer]], linearised: Callable[[Floats], Problem], start: Floats
) -> Floats:
    """Gauss-Newton: a point at which the estimator, given the Jacobian and the residuals, takes no step."""
    coef = start
    for _ in range(_MOST_STEPS):
        step = estimator([linearised(coef)])[0].coef
        change = np.abs(step / coef).max()
        if change < ZERO:
            return coef + step
        # No coefficient moves by over a fifth of itself, which keeps the linearisation fair.
        coef = coef + step * min(1, 0.2 / change)
    raise ArithmeticError(f"Gauss-Newton did not settle from {start}")


def _least_squares(design: Floats, y: Floats) -> Floats:
    """In doubles, or in mpmath's precision if the arrays hold its numbers."""
    if design.dtype != object:
        return np.linalg.lstsq(design, y)[0]
    return np.array(list(mpmath.qr_solve(mpmath.matrix(design.tolist()), mpmath.matrix(y.tolist()))[0]))


def bkiml1(design: Floats, y: Floats) -> list[dict[str, Floats]]:
    """Steps (i) to (v) of Kim's algorithm, with his alpha and delta. Each iteration gives a column of Table 2.1."""
    alpha, delta = 0.97, 1e-6
    w, columns = np.zeros_like(y), []
    for _ in range(_MOST_STEPS):
        v = np.minimum(1 + w, 1 - w)
        b = _least_squares(design * v[:, None], y * v)
        residuals = y - design @ b
        p = v * v * residuals
        columns.append({"b": b, "e": v * residuals, "p": p, "w": w, "|e|": np.abs(residuals).sum(), "y'w": y @ w})
        if np.abs(p).max() < delta:
            return columns
        w = w + alpha / np.maximum(p / (1 - w), -p / (1 + w)).max() * p
    raise ArithmeticError("BKIML1 did not stop")


def _best_row(problem: Problem, pivots: list[int]) -> int:
    """The row that completes the best L1 fit through the pivots: a weighted median, by sorting."""
    design, y = problem
    residuals = y - design @ np.linalg.lstsq(design[pivots], y[pivots])[0]
    slopes = design @ _null_space(design[pivots])[:, 0]
    rows = np.setdiff1d(np.arange(len(y)), pivots)
    rows = rows[np.argsort(residuals[rows] / slopes[rows])]
    weights = np.abs(slopes[rows]).cumsum()
    return int(rows[np.searchsorted(weights, weights[-1] / 2)])


def _first_pivots(problem: Problem) -> list[int]:
    n, m = problem.design.shape
    return [j * n // m - 1 for j in range(1, m)]


def bl1_iterations(problem: Problem) -> int:
    """The medians that Bidabad's BL1S or BL1 takes, on data with no ties. Each replaces the oldest pivot."""
    pivots, dropped, confirmed = _first_pivots(problem), None, 0
    for iteration in range(1, _MOST_STEPS):
        row = _best_row(problem, pivots)
        confirmed = confirmed + 1 if row == dropped else 0
        if confirmed == len(pivots):
            return iteration
        slot = iteration % len(pivots)
        dropped, pivots[slot] = pivots[slot], row
    raise ArithmeticError("BL1 did not stop")


def algorithm3_iterations(problem: Problem) -> int:
    """The medians that Bidabad's Algorithm 3 takes: a pivot is held while the later ones descend."""
    pivots, count = _first_pivots(problem), 0

    def descend(level: int) -> int:
        nonlocal count
        if level == len(pivots):
            count += 1
            return _best_row(problem, pivots)
        left = None
        while (row := descend(level + 1)) != left:
            left = pivots[level]
            pivots.insert(level, row)
            pivots.pop()
        return row

    descend(0)
    return count
