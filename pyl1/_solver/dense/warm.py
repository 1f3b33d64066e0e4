"""A fit that starts from a known one of the same design: at another tau, or with other weights.

The known fit takes the place of the sample's fit in `preprocessing.py`, so only a band of rows around it is solved
(Chernozhukov, Fernandez-Val and Melly, 2022). A warm start may end at another of several optima than a cold one. So
its answer is kept only if it is plainly unique, and a fit never depends on what was fitted before it.

The constants are all for speed. The benchmark's 99 quantiles and 200 resamples measure them.
"""

from dataclasses import replace
from types import ModuleType

import numpy as np

from ..._base.inputs import Floats
from ..linalg import fortran
from ..program import Program, Vertex
from ..solution import Solution, solution_at
from .native import solve_whole
from .preprocessing import Band, RowSample, band_fraction, contiguous, is_worth_preprocessing, sample_size, solve_band
from .recoding import find_recoding

# From so many rows a band saves more than it costs, if it holds at most this fraction of them.
_FEWEST_ROWS = 4000
_WIDEST_BAND = 0.35
# The band's shape is measured on so many rows.
_PROBES = 999
# Moving tau by h takes the fit past a fraction h of the rows. The band lies on both sides, and has a tenth to spare.
_BAND_OF_A_STEP = 2.2
# A pass is quicker down the columns. So for so many fits, an X that fits in the cache is copied into that order.
_FITS_WORTH_A_COPY = 10
_MOST_CELLS_COPIED = 2_000_000
# Warm starts are given up when their failures outnumber their successes by more than this, as on tied data.
_FAILURES_ALLOWED = 2


class WarmSolver:
    """Each method gives None if the warm start does not serve."""

    def __init__(self, program: Program, known: Solution, fits: int) -> None:
        """`known` is the program's solution at any tau, and about `fits` more are wanted."""
        self._given, self._recoding, self._credit = program, None, _FAILURES_ALLOWED
        with np.errstate(all="ignore"):
            if known.columns is not None:  # the known fit needed more than route 1
                self._recoding = find_recoding(program)
            self._program = contiguous(self._recoding.program if self._recoding else program)
            if fits >= _FITS_WORTH_A_COPY and program.X.size <= _MOST_CELLS_COPIED:
                self._program.X = np.asfortranarray(program.X)
            self._sample = RowSample(self._program, _PROBES) if len(program.y) >= _FEWEST_ROWS else None
        self.columns = self._recoding.columns if self._recoding else None
        """Those that do not depend on earlier ones; None for all."""

    def at_quantile(self, tau: float, near_tau: float, near: Floats) -> Solution | None:
        """The fit at tau, from the coefficients `near` at another."""
        if self._credit < 0:
            return None
        program, step = self._program.at_quantile(tau), abs(tau - near_tau)
        rows = len(program.y)
        # The fraction of the rows between two fits varies as a sample quantile at `step` does.
        fraction = _BAND_OF_A_STEP * step + band_fraction(program.at_quantile(min(step, 0.5)), rows)
        if is_worth_preprocessing(program) and fraction > 2 * band_fraction(program, sample_size(rows, program.width)):
            return None  # a fresh sample gives a far narrower band
        vertex = self._solve(program, near, fraction)
        self._credit += -1 if vertex is None else 1
        return None if vertex is None else solution_at(self._given.at_quantile(tau), vertex, self.columns)

    def reweighted(self, factors: Floats, near: Floats) -> Floats | None:
        """The coefficients with each weight times its factor. The factors have mean and variance about 1."""
        program = self._program
        program = replace(program, weights=factors if program.weights is None else program.weights * factors)
        vertex = self._solve(program, near, band_fraction(program, len(factors)))
        return None if vertex is None else vertex.coef

    def _solve(self, program: Program, near: Floats, fraction: float) -> Vertex | None:
        """`fraction` of the rows are expected to hold all those that change side."""
        if (module := fortran.library()) is None:
            return None
        with np.errstate(all="ignore"):
            start = self._recoding.recoded_coef(near) if self._recoding else near
            if self._sample and fraction < _WIDEST_BAND:
                vertex = _solve_in_a_band(module, program, self._sample, start, fraction)
            else:
                vertex = _solve_weighted_rows(module, program, start)
            if vertex is None or vertex.status or not (vertex.is_precise() and vertex.is_plainly_unique(program)):
                return None
            return self._recoding.restored(vertex) if self._recoding else vertex


def resampling_solver(program: Program, fit: Solution) -> WarmSolver | None:
    """A solver for the bootstrap, if it serves on one of a few trial resamples.

    That is settled once and for all, so that no resample's route depends on which came before it.
    """
    solver, random = WarmSolver(program, fit, _FITS_WORTH_A_COPY), np.random.default_rng(0)
    if (solver.columns or list(range(program.width))) != fit.independent_columns():
        return None
    trials = (random.poisson(1, len(program.y)).astype(np.float64) for _ in range(_FAILURES_ALLOWED + 1))
    return solver if any(solver.reweighted(counts, fit.coef) is not None for counts in trials) else None


def _solve_in_a_band(
    module: ModuleType, program: Program, sample: RowSample, start: Floats, fraction: float
) -> Vertex | None:
    distances = sample.distances(start)
    if sample.is_tied(distances):
        return None
    band = Band(sample, start, distances, start)
    if (vertex := solve_band(module, program, band, fraction)) is not None:
        return vertex
    # Fallback: a warm start tries a band twice as wide.
    return solve_band(module, program, band, 2 * fraction)


def _solve_weighted_rows(module: ModuleType, program: Program, start: Floats) -> Vertex | None:
    """Solves all the rows whose weights are not zero."""
    if program.weights is None or program.weights.all():
        return solve_whole(module, program.plain(), start)
    rows = np.flatnonzero(program.weights)
    if len(rows) < program.width:
        return None
    vertex = solve_whole(module, program.take(rows), start)
    if not vertex.status:
        vertex.basis = rows[vertex.basis]
    return vertex
