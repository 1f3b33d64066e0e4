"""The last resort, if no answer in doubles passes its check: `pyl1.exact` solves it, and the answer is rounded.

It always ends, and is always right. Each double is taken as the exact binary fraction that it is. FLINT is slow to
import, so `exact` is imported only when it is needed.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Cells, Floats
from .._base.levels import Level
from .._base.progress import report_progress
from .program import Program, Vertex
from .slow import announced
from .solution import Solution

if TYPE_CHECKING:
    from ..exact import ExactFit

_SLOW = (
    "doubles cannot settle this fit, so it is being solved in exact arithmetic, which is slow; the usual causes are "
    "nearly dependent columns, and a column whose entries span many orders of magnitude"
)


@announced(_SLOW)
def solve_quantile(program: Program) -> tuple[Vertex, list[int]]:
    """The optimal vertex of a program with no linear term, and the independent columns. It may have many rows."""
    from ..exact._internal import IntegerTable, Loss, scaled

    columns, y = [], scaled(program.y)
    for column in program.design().T:
        report_progress(0.0)
        columns.append(scaled(column))
    loss = Loss(Fraction(program.high) / 2)
    weights = None if program.weights is None else scaled(program.weights)
    best = (table := IntegerTable(columns, y, loss, weights)).optimum
    basis, unweighted = np.array(best.basis, dtype=np.intp), IntegerTable(columns, y)
    sides = np.array([1 if multiplier == loss.slopes[1] else -1 for multiplier in best.dual], dtype=np.int8)
    sides[basis] = 0
    basis_dual = as_doubles(best.dual[row] for row in basis) * program.row_weights()[basis]
    fitted, residuals = (
        as_doubles(numerator / denominator for numerator in numerators)
        for numerators, denominator in (unweighted.products(best.coef), unweighted.residuals(best.coef))
    )
    objective = as_doubles([best.objective]).item()
    vertex = Vertex(as_doubles(best.coef), basis, basis_dual, None, sides, fitted, residuals, objective)
    return vertex, table.independent_columns


def solve_with_linear_term(program: Program) -> Vertex | None:
    """The optimal vertex of a small program of full rank. None if the objective falls without end."""
    from ..exact._internal import UnboundedError

    weights = program.row_weights()
    try:
        return solve_rows(
            program.design(), program.y, program.low * weights, program.high * weights, program.linear_term
        )[0]
    except UnboundedError:
        return None


@announced(_SLOW)
def solve_rows(
    design: Floats, y: Floats, low: Floats, high: Floats, linear_term: Floats | None = None
) -> tuple[Vertex, list[int]]:
    """The optimal vertex where each row has its own two slopes, and the independent columns."""
    from ..exact import _internal as exact

    def exactly(values: Floats) -> list[Any]:
        return exact.rationals(map(Fraction, values.tolist()))

    def rounded(values: exact.Vector) -> Floats:
        return as_doubles(map(exact.fraction, values))

    rows, width = list(map(exactly, design)), design.shape[1]
    columns = exact.independent_columns(rows, width)
    program = exact.RationalProgram(
        [[row[j] for j in columns] for row in rows],
        exactly(y),
        exactly(low),
        exactly(high),
        exactly(np.zeros(len(columns)) if linear_term is None else linear_term[columns]),
    )
    best = exact.minimise(program)
    coef, basis = np.zeros(width), np.array(best.basis, dtype=np.intp)
    coef[columns] = rounded(best.coef)
    sides = np.array([1 if d == top else -1 for d, top in zip(best.dual, program.high, strict=True)], dtype=np.int8)
    sides[basis] = 0
    fitted = rounded([value - residual for value, residual in zip(program.y, best.residuals, strict=True)])
    objective = rounded([exact.rational_dot(best.dual, best.residuals)]).item()
    return Vertex(
        coef, basis, rounded(best.dual)[basis], None, sides, fitted, rounded(best.residuals), objective
    ), columns


@announced(_SLOW)
def solve_minimax(program: Program) -> Solution:
    from .. import exact

    design = program.design()
    # Fallback: minimax in exact arithmetic.
    best = exact.minimax(design, program.y, intercept=False, weights=program.weights)
    return _rounded(best, design, program.y)


@announced(_SLOW)
def solve_sli(program: Program) -> Solution:
    from .. import exact

    design = program.design()
    # Fallback: SLI in exact arithmetic, since the minimax fit broke down.
    return _rounded(exact.sli(design, program.y, intercept=False), design, program.y)


@announced(_SLOW)
def solve_sli_of_decimals(program: Program, columns: list[int]) -> Solution:
    """SLI on those independent columns. Decimals are read as they were meant, since the choice turns on their ties."""
    from .. import exact
    from ..exact._internal import fraction
    from .ties.table import MeantTable

    meant = MeantTable(np.column_stack([program.design()[:, columns], program.y])).rows(slice(None))
    table = np.array([list(map(fraction, row)) for row in meant.tolist()], dtype=object)
    design, y = table[:, :-1], table[:, -1]
    found = _rounded(exact.sli(design, y, intercept=False), design, y)
    coef = np.zeros(program.width)
    coef[columns] = found.coef
    return replace(found, coef=coef, columns=columns, unique=found.unique and len(columns) == program.width)


def _rounded(best: "ExactFit", design: Cells, y: Cells) -> Solution:
    from ..exact._internal import Problem, dot, read_data

    data = read_data(design, y, False)
    fitted = [dot(row, best.coef) for row in data.design]
    return Solution(
        coef=as_doubles(best.coef),
        fitted=as_doubles(fitted),
        residuals=as_doubles(value - fit for value, fit in zip(data.y, fitted, strict=True)),
        objective=as_doubles([best.objective]).item(),
        iterations=0,
        columns=Problem(data).kept_columns,
        basis=np.array(best.basis, dtype=np.intp),
        dual=as_doubles(best.dual),
        unique=best.unique,
        levels=best.levels and tuple(Level(float(error), rows) for error, rows in best.levels),
    )


def as_doubles(values: Iterable[Fraction | float]) -> Floats:
    try:
        return np.array([float(value) for value in values])
    except OverflowError:
        raise InputError("the answer is too large for floating point; rescale the data") from None
