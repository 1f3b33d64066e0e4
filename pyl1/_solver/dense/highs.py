"""An optimal vertex by SciPy's HiGHS, for an install that has no Fortran."""

import numpy as np

from ..linalg.compensated import accurate_residuals
from ..linalg.precision import EPS
from ..linalg.subspaces import independent_rows
from ..program import RESIDUAL_ROUNDINGS, Program, Status, Vertex
from .native import failure

# The tightest tolerance that HiGHS takes. A multiplier may then be outside its bound by this fraction of the largest.
_FEASIBILITY = 1e-10
# Chosen: y is clipped at this many times its median size. Only an outlier's sign matters, and beside a larger one
# HiGHS loses the ordinary rows.
_LARGEST_COST = 1e9
# Chosen: a multiplier is at its bound if it is within this fraction of its weight.
_AT_A_BOUND = 1e-12


def solve_by_highs(program: Program) -> Vertex:
    """For a well-conditioned design. HiGHS only suggests the basis: the vertex is then computed and checked here."""
    from scipy.optimize import linprog

    A, y, weights = program.design(), program.y, program.row_weights()
    linear_term = np.zeros(program.width) if program.linear_term is None else program.linear_term
    y_unit, x_unit = np.median(np.abs(y[y != 0])) if y.any() else 1.0, np.abs(A).mean()
    low, high = program.low * weights, program.high * weights
    found = linprog(  # the dual program
        -np.clip(y / y_unit, -_LARGEST_COST, _LARGEST_COST),
        A_eq=A.T / x_unit,
        b_eq=-linear_term / x_unit,
        bounds=np.column_stack([low, high]),
        options={
            "presolve": False,
            "dual_feasibility_tolerance": _FEASIBILITY,
            "primal_feasibility_tolerance": _FEASIBILITY,
        },
    )
    if not found.success:
        return failure(Status.UNPROVED)

    # The basis is the rows whose multipliers are inside their bounds, and then those nearest to the fit.
    is_at_a_bound = np.minimum(found.x - low, high - found.x) / weights < _AT_A_BOUND
    order = np.lexsort((np.abs(y + A @ found.eqlin.marginals * (y_unit / x_unit)), is_at_a_bound))
    basis = np.array(independent_rows(A, order.tolist()))
    sides = np.where(2 * found.x > low + high, 1, -1).astype(np.int8)
    sides[basis] = 0
    edges = np.linalg.inv(A[basis])
    coef = edges @ y[basis]
    coef += edges @ accurate_residuals(A[basis], y[basis], coef)
    residuals = (y - A @ coef) * (sides != 0)

    # The basis multipliers must be within their bounds, and each other row on its side but for rounding.
    dual = -(program.slopes(sides) @ A + linear_term) @ edges
    bounded = dual.clip(low[basis], high[basis])
    rounding = EPS * (np.abs(y) + np.abs(A) @ np.abs(coef))
    rounding += np.abs(A @ edges) @ rounding[basis]
    misses = np.maximum(-sides * residuals, 0)
    are_on_their_sides = (misses <= RESIDUAL_ROUNDINGS * rounding).all()
    is_dual_feasible = (np.abs(dual - bounded) <= _FEASIBILITY * np.abs(dual).max()).all()
    if not (are_on_their_sides and is_dual_feasible):
        return failure(Status.UNPROVED)
    objective = weights @ np.maximum(program.low * residuals, program.high * residuals)
    error = 2 * (weights * (sides != 0)) @ (rounding + misses)
    return Vertex(coef, basis, bounded, None, sides, A @ coef, residuals, objective, error, found.nit)
