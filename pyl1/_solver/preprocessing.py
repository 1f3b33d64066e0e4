"""Portnoy and Koenker's (1997) preprocessing, for many rows: two passes over the data and two small solves.

1. A sample gives a preliminary fit.
2. A row outside a band around that fit is unlikely to change side, so its term is linear. One pass sums those rows
   into the linear term.
3. The rows in the band are solved, with that linear term.
4. A second pass checks every row's side. Any on the wrong side join the band; if they are many, the band is widened.

Step 4 is the proof. The sizes and shares here were tuned on the benchmark, and change only the time.
"""

import functools
import math
from dataclasses import replace
from types import ModuleType

import numpy as np

from .._base.inputs import Cells, Floats, Rows
from .native import solve_whole, table
from .program import Program, Status, Vertex
from .threads import by_chunks

# The paper's sample of (n m)^(2/3) rows costs about as much as its band. The sample is the dearer to gather.
_SAMPLE_FACTOR = 0.6
# Below these, the Fortran's own working set is quicker: in rows, and in multiples of the sample.
_FEWEST_ROWS, _FEWEST_SAMPLES = 25_000, 12
# The band covers this many standard errors of the preliminary fit, and this many sample rows a column.
_STANDARD_ERRORS, _SAMPLE_ROWS_OF_A_COLUMN = 5.5, 20
# A band that fails is made three times as wide, with at least 100 rows a column. Past this share it saves nothing.
_WIDENING, _FEWEST_ROWS_OF_A_COLUMN, _WIDEST_BAND = 3, 100, 0.6
_MOST_REPAIRS = 4
# So many rows a column, from all over, join the band to keep its columns independent.
_SPANNING_ROWS_OF_A_COLUMN = 20

# The band's shape is measured on this many rows of the sample.
_PROBES = 1000
# As a share of a typical residual: far below the band's width, and far above the solver's own perturbation.
_PERTURBATION = 2.0**-20
# More probes on the fit than its basis and these few show that the data are tied.
_ROWS_ON_THE_FIT_BY_CHANCE = 8
# A twentieth of the residuals are left out of their mean, as possible outliers.
_TRIMMED = 20
# The spread that a constant column is given. Its square does not underflow.
_LEAST_SPREAD = 1e-100
# A prime, so that the draws keep no step with the data.
_PERIOD_OF_DRAWS = 4099


def sample_size(rows: int, width: int) -> int:
    return int(_SAMPLE_FACTOR * (rows * width) ** (2 / 3))


def is_worth_preprocessing(program: Program) -> bool:
    rows = len(program.y)
    return rows > _FEWEST_ROWS and rows > _FEWEST_SAMPLES * sample_size(rows, program.width)


def solve_in_fortran(module: ModuleType, program: Program, start: Floats | None = None) -> Vertex:
    """With preprocessing if that is quicker. Only the status means anything, unless it is SOLVED."""
    if is_worth_preprocessing(program):
        return solve_by_preprocessing(module, program)
    return solve_whole(module, program, start)


def solve_by_preprocessing(module: ModuleType, program: Program) -> Vertex:
    n, m = len(program.y), program.width
    weights = None if program.weights is None else np.ascontiguousarray(program.weights)
    program = replace(program, y=np.ascontiguousarray(program.y), weights=weights)
    with np.errstate(all="ignore"):
        preliminary = _PreliminaryFit(module, program)
        # As a share of the rows, a fitted quantile's standard error is sqrt(tau (1 - tau) m / n).
        standard_error = math.sqrt(-program.low * program.high / 4 * m / preliminary.count)
        share = _STANDARD_ERRORS * standard_error + _SAMPLE_ROWS_OF_A_COLUMN * m / preliminary.count
        while share < _WIDEST_BAND:
            vertex = _solve_band(module, program, preliminary, share)
            if vertex is not None:
                vertex.iterations += preliminary.iterations
                return vertex
            share = max(_WIDENING * share, _FEWEST_ROWS_OF_A_COLUMN * m / n)
    return solve_whole(module, program)


