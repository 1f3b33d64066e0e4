"""One entry for each kind of optimum."""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from .._base.errors import InputError
from . import canonical, l1, least_power, minimax, rationals
from .program import Program
from .solution import Solution


class NotFiniteError(InputError):
    """The program holds NaN or infinity. Only the caller knows what to call the place."""


def solve_l1(program: Program) -> Solution:
    """The minimum of the program as it stands: an L1 or quantile fit."""
    vertex, columns = l1.solve_directly(program), None
    if vertex is None or not vertex.is_precise():
        _require_finite(program)  # left until now, since it would cost ordinary data a pass
        vertex, columns = l1.solve_carefully(program, vertex)
    return Solution(
        vertex.coef,
        vertex.fitted,
        vertex.residuals,
        vertex.objective,
        vertex.iterations,
        columns,
        vertex.basis,
        (program, vertex),
    )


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
    _require_finite(program)
    with np.errstate(all="ignore"), contextlib.suppress(FloatingPointError, np.linalg.LinAlgError):
        solution = solve(program)
        if math.isfinite(solution.objective) and np.isfinite(solution.coef).all():
            return solution
    return None


def _require_finite(program: Program) -> None:
    if not (np.isfinite(program.X).all() and np.isfinite(program.y).all()):
        raise NotFiniteError("NaN and infinity are not allowed")
