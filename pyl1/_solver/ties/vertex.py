"""A vertex computed exactly from its basis, and its ties.

With B the basis rows of A, the coefficients are b = B^-1 y[B]. The basis multipliers are -B^-T g, where g is the sum of
d[i] a[i] over the other rows. Edge k is column k of B^-1: along it, only basis row k leaves the fit. Row i's rate along
that edge is a[i] . edge, the change of its fitted value.

Columns of whole numbers and decimals tie only if they tie exactly. Any other column has error bounds (see `table.py`),
which are carried to first order into each residual, rate and multiplier. What is within its bound of a tie is a tie.
"""

import contextlib
from functools import cached_property

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ...exact._internal import Start, Vector, matrix, times
from ..program import Program
from ..solution import Solution
from .program import MeantMinimax, MeantProgram, as_floats

# The error bounds of rates, and of multipliers as fractions of their weights, are capped at this. The simplex method
# accepts no larger error either: see most_dual_error in fortran/solver/simplex.f90.
LARGEST_ERROR = 1e-4


def optimal_vertex(program: Program, solution: Solution) -> "TiedVertex":
    """An optimal vertex of the numbers that were meant. It is nearly always the one that doubles found."""
    kind: type[MeantProgram]
    if solution.reference is not None:
        # A minimax program has each row twice: first for a positive residual, and n places on for a negative one.
        (rows, signs, _), count = solution.reference, len(program.y)
        kind, basis, sides = MeantMinimax, rows + count * (signs < 0), np.full(2 * count, -1, dtype=np.int8)
        sides[basis] = 0
    else:
        assert solution.vertex is not None
        kind, basis, sides = MeantProgram, solution.vertex.basis.astype(np.intp), np.sign(solution.vertex.sides)
    meant, start = kind(program), None
    with contextlib.suppress(ZeroDivisionError):  # rows that are collinear as decimals need not be so as doubles
        if (vertex := TiedVertex(meant, basis, sides)).is_optimal:
            return vertex
        start = Start(basis, sides)
    if start is None and not meant.has_full_rank():
        # Fallback: binary values, since the columns are dependent as decimals.
        meant = kind(program, reads_decimals=False)
    # Fallback: ties are sought at the exact optimum, since the fit's vertex is not one.
    return TiedVertex(meant, *meant.solve(start))


class TiedVertex:
    """Raises ZeroDivisionError if the basis is singular."""

    coef: Vector
    residuals: Floats
    """Each has the right sign, and is zero if it ties with zero."""
    dual: Floats
    sides: Cells
    """As given, but a basis row whose multiplier is at a bound has that side, to which it may leave at no cost."""
    is_optimal: bool

    def __init__(self, program: MeantProgram, basis: Rows, sides: Cells) -> None:
        """The `sides` given are those of a `Vertex`, with 0 throughout the basis."""
        self.program, self.basis = program, basis
        rows = program.rows(basis)
        self._inverse = matrix([row[:-1] for row in rows], len(basis)).inv()
        self.coef = times(self._inverse, [row[-1] for row in rows])
        self.residuals = self._residuals()
        multipliers = [-value for value in times(self._inverse.transpose(), program.gradient(sides))]
        self.dual = program.given.slopes(sides)
        self.dual[basis] = as_floats(multipliers)

        # Each multiplier's distance inside its bounds, and its error, as fractions of its weight.
        per_weight = [value / weight for value, weight in zip(multipliers, program.weights(basis), strict=True)]
        below_high, above_low = (
            as_floats(program.high - d for d in per_weight),
            as_floats(d - program.low for d in per_weight),
        )
        errors = np.fmin(self._multiplier_errors() / program.given.row_weights()[basis], LARGEST_ERROR)
        self.sides = sides.copy()
        self.sides[basis] = (below_high <= errors).astype(np.int8) - (above_low <= errors)
        is_dual_feasible = (np.minimum(below_high, above_low) >= -errors).all()
        self.is_optimal = bool(is_dual_feasible and (sides * self.residuals >= 0).all())

    def residual_errors(self, rows: Rows) -> Floats:
        """For those rows: the error of a row's own numbers, plus what the basis rows' errors pass on to it."""
        if not self.program.table.errors:
            return np.zeros(len(rows))
        sizes = np.append(np.abs(as_floats(self.coef)), 1.0)
        own, of_basis = (self._entry_errors(some) @ sizes for some in (rows, self.basis))
        # A bound that overflows says nothing, and the row is then taken as exact.
        return np.nan_to_num(own + self._rate_sizes(rows) @ of_basis, posinf=0)

    def rate_errors(self, rows: Rows) -> Floats:
        """The same for each row's rate along each edge. A basis row's rates are 0 and 1 by definition."""
        own, of_basis = (self._entry_errors(some)[:, :-1] @ np.abs(self._edges) for some in (rows, self.basis))
        return np.fmin(own + self._rate_sizes(rows) @ of_basis, LARGEST_ERROR) * ~np.isin(rows, self.basis)[:, None]

    @cached_property
    def has_computed_design(self) -> bool:
        return bool(self._design_errors)

    @cached_property
    def _design_errors(self) -> dict[int, Floats]:
        """The error bounds of the computed columns other than y, which is the last."""
        return {j: errors for j, errors in self.program.table.errors.items() if j < len(self.basis)}

    def _residuals(self) -> Floats:
        program = self.program
        residuals = program.residuals(self.coef)
        if program.table.errors:
            # No row's error bound is above this one, so the others need not be computed.
            sizes = np.append(np.abs(as_floats(self.coef)), 1.0)
            own = sum(errors.max() * sizes[j] for j, errors in program.table.errors.items())
            widest = own * (1 + (program.largest[:-1] @ np.abs(self._edges)).sum())
            rows = np.flatnonzero(~(np.abs(residuals) > widest))
            residuals[rows[np.abs(residuals[rows]) <= self.residual_errors(rows)]] = 0
        return residuals

    def _multiplier_errors(self) -> Floats:
        """d_B = -B^-T sum(d_i a_i) errs through each a_i, and through each slope d_i."""
        errors, sizes = np.zeros(len(self.basis)), np.abs(self.dual)
        for j, entry_errors in self._design_errors.items():
            errors += (sizes @ entry_errors) * np.abs(self._edges[j])
        if (slope_errors := self.program.slope_errors(self.dual)) is not None:
            errors += slope_errors @ self._rate_sizes(slice(None))
        return errors

    def _entry_errors(self, rows: Rows) -> Floats:
        """Of those rows of [A y]."""
        errors = np.zeros((len(rows), len(self.basis) + 1))
        for j, entry_errors in self.program.table.errors.items():
            errors[:, j] = entry_errors[rows]
        return errors

    def _rate_sizes(self, rows: Rows | slice) -> Floats:
        """|A B^-1|: how fast each of those rows' fitted values changes along each edge."""
        return np.abs(self.program.floats[rows, :-1] @ self._edges)

    @cached_property
    def _edges(self) -> Floats:
        return as_floats(self._inverse.entries()).reshape(len(self.basis), -1)
