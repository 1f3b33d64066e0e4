"""Solves a general program whose slopes are finite, and checks the answer.

1. y is replaced by the residuals of a rough fit, in units of a typical one. That moves the optimum, but changes no
   basis, and it gives every tolerance below a known scale.
2. A first basis comes from the Fortran simplex method if the design is dense and narrow, and otherwise from the
   interior-point method and crossover.
3. The simplex method of this folder goes on from there until the multipliers are within their bounds.
4. `VertexCheck` solves for that vertex on the caller's own numbers, and checks every row's side.

Tied rows would make the simplex method cycle, so y gets a small random perturbation (Charnes, 1952); in step 2 the
Fortran adds its own. The multipliers depend on each row's side but not on y, so they hold without it. But a row very
near the fit may then be on the wrong side, by an amount that is called its miss. If so, steps 3 and 4 are repeated from
that vertex, with a smaller perturbation.

`Coordinates` holds the design in two forms. A is its independent columns, each scaled by a power of two, and `scaled`
is a vector of A's coefficients. Z is a well-conditioned matrix with the same span, and a `point` is a vector of Z's.
"""

from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..dense.preprocessing import solve_in_fortran
from ..linalg import fortran
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS, BreakdownError
from ..linalg.scales import probes_of, unit_of
from ..program import Program
from ..shapes import is_wide
from .crossover import choose_basis
from .interior import approach
from .program import GeneralProgram, GeneralVertex
from .simplex import Simplex
from .verification import VertexCheck

# Step 1.
# Chosen: least squares is no start if it makes a typical residual this many times a typical y, as outliers can.
_SPOILT = 2
# Derived: a residual below this fraction of its terms has lost over half its digits, so it says nothing of the scale.
_CANCELLED = 2.0**-30
# Derived: if typical terms are this many times a typical residual, plain sums would err by a thousandth of the first
# perturbation. The residuals are then compensated.
_CANCELLING_TERMS = 2.0**17

# Step 2.
# Chosen: the interior-point method sees residuals clipped at this many typical ones. Only an outlier's sign matters.
_FARTHEST = 2.0**20
# Chosen: where many optima tie, that method would end in their midst, far from any vertex. So where sparse columns
# overlap, each slope is widened by a random fraction, up to this. A smaller one would make the normal equations ill
# conditioned, as its inverse square; a larger one would leave more simplex steps to undo it.
_SLOPE_PERTURBATION = 2.0**-13
# Chosen: it is also at most 1/16 of the 2% quantile of the rows' slopes over their median, to spare a tiny penalty.
_FRACTION_OF_THE_LIGHTEST = 2.0**-4
_LIGHTEST_ROWS = 0.02
# Chosen: any other design gets this much, which keeps rounding from stalling the method.
_LEAST_SLOPE_PERTURBATION = 2.0**-36
# For speed: crossover is tried when it is unclear of at most 3 rows whether they belong in the basis. That basis
# is then given 30 simplex steps.
_MOST_ROWS_IN_DOUBT = 3
_STEPS_FROM_A_GUESS = 30

# Steps 3 and 4.
# Chosen: the first perturbation of y, in typical residuals. It is far below the gaps in ordinary data, and so far above
# eps that the interior-point method can tell a hundred thousand tied rows apart.
_FIRST_PERTURBATION = 2.0**-25
# Chosen: a later one is at most this fraction of the last round's largest miss, so that it cannot cause that again.
_LATER_PERTURBATION = 2.0**-16
# For speed: if a round shrinks the typical residual by this factor, outliers had spoilt step 1, and the perturbation
# swamped the other rows. Step 2 is then quicker than the hundreds of simplex steps that would be needed.
_WRONG_SCALE = 2.0**-10
# Limits: the rounds; and the steps in one, 500 + 30 m. More would mean that rounding makes the method cycle.
_MOST_ROUNDS = 8
_BASE_STEPS = 500
_STEPS_OF_A_COLUMN = 30
# Chosen: in each column of the answer, |A'd| must be within this fraction of |A|'(high - low).
_IMBALANCE = 2.0**-32


