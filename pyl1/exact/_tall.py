"""The exact quantile or minimax optimum of a table of whole numbers with many rows.

Only the rows near a floating-point guess go to the rational simplex. Each other row is taken to keep the sign of its
residual, which makes its term linear. If every such sign holds at the answer, the answer is optimal for all rows
(Portnoy and Koenker, 1997). The guess only saves time. Rows that cross the fit join the working set, and if that does
not soon settle, a better guess is made for a larger set, until it holds every row.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from .._base.inputs import Cells, Floats, Rows
from .._base.progress import report_progress
from ._loss import Loss
from ._program import RationalProgram
from ._rational import Vector, column, fraction, independent_columns, independent_rows, matrix, rationals
from ._simplex import UnboundedError, minimise
from ._warm_start import guess_basis

# The first working set. From a right guess the basis alone would do; the rest lets the simplex mend a near miss.
_NEAR_ROWS, _NEAR_ROWS_A_COLUMN = 60, 3
_GROWTH = 4
# A set may take in the rows that cross so many times, and at most doubles each time.
_MOST_REPAIRS = 4
# A second guess sees residuals cut off at this multiple of the near ones, so that its tie-breaking, which is sized
# by the typical residual, cannot swamp those. Cutting keeps every sign, and so the optimum.
_CLIP = 1000
_PERTURBATION_BITS = 39  # the size that guess_basis expects

Answer = tuple[Vector, list[Fraction], list[int]]
"""The coefficients, the dual certificate and the basis."""


class Start(NamedTuple):
    """A vertex that is nearly optimal. For minimax its rows are those of the band program, of which there are 2 n."""

    basis: Rows
    sides: Cells
    """The side of the fit that each row is taken to be on, and 0 in the basis."""


class _Costs(NamedTuple):
    """Those of a `RationalProgram` in which every row has the same two slopes."""

    low: Fraction
    high: Fraction
    linear_term: list[int]


def independent_integer_columns(design: Cells) -> list[int]:
    """The columns that do not depend on earlier ones."""
    n, m = design.shape
    some_rows = design[:: max(1, n // (_NEAR_ROWS + m))]
    if fmpz_mat(some_rows.tolist()).rank() == m:  # as is usual, and far quicker to see
        return list(range(m))
    whole = fmpz_mat(design.tolist())
    return independent_columns(fmpq_mat(whole.transpose() * whole).tolist(), m)  # it has the same dependencies


def optimal_vertex(design: Cells, y: Cells, loss: Loss, start: Start | None = None) -> Answer:
    """The design must have full column rank."""
    n, m = design.shape
    if not loss.is_minimax:
        return _minimise(design, y, _Costs(*loss.slopes, [0] * m), start)
    # As in `band_program`, each row stands twice, and the last unknown is the largest residual.
    band = np.column_stack([np.vstack([design, -design]), np.ones(2 * n, dtype=object)])
    coef, dual, basis = _minimise(
        band, np.concatenate([y, -y]), _Costs(Fraction(0), Fraction(2), [0] * m + [-1]), start
    )
    signed = [above - below if below else above for above, below in zip(dual[:n], dual[n:], strict=True)]
    return coef[:-1], signed, sorted({row % n for row in basis})


def _minimise(design: Cells, y: Cells, costs: _Costs, start: Start | None) -> Answer:
    n, m = design.shape
    if m == 0:
        return [], [costs.high if value > 0 else costs.low if value < 0 else Fraction(0) for value in y], []
    perturbation = np.random.default_rng(0).integers(-(2**_PERTURBATION_BITS), 2**_PERTURBATION_BITS, n)
    size, target = _NEAR_ROWS + _NEAR_ROWS_A_COLUMN * m, y
    if start is None:
        basis = _guess(design, y, costs, perturbation, None) if size < n else None
    else:
        basis, perturbation = start.basis.tolist(), np.abs(perturbation) * start.sides
    while size < n and basis:
        residuals = _residuals(design, y, _through(design, y, basis))
        signs, nearest = _sides_and_order(design, residuals, perturbation.astype(object), basis)
        near = np.unique([*basis, *nearest[:size], *_met_first(design, residuals, basis, size // m)])
        if answer := _solve_near_rows(design, y, costs, perturbation, near, signs, basis, nearest):
            return answer
        off_the_fit = [row for row in nearest if residuals[row]][:size]
        limit = _CLIP * max((abs(residuals[row]) for row in off_the_fit), default=0)
        size, target = _GROWTH * size, np.maximum(np.minimum(residuals, _boxed(limit)), _boxed(-limit))
        if size < n and start is None:  # a start comes from a better solver than `_guess`
            basis = _guess(design, target, costs, perturbation, basis) or basis
    every_row = np.arange(n)
    answer = _solve_near_rows(design, y, costs, perturbation, every_row, np.zeros(n, dtype=int), basis or [], every_row)
    assert answer is not None  # no sign was taken for granted
    return answer


def _met_first(design: Cells, residuals: Cells, basis: list[int], count: int) -> Rows:
    """For each edge of the vertex, so many rows that it meets first.

    Those need not have small residuals: an edge may move only the rows with a huge x.
    """
    off_the_fit = np.flatnonzero(residuals)
    if len(off_the_fit) <= count:
        return off_the_fit
    inverse = matrix(design[basis].tolist(), len(basis)).inv().numer_denom()[0]
    edges = np.array([[int(entry) for entry in row] for row in inverse.tolist()], dtype=object)
    # `_as_floats` divides each column by its largest entry, so each edge's entries are multiplied by those.
    edges = np.column_stack([_as_floats(edge) for edge in edges.T * np.abs(design).max(axis=0)])
    rates = np.column_stack([_as_floats(entries) for entries in design.T]) @ edges
    with np.errstate(all="ignore"):
        distances = np.abs(_as_floats(residuals)[:, None] / rates)[off_the_fit]
    return off_the_fit[np.argpartition(distances, count, axis=0)[:count].ravel()]


def _sides_and_order(design: Cells, residuals: Cells, perturbation: Cells, basis: list[int]) -> tuple[Rows, Rows]:
    """Each row's side of the fit, and the rows from the nearest on. The perturbation decides for rows on the fit."""
    on_fit = np.flatnonzero(residuals == 0)
    tie_breaks = _residuals(design[on_fit], perturbation[on_fit], _through(design, perturbation, basis))
    signs, second_key = np.where(residuals < 0, -1, 1), np.zeros(len(residuals))
    signs[on_fit], second_key[on_fit] = np.where(tie_breaks < 0, -1, 1), np.abs(_as_floats(tie_breaks))
    return signs, np.lexsort((second_key, np.abs(_as_floats(residuals))))