@functools.cache
def _draws() -> Floats:
    """Fixed numbers scattered over [0, 1), from the first steps of the SplitMix64 generator."""
    words = np.arange(1, _PERIOD_OF_DRAWS + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (words >> np.uint64(44)) * 2.0**-20


class _PreliminaryFit:
    """The fit of a sample, and the shape of the band around it."""

    def __init__(self, module: ModuleType, program: Program) -> None:
        self.count = sample_size(len(program.y), program.width)
        # One row from each run of `gap`, so that sorted data are covered evenly.
        gap, places = len(program.y) / self.count, np.arange(self.count)
        self.rows = ((places + _draws().take(places, mode="wrap")) * gap).astype(np.intp)
        sample = program.take(self.rows, None if program.linear_term is None else program.linear_term / gap)
        fit = solve_whole(module, sample, rough=True)
        self.start = fit.coef
        """Where the band's solve starts: the fit of the sample without any perturbation."""

        stride = self.count // _PROBES + 1
        probes = sample.take(np.arange(0, self.count, stride))
        design = probes.design()
        sizes = np.abs(probes.y - design @ fit.coef)
        self.perturbations = np.zeros_like(_draws())
        """Added to y, over and over, when the rows are classified."""
        rows_on_the_fit = np.count_nonzero(sizes < _PERTURBATION * sizes.mean())
        if rows_on_the_fit > _ROWS_ON_THE_FIT_BY_CHANCE + program.width:
            # Any band would hold all the tied rows. Perturbed, they spread out, and most fall outside it.
            typical = max(np.sort(sizes)[: -len(sizes) // _TRIMMED].mean(), _PERTURBATION * np.abs(probes.y).mean())
            self.perturbations = (_draws() - 0.5) * (_PERTURBATION * (typical or 1.0))
            sample.y += self.perturbations[self.rows % _PERIOD_OF_DRAWS]
            fit = solve_whole(module, sample, fit.coef, rough=True)
            sizes = np.abs(sample.y[::stride] - design @ fit.coef)
        self.coef, self.iterations = fit.coef, fit.iterations

        # The fit is less sure far from the centre, so the band's half-width is `width` sqrt(1 + distance^2).
        self.centre = design.mean(axis=0) * program.intercept
        offsets = design - self.centre
        self.inverse_spread = 1 / (np.sqrt(np.mean(offsets**2, axis=0)) + _LEAST_SPREAD)
        self._widths = np.sort(sizes / np.sqrt(1 + offsets**2 @ self.inverse_spread**2))

    def width(self, share: float) -> float:
        """That of the band that holds this share of the rows."""
        return float(self._widths[int(share * len(self._widths))])


def _solve_band(module: ModuleType, program: Program, preliminary: _PreliminaryFit, share: float) -> Vertex | None:
    """None if the band is too narrow."""
    n = len(program.y)
    sides, linear_term, squared_slopes = _classify(module, program, preliminary, share)
    if not math.isfinite(squared_slopes + linear_term.sum()):
        return _failure(Status.ILL_CONDITIONED)
    stride = preliminary.count // (_SPANNING_ROWS_OF_A_COLUMN * program.width) + 2
    linear_term -= _move_into_band(program, sides, preliminary.rows[::stride])

    fitted, residuals, coef, iterations = np.empty(n), np.empty(n), preliminary.start, 0
    for _ in range(_MOST_REPAIRS):
        rows = np.flatnonzero(sides == 0)
        # The band is made orthonormal on its own, which magnifies the outer rows' rounding by sqrt(n / its rows).
        summed_length = math.sqrt(squared_slopes * n / len(rows))
        band = solve_whole(module, program.take(rows, linear_term), coef, summed_length=summed_length)
        if band.status:
            return band if band.status == Status.ILL_CONDITIONED else None
        sides[rows], coef, iterations = band.sides, band.coef, iterations + band.iterations

        objective, error, worst_miss = _verify(module, program, band, sides, fitted, residuals)
        if not math.isfinite(error):
            return _failure(Status.UNPROVED)
        if not worst_miss:
            basis, error = rows[band.basis], error + band.error * n / len(rows)
            return Vertex(coef, basis, band.basis_dual, None, sides, fitted, residuals, objective, error, iterations)
        sides[rows] = 0
        misplaced = np.flatnonzero(np.abs(sides) > 1)  # the check doubles their sides
        if len(misplaced) > len(rows):
            break
        linear_term -= _move_into_band(program, sides, misplaced)
    return None


def _classify(module: ModuleType, program: Program, fit: _PreliminaryFit, share: float) -> tuple[Cells, Floats, float]:
    """The first pass: each row's side, 0 in the band; the linear term; and the outer rows' sum of squared slopes."""
    sides, arguments = np.empty(len(program.y), dtype=np.int8), table(program)
    band = fit.coef, fit.centre, fit.inverse_spread, fit.width(share), fit.perturbations
    parts = by_chunks(
        len(sides), program.width + 2, lambda first, last: module.classify(*arguments, first, last, *band, sides)
    )
    terms = [term for term, _ in parts] + ([] if program.linear_term is None else [program.linear_term])
    linear_term = np.array(np.sum(terms, axis=0, dtype=np.longdouble), dtype=np.float64)
    return sides, linear_term, sum(squares for _, squares in parts)


def _verify(
    module: ModuleType, program: Program, band: Vertex, sides: Cells, fitted: Floats, residuals: Floats
) -> Floats:
    """The second pass, which fills `fitted` and `residuals`. Gives the objective, its error, and 0 if no row misses."""
    vertex = {"coef": band.coef, "coef_errors": band.coef_errors, "sides": sides}
    verify = functools.partial(module.verify_vertex, *table(program), **vertex, fitted=fitted, residual=residuals)
    return np.sum(by_chunks(len(sides), program.width + 2, verify), axis=0)


def _move_into_band(program: Program, sides: Cells, rows: Rows) -> Floats:
    """Returns those rows' part of the linear term."""
    part = program.take(rows)
    linear_term = part.slopes(sides[rows]) @ part.design()
    sides[rows] = 0
    return linear_term


def _failure(status: Status) -> Vertex:
    nothing = np.empty(0)
    return Vertex(nothing, nothing, nothing, None, nothing, nothing, nothing, math.nan, status=status)
