"""The last resort, where doubles prove nothing: the same optima in rational arithmetic, rounded."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Cells, Floats
from .._base.levels import Level
from .decimals import as_integers, decimal_columns
from .program import Program, Vertex
from .solution import Solution

if TYPE_CHECKING:
    from ..exact import ExactFit


def solve_in_rationals(program: Program) -> tuple[Vertex, list[int]]:
    """The exact optimum, rounded, and the independent columns. It always ends, and is always right."""
    weights = _exactly(program.row_weights())
    low, high = ([slope * w for w in weights] for slope in _exactly(np.array([program.low, program.high])))
    return _rounded_vertex(program.design(), program.y, low, high, program.linear_term)


def solve_rows_in_rationals(design: Floats, y: Floats, low: Floats, high: Floats) -> tuple[Vertex, list[int]]:
    """The same where each row has its own slopes."""
    return _rounded_vertex(design, y, _exactly(low), _exactly(high), None)


def _exactly(values: Floats) -> list[Any]:
    from ..exact import _internal as rational

    return rational.rationals(map(Fraction, values.tolist()))


def _rounded_vertex(
    design: Floats, heights: Floats, low: list[Any], high: list[Any], linear: Floats | None
) -> tuple[Vertex, list[int]]:
    from ..exact import _internal as rational

    def rounded(values: rational.Vector) -> Floats:
        return as_doubles(map(rational.fraction, values))

    rows, y, width = list(map(_exactly, design)), _exactly(heights), design.shape[1]
    columns = rational.independent_columns(rows, width)
    linear_term = _exactly(np.zeros(len(columns)) if linear is None else linear[columns])
    best = rational.minimise(
        rational.RationalProgram([[row[j] for j in columns] for row in rows], y, low, high, linear_term)
    )
    coef, basis, dual = np.zeros(width), np.array(best.basis, dtype=np.intp), rounded(best.dual)
    coef[columns] = rounded(best.coef)
    sides = np.array([1 if d == top else -1 for d, top in zip(best.dual, high, strict=True)], dtype=np.int8)
    sides[basis] = 0
    fitted = rounded([value - residual for value, residual in zip(y, best.residuals, strict=True)])
    (objective,) = rounded([rational.rational_dot(best.dual, best.residuals)]).tolist()
    return Vertex(coef, basis, dual[basis], None, sides, fitted, rounded(best.residuals), objective), columns


def minimax_in_rationals(program: Program, sequential: bool) -> Solution:
    """Of the numbers at face value, for when doubles cannot tell the rank or find the minimum."""
    from .. import exact
    from ..exact._internal import Problem, read_data

    design, y = program.design(), program.y
    if sequential:
        best = exact.sli(design, y, intercept=False)
    else:
        best = exact.minimax(design, y, intercept=False, weights=program.weights)
    columns = Problem(read_data(design, y, False, program.weights)).kept_columns
    return replace(_rounded(best, design, y), columns=columns)


def sli_in_rationals(program: Program, columns: Sequence[int]) -> Solution:
    """SLI on the independent columns, read as decimals so that the data's ties hold."""
    from .. import exact

    doubles = np.column_stack([program.design()[:, columns], program.y])
    numerators, denominator = as_integers(doubles, decimal_columns(doubles))
    table = numerators * Fraction(1, denominator)
    design, y = table[:, :-1], table[:, -1]
    found = _rounded(exact.sli(design, y, intercept=False), design, y)
    coef = np.zeros(program.width)
    coef[columns] = found.coef
    return replace(found, coef=coef, columns=columns, unique=found.unique and len(columns) == program.width)


def _rounded(best: "ExactFit", design: Cells, y: Cells) -> Solution:
    from ..exact._internal import dot, read_data

    data = read_data(design, y, False)
    fitted = [dot(row, best.coef) for row in data.design]
    return Solution(
        coef=as_doubles(best.coef),
        fitted=as_doubles(fitted),
        residuals=as_doubles(value - fit for value, fit in zip(data.y, fitted, strict=True)),
        objective=as_doubles([best.objective]).item(),
        iterations=0,
        columns=None,
        basis=np.array(best.basis, dtype=np.intp),
        equivalent=None,
        dual=as_doubles(best.dual),
        unique=best.unique,
        levels=best.levels and tuple(Level(float(error), rows) for error, rows in best.levels),
    )


def as_doubles(values: Iterable[Fraction | float]) -> Floats:
    try:
        return np.array([float(value) for value in values])
    except OverflowError:
        raise InputError("the answer is too large for floating point; rescale the data") from None
