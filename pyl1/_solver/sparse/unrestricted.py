"""The L1 and quantile optimum of a sparse or wide design."""

import contextlib
import functools

import numpy as np

from ..linalg.coordinates import Coordinates
from ..linalg.precision import BreakdownError
from ..program import Program, Vertex
from ..solution import Solution, solution_at
from .driver import solve_finite
from .face import is_only_optimum
from .program import GeneralProgram, losses


class SparseSolver:
    """Solves programs that share one design. Its rank, its coordinates and its pattern of entries are found once."""

    def __init__(self, program: Program) -> None:
        self.coordinates: Coordinates | None = None
        with np.errstate(all="ignore"), contextlib.suppress(BreakdownError):
            self.coordinates = Coordinates(program.X, program.intercept)

    def solve(self, program: Program) -> Solution | None:
        """None if no answer in doubles passes its check."""
        if self.coordinates is None:
            return None
        general = GeneralProgram.of(program)
        try:
            found = solve_finite(general, self.coordinates)
        except BreakdownError:
            return None
        sides = found.sides.copy()
        sides[found.basis] = 0
        objective = float(losses(found.residuals, general.low, general.high).sum())
        basis_dual, fit = found.dual[found.basis], (found.fitted, found.residuals, objective)
        vertex = Vertex(found.coef, found.basis, basis_dual, None, sides, *fit, iterations=found.iterations)
        solution = solution_at(program, vertex, None if len(found.columns) == program.width else found.columns.tolist())
        solution.dual, solution.decide_unique = found.dual, functools.partial(is_only_optimum, general, found)
        return solution
