"""Uniqueness and RLSAD in floating point, for fits with too many columns for the exact arithmetic of `ties/`.

By complementary slackness, a move costs nothing only if each row on the fit stays there, or goes to the side where its
multiplier is at its bound. Those moves form a cone, and the optimum is unique if the cone is a point. A multiplier or a
residual ties if it is within the error bound that `simplex.py` or `verification.py` found for it.
"""

from dataclasses import replace

import numpy as np

from ..._base.inputs import Cells, Floats
from ..._base.matrices import Matrix, is_sparse, stack_columns, stack_rows, with_ones
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS, BreakdownError
from ..linalg.projection import nearest_point
from ..linalg.scales import unit_of
from ..program import Program
from ..solution import Solution
from .basis import Basis
from .constraints import solve_constrained
from .driver import solve_finite
from .program import GeneralProgram, GeneralVertex

# Chosen: a row may tie with a minimax fit's largest residual only if it is within this fraction of it, plus this many
# eps of the largest terms.
_MAY_TIE = 1e-3
_ROUNDINGS_THAT_MAY_TIE = 2**12
# Chosen: whole numbers are exact, so a tie among them that is off by this fraction of the mean residual is no tie.
_WIDEST_TIE = 2.0**-20
# Chosen: the relative error of a rate along an edge. It is eps times the conditioning that `Coordinates` allows, with
# a factor of 40 to spare.
_RATE_ERROR = 1e-11
# Derived: the rounding of a residual that is this many times a typical one reaches the ninth digit of the others.
_HUGE_OUTLIER = 2.0**24


def is_only_optimum(program: GeneralProgram, optimum: GeneralVertex) -> bool:
    if len(optimum.columns) < program.width:
        return False
    loose = optimum.basis[optimum.sides[optimum.basis] != 0]
    if not len(loose):
        return True
    rows = np.flatnonzero(optimum.is_on_the_fit)
    if len(rows) == len(optimum.basis):  # no other row stands in a loose row's way
        return False
    X, sides = program.X[rows], optimum.sides[rows]
    if is_sparse(X):
        design = stack_columns([np.ones((len(rows), int(program.intercept))), X])
    else:
        design = with_ones(X, program.intercept)
    return not (_has_free_column(design, sides) or _has_free_move(design, sides, np.searchsorted(rows, loose)))


def _has_free_column(design: Matrix, sides: Cells) -> bool:
    """Whether one coefficient can move alone, as that of a group with two medians can. Most fits then need no solve."""
    signs = design.sign() if is_sparse(design) else np.sign(design)
    return bool((np.abs(sides.astype(float) @ signs) == abs(signs).sum(axis=0)).any())


def _has_free_move(design: Matrix, sides: Cells, loose: Cells) -> bool:
    """Whether the cone holds more than its tip, by one more linear program.

    That keeps each row to its side, and charges each loose basis row for ending less than 1 off the fit. A cone can be
    scaled at will, so any row that can leave the fit ends at least 1 off, and any other at 0.
    """
    wanted = sides[loose]
    cone = GeneralProgram(
        stack_rows([design, design[loose]]),
        False,
        np.concatenate([np.zeros(len(sides)), -wanted]),
        np.concatenate([np.where(sides < 0, 0, -np.inf), np.minimum(-wanted, 0)]),
        np.concatenate([np.where(sides > 0, 0, np.inf), np.maximum(-wanted, 0)]),
    )
    return bool(np.abs(solve_constrained(cone).residuals[loose]).max() > 0.5)


def is_unique(program: Program, solution: Solution) -> bool:
    """For a fit by `dense/` or a minimax fit. It is solved again from its own answer, which gives the error bounds."""
    if solution.reference is None:
        general, start = GeneralProgram.of(program), solution.coef
    elif _is_perfect(program, solution):
        return True
    else:
        general, start = _minimax_program(program, solution), np.append(solution.coef, solution.objective)
    return is_only_optimum(general, _solved_again(general, Coordinates(general.X, general.intercept), start))


def _is_perfect(program: Program, solution: Solution) -> bool:
    """Whether a minimax fit passes through every row, to within a typical one's rounding. Whole numbers are exact."""
    terms = np.abs(program.y) + np.abs(program.design()) @ np.abs(solution.coef)
    is_rounded = (program.y != np.rint(program.y)).any()
    return bool(is_rounded and solution.objective <= EPS * np.median(program.row_weights() * terms))


