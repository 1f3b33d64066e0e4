"""Ordinary data that are ill scaled: timestamps, years and their squares, or every indicator beside an intercept.

A QR factorisation of a few rows shows which columns nearly depend on earlier ones. Each such column is replaced by its
residual from those, so that the design becomes A U, with U unit upper triangular. The Fortran forms that product by
compensated summation as it reads each block of rows, so X is not copied. A column that depends exactly on earlier ones
is checked in every row, and then left out. What remains is solved as well-scaled data are.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..linalg.compensated import accurate_residuals
from ..linalg.precision import EPS
from ..program import ZERO_COEFFICIENT, Program, Vertex

# For speed: the columns are compared on 200 + 8 m rows, the probes.
_PROBES = 200
_PROBES_OF_A_COLUMN = 8
# A column's growth is the size of the terms that make its residual, over the size of that residual.
# Chosen: with a larger growth than this it would cost two digits, so it is replaced.
_ILL = 2.0**6
# Chosen: with a larger one than this its residual may be rounding error, so it is tested for exact dependence.
_DEPENDENT = 2.0**40
# Chosen: a dependent column's factors are rounded to this many bits, so that simple ones, such as 1, come out exact.
_BITS_OF_A_FACTOR = 26
# For speed: the probes may miss a rare category. Up to 50 rows that tell the columns apart then join, at most twice.
_ROWS_ADDED = 50
_MOST_ATTEMPTS = 3
# Chosen: y is centred if its median is this many times its interquartile range.
_OFFSET_THAT_MATTERS = 2.0**8
# Steps of iterative refinement, as in fortran/solver/dense.f90.
_REFINEMENTS = 2


@dataclass(slots=True)
class RecodedProgram(Program):
    """A program whose design is A[:, sources] @ triangle. X is still that of A."""

    sources: Cells = field(kw_only=True)
    """The column of X for each; -1 for the intercept."""
    triangle: Floats = field(kw_only=True)
    added_rows: Rows = field(kw_only=True)

    @property
    def width(self) -> int:
        return len(self.sources)

    def recoding(self) -> tuple[Cells, Floats]:
        return self.sources, self.triangle

    def rare_rows(self) -> Rows:
        return self.added_rows

    def take(self, rows: Rows, linear_term: Floats | None = None) -> Program:
        return self._recoded(Program.take(self, rows, linear_term))

    def plain(self) -> Program:
        return self._recoded(self)

    def _recoded(self, part: Program) -> Program:
        """Those rows as a plain program. The last column is formed first, since it reads the others."""
        first = int(self.intercept)
        design = np.ones((len(part.y), self.width), order="F")
        is_every_column = self.width - first == part.X.shape[1]
        design[:, first:] = part.X if is_every_column else part.X[:, self.sources[first:]]
        for place in np.flatnonzero(np.count_nonzero(self.triangle, axis=0) > 1)[::-1]:
            design[:, place] = accurate_residuals(design[:, :place], design[:, place], -self.triangle[:place, place])
        return Program(design[:, first:], self.intercept, part.y, part.weights, self.low, self.high, part.linear_term)


@dataclass(frozen=True)
class Recoding:
    """A recoded program, and the way back to the given one."""

    program: RecodedProgram
    given: Program
    columns: list[int]
    """Those of the given design that do not depend on earlier ones."""
    offset: float
    """What was taken from y."""

    def recoded_coef(self, coef: Floats) -> Floats:
        """The recoded program's coefficients for the same fit."""
        kept = coef[self.columns]
        kept[0] -= self.offset
        return np.asarray(np.linalg.solve(self.program.triangle, kept), dtype=np.float64)

    def restored(self, vertex: Vertex) -> Vertex:
        """The given program's vertex, from the recoded one's. It is solved for again on the caller's own numbers."""
        basis = self.given.take(vertex.basis)
        rows, triangle = basis.design()[:, self.columns], self.program.triangle
        inverse = np.linalg.inv(self.program.take(vertex.basis).design())
        kept = triangle @ vertex.coef
        kept[0] += self.offset
        for _ in range(_REFINEMENTS):
            kept += triangle @ (inverse @ accurate_residuals(rows, basis.y, kept))
        errors = np.abs(triangle @ inverse) @ (EPS * (np.abs(basis.y) + np.abs(rows) @ np.abs(kept)))
        coef = np.zeros(self.given.width)
        coef[self.columns] = np.where(np.abs(kept) <= ZERO_COEFFICIENT * errors, 0.0, kept)
        if self.offset:
            vertex.fitted += self.offset
        return replace(vertex, coef=coef, coef_errors=None)


