"""Uniqueness and RLSAD in rational arithmetic, for data on which doubles cannot find the optimal face."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from .._base.inputs import Floats, Rows
from ..exact._internal import Face, Matrix, Vector, column, fraction, least_squares_within, matrix, unit_vectors
from .program import Program
from .rationals import as_doubles
from .solution import Solution
from .tall_program import TallMinimax, TallProgram


def is_unique_in_rationals(program: Program, solution: Solution, is_minimax: bool) -> bool:
    """Whether the L1, quantile or minimax problem has one optimum. Its columns must be independent."""
    tall: TallProgram
    if is_minimax:
        table = np.column_stack([program.design(), program.y])
        tall = TallMinimax(table, program.row_weights(), solution.residuals, solution.basis)
    else:
        tall = _l1_program(program, solution, range(program.width))
    vertex, other = tall.solve(_another_optimum)
    return other == vertex.coef


def rlsad_in_rationals(program: Program, solution: Solution) -> Solution:
    """Of all L1 optima, the one with the least sum of squares. `solution` is the floating-point L1 fit."""
    columns = list(range(program.width) if solution.columns is None else solution.columns)
    tall = _l1_program(program, solution, columns)
    vertex, other = tall.solve(_another_optimum)
    best, is_point = vertex.coef, other == vertex.coef
    if not is_point:
        moments = tall.moments()
        vertex, best = tall.solve(lambda face: _least_squares(face, moments))

    coef, dual = np.zeros(program.width), program.slopes(tall.sides)
    coef[columns], dual[tall.near] = as_doubles(map(fraction, best)), as_doubles(map(fraction, vertex.dual))
    fitted, residuals = tall.fitted_and_residuals(best)
    return replace(
        solution,
        coef=coef,
        fitted=fitted,
        residuals=residuals,
        objective=float(np.abs(residuals).sum()),
        basis=tall.basis[residuals[tall.basis] == 0],
        equivalent=None,
        dual=dual,
        unique=is_point and len(columns) == program.width,
    )


def _another_optimum(face: Face) -> Vector:
    """The origin only if the face is a point: every other point has t >= 0, so some are nearer to (1, ..., 1)."""
    size = len(face.directions)
    return face.point(least_squares_within(unit_vectors(size), [fmpq(1)] * size, face.constraints, face.slack))


def _least_squares(face: Face, moments: Matrix) -> Vector:
    """The point with the least sum of squares, where `moments` is [A y]' [A y]."""
    edges = matrix([[*direction, fmpq(0)] for direction in face.directions], moments.nrows())
    origin = column([-value for value in face.origin] + [fmpq(1)])
    gram, aim = edges * moments * edges.transpose(), edges * moments * origin
    return face.point(least_squares_within(gram.tolist(), aim.entries(), face.constraints, face.slack))


def _l1_program(program: Program, solution: Solution, columns: Sequence[int]) -> TallProgram:
    assert solution.equivalent is not None
    design, vertex = program.design()[:, columns], solution.equivalent[1]
    order = _nearest_first(design, vertex.residuals, vertex.basis)
    table = np.column_stack([design, program.y])
    return TallProgram(table, program.row_weights(), program.high, vertex.sides, vertex.basis, order)


def _nearest_first(design: Floats, residuals: Floats, basis: Rows) -> Rows:
    """The rows in the order in which the edges of the vertex meet them. The edges and the tied rows take turns.

    The size of a residual would not do: along an edge that moves only the rows with a huge x, those come first.
    """
    design = design / np.abs(design).max(axis=0)
    is_tied = residuals == 0
    turns = np.where(is_tied, np.cumsum(is_tied), len(design))
    untied = np.flatnonzero(~is_tied)
    for edge in np.linalg.pinv(design[basis]).T:
        met = untied[np.argsort(np.abs(residuals / (design @ edge))[untied])]
        turns[met] = np.minimum(turns[met], np.arange(len(met)))
    return np.argsort(turns)
