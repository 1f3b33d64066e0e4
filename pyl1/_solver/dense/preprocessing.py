"""Portnoy and Koenker's (1997) preprocessing, for many rows: two passes over the data and two small solves.

1. A sample of the rows gives a preliminary fit.
2. A row outside a band around that fit is unlikely to change side, so its loss is linear in b. One pass sums those
   rows into the linear term.
3. The rows in the band are solved, with that linear term.
4. A second pass checks every row's side. Any on the wrong side join the band; if they are many, the band is widened.

Step 4 checks every row. So the constants, which were tuned on the benchmark's dense cells, change only the time.
"""

import functools
import math
from dataclasses import replace
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import with_ones
from ..linalg.precision import EPS
from ..linalg.scales import probes_of
from ..program import OBJECTIVE_TOLERANCE, Program, Status, Vertex
from .native import failure, solve_whole, table
from .threads import by_chunks

# The sample has this factor times the paper's (n m)^(2/3) rows, since its rows are dearer to gather than the band's.
_SAMPLE_FACTOR = 0.6
# With fewer rows than these, or than so many samples, the Fortran's own working set is quicker.
_FEWEST_ROWS = 25_000
_FEWEST_SAMPLES = 12
# The band covers this many standard errors of the preliminary fit, and this many sample rows for each column.
_STANDARD_ERRORS = 5.5
_SAMPLE_ROWS_OF_A_COLUMN = 20
# A band that fails is made three times as wide, and gets at least so many rows for each column.
_WIDENING = 3
_FEWEST_ROWS_OF_A_COLUMN = 100
# A band that holds a larger fraction of the rows saves nothing.
_WIDEST_BAND = 0.6
# Steps 3 and 4 are repeated at most so often with one band.
_MOST_REPAIRS = 4
# So many rows for each column, from all over, join the band to keep its columns independent.
_SPANNING_ROWS_OF_A_COLUMN = 20

# The band's shape is measured on this many rows of the sample: the probes.
_PROBES = 1000
# Tied data are perturbed by this fraction of a typical residual. That is far below the band's width, and far above the
# Fortran's own perturbation.
_PERTURBATION = 2.0**-20
# The data are taken to be tied if the probes on the fit outnumber the columns by more than this.
_ROWS_ON_THE_FIT_BY_CHANCE = 8
# The largest twentieth of the residuals are left out of their mean, as possible outliers.
_TRIMMED = 20
# The standard deviation that a constant column is given. Its square does not underflow.
_LEAST_SPREAD = 1e-100
# The random draws repeat with this period. It is a prime, so that it keeps no step with the data.
_PERIOD_OF_DRAWS = 4099
_NO_PERTURBATIONS = np.zeros(_PERIOD_OF_DRAWS)
# The data look ill scaled if the probes put the objective's rounding error above this fraction of what is allowed.
_DOUBTFUL_ERROR = 0.25


def sample_size(rows: int, width: int) -> int:
    return int(_SAMPLE_FACTOR * (rows * width) ** (2 / 3))


def is_worth_preprocessing(program: Program) -> bool:
    rows = len(program.y)
    return rows > _FEWEST_ROWS and rows > _FEWEST_SAMPLES * sample_size(rows, program.width)


def solve_in_fortran(
    module: ModuleType, program: Program, start: Floats | None = None, stops_if_ill_scaled: bool = False
) -> Vertex:
    """Solves with preprocessing if that is quicker. Only the status means anything, unless it is SOLVED.

    With `stops_if_ill_scaled`, a sample that looks ill scaled ends the solve before it has cost a pass over the data.
    """
    if not is_worth_preprocessing(program):
        return solve_whole(module, program.plain(), start)
    n, m = len(program.y), program.width
    program = contiguous(program)
    with np.errstate(all="ignore"):
        sample = RowSample(program, sample_size(n, m))
        band, iterations = _preliminary_band(module, sample, stops_if_ill_scaled)
        if band is None:
            return failure(Status.ILL_SCALED_SAMPLE)
        fraction = band_fraction(program, len(sample.rows))
        while fraction < _WIDEST_BAND:
            vertex = solve_band(module, program, band, fraction)
            if vertex is not None:
                vertex.iterations += iterations
                return vertex
            # Fallback: the band is widened.
            fraction = max(_WIDENING * fraction, _FEWEST_ROWS_OF_A_COLUMN * m / n)
    # Fallback: no band serves, so all rows are solved.
    return solve_whole(module, program.plain())


