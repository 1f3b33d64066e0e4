"""Solves a general program whose slopes are finite, and proves the answer.

A guess at the basis comes from the Fortran simplex method if the design is narrow, and otherwise from the
interior-point method. The simplex method here finishes it, and the vertex is checked on the caller's own numbers.

Ties are broken by perturbation (Charnes, 1952), as in fortran/solver/driver.f90. If a row is on the wrong side once
that is taken away, the next round starts from there with a smaller one.
"""

from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS, BreakdownError
from ..linalg.scales import probes_of, unit_of
from .crossover import choose_basis
from .interior import approach
from .narrow import guess_by_fortran, is_narrow
from .program import GeneralProgram, GeneralVertex
from .simplex import Simplex
from .verification import VertexCheck

# The first perturbation of y, as a share of a typical residual: far below the data's gaps, and so far above rounding
# that the interior-point method can tell a hundred thousand tied rows apart.
_FIRST_PERTURBATION = 2.0**-25
# A later one, as a share of the largest miss that the last one caused, so that it cannot cause that miss again.
_LATER_PERTURBATION = 2.0**-16
_MOST_ROUNDS = 8
# Where many optima tie, the interior-point method would end in their midst. So it widens each slope by up to the first
# share. The normal equations' condition grows with its inverse square, and the simplex steps with the share itself.
# Where the ties need no breaking, the second share keeps rounding from stalling the method.
_SLOPE_PERTURBATION, _LEAST_SLOPE_PERTURBATION = 2.0**-13, 2.0**-36
# It is also kept below this share of the slopes of the lightest fiftieth of the rows, such as a tiny penalty's.
_SHARE_OF_THE_LIGHTEST, _LIGHTEST_ROWS = 2.0**-4, 0.02
# To the interior-point method an outlier is at most this many typical residuals. Only its sign matters.
_FARTHEST = 2.0**20
# If the residuals shrink by this factor in a round, they were perturbed at the wrong scale, and it starts again.
_WRONG_SCALE = 2.0**-10
# Least squares counts as spoilt by outliers if it makes a typical residual this many times larger.
_SPOILT = 2
# A residual below this share of its terms has lost over half its digits.
_CANCELLED = 2.0**-30
# A guess is tried when at most so many rows are in doubt, and is given so many simplex steps.
_PATIENCE, _STEPS_FROM_A_GUESS = 3, 30
# The last guess is given so many steps for each column, and these. One that takes more is cycling through rounding.
_STEPS_OF_A_COLUMN, _BASE_STEPS = 30, 500
# The first residuals are taken in twice the precision if their terms are this many times as large. Their rounding would
# then be a thousandth of the perturbation.
_CANCELLING_TERMS = 2.0**17
# The rounded dual must balance each column to this share of its terms.
_IMBALANCE = 2.0**-32


def solve_finite(program: GeneralProgram, coordinates: Coordinates, start: Floats | None = None) -> GeneralVertex:
    """`coordinates` are those of the program's design, and `start` is a guess at the coefficients.

    Raises BreakdownError if doubles prove nothing.
    """
    with np.errstate(all="ignore"):
        return _Rounds(program, coordinates).run(start)