def solve_finite(program: GeneralProgram, coordinates: Coordinates, start: Floats | None = None) -> GeneralVertex:
    """`coordinates` are those of the program's design, and `start` is a guess at the coefficients.

    Raises BreakdownError if no vertex passes its check.
    """
    with np.errstate(all="ignore"):
        return _Driver(program, coordinates).run(start)


@dataclass
class _Driver:
    program: GeneralProgram
    coordinates: Coordinates
    iterations: int = 0

    def run(self, start: Floats | None) -> GeneralVertex:
        if not self.coordinates.Z.width:
            return self._without_columns()
        residuals, unit = self._first_residuals(start)
        simplex = self._from_fortran(residuals / unit, start is not None) or self._from_interior(residuals / unit)
        for _ in range(_MOST_ROUNDS):
            if not simplex.run(_BASE_STEPS + _STEPS_OF_A_COLUMN * self.coordinates.Z.width):
                break
            self.iterations += simplex.steps
            check = VertexCheck(self.program, self.coordinates, simplex.basis, simplex.sides)
            if check.passes:
                return self._vertex(simplex, check)
            if not np.isfinite(check.residuals).all():
                break
            last_unit, unit = unit, _typical_size(check.residuals, check.tolerances)
            if unit < _WRONG_SCALE * last_unit:
                # Fallback: the interior-point method runs again, on a finer scale.
                simplex = self._from_interior(check.residuals / unit)
                continue
            # Fallback: another round, with a smaller perturbation.
            size = min(_FIRST_PERTURBATION, _LATER_PERTURBATION * check.worst_miss / unit)
            simplex = self._simplex_at(simplex.basis.rows, _perturbed(check.residuals / unit, size))
        raise BreakdownError

    def _first_residuals(self, start: Floats | None) -> tuple[Floats, float]:
        """Step 1: the residuals of the start, or of least squares, or else y itself; and their typical size."""
        coordinates, y = self.coordinates, self.program.y
        if start is not None:
            return self._residuals(coordinates.scaled(start))
        y_unit = unit_of(y)
        residuals, unit = self._residuals(coordinates.in_columns_of_a(coordinates.least_squares(y / y_unit)) * y_unit)
        if unit <= _SPOILT * y_unit:
            return residuals, unit
        # Fallback: outliers spoil least squares, so the start is zero.
        return y, y_unit

    def _residuals(self, scaled: Floats) -> tuple[Floats, float]:
        """The residuals of those coefficients, and their typical size."""
        A, y = self.coordinates.A, self.program.y
        residuals, terms = y - A.times(scaled), np.abs(y) + A.sizes.times(np.abs(scaled))
        unit = _typical_size(residuals, _CANCELLED * terms)
        if unit_of(terms) > _CANCELLING_TERMS * unit:
            residuals = A.accurate_residuals(y, scaled)
            unit = _typical_size(residuals, EPS * terms)
        return residuals, unit

    def _from_fortran(self, residuals: Floats, is_warm: bool) -> Simplex | None:
        """Step 2 for a dense, narrow design. None for any other, or if the Fortran finds no vertex.

        The Fortran has one pair of slopes for all rows. So a row's loss max(low r, high r) is written as
        (high - low) / 2 |r| + (high + low) / 2 r, which is a weighted L1 loss plus a linear term.
        """
        Z, low, high, module = self.coordinates.Z, self.program.low, self.program.high, fortran.library()
        if module is None or Z.has_sparse_part or is_wide(Z.height, Z.width):
            return None
        program = Program(Z.dense, False, residuals, (high - low) / 2, linear_term=Z.careful_sums((low + high) / 2))
        vertex = solve_in_fortran(module, program, np.zeros(Z.width) if is_warm else None)
        if vertex.status:
            # Fallback: the interior-point method, since the Fortran found no vertex.
            return None
        self.iterations += vertex.iterations
        return self._simplex_at(vertex.basis.astype(np.intp), residuals, vertex.sides)

    def _from_interior(self, residuals: Floats) -> Simplex:
        """Step 2 for any design. It tries crossover at ever closer points, until a few simplex steps are enough."""
        Z, normal = self.coordinates.Z, self.coordinates.normal_equations(may_be_rough=True)
        residuals = _perturbed(residuals, _FIRST_PERTURBATION)
        # If no two sparse columns share a row, as with one set of groups, crossover settles each column's ties alone.
        has_overlap = normal.sparse_gram is not None and not normal.sparse_gram.is_diagonal
        slopes = _perturbed_slopes(self.program.low, self.program.high, has_overlap)
        last_count = None
        for guess in approach(normal, residuals.clip(-_FARTHEST, _FARTHEST), *slopes, _MOST_ROWS_IN_DOUBT):
            simplex = self._simplex_at(choose_basis(Z, guess.distances), residuals - Z.times(guess.point))
            # If a closer point leaves as many multipliers out of bounds, they are due to the perturbed slopes.
            count = len(simplex.open_slots())
            if count == last_count or simplex.run(_STEPS_FROM_A_GUESS):
                break
            last_count = count
        self.iterations += guess.iterations
        return simplex

    def _simplex_at(self, basis: Rows, residuals: Floats, sides: Cells | None = None) -> Simplex:
        return Simplex(self.coordinates, self.program.low, self.program.high, basis, residuals, sides)

    def _vertex(self, simplex: Simplex, check: VertexCheck) -> GeneralVertex:
        """The answer, after two last checks: A'd = 0 holds for the rounded d, and no coefficient has underflowed."""
        coordinates, dual = self.coordinates, simplex.dual()
        coef, A = coordinates.coef(check.scaled), coordinates.A
        is_balanced = (np.abs(A.sums(dual)) <= _IMBALANCE * A.sizes.sums(self.program.high - self.program.low)).all()
        if not (is_balanced and np.array_equal(coordinates.scaled(coef), check.scaled)):
            raise BreakdownError
        return GeneralVertex(
            coef=coef,
            columns=np.sort(coordinates.places),
            basis=simplex.basis.rows,
            fitted=check.fitted,
            residuals=check.residuals,
            dual=dual,
            sides=simplex.free_sides(),
            is_on_the_fit=check.rows_on_the_fit(),
            iterations=self.iterations,
        )

    def _without_columns(self) -> GeneralVertex:
        """The answer if every column is zero."""
        y, none = self.program.y, np.empty(0, dtype=np.intp)
        dual, sides = np.where(y > 0, self.program.high, self.program.low), np.where(y > 0, 1, -1).astype(np.int8)
        coef, fitted = np.zeros(self.coordinates.width), np.zeros(len(y))
        return GeneralVertex(coef, none, none, fitted, y.copy(), dual, sides, y == 0, 0)


