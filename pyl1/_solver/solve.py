"""One entry for each kind of optimum."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._base.matrices import as_dense, can_be_dense, is_sparse, stored_values
from . import canonical, l1, least_power, minimax, native, rationals
from .program import Program
from .shapes import is_small, needs_general_route
from .solution import Solution, UnprovedError, solution_at

if TYPE_CHECKING:
    from .general import RestrictedSolver, WeightedDesign


class NotFiniteError(InputError):
    """The program holds NaN or infinity. Only the caller knows what to call the place."""


def solve_l1(program: Program) -> Solution:
    """The minimum of the program as it stands: an L1 or quantile fit."""
    # A small fit takes microseconds, so it is spared the choices below.
    if is_small(program.X) and (module := native.library()):
        vertex = native.solve_whole(module, program)
        if not vertex.status and vertex.is_precise():
            return solution_at(program, vertex, None)
    if not needs_general_route(program):
        return solve_narrow(program)
    from .general import GeneralSolver  # SciPy is slow to import

    require_finite(program)
    return GeneralSolver(program).solve(program) or solve_narrow(made_dense(program))


def solve_narrow(program: Program) -> Solution:
    """The same for a dense design, by the Fortran simplex method."""
    columns: Sequence[int] | None
    vertex, columns = l1.solve_quickly(program)
    if vertex is None or not vertex.is_precise():
        require_finite(program)  # left until now, since it would cost ordinary data a pass
        vertex, columns = l1.solve_carefully(program, vertex)
    return solution_at(program, vertex, columns)


def restricted_solver(program: Program) -> "RestrictedSolver":
    """For the same with a penalty, bounds or linear constraints."""
    from .general import RestrictedSolver

    require_finite(program)
    return RestrictedSolver(program)


def weighted_design(program: Program) -> "WeightedDesign":
    """For the standard errors of a sparse fit."""
    from .general import WeightedDesign

    return WeightedDesign(program)


def made_dense(program: Program) -> Program:
    """For when the general route proves nothing."""
    if is_sparse(program.X) and not can_be_dense(*program.X.shape):
        raise UnprovedError
    return replace(program, X=as_dense(program.X, "the careful route"))


def solve_rlsad(program: Program) -> Solution:
    """Of all L1 optima, the one with the least sum of squares."""
    with np.errstate(all="ignore"):
        return canonical.revise(solve_l1(program))


def solve_minimax(program: Program) -> Solution:
    """The least largest weighted residual."""
    return _in_doubles(minimax.solve_minimax, program) or rationals.minimax_in_rationals(program, sequential=False)


def solve_sli(program: Program) -> Solution:
    """The least largest residual, then the least next largest, and so on."""
    return _in_doubles(canonical.solve_sli, program) or rationals.minimax_in_rationals(program, sequential=True)


def solve_least_power(program: Program, power: float, eps: float | None = None) -> Solution:
    """The least weighted p-norm. It stops when the residuals change by less than the share `eps`."""
    solution = _in_doubles(lambda rows: least_power.solve_least_power(rows, power, eps), program)
    if solution is None:
        raise InputError("the numbers span too wide a range for floating point; rescale the data")
    return solution


def _in_doubles(solve: Callable[[Program], Solution], program: Program) -> Solution | None:
    """None if floating point breaks down."""
    require_finite(program)
    with np.errstate(all="ignore"), contextlib.suppress(FloatingPointError, np.linalg.LinAlgError):
        solution = solve(program)
        if math.isfinite(solution.objective) and np.isfinite(solution.coef).all():
            return solution
    return None


def require_finite(program: Program) -> None:
    if not (np.isfinite(stored_values(program.X)).all() and np.isfinite(program.y).all()):
        raise NotFiniteError("NaN and infinity are not allowed")