def find_recoding(program: Program) -> Recoding | None:
    """None if no column needs it, or if the probes do not settle which columns are dependent."""
    count = len(program.y)
    wanted = min(_PROBES + _PROBES_OF_A_COLUMN * program.width, count)
    # Multiples of the golden ratio spread evenly, and follow no period that the rows may have.
    rows = (np.arange(wanted) * 0.6180339887498949 % 1 * count).astype(np.intp)
    for _ in range(_MOST_ATTEMPTS):
        probes = program.take(rows)
        design = probes.design()
        if not (np.isfinite(design).all() and np.isfinite(probes.y).all() and len(rows) > program.width):
            return None
        columns, triangle, null_vectors = _triangle_of(design)
        exceptions = [_rows_that_do_not_cancel(program, factors) for factors in null_vectors]
        if not any(map(len, exceptions)):
            return _recoding(program, columns, triangle, _offset(probes), rows[wanted:]) if columns else None
        # Fallback: rare rows join the probes.
        rows = np.concatenate([rows, *exceptions])
    return None


def _triangle_of(design: Floats) -> tuple[list[int], Floats, list[Floats]]:
    """The independent columns, the triangle U that recodes them, and a null vector for each other column."""
    width = design.shape[1]
    units = np.ldexp(1.0, np.frexp(np.abs(design).max(axis=0))[1])
    square, columns, null_vectors = _upper_triangle(design / units), list(range(width)), []
    given_lengths, triangle, place = np.linalg.norm(square, axis=0), np.eye(width), 0
    while place < len(columns):
        # Each column is compared with the earlier ones as they are recoded, or one timestamp would make all look ill.
        lengths, left = np.linalg.norm(square[:, : place + 1], axis=0), abs(square[place, place])
        factors = -np.linalg.solve(square[:place, :place], square[:place, place])
        terms, given_factors = np.abs(factors) * lengths[:place], triangle[:place, :place] @ factors
        if not np.abs(given_factors) @ given_lengths[columns[:place]] + lengths[place] < _DEPENDENT * left:
            scale = np.ldexp(1.0, _BITS_OF_A_FACTOR - np.frexp(np.abs(given_factors).max(initial=1))[1])
            null_vectors.append(np.zeros(width))
            null_vectors[-1][columns[: place + 1]] = np.append(np.rint(given_factors * scale) / scale, 1)
            null_vectors[-1] /= units
            square = _upper_triangle(np.delete(square, place, axis=1))
            del columns[place]
            continue
        if terms.sum() + lengths[place] > _ILL * left:
            factors[terms <= left] = 0  # a smaller term would only cost time
            triangle[:place, place] = triangle[:place, :place] @ factors
            square[:, place] += square[:, :place] @ factors
        place += 1
    units = units[columns]
    return columns, np.asfortranarray(triangle[:place, :place] * units / units[:, None]), null_vectors


def _upper_triangle(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _rows_that_do_not_cancel(program: Program, factors: Floats) -> Rows:
    """Some of the rows in which A @ factors is not exactly zero."""
    sums = program.X @ factors[int(program.intercept) :]
    found = np.flatnonzero(sums != -factors[0] * program.intercept)
    return found[:: len(found) // _ROWS_ADDED + 1]


def _offset(probes: Program) -> float:
    """What to take from y: its median, if that is large and an intercept can take it up."""
    lower, middle, upper = np.sort(probes.y)[np.arange(1, 4) * len(probes.y) // 4]
    return float(middle) if probes.intercept and abs(middle) > _OFFSET_THAT_MATTERS * (upper - lower) else 0.0


def _recoding(
    program: Program, columns: list[int], triangle: Floats, offset: float, added_rows: Rows
) -> Recoding | None:
    is_unchanged = len(columns) == program.width == np.count_nonzero(triangle) and not offset
    if is_unchanged or not np.isfinite(triangle).all():
        return None
    sources = np.array(columns, dtype=np.int32) - np.int32(program.intercept)
    y = program.y - offset if offset else program.y
    recoded = RecodedProgram(
        program.X,
        program.intercept,
        y,
        program.weights,
        program.low,
        program.high,
        sources=sources,
        triangle=triangle,
        added_rows=added_rows,
    )
    return Recoding(recoded, program, columns, offset)
