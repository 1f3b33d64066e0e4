"""The factors of a saved formula. Each makes one or more columns from the values of an expression."""

import functools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Floats, Rows, shown
from ..._base.matrices import MOST_DENSE_COLUMNS
from ..columns import MISSING
from .expressions import Expression
from .fields import Fields, as_label

_HIGHEST_SPLINE_DEGREE = 30
_OUTSIDE = ("raise", "clip", "na", "zero", "extend")


@dataclass(frozen=True)
class SavedFactor:
    expression: Expression
    width: int
    columns: Callable[[Any], Floats]
    """From the expression's values."""
    is_exact: bool = False
    """Whether it is worked out in fractions when a column has integers that doubles would round."""
    entries: Callable[[Any], tuple[Floats, Rows]] | None = None
    """For indicators: each row's one entry, which is 0 at the reference level, and its column."""


def read_factor(fields: Fields, variables: int) -> SavedFactor:
    return _KINDS[fields.choice("kind", _KINDS)](fields, Expression.read(fields.object("of"), variables))


def _number(fields: Fields, expression: Expression) -> SavedFactor:
    is_exact = fields.truth("exact")
    fields.require(not is_exact or expression.has_small_degree, "of", "arithmetic of a modest degree")
    return SavedFactor(expression, 1, lambda values: _doubles(values)[:, None], is_exact)


def _doubles(values: Any) -> Floats:
    if values.dtype.kind not in "biuf":
        raise InputError("a term does not give real numbers")
    return values.astype(np.float64)


def _codes(levels: Sequence[Hashable], values: Any) -> Rows:
    """MISSING where the expression gives no label."""
    code_of = {level: code for code, level in enumerate(levels)} | {None: MISSING}
    try:
        return np.array([code_of[one if one in code_of else _label(one)] for one in values.tolist()], np.intp)
    except KeyError as error:
        raise InputError(f"its categories do not include the level {shown(error.args[0])}") from None


def _label(value: Any) -> Any:
    return None if value != value else as_label(value)


def _indicators(fields: Fields, expression: Expression) -> SavedFactor:
    levels = fields.levels("levels")
    has_column = np.ones(len(levels), dtype=bool)
    if "reference" in fields:
        has_column[fields.whole("reference", 0, len(levels) - 1)] = False
    width, column_of = int(has_column.sum()), np.where(has_column, np.cumsum(has_column) - 1, -1)

    def entries(values: Any) -> tuple[Floats, Rows]:
        codes = _codes(levels, values)[:, None]
        return np.where(codes == MISSING, np.nan, has_column[codes]), np.maximum(column_of[codes], 0)

    def columns(values: Any) -> Floats:
        ones, places = entries(values)
        return ones * (places == np.arange(width))

    return SavedFactor(expression, width, columns, entries=entries)


def _contrasts(fields: Fields, expression: Expression) -> SavedFactor:
    levels = fields.levels("levels")
    matrix = fields.matrix("matrix", len(levels), len(levels))
    matrix = np.vstack([matrix, np.full(matrix.shape[1], np.nan)])  # for MISSING
    return SavedFactor(expression, matrix.shape[1], lambda values: matrix[_codes(levels, values)])


def _powers(fields: Fields, expression: Expression) -> SavedFactor:
    powers = range(1, fields.whole("degree", 1, MOST_DENSE_COLUMNS) + 1)
    return SavedFactor(expression, len(powers), lambda x: np.column_stack([np.power(_doubles(x), k) for k in powers]))


def _polynomials(fields: Fields, expression: Expression) -> SavedFactor:
    """Orthonormal ones, by their three-term recurrence."""
    centres = fields.numbers("centres", 1, MOST_DENSE_COLUMNS)
    squares = fields.numbers("squares", len(centres) + 1, len(centres) + 1)

    def columns(values: Any) -> Floats:
        x, found = _doubles(values), [np.ones(len(values))]
        for k, centre in enumerate(centres):
            found.append((x - centre) * found[k] - (squares[k] / squares[k - 1] * found[k - 1] if k else 0))
        return (np.column_stack(found) / np.sqrt(squares))[:, 1:]

    return SavedFactor(expression, len(centres), columns)


def _spline_options(fields: Fields) -> dict[str, Any]:
    knots = fields.numbers("knots", 2, MOST_DENSE_COLUMNS + 2).tolist()
    ends = {"lower_bound": knots[0], "upper_bound": knots[-1]}
    return ends | {"knots": knots[1:-1], "extrapolation": fields.choice("outside", _OUTSIDE)}


def _spline(name: str, options: dict[str, Any], values: Any) -> Floats:
    """By the function that made the fit's columns, with everything that it learnt then given as arguments."""
    from formulaic.transforms import TRANSFORMS

    return np.column_stack(list(TRANSFORMS[name](_doubles(values), **options).values()))


def _b_spline(fields: Fields, expression: Expression) -> SavedFactor:
    degree, has_first = fields.whole("degree", 0, _HIGHEST_SPLINE_DEGREE), fields.truth("has_first")
    options: dict[str, Any] = _spline_options(fields) | {"degree": degree, "include_intercept": has_first}
    return SavedFactor(
        expression, len(options["knots"]) + degree + has_first, functools.partial(_spline, "bs", options)
    )


def _cubic_spline(fields: Fields, expression: Expression) -> SavedFactor:
    options, is_cyclic = _spline_options(fields), fields.truth("cyclic")
    width = len(options["knots"]) + 2 - is_cyclic
    if "constraints" in fields:
        options["constraints"] = constraints = fields.matrix("constraints", 1, width)
        fields.require(constraints.shape[1] == width, "constraints", f"rows of {width} numbers")
        width -= len(constraints)
    return SavedFactor(expression, width, functools.partial(_spline, "cc" if is_cyclic else "cr", options))


def _natural_spline(fields: Fields, expression: Expression) -> SavedFactor:
    knots, has_first = fields.numbers("knots", 2, MOST_DENSE_COLUMNS + 2).tolist(), fields.truth("has_first")

    def columns(values: Any) -> Floats:
        from ..formula.splines import ns  # formulaic is slow to import

        return np.column_stack(list(ns(_doubles(values), intercept=has_first, _state={"knots": knots}).values()))

    return SavedFactor(expression, len(knots) - 1 + has_first, columns)


_KINDS = {
    "number": _number,
    "indicators": _indicators,
    "contrasts": _contrasts,
    "powers": _powers,
    "polynomials": _polynomials,
    "b-spline": _b_spline,
    "natural-spline": _natural_spline,
    "cubic-spline": _cubic_spline,
}
