"""Many L1 or quantile fits of one design: at several taus, or with other weights. Each starts from one that is known.

A warm start may end at another of several optima than a cold one. So its answer is kept only if it is plainly the only
one, and a fit never depends on what was fitted before it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.inputs import Floats, Rows
from .._base.progress import in_parts
from . import native
from .face import is_plainly_unique
from .preprocessing import Band, RowSample, contiguous, is_worth_preprocessing, sample_size, share_of_a_band, solve_band
from .program import Program, Vertex
from .recoding import find_recoding
from .shapes import needs_general_route
from .solution import Solution, solution_at
from .solve import made_dense, require_finite, solve_narrow

if TYPE_CHECKING:
    from .general import GeneralSolver

Refit = Callable[[Rows | None, Floats | None], Floats | None]

# From so many rows a band saves more than it costs, if it holds at most this share of them.
_FEWEST_ROWS, _WIDEST_BAND = 4000, 0.35
# Its shape is measured on so many rows.
_PROBES = 999
# Between two taus, the fit passes their difference's share of the rows. The band lies on both sides, with a margin.
_BAND_OF_A_STEP = 2.2
# A pass is quicker down the columns, so for so many fits an X that fits in the cache is copied into that order.
_FITS_WORTH_A_COPY, _MOST_CELLS_COPIED = 10, 2_000_000
# Warm starts are given up when more than these few have failed, and more than have served.
_FAILURES_ALLOWED = 2


class WarmSolver:
    """For a dense, narrow program. Each method gives None if the warm start does not serve."""

    def __init__(self, program: Program, known: Solution, fits: int) -> None:
        """`known` is its solution at any tau, and about so many more are wanted."""
        self._given, self._recoding, self._credit = program, None, _FAILURES_ALLOWED
        with np.errstate(all="ignore"):
            if known.columns is not None:
                self._recoding = find_recoding(program)
            self._program = contiguous(self._recoding.program if self._recoding else program)
            if fits >= _FITS_WORTH_A_COPY and program.X.size <= _MOST_CELLS_COPIED:
                self._program.X = np.asfortranarray(program.X)
            self._sample = RowSample(self._program, _PROBES) if len(program.y) >= _FEWEST_ROWS else None
        self.columns = self._recoding.columns if self._recoding else None
        """Those that do not depend on earlier ones; None for all."""

    def at_quantile(self, tau: float, near_tau: float, near: Floats) -> Solution | None:
        """`near` is the coefficients at another tau."""
        if self._credit < 0:
            return None
        program, step = self._program.at_quantile(tau), abs(tau - near_tau)
        rows = len(program.y)
        # The rows that the fit passes vary as if it were a quantile of that size.
        share = _BAND_OF_A_STEP * step + share_of_a_band(program.at_quantile(min(step, 0.5)), rows)
        if is_worth_preprocessing(program) and share > 2 * share_of_a_band(program, sample_size(rows, program.width)):
            return None
        vertex = self._solve(program, near, share)
        self._credit += -1 if vertex is None else 1
        return None if vertex is None else solution_at(self._given.at_quantile(tau), vertex, self.columns)

    def reweighted(self, factors: Floats, near: Floats) -> Floats | None:
        """The coefficients, with each weight times its factor. Those may be 0, and vary about as much as their mean."""
        program = self._program
        program = replace(program, weights=factors if program.weights is None else program.weights * factors)
        vertex = self._solve(program, near, share_of_a_band(program, len(factors)))
        return None if vertex is None else vertex.coef

    def _solve(self, program: Program, near: Floats, share: float) -> Vertex | None:
        if (module := native.library()) is None:
            return None
        with np.errstate(all="ignore"):
            start = self._recoding.recoded_coef(near) if self._recoding else near
            vertex: Vertex | None
            if self._sample and share < _WIDEST_BAND:
                distances = self._sample.distances(start)
                if self._sample.is_tied(distances):
                    return None
                band = Band(self._sample, start, distances, start)
                vertex = solve_band(module, program, band, share) or solve_band(module, program, band, 2 * share)
            elif program.weights is None or program.weights.all():
                vertex = native.solve_whole(module, program.plain(), start)
            else:
                rows = np.flatnonzero(program.weights)
                vertex = native.solve_whole(module, program.take(rows), start) if len(rows) >= program.width else None
                if vertex and not vertex.status:
                    vertex.basis = rows[vertex.basis]
            if vertex is None or vertex.status or not (vertex.is_precise() and is_plainly_unique(program, vertex)):
                return None
            return self._recoding.restored(vertex) if self._recoding else vertex


class WarmRefit:
    """The coefficients of a resample: of those rows, None for all, with their weights times those factors, None for 1.

    `cold` does the same from nothing, where a warm start does not serve.
    """

    def __init__(self, program: Program, fit: Solution, cold: Refit) -> None:
        self._program, self._coef, self._columns, self._cold = program, fit.coef, fit.independent_columns(), cold
        self._warm = None if needs_general_route(program) else self._warm_solver_that_serves(fit)
        self._general: GeneralSolver | None = None

    def _warm_solver_that_serves(self, fit: Solution) -> WarmSolver | None:
        """It is tried once and for all, so that no resample's route depends on which came before it."""
        solver, random = WarmSolver(self._program, fit, _FITS_WORTH_A_COPY), np.random.default_rng(0)
        if (solver.columns or list(range(self._program.width))) != self._columns:
            return None
        trials = (random.poisson(1, len(self._program.y)).astype(np.float64) for _ in range(_FAILURES_ALLOWED + 1))
        return solver if any(solver.reweighted(counts, self._coef) is not None for counts in trials) else None

    def __call__(self, rows: Rows | None, factors: Floats | None) -> Floats | None:
        coef = None
        if self._warm:
            count = len(self._program.y)
            weights = np.ones(count) if rows is None else np.bincount(rows, minlength=count).astype(np.float64)
            coef = self._warm.reweighted(weights if factors is None else weights * factors, self._coef)
        elif needs_general_route(self._program) and rows is None and factors is not None:
            coef = self._with_shared_set_up(replace(self._program, weights=self._program.row_weights() * factors))
        return self._cold(rows, factors) if coef is None else coef

    def _with_shared_set_up(self, program: Program) -> Floats | None:
        from .general import GeneralSolver

        self._general = self._general or GeneralSolver(program)
        solution = self._general.solve(program)
        return None if solution is None else solution.coef

    def __getstate__(self) -> dict[str, object]:
        """A factorisation cannot be sent to a worker, which makes its own."""
        return vars(self) | {"_general": None}