@dataclass
class _Rounds:
    program: GeneralProgram
    coordinates: Coordinates
    iterations: int = 0

    def run(self, start: Floats | None) -> GeneralVertex:
        program, coordinates = self.program, self.coordinates
        if not coordinates.Z.width:
            return self._without_columns()
        residuals, unit = self._first_residuals(start)
        simplex = self._from_fortran(residuals / unit, is_warm=start is not None) if is_narrow(coordinates.Z) else None
        simplex = simplex or self._from_interior(residuals / unit)
        for _ in range(_MOST_ROUNDS):
            self.iterations += simplex.steps
            check = VertexCheck(program, coordinates, simplex.basis, simplex.sides)
            if check.is_proved:
                return self._optimum(simplex, check)
            if not np.isfinite(check.residuals).all():
                break
            last_unit, unit = unit, _typical_size(check.residuals, check.tolerances)
            if unit < _WRONG_SCALE * last_unit:
                simplex = self._from_interior(check.residuals / unit)
                continue
            size = min(_FIRST_PERTURBATION, _LATER_PERTURBATION * check.worst_miss / unit)
            simplex = self._finished(self._simplex(simplex.basis.rows, _perturbed(check.residuals / unit, size)))
        raise BreakdownError

    def _first_residuals(self, start: Floats | None) -> tuple[Floats, float]:
        """Those of the start, or of least squares unless outliers spoil that; and their typical size."""
        coordinates, y = self.coordinates, self.program.y
        if start is not None:
            return self._residuals(coordinates.scaled(start))
        unit = unit_of(y)
        scaled = coordinates.in_columns_of_a(coordinates.least_squares(y / unit)) * unit
        residuals, new_unit = self._residuals(scaled)
        if not new_unit <= _SPOILT * unit:
            return y, unit
        if new_unit < _WRONG_SCALE * unit:  # what is left may be the error of the normal equations
            step = coordinates.least_squares(residuals / new_unit)
            return self._residuals(scaled + coordinates.in_columns_of_a(step) * new_unit)
        return residuals, new_unit

    def _residuals(self, scaled: Floats) -> tuple[Floats, float]:
        A, y = self.coordinates.A, self.program.y
        residuals, terms = y - A.times(scaled), np.abs(y) + A.sizes.times(np.abs(scaled))
        unit = _typical_size(residuals, _CANCELLED * terms)
        if unit_of(terms) > _CANCELLING_TERMS * unit:
            residuals = A.accurate_residuals(y, scaled)
            unit = _typical_size(residuals, EPS * terms)
        return residuals, unit

    def _simplex(self, rows: Rows, residuals: Floats, sides: Cells | None = None) -> Simplex:
        return Simplex(self.coordinates, self.program.low, self.program.high, rows, residuals, sides)

    def _finished(self, simplex: Simplex) -> Simplex:
        if not simplex.run(_BASE_STEPS + _STEPS_OF_A_COLUMN * self.coordinates.Z.width):
            raise BreakdownError
        return simplex

    def _from_fortran(self, residuals: Floats, is_warm: bool) -> Simplex | None:
        vertex = guess_by_fortran(self.coordinates.Z, residuals, self.program.low, self.program.high, is_warm)
        if vertex is None:
            return None
        self.iterations += vertex.iterations
        simplex = self._simplex(vertex.basis.astype(np.intp), residuals, vertex.sides)
        if len(simplex.open_slots()):
            simplex = self._simplex(simplex.basis.rows, _perturbed(simplex.residuals, _FIRST_PERTURBATION))
        return self._finished(simplex)

    def _from_interior(self, residuals: Floats) -> Simplex:
        Z, normal = self.coordinates.Z, self.coordinates.normal_equations(may_be_rough=True)
        residuals = _perturbed(residuals, _FIRST_PERTURBATION)
        # With one factor alone, each level's ties are its own, and its nearest row ends them.
        is_coupled = normal.sparse_gram is not None and not normal.sparse_gram.is_diagonal
        slopes = _perturbed_slopes(self.program.low, self.program.high, is_coupled)
        simplex, iterations, last_open = None, 0, None
        for guess in approach(normal, residuals.clip(-_FARTHEST, _FARTHEST), *slopes, _PATIENCE):
            iterations = guess.iterations
            simplex = self._at_nearest_rows(guess.distances, residuals - Z.times(guess.point)) or simplex
            if simplex is None:
                continue
            # If the guesses have stopped improving, it is the perturbation that they are off by.
            if (now_open := len(simplex.open_slots())) == last_open or simplex.run(_STEPS_FROM_A_GUESS):
                break
            last_open = now_open
        if simplex is None:
            raise BreakdownError
        self.iterations += iterations
        return self._finished(simplex)

    def _at_nearest_rows(self, distances: Floats, residuals: Floats) -> Simplex | None:
        try:
            return self._simplex(choose_basis(self.coordinates.Z, distances), residuals)
        except BreakdownError:
            return None

    def _optimum(self, simplex: Simplex, check: VertexCheck) -> GeneralVertex:
        coordinates, dual = self.coordinates, simplex.dual()
        coef, A = coordinates.coef(check.scaled), coordinates.A
        ranges = self.program.high - self.program.low
        is_balanced = (np.abs(A.sums(dual)) <= _IMBALANCE * A.sizes.sums(ranges)).all()
        if not (is_balanced and np.array_equal(coordinates.scaled(coef), check.scaled)):
            raise BreakdownError
        is_on_the_fit = check.rows_on_the_fit()
        columns, sides = np.sort(coordinates.places), simplex.free_sides()
        return GeneralVertex(
            coef,
            columns,
            simplex.basis.rows,
            check.fitted,
            check.residuals,
            dual,
            sides,
            is_on_the_fit,
            self.iterations,
        )

    def _without_columns(self) -> GeneralVertex:
        y, none = self.program.y, np.empty(0, dtype=np.intp)
        dual, sides = np.where(y > 0, self.program.high, self.program.low), np.where(y > 0, 1, -1).astype(np.int8)
        return GeneralVertex(
            np.zeros(self.coordinates.width), none, none, np.zeros(len(y)), y.copy(), dual, sides, y == 0, 0
        )


def _typical_size(residuals: Floats, floors: Floats) -> float:
    """Of the residuals that are above their floors, if any are. Rows on the fit say nothing of the scale."""
    is_above = np.abs(residuals) > floors
    return unit_of(probes_of(residuals[is_above] if is_above.any() else residuals[residuals != 0]))


def _perturbed(residuals: Floats, size: float) -> Floats:
    return residuals + size * (np.random.default_rng(2).random(len(residuals)) - 0.5)


def _perturbed_slopes(low: Floats, high: Floats, breaks_ties: bool) -> tuple[Floats, Floats]:
    """In a unit near their own."""
    ranges, draws = high - low, np.random.default_rng(1).random(len(low))
    unit = unit_of(ranges)
    lightest = np.quantile(probes_of(ranges), _LIGHTEST_ROWS) / unit
    share = min(_SLOPE_PERTURBATION, _SHARE_OF_THE_LIGHTEST * lightest) if breaks_ties else 0.0
    tilts = (1 + draws * max(share, _LEAST_SLOPE_PERTURBATION)) / unit
    low, high = low * tilts, high * tilts[::-1]
    # A one-sided row gets a slope on its other side too, or the fit could drift away for ever.
    rows = np.flatnonzero(low * high == 0)
    slight = (1 + draws[rows]) * _LEAST_SLOPE_PERTURBATION * ranges[rows] / unit
    low[rows], high[rows] = low[rows] - slight, high[rows] + slight
    return low, high