def band_fraction(program: Program, rows: float) -> float:
    """The fraction of all rows that a band must hold, around a fit that was made from so many rows."""
    # In probability, a fitted quantile's standard error is sqrt(tau (1 - tau) m / n).
    standard_error = math.sqrt(-program.low * program.high / 4 * program.width / rows)
    return _STANDARD_ERRORS * standard_error + _SAMPLE_ROWS_OF_A_COLUMN * program.width / rows


def contiguous(program: Program) -> Program:
    """The same program with y and the weights contiguous, so that f2py does not copy them for every chunk."""
    weights = None if program.weights is None else np.ascontiguousarray(program.weights)
    return replace(program, y=np.ascontiguousarray(program.y), weights=weights)


@functools.cache
def _draws() -> Floats:
    """Fixed numbers scattered over [0, 1), from the first steps of the SplitMix64 generator."""
    words = np.arange(1, _PERIOD_OF_DRAWS + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (words >> np.uint64(44)) * 2.0**-20


class RowSample:
    """A stratified sample of the rows, and what it shows of the shape that a band should have."""

    def __init__(self, program: Program, count: int) -> None:
        # One row from each run of `gap`, so that sorted data are covered evenly.
        gap, places = len(program.y) / count, np.arange(count)
        self.rows = ((places + _draws().take(places, mode="wrap")) * gap).astype(np.intp)
        self.program = program.take(self.rows, None if program.linear_term is None else program.linear_term / gap)
        self.spanning_rows = self.rows[:: count // (_SPANNING_ROWS_OF_A_COLUMN * program.width) + 2]
        if len(rare_rows := program.rare_rows()):
            self.spanning_rows = np.union1d(self.spanning_rows, rare_rows)
        self._stride = count // _PROBES + 1
        self._design = with_ones(self.program.X[:: self._stride], program.intercept)

        # The fit is less sure far from the centre, so the band's half-width is `width` sqrt(1 + distance^2).
        self.centre = self._design.mean(axis=0) * program.intercept
        squares = (self._design - self.centre) ** 2
        self.inverse_spread = 1 / (np.sqrt(squares.mean(axis=0)) + _LEAST_SPREAD)
        self.stretch = np.sqrt(1 + squares @ self.inverse_spread**2)

    def distances(self, coef: Floats) -> Floats:
        """The sizes of the probes' residuals from that fit."""
        return np.abs(self.program.y[:: self._stride] - self._design @ coef)

    def is_tied(self, distances: Floats) -> bool:
        """Whether far more probes lie on the fit than its basis explains."""
        rows_on_the_fit = np.count_nonzero(distances < _PERTURBATION * distances.mean())
        return bool(rows_on_the_fit > _ROWS_ON_THE_FIT_BY_CHANCE + self.program.width)

    def cancels(self, coef: Floats, distances: Floats) -> bool:
        """Whether the terms are so much larger than the residuals that the solve would not be precise."""
        return bool(
            EPS * (np.abs(self._design) @ np.abs(coef)).sum() > _DOUBTFUL_ERROR * OBJECTIVE_TOLERANCE * distances.sum()
        )


class Band(NamedTuple):
    """Row i is in the band if |r[i]| <= width * sqrt(1 + d^2), where d is its standardised distance from the centre."""

    sample: RowSample
    coef: Floats
    """The fit that it lies around."""
    distances: Floats
    """The sizes of the probes' residuals from that fit."""
    start: Floats
    """Where its solve starts: the same fit without any perturbation."""
    perturbations: Floats = _NO_PERTURBATIONS
    """Added to y, repeating down the rows, when the rows are classified."""

    def width(self, fraction: float) -> float:
        """The width at which the band holds this fraction of the probes."""
        place = int(fraction * len(self.distances))
        return float(np.partition(self.distances / self.sample.stretch, place)[place])


def _preliminary_band(module: ModuleType, sample: RowSample, stops_if_ill_scaled: bool) -> tuple[Band | None, int]:
    """Step 1: the band around the sample's fit, and that fit's iterations. None if the sample is ill scaled."""
    fit = solve_whole(module, sample.program, rough=True)
    distances = sample.distances(fit.coef)
    if stops_if_ill_scaled and (fit.status or sample.cancels(fit.coef, distances)):
        return None, 0
    if not sample.is_tied(distances):
        return Band(sample, fit.coef, distances, fit.coef), fit.iterations
    # Any band would hold all the tied rows. Perturbed, they spread out, and most fall outside it.
    trimmed_mean = np.sort(distances)[: -len(distances) // _TRIMMED].mean()
    typical = max(trimmed_mean, _PERTURBATION * np.abs(probes_of(sample.program.y)).mean())
    perturbations = (_draws() - 0.5) * (_PERTURBATION * (typical or 1.0))
    sample.program.y += perturbations[sample.rows % _PERIOD_OF_DRAWS]
    perturbed = solve_whole(module, sample.program, fit.coef, rough=True)
    return Band(sample, perturbed.coef, sample.distances(perturbed.coef), fit.coef, perturbations), perturbed.iterations


def solve_band(module: ModuleType, program: Program, around: Band, fraction: float) -> Vertex | None:
    """Steps 2 to 4. None if the band is too narrow. The residual of a row of weight 0 means nothing."""
    n = len(program.y)
    sides, linear_term, squared_slopes = _classify(module, program, around, fraction)
    if not math.isfinite(squared_slopes + linear_term.sum()):
        return failure(Status.ILL_CONDITIONED)
    linear_term -= _move_into_band(program, sides, around.sample.spanning_rows)

    fitted, residuals, coef, iterations = np.empty(n), np.empty(n), around.start, 0
    for _ in range(_MOST_REPAIRS):
        rows = np.flatnonzero(sides == 0)
        if program.weights is not None:
            rows = rows[program.weights[rows] > 0]
        if len(rows) < program.width:
            return None
        # The band is made orthonormal on its own, which magnifies the outer rows' rounding by sqrt(n / its rows).
        summed_length = math.sqrt(squared_slopes * n / len(rows))
        band = solve_whole(module, program.take(rows, linear_term), coef, summed_length=summed_length)
        if band.status:
            return band if band.status == Status.ILL_CONDITIONED else None
        sides[rows], coef, iterations = band.sides, band.coef, iterations + band.iterations

        objective, error, worst_miss = _verify(module, program, band, sides, fitted, residuals)
        if not math.isfinite(error):
            return failure(Status.UNPROVED)
        if not worst_miss:
            basis, error = rows[band.basis], error + band.error * n / len(rows)
            return Vertex(coef, basis, band.basis_dual, None, sides, fitted, residuals, objective, error, iterations)
        sides[rows] = 0
        misplaced = np.flatnonzero(np.abs(sides) > 1)  # the Fortran marks them by doubling their sides
        if len(misplaced) > len(rows):
            break
        # Fallback: rows on the wrong side join the band.
        linear_term -= _move_into_band(program, sides, misplaced)
    return None


def _classify(module: ModuleType, program: Program, around: Band, fraction: float) -> tuple[Cells, Floats, float]:
    """Step 2. Gives each row's side, with 0 in the band; the linear term; and the outer rows' sum of squared slopes."""
    sides, arguments = np.empty(len(program.y), dtype=np.int8), (*table(program), *program.recoding())
    band = around.coef, around.sample.centre, around.sample.inverse_spread, around.width(fraction), around.perturbations
    parts = by_chunks(
        len(sides), program.width + 2, lambda first, last: module.classify(*arguments, first, last, *band, sides)
    )
    _require_memory(parts)
    terms = [term for term, _, _ in parts] + ([] if program.linear_term is None else [program.linear_term])
    linear_term = np.array(np.sum(terms, axis=0, dtype=np.longdouble), dtype=np.float64)
    return sides, linear_term, sum(squares for _, squares, _ in parts)


def _verify(
    module: ModuleType, program: Program, band: Vertex, sides: Cells, fitted: Floats, residuals: Floats
) -> Floats:
    """Step 4. Fills `fitted` and `residuals`. Gives the objective, its error bound, and 0 if no row misses."""
    vertex = {"coef": band.coef, "coef_errors": band.coef_errors, "sides": sides}
    arguments = *table(program), *program.recoding()
    verify = functools.partial(module.verify_vertex, *arguments, **vertex, fitted=fitted, residual=residuals)
    parts = by_chunks(len(sides), program.width + 2, verify)
    _require_memory(parts)
    return np.sum([totals for totals, _ in parts], axis=0)


def _require_memory(parts: list[Any]) -> None:
    """The last result of each chunk of a pass is the status of its allocation."""
    if any(part[-1] for part in parts):
        raise MemoryError("there is not enough memory for a pass over the rows")


def _move_into_band(program: Program, sides: Cells, rows: Rows) -> Floats:
    """Sets those rows' sides to 0, and returns what they had added to the linear term."""
    part = program.take(rows)
    linear_term = part.slopes(sides[rows]) @ part.design()
    sides[rows] = 0
    return linear_term