def solve_quantiles(
    program: Program, taus: Sequence[float], known: tuple[float, Solution] | None = None
) -> list[Solution]:
    """A solution for each tau. `known` is one at another tau, to start from."""
    ascending = sorted(set(taus))
    if needs_general_route(program):
        solutions = _general_quantiles(program, ascending)
    else:
        solutions = _narrow_quantiles(program, ascending, known)
    found = dict(zip(ascending, solutions, strict=True))
    return [found[tau] for tau in taus]


def _general_quantiles(program: Program, taus: list[float]) -> Iterator[Solution]:
    """The set-up is shared. The interior-point method starts far from every vertex, so it gains little from one."""
    from .general import GeneralSolver  # SciPy is slow to import

    require_finite(program)
    solver = GeneralSolver(program)
    for tau in in_parts(taus):
        yield solver.solve(program.at_quantile(tau)) or solve_narrow(made_dense(program.at_quantile(tau)))


def _narrow_quantiles(program: Program, taus: list[float], known: tuple[float, Solution] | None) -> Iterator[Solution]:
    solver, last = None, known
    for tau in in_parts(taus):
        solution = None
        if last:
            near_tau, near = known if known and abs(known[0] - tau) < abs(last[0] - tau) else last
            solver = solver or WarmSolver(program, near, len(taus))
            solution = solver.at_quantile(tau, near_tau, near.coef)
        last = tau, solution or solve_narrow(program.at_quantile(tau))
        yield last[1]
