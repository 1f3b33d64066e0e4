"""Many L1 or quantile fits of one design: at several taus, or of resamples.

A dense fit starts from a known one (`dense/warm.py`). An interior-point method gains little from a start, so the
sparse fits share only their set-up: the rank, the coordinates and the pattern of the normal equations.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.inputs import Floats, Rows
from .._base.progress import in_parts
from .dense.warm import WarmSolver, resampling_solver
from .program import Program
from .shapes import in_best_storage, needs_sparse_route
from .solution import Solution
from .solve import solve_dense, solve_sparse, sparse_solver

if TYPE_CHECKING:
    from .sparse.unrestricted import SparseSolver

Refit = Callable[[Rows | None, Floats | None], Floats | None]
"""Gives a resample's coefficients, from the rows drawn (None for all) and factors on their weights (None for 1)."""


def solve_quantiles(
    program: Program, taus: Sequence[float], known: tuple[float, Solution] | None = None
) -> list[Solution]:
    """A solution for each tau. `known` is another tau and its solution, to start from."""
    program, ascending = in_best_storage(program), sorted(set(taus))
    if needs_sparse_route(program):
        solver = sparse_solver(program)
        solutions = [solve_sparse(solver, program.at_quantile(tau)) for tau in in_parts(ascending)]
    else:
        solutions = list(_dense_quantiles(program, ascending, known))
    found = dict(zip(ascending, solutions, strict=True))
    return [found[tau] for tau in taus]


def solve_noncrossing(program: Program, taus: list[float]) -> list[Solution]:
    """A solution for each of those distinct, ascending taus, such that no two cross at any row."""
    from .sparse.noncrossing import NoncrossingSolver  # SciPy is slow to import

    separate = solve_quantiles(program, taus)
    return NoncrossingSolver(program, taus).solve(separate)


def _dense_quantiles(program: Program, taus: list[float], known: tuple[float, Solution] | None) -> Iterator[Solution]:
    """Each starts from the last one, or from the known one if that is nearer."""
    solver, last = None, known
    for tau in in_parts(taus):
        solution = None
        if last:
            near_tau, near = known if known and abs(known[0] - tau) < abs(last[0] - tau) else last
            solver = solver or WarmSolver(program, near, len(taus))
            solution = solver.at_quantile(tau, near_tau, near.coef)
        last = tau, solution or solve_dense(program.at_quantile(tau))
        yield last[1]


class WarmRefit:
    """A `Refit` that reuses the work of the program's own fit. Where it cannot, it calls `cold`."""

    def __init__(self, program: Program, fit: Solution, cold: Refit) -> None:
        program = in_best_storage(program)
        self._program, self._coef, self._cold = program, fit.coef, cold
        self._warm = None if needs_sparse_route(program) else resampling_solver(program, fit)
        self._sparse: SparseSolver | None = None

    def __call__(self, rows: Rows | None, factors: Floats | None) -> Floats | None:
        coef = None
        if self._warm:
            # A row that is drawn k times is the same as one of k times the weight.
            count = len(self._program.y)
            weights = np.ones(count) if rows is None else np.bincount(rows, minlength=count).astype(np.float64)
            coef = self._warm.reweighted(weights if factors is None else weights * factors, self._coef)
        elif needs_sparse_route(self._program) and rows is None and factors is not None:
            self._sparse = self._sparse or sparse_solver(self._program)
            solution = self._sparse.solve(replace(self._program, weights=self._program.row_weights() * factors))
            coef = None if solution is None else solution.coef
        return self._cold(rows, factors) if coef is None else coef

    def __getstate__(self) -> dict[str, object]:
        """SuperLU's factors cannot be pickled, so a worker makes its own."""
        return vars(self) | {"_sparse": None}
