"""One entry for each kind of fit. Each chooses the method, and what to do if its answer fails the check."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._base.matrices import as_dense, can_be_dense, is_sparse, stored_values
from . import rationals
from .dense import driver as dense
from .dense.native import solve_whole
from .linalg import fortran
from .linalg.precision import BreakdownError
from .norms import least_power, minimax, sequential
from .program import Program
from .shapes import in_best_storage, is_small, needs_sparse_route
from .solution import Solution, UnprovedError, solution_at
from .ties import revise

if TYPE_CHECKING:
    from .sparse.restricted import RestrictedSolver
    from .sparse.unrestricted import SparseSolver
    from .sparse.weighted_design import WeightedDesign


class NotFiniteError(InputError):
    """The program holds NaN or infinity. Only the caller knows what to call the place."""


def solve_l1(program: Program) -> Solution:
    """The minimum of the program as it stands: an L1 or quantile fit."""
    if is_small(program.X) and (module := fortran.library()):
        vertex = solve_whole(module, program)
        if not vertex.status and vertex.is_precise():
            return solution_at(program, vertex, None)
    program = in_best_storage(program)
    if needs_sparse_route(program):
        return solve_sparse(sparse_solver(program), program)
    return solve_dense(program)


def solve_dense(program: Program) -> Solution:
    """An L1 or quantile fit by the simplex method."""
    vertex, columns = dense.solve_quickly(program)
    if vertex is None or not vertex.is_precise():
        require_finite(program)  # left until now, since it would cost ordinary data a pass
        vertex, columns = dense.solve_carefully(program, vertex)
    return solution_at(program, vertex, columns)


def sparse_solver(program: Program) -> "SparseSolver":
    from .sparse.unrestricted import SparseSolver  # SciPy is slow to import

    require_finite(program)
    return SparseSolver(program)


def solve_sparse(solver: "SparseSolver", program: Program) -> Solution:
    """An L1 or quantile fit by the interior-point method. If that breaks down, the dense methods take over."""
    if (solution := solver.solve(program)) is not None:
        return solution
    if is_sparse(program.X) and not can_be_dense(*program.X.shape):
        raise UnprovedError
    # Fallback: the dense methods take over a sparse fit.
    return solve_dense(replace(program, X=as_dense(program.X, "the simplex method")))


def restricted_solver(program: Program) -> "RestrictedSolver":
    """The solver of L1 and quantile fits with a penalty, bounds or linear constraints."""
    from .sparse.restricted import RestrictedSolver

    require_finite(program)
    return RestrictedSolver(in_best_storage(program))


def weighted_design(program: Program) -> "WeightedDesign":
    """What the standard errors of a sparse fit need."""
    from .sparse.weighted_design import WeightedDesign

    return WeightedDesign(program)


def solve_rlsad(program: Program) -> Solution:
    """Of all L1 optima, the one with the least sum of squares."""
    return revise(solve_l1(program))


def solve_minimax(program: Program) -> Solution:
    """The fit with the least largest weighted residual."""
    return _in_doubles(minimax.solve_minimax, program) or rationals.solve_minimax(program)


def solve_sli(program: Program) -> Solution:
    """The fit with the least largest residual, then the least next largest, and so on."""
    return _in_doubles(sequential.solve_sli, program) or rationals.solve_sli(program)


def solve_least_power(program: Program, power: float, eps: float | None = None) -> Solution:
    """The fit with the least weighted p-norm. `eps` is the relative change of the residuals at which to stop."""
    solution = _in_doubles(lambda rows: least_power.solve_least_power(rows, power, eps), program)
    if solution is None:
        raise InputError("the numbers span too wide a range for floating point; rescale the data")
    return solution


def _in_doubles(solve: Callable[[Program], Solution], program: Program) -> Solution | None:
    """Runs that method. None if it breaks down or overflows."""
    require_finite(program)
    with np.errstate(all="ignore"), contextlib.suppress(BreakdownError, np.linalg.LinAlgError):
        solution = solve(program)
        if math.isfinite(solution.objective) and np.isfinite(solution.coef).all():
            return solution
    return None


def require_finite(program: Program) -> None:
    if not (np.isfinite(stored_values(program.X)).all() and np.isfinite(program.y).all()):
        raise NotFiniteError("NaN and infinity are not allowed")