def _typical_size(residuals: Floats, floors: Floats) -> float:
    """About the median size of the residuals that are above their floors. Rows on the fit show no scale."""
    is_above = np.abs(residuals) > floors
    return unit_of(probes_of(residuals[is_above] if is_above.any() else residuals[residuals != 0]))


def _perturbed(residuals: Floats, size: float) -> Floats:
    """Each plus a uniform draw from an interval of that length. The draws are always the same."""
    return residuals + size * (np.random.default_rng(2).random(len(residuals)) - 0.5)


def _perturbed_slopes(low: Floats, high: Floats, breaks_ties: bool) -> tuple[Floats, Floats]:
    """The slopes for the interior-point method: each widened a little, in units of the median of high - low."""
    ranges, draws = high - low, np.random.default_rng(1).random(len(low))
    unit = unit_of(ranges)
    lightest = np.quantile(probes_of(ranges), _LIGHTEST_ROWS) / unit
    fraction = min(_SLOPE_PERTURBATION, _FRACTION_OF_THE_LIGHTEST * lightest) if breaks_ties else 0.0
    factors = (1 + draws * max(fraction, _LEAST_SLOPE_PERTURBATION)) / unit
    low, high = low * factors, high * factors[::-1]  # reversed, so that a row's two slopes get different draws
    # A row with a slope of zero gets a slight one, or the fit could drift away from it for ever.
    rows = np.flatnonzero(low * high == 0)
    slight = (1 + draws[rows]) * _LEAST_SLOPE_PERTURBATION * ranges[rows] / unit
    low[rows], high[rows] = low[rows] - slight, high[rows] + slight
    return low, high