def _solve_near_rows(
    design: Cells, y: Cells, costs: _Costs, perturbation: Rows, near: Rows, signs: Rows, basis: list[int], nearest: Rows
) -> Answer | None:
    """The optimum, if the other rows keep their signs once a few more have joined. `nearest` orders all the rows."""
    for _ in range(_MOST_REPAIRS):
        far_signs = signs.copy()
        far_signs[near] = 0
        try:
            program = _near_program(design, y, costs, near, far_signs)
            vertex = minimise(program, np.searchsorted(near, basis).tolist(), perturbation[near].tolist())
        except UnboundedError:
            return None
        basis = near[vertex.basis].tolist()
        is_crossed = _residuals(design, y, vertex.coef) * far_signs < 0
        if not is_crossed.any():
            dual = np.where(far_signs < 0, _boxed(costs.low), _boxed(costs.high))
            dual[near] = [fraction(value) for value in vertex.dual]
            return vertex.coef, dual.tolist(), basis
        near = np.union1d(near, nearest[is_crossed[nearest]][: len(near)])
    return None


def _near_program(design: Cells, y: Cells, costs: _Costs, near: Rows, far_signs: Rows) -> RationalProgram:
    """The near rows, with the others summed into the linear term."""
    low, high = rationals([costs.low, costs.high])
    above, below = design[far_signs > 0].sum(axis=0), design[far_signs < 0].sum(axis=0)
    linear_term = [own + high * up + low * down for own, up, down in zip(costs.linear_term, above, below, strict=True)]
    rows = [[fmpq(entry) for entry in row] for row in design[near].tolist()]
    return RationalProgram(rows, [fmpq(value) for value in y[near]], [low] * len(near), [high] * len(near), linear_term)


def _guess(design: Cells, y: Cells, costs: _Costs, perturbation: Rows, start: list[int] | None) -> list[int] | None:
    """Independent rows at which a descent in doubles ends, or None."""
    n, m = design.shape
    floats: Any = np.column_stack([_as_floats(entries) for entries in design.T])
    pulls = [own and own / np.abs(entries).max() for own, entries in zip(costs.linear_term, design.T, strict=True)]
    parts: Any = (floats, _as_floats(y), np.full(n, float(costs.low)), np.full(n, float(costs.high)), pulls)
    basis = guess_basis(RationalProgram(*parts), perturbation.tolist(), start)
    return basis if basis and len(independent_rows(design[basis].tolist())) == m else None


def _as_floats(values: Cells) -> Floats:
    """Divided by the largest, since whole numbers may be beyond the range of a double."""
    return (values / _boxed(np.abs(values).max() or 1)).astype(float)


def _boxed(value: Any) -> Cells:
    """So that NumPy does not try to make a machine number of it."""
    return np.array(value, dtype=object)


def _through(design: Cells, y: Cells, basis: Sequence[int]) -> Vector:
    rows = list(basis)
    return list(matrix(design[rows].tolist(), len(rows)).solve(column(y[rows].tolist())).entries())


def _residuals(design: Cells, y: Cells, coef: Vector) -> Cells:
    """A positive multiple of the residuals."""
    report_progress(0.0)  # a pass over many rows takes seconds
    numerators, denominator = column(coef).numer_denom()
    whole_coef = np.array([int(entry) for entry in numerators.entries()], dtype=object)
    return y * _boxed(int(denominator)) - design.dot(whole_coef)