def _solved_again(program: GeneralProgram, coordinates: Coordinates, start: Floats) -> GeneralVertex:
    """Raises BreakdownError if a large offset in a y of whole numbers makes unequal ones look tied."""
    optimum = solve_finite(program, coordinates, start)
    sizes = np.abs(optimum.residuals)
    if (program.y == np.rint(program.y)).all() and sizes[optimum.is_on_the_fit].max() > _WIDEST_TIE * sizes.mean():
        raise BreakdownError
    return optimum


def _minimax_program(program: Program, solution: Solution) -> GeneralProgram:
    """The program of `norms/minimax.py`, on the rows that may tie. One more row, costing |t|, is its linear term."""
    weights, given = program.row_weights(), program.design()
    terms = weights * (np.abs(program.y) + np.abs(given) @ np.abs(solution.coef))
    edge = (1 - _MAY_TIE) * solution.objective - _ROUNDINGS_THAT_MAY_TIE * EPS * terms.max()
    if edge <= 0:
        raise BreakdownError("the fit is perfect to within rounding, so doubles cannot tell which rows bind")
    rows = np.flatnonzero(weights * np.abs(solution.residuals) >= edge)
    factors = np.sign(solution.residuals[rows]) * weights[rows]
    design = np.zeros((len(rows) + 1, program.width + 1))
    design[:-1, :-1], design[:, -1] = given[rows] * factors[:, None], 1
    low, high = np.append(np.zeros(len(rows)), -1.0), np.append(np.full(len(rows), 2.0), 1.0)
    return GeneralProgram(design, False, np.append(program.y[rows] * factors, 0.0), low, high)


def revise(program: Program, solution: Solution) -> Solution:
    """RLSAD, for independent columns. `solution` is an L1 fit."""
    general, coordinates = GeneralProgram.of(program), Coordinates(program.X, program.intercept)
    optimum = _solved_again(general, coordinates, solution.coef)
    if is_only_optimum(general, optimum):
        return replace(solution, unique=True)
    if np.abs(optimum.residuals).max() > _HUGE_OUTLIER * unit_of(optimum.residuals * ~optimum.is_on_the_fit):
        raise BreakdownError("an outlier's rounding would make the choice")
    edges = _free_edges(coordinates, optimum)
    rates = np.column_stack([coordinates.Z.times(edge) for edge in edges.T])
    rates[np.abs(rates) <= _RATE_ERROR * np.abs(edges).max(axis=0)] = 0
    position = _least_squares_position(rates, optimum)
    move = rates @ position
    basis = optimum.basis[np.abs(move[optimum.basis]) <= _RATE_ERROR * np.abs(move).max()]
    residuals = optimum.residuals - move
    residuals[basis] = 0
    coef = optimum.coef + coordinates.coef(coordinates.in_columns_of_a(edges @ position))
    fitted = optimum.fitted + move
    return replace(
        solution, coef=coef, fitted=fitted, residuals=residuals, basis=basis, dual=optimum.dual, unique=False
    )


def _free_edges(coordinates: Coordinates, optimum: GeneralVertex) -> Floats:
    """A column for each loose basis row: the direction that takes it 1 off the fit, and leaves the others on it."""
    basis, sides = Basis(coordinates.Z, optimum.basis), optimum.sides[optimum.basis]
    slots = np.arange(len(sides))
    return np.column_stack([basis.solve(-1.0 * sides * (slots == slot)) for slot in np.flatnonzero(sides)])


def _least_squares_position(rates: Floats, optimum: GeneralVertex) -> Floats:
    """The t with the least |r - rates t|, where no row may cross the fit.

    With rates = Q R and u = R t, that is the point of a polyhedron that is nearest to Q'r.
    """
    is_moved = rates.any(axis=1)
    rates, sides, residuals = rates[is_moved], optimum.sides[is_moved], optimum.residuals[is_moved]
    orthonormal, triangle = np.linalg.qr(rates)
    slack = np.abs(residuals) * ~optimum.is_on_the_fit[is_moved]
    nearest = nearest_point(residuals @ orthonormal, sides[:, None] * orthonormal, slack, _RATE_ERROR)
    return np.asarray(np.linalg.solve(triangle, nearest), dtype=np.float64)
