"""The Design that a formula makes of some columns."""

import contextlib
import copy
import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Cells, Rows
from ..._base.matrices import Matrix, from_entries, is_sparse, stack_rows, stored_values
from .. import frames
from ..arguments import exact_view, own_doubles, read_vector, values_of
from ..columns import Column
from ..design import Design, ExactView
from ..encoding import place_of
from ..rows import RowCheck
from ..terms import CategoryTerm, as_numbers, settle_text
from .encoding import FormulaEncoding
from .parsing import Formula, parse_formula


def read_formula_design(text: Any, data: Any, weights: Any, intercept: Any, missing: Any, context: Any) -> Design:
    """`weights` may be the name of a column, which a dot then leaves out."""
    inputs.require_choice(missing, "missing", ("raise", "drop"))
    if not frames.is_frame(data):
        raise InputError(f"data must be a data frame or a dict of columns, not {type(data).__name__}")
    if not (context is None or isinstance(context, Mapping)):
        raise InputError("context must be a dict of the functions and constants that the formula uses")
    names, parts = frames.names_of(data) or [], frames.series_of(data)
    others = list(range(len(names)))
    if isinstance(weights, str):
        weights = parts[others.pop(place_of(weights, names, "the data"))]
    index = frames.require_aligned(data=data, weights=weights)
    formula = parse_formula(text, names, others, inputs.true_or_false(intercept, "intercept"), context or ())
    places = dict.fromkeys(v.place for v in (*formula.response_variables, *formula.predictor_variables))
    columns = {place: frames.read_column(parts[place], names[place]) for place in places}
    weights = None if weights is None else read_vector(weights, "weights")
    lengths = {f"column {column.name!r}": column for column in columns.values()}
    inputs.require_same_length(**lengths, **({} if weights is None else {"weights": weights}))
    if not len(next(iter(columns.values()))):
        raise InputError("data is empty")
    design = design_of_formula(formula, columns, weights, RowCheck(missing), _own_copy(context or {}))
    return replace(design, index=index, frame=frames.KeptFrame(data))


def _own_copy(context: Mapping[str, Any]) -> dict[str, Any]:
    """Of its arrays and lists, which `predict` reads again."""
    mutable = (np.ndarray, list, dict, set)
    return {name: copy.deepcopy(value) if isinstance(value, mutable) else value for name, value in context.items()}


def design_of_formula(
    formula: Formula, columns: dict[int, Column], weights: Cells | None, check: RowCheck, context: Mapping[str, Any]
) -> Design:
    """`columns` has those that the formula uses, under their places."""
    views: dict[str, ExactView] = {}
    weights = None if weights is None else own_doubles(weights, "weights", views)
    as_values = {v.place for v in (*formula.response_variables, *formula.predictor_variables) if not v.is_labels}
    settled = [settle_text(column) if place in as_values else column for place, column in columns.items()]
    count, used = len(settled[0]), check.rows_in_use(values_of(settled), weights)
    rows = np.arange(count) if used is None else used

    def learn(rows: Rows) -> tuple[FormulaEncoding, FormulaEncoding]:
        response = _learn_response(formula, columns, rows, context)
        return FormulaEncoding(formula, formula.terms, columns, rows, context), response

    predictors, response = learn(rows)
    # A transform can make a gap of its own, as the logarithm of a negative number does.
    computed = {"X": predictors.fitted, formula.response_name: response.fitted[:, 0]}
    complete = check.among(rows).complete_rows(computed, predictors.names)
    if (crossing := predictors.crosses_rows or response.crosses_rows) and not (used is None and complete.all()):
        raise InputError(
            f"the value of {crossing} in one row depends on the other rows, and some rows have a gap or no weight, "
            "so it is not clear which of them count; make it a column of the data"
        )
    if not complete.all():
        rows = rows[complete]
        predictors, response = learn(rows)
    inputs.require_coefficients(len(predictors.names), formula.has_intercept)

    if predictors.names and predictors.places:
        views["X"] = exact_view(predictors, [columns[place] for place in predictors.places])
    views["y"] = functools.partial(_only_column, exact_view(response, [columns[place] for place in response.places]))
    X, y = (_for_every_row(side, columns, rows, count) for side in (predictors, response))
    design = Design(X, y[:, 0], weights, formula.has_intercept, None if len(rows) == count else rows, predictors, views)
    design.rounded_terms = (*response.rounded_terms, *predictors.rounded_terms)
    return design


def _learn_response(
    formula: Formula, columns: dict[int, Column], rows: Rows, context: Mapping[str, Any]
) -> FormulaEncoding:
    if formula.response.factors[0].eval_method.value == "lookup":
        (variable,) = formula.response_variables
        column = as_numbers(columns[variable.place])
        inputs.floats(column.cells, f"the response {column.name!r}", 1)
        columns = {variable.place: column}
    response = FormulaEncoding(formula, [formula.response], columns, rows, context)
    is_categorical = str(formula.response).startswith("C(") and isinstance(response.terms[0], CategoryTerm)
    if len(response.names) != 1 or is_categorical:
        raise InputError(f"the response {formula.response_name} must give one column of numbers")
    return response


def _for_every_row(side: FormulaEncoding, columns: dict[int, Column], rows: Rows, count: int) -> Matrix:
    """A row that takes no part still has a fitted value, unless it has a gap or lies beyond a spline's knots."""
    fitted, side.fitted = side.fitted, np.empty((0, 0))  # the encoding outlives the data
    if len(rows) == count:
        return fitted
    others = np.setdiff1d(np.arange(count), rows)
    shape, places = (len(others), fitted.shape[1]), np.arange(len(others))
    rest = (
        from_entries(places, 0 * places, np.full(len(others), np.nan), shape)
        if is_sparse(fitted)
        else np.full(shape, np.nan)
    )
    if side.places:
        with contextlib.suppress(InputError):
            rest = side.doubles([columns[place].take(others) for place in side.places])
            values = stored_values(rest)
            values[np.isinf(values)] = np.nan
    return stack_rows([fitted, rest])[np.argsort(np.concatenate([rows, others]))]


def _only_column(view: ExactView, rows: Rows) -> Cells:
    return view(rows)[:, 0]
