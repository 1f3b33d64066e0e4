"""Reads the X, y and weights that a caller passes, whether arrays, lists or frames."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import MOST_DENSE_COLUMNS, Matrix, Sparse, as_dense, is_sparse
from . import frames
from .columns import Column, Numbers
from .design import Design, ExactView, FaceValues
from .encoding import Encoding, Terms, require_few_enough_columns
from .rows import RowCheck
from .seal import Seal
from .sparse import read_sparse
from .terms import CategoryTerm, as_numbers, settle_text

_DOUBLE = np.dtype(np.float64)
# A copy of this many cells takes a few microseconds. A larger X is sealed instead, to spare memory.
_MOST_CELLS_COPIED = 1 << 15


def read_design(X: Any, y: Any, weights: Any, intercept: Any, missing: Any) -> Design:
    """X may be None, for an intercept alone."""
    is_usual = weights is None and intercept is True and missing == "raise"
    if is_usual and type(X) is type(y) is np.ndarray and (design := _of_plain_arrays(X, y)):
        return design
    inputs.require_choice(missing, "missing", ("raise", "drop"))
    return _read_any(X, y, weights, inputs.true_or_false(intercept, "intercept"), RowCheck(missing), "X")


def _of_plain_arrays(X: Cells, y: Cells) -> Design | None:
    """The quick way, since a small fit takes only microseconds. None unless all is in order."""
    X = X[:, None] if X.ndim == 1 else X
    if not (X.ndim == 2 and y.ndim == 1 and 0 < X.shape[1] <= MOST_DENSE_COLUMNS and len(X) == len(y) > 0):
        return None
    is_double = X.dtype is y.dtype is _DOUBLE
    if X.size <= _MOST_CELLS_COPIED:
        if is_double:
            return Design(X.copy(), y.copy(), None, True)
        if inputs.doubles_hold(X) and inputs.doubles_hold(y):
            return Design(X.astype(np.float64, order="C"), y.astype(np.float64), None, True)
    if not is_double:
        return None
    X, y = X.view(), y.view()  # the caller may reshape their own in place
    return Design(X, y, None, True, seal=Seal({"X": X, "y": y}))


def read_complete_design(x: Any, y: Any, weights: Any) -> Design:
    """For a model that is not linear, whose predictors are called x, and which takes no missing values."""
    # Categories are coded as beside an intercept, since such a model has its own.
    design = _read_any(x, y, weights, True, RowCheck(None), "x", is_copied=True)
    return replace(design, X=as_dense(design.X, "a curve"))


def read_face_values(
    X: Any, y: Any, weights: Any = None, intercept: bool = True, names: tuple[str, str] = ("X", "y")
) -> FaceValues:
    """For work in another arithmetic than doubles. Every row is kept, and the caller checks each number."""
    return read_encoded_face_values(X, y, weights, intercept, names)[0]


def read_encoded_face_values(
    X: Any, y: Any, weights: Any, intercept: bool, names: tuple[str, str] = ("X", "y")
) -> tuple[FaceValues, Encoding]:
    """The same, and how the columns of X were made."""
    frames.require_aligned(**dict(zip(names, (X, y), strict=True)), **({} if weights is None else {"weights": weights}))
    predictors, response, weights = _read_parts(X, y, weights, names)
    if not isinstance(predictors, list):
        terms = Terms.of_numbers(predictors.shape[1], None if is_sparse(X) else frames.names_of(X))
        predictors = as_dense(predictors, "exact work") if is_sparse(predictors) else predictors
    else:
        is_used = None if weights is None else inputs.fractions(weights, "weights", 1) > 0
        rows = np.flatnonzero(is_used) if is_used is not None and is_used.any() else None
        gaps = {f"column {column.name!r}": column.values for column in predictors if not isinstance(column, Numbers)}
        if gaps:
            RowCheck(None).complete_rows(gaps)
        terms = Terms.learn(predictors, rows, intercept)
        predictors = _without_unseen_levels(terms.cells(predictors), terms, is_used)
    return FaceValues(predictors, response, weights), terms


def _without_unseen_levels(X: Cells, terms: Terms, is_used: Cells | None) -> Cells:
    """A level that only rows of weight zero have gets no column. Those rows count for nothing, so any number does."""
    if is_used is not None:
        is_indicator = np.array([isinstance(term, CategoryTerm) for term in terms.terms for _ in term.names], bool)
        X[np.ix_(~is_used, is_indicator)] = np.nan_to_num(X[np.ix_(~is_used, is_indicator)].astype(np.float64))
    return X


def read_vectors(**arguments: Any) -> list[Cells]:
    """Columns of numbers that belong together row by row, at face value."""
    frames.require_aligned(**arguments)
    vectors = {name: read_vector(data, name) for name, data in arguments.items()}
    inputs.require_same_length(**vectors)
    return list(vectors.values())


def read_vector(data: Any, name: str) -> Cells:
    """One column of numbers, at face value."""
    if type(data) is np.ndarray:
        return inputs.cells(data, name, 1)
    if (plain := frames.as_plain_array(data)) is not None:
        return inputs.cells(plain, name, 1)
    if frames.is_frame(data):
        if len(found := frames.series_of(data)) != 1:
            raise InputError(f"{name} must be one column, but it has {len(found)}")
        (data,) = found
    if frames.is_series(data):
        data = as_numbers(frames.read_column(data, name)).cells
    return inputs.cells(data, name, 1)


def _read_parts(
    X: Any, y: Any, weights: Any, names: tuple[str, str]
) -> tuple[Matrix | list[Column], Cells, Cells | None]:
    x_name, y_name = names
    response = read_vector(y, y_name)
    weights = None if weights is None else read_vector(weights, "weights")
    predictors = np.empty((len(response), 0)) if X is None else _read_predictors(X, x_name, len(response))
    parts: list[Any] = predictors if isinstance(predictors, list) else [predictors]
    for part in parts:
        inputs.require_same_length(**{x_name: range(part.shape[0]) if is_sparse(part) else part, y_name: response})
    if weights is not None:
        inputs.require_same_length(**{y_name: response, "weights": weights})
    return predictors, response, weights


def _read_predictors(X: Any, name: str, rows: int) -> Matrix | list[Column]:
    if type(X) is np.ndarray and X.dtype.kind not in "Mm":
        return inputs.cells(X, name, 2)
    if is_sparse(X):
        return read_sparse(X, name)
    if (plain := frames.as_plain_array(X)) is not None:
        return inputs.cells(plain, name, 2)
    if not frames.has_typed_columns(X):
        return inputs.cells(X, name, 2)
    parts = frames.parts_of(X, name)
    require_few_enough_columns(len(parts))
    names = frames.names_of(X) or Terms.of_numbers(len(parts)).names
    columns = [settle_text(frames.read_column(part, label)) for part, label in zip(parts, names, strict=True)]
    return columns or np.empty((rows, 0))


def _read_any(
    X: Any, y: Any, weights: Any, intercept: bool, check: RowCheck, x_name: str, is_copied: bool = False
) -> Design:
    index = frames.require_aligned(**{x_name: X}, y=y, weights=weights)
    predictors, response, weights = _read_parts(X, y, weights, (x_name, "y"))
    names = None if is_sparse(X) else frames.names_of(X)
    if isinstance(predictors, list):
        design = design_of_columns(predictors, response, weights, intercept, check, is_named=names is not None)
        return replace(design, index=index, frame=frames.KeptFrame(X) if frames.is_frame(X) else None)

    width = predictors.shape[1]
    inputs.require_coefficients(width, intercept)
    require_few_enough_columns(width)
    views: dict[str, ExactView] = {}
    given = {"X": predictors, "y": response}
    is_large = predictors.size > _MOST_CELLS_COPIED and not is_copied and not is_sparse(predictors)
    shared = {role: cells.view() for role, cells in given.items() if is_large and cells.dtype == _DOUBLE}
    design = Design(
        shared["X"] if "X" in shared else own_doubles(predictors, "X", views, x_name),
        shared["y"] if "y" in shared else own_doubles(response, "y", views),
        None if weights is None else own_doubles(weights, "weights", views),
        intercept,
        learnt=Terms.of_numbers(width, names) if names else None,
        exact_views=views,
        seal=Seal(shared) if shared else None,
        index=index,
    )
    if check.missing != "raise" or weights is not None:
        design.rows = check.rows_in_use({x_name: design.X, "y": design.y}, design.weights, names)
    return design


def design_of_columns(
    columns: Sequence[Column],
    response: Cells,
    weights: Cells | None,
    intercept: bool,
    check: RowCheck,
    degree: int = 1,
    is_named: bool = True,
) -> Design:
    """From predictors that have been read already, from a frame or a file."""
    views: dict[str, ExactView] = {}
    y = own_doubles(response, "y", views)
    weights = None if weights is None else own_doubles(weights, "weights", views)
    rows = check.rows_in_use(values_of(columns) | {"y": y}, weights)
    terms = Terms.learn(columns, rows, intercept, degree, is_named)
    inputs.require_coefficients(len(terms.names), intercept)
    if not terms.is_exact_in_doubles(columns):
        views["X"] = exact_view(terms, columns)
    X = terms.doubles(columns) if columns else np.empty((len(y), 0))
    return Design(X, y, weights, intercept, rows, terms, views)


def values_of(columns: Sequence[Column]) -> dict[str, Floats]:
    """Under the names that a message gives them. Columns that share a name are told apart by their places."""
    names = [column.name for column in columns]
    has_repeats = len(set(names)) < len(names)
    return {f"column {f'{j}, ' * has_repeats}{column.name!r}": column.values for j, column in enumerate(columns)}


def own_doubles(cells: Matrix, role: str, views: dict[str, ExactView], name: str | None = None) -> Matrix:
    """A copy as doubles. If that may have rounded them, `views` gets a copy of the cells too."""
    if is_sparse(cells):  # which is a copy already
        if not inputs.doubles_hold(cells.data):
            views[role] = functools.partial(_dense_rows, cells)
        return cells.astype(np.float64, copy=False)
    doubles = inputs.floats(cells, name or role, cells.ndim)
    if cells.dtype == _DOUBLE:
        return doubles.copy()
    if not inputs.doubles_hold(cells):
        views[role] = functools.partial(np.take, cells.copy(), axis=0)
    return doubles


def _dense_rows(matrix: Sparse, rows: Rows) -> Cells:
    return as_dense(matrix[rows], "exact work")


def exact_view(encoding: Encoding, columns: Sequence[Column]) -> ExactView:
    copies = [column.take(np.arange(len(column))) for column in columns]
    return functools.partial(_cells_of_rows, encoding, copies)


def _cells_of_rows(encoding: Encoding, columns: Sequence[Column], rows: Rows) -> Cells:
    return encoding.cells([column.take(rows) for column in columns])
