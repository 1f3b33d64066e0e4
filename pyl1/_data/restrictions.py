"""Reads the penalty, the bounds and the constraints that a caller passes."""

import functools
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells
from .._base.matrices import Matrix, from_entries, is_sparse, stack_rows, stored_values
from .._base.restrictions import InfeasibleError, Restrictions
from . import frames
from .encoding import Encoding, Terms
from .sparse import require_sound

# In the name of a design's column: a level in brackets, as in g[T.a]:x; and a category's wrapping, as in C(g).
_LEVEL, _CATEGORICAL = re.compile(r"\[.*?\](?=:|$)"), re.compile(r"C\(([^(),]*)\)")
_MOST_NAMES_SHOWN = 30


def read_restrictions(
    encoding: Encoding, intercept: bool, penalty: Any, bounds: Any, constraints: Any
) -> Restrictions | None:
    """At face value, as copies. None if they restrict nothing."""
    if type(penalty) in (int, float, Fraction) and not penalty and bounds is None and constraints is None:
        return None
    names = ["intercept"] * intercept + encoding.names
    penalties = _read_penalty(penalty, encoding, intercept)
    given = Restrictions(penalties, *_read_bounds(bounds, names), *_read_constraints(constraints, names))
    doubles = in_doubles(given)
    if not ((doubles.penalty >= 0) & (doubles.penalty < np.inf)).all():
        raise InputError("penalty must be finite, and zero or more")
    if not np.isfinite(stored_values(doubles.matrix)).all():
        raise InputError("the constraints' matrix has NaN or infinity")
    _require_room(doubles.lower, doubles.upper, lambda place: f"the bounds on {names[place]}")
    _require_room(doubles.least, doubles.most, lambda place: f"the limits of constraint {place}")
    has_limits = np.isfinite(doubles.lower).any() or np.isfinite(doubles.upper).any() or len(doubles.least)
    has_penalty = any(map(inputs.to_fraction, penalties)) if penalties.dtype.kind == "O" else penalties.any()
    return given if has_limits or has_penalty else None


def in_doubles(given: Restrictions) -> Restrictions:
    """The matrix is sparse."""
    from scipy.sparse import csr_array

    def doubles(cells: Cells, name: str) -> Cells:
        return inputs.floats(cells, name, cells.ndim) if cells.size else np.zeros(cells.shape)

    matrix = _no_rows(len(given.penalty))
    if len(given.least):
        matrix = given.matrix if is_sparse(given.matrix) else doubles(given.matrix, "the constraints' matrix")
        matrix = csr_array(matrix).astype(np.float64)
        matrix.sum_duplicates()
    return Restrictions(
        doubles(given.penalty, "penalty"),
        doubles(given.lower, "bounds"),
        doubles(given.upper, "bounds"),
        matrix,
        doubles(given.least, "the constraints' limits"),
        doubles(given.most, "the constraints' limits"),
    )


def _require_room(least: Cells, most: Cells, subject: Callable[[int], str]) -> None:
    if (is_missing := np.isnan(least) | np.isnan(most)).any():
        raise InputError(f"{subject(int(np.argmax(is_missing)))} hold NaN; write math.inf or -math.inf for no limit")
    if (is_empty := (least > most) | (least == np.inf) | (most == -np.inf)).any():
        place = int(np.argmax(is_empty))
        raise InfeasibleError(f"{subject(place)} are infeasible: no number is from {least[place]:g} to {most[place]:g}")


def _numbers(data: Any, name: str) -> Cells:
    """One number or several, as a new vector."""
    if isinstance(data, str) or np.ndim(data) == 0:
        data = [data.item() if isinstance(data, np.ndarray | np.generic) else data]
        inputs.real_number(data[0], name)
    cells = inputs.cells(data, name, 1)
    doubles = inputs.floats(cells, name, 1)
    is_held = inputs.doubles_hold(cells) or (cells.dtype.kind == "O" and all(map(_is_a_double, cells)))
    return doubles.copy() if is_held else cells.astype(object)


def _is_a_double(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, int) and abs(value) <= inputs.LARGEST_WHOLE_DOUBLE)


def _labelled(data: Any) -> Mapping[Any, Any] | None:
    """A dict, or a pandas series whose index is of names."""
    if isinstance(data, Mapping):
        return data
    has_names = hasattr(data, "to_dict") and hasattr(data, "index") and all(isinstance(key, str) for key in data.index)
    return data.to_dict() if has_names else None


def _by_name(given: Mapping[Any, Any], names: list[str], default: float, subject: str) -> Cells:
    """A term's name, such as g or x:C(g), stands for all its columns. A column's own name counts before it."""
    columns: dict[str, list[int]] = {}
    terms: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        columns.setdefault(name, []).append(place)
        term = _LEVEL.sub("", name)
        for spelling in {term, _CATEGORICAL.sub(r"\1", term)}:
            terms.setdefault(spelling, []).append(place)
    values = np.full(len(names), default, dtype=object)
    for key in sorted(given, key=columns.__contains__):
        if key not in columns and key not in terms:
            known = ", ".join(list(terms)[:_MOST_NAMES_SHOWN])
            raise InputError(f"{subject} names {inputs.shown(key)}, which is not among {known}")
        if given[key] is not None:
            (values[columns.get(key) or terms[key]],) = _numbers([given[key]], subject)
    return values


def _read_penalty(penalty: Any, encoding: Encoding, intercept: bool) -> Cells:
    """One for each coefficient. A category's name or place stands for all its levels."""
    width = len(encoding.names)
    if (named := _labelled(penalty)) is not None:
        values = _by_name(named, encoding.names, 0.0, "penalty")
    elif len(values := _numbers(penalty, "penalty")) != width:
        if np.ndim(penalty) == 0:
            values = np.repeat(values, width)
        elif isinstance(encoding, Terms) and len(values) == len(encoding.terms):
            values = np.repeat(values, [len(term.names) for term in encoding.terms])
        else:
            raise InputError(
                f"penalty has {len(values):,} numbers, but must be one number, or one for each of the {width:,} "
                "columns of X; the intercept has none"
            )
    return np.concatenate([np.zeros(int(intercept)), values])


def _read_bounds(bounds: Any, names: list[str]) -> tuple[Cells, Cells]:
    sides = (None, None) if bounds is None else (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    shape = "bounds must be (lower, upper), each one number, a dict by name, "
    shape += f"or one for each of the {len(names):,} coefficients"
    if isinstance(sides, str | Mapping) or not hasattr(sides, "__len__") or len(sides) != 2:
        raise InputError(shape)
    if isinstance(sides, list) and len(names) == 2 and all(isinstance(one, tuple) and len(one) == 2 for one in sides):
        raise InputError(f"{shape}, and not a pair for each coefficient; write ([lower, lower], [upper, upper])")

    def side(given: Any, none: float) -> Cells:
        if given is None:
            return np.full(len(names), none)
        if (named := _labelled(given)) is not None:
            return _by_name(named, names, none, "bounds")
        is_list = isinstance(given, list | tuple)
        values = _numbers([none if value is None else value for value in given] if is_list else given, "bounds")
        if len(values) not in (1, len(names)):
            raise InputError(f"{shape}{', the intercept first' * (names[0] == 'intercept')}; one has {len(values):,}")
        return np.resize(values, len(names))

    lower, upper = sides
    return side(lower, -np.inf), side(upper, np.inf)


def _read_constraints(constraints: Any, names: list[str]) -> tuple[Matrix, Cells, Cells]:
    """A LinearConstraint or a tuple (matrix, least, most), as `scipy.optimize.milp` takes; or a list of them."""
    is_several = isinstance(constraints, list | tuple) and all(map(_is_one_constraint, constraints))
    listed = [] if constraints is None else constraints if is_several else [constraints]
    parts = [_read_constraint(one, names) for one in listed]
    if not parts:
        return _no_rows(len(names)), np.empty(0), np.empty(0)
    matrices, least, most = zip(*parts, strict=True)
    if any(map(is_sparse, matrices)):
        blocks = [one if is_sparse(one) else inputs.floats(one, "the constraints' matrix", 2) for one in matrices]
        return stack_rows([_no_rows(len(names)), *blocks]), np.concatenate(least), np.concatenate(most)
    return np.vstack(matrices), np.concatenate(least), np.concatenate(most)


@functools.lru_cache(maxsize=8)
def _no_rows(width: int) -> Matrix:
    """Shared between calls, since making it would take a fifth of a small fit's time."""
    no_entries = np.empty(0, dtype=np.intp)
    return from_entries(no_entries, no_entries, np.empty(0), (0, width))


def _named_rows(matrix: Any) -> list[Mapping[Any, Any]] | None:
    """Of a frame whose columns have names; or the one row of a dict or a series."""
    if is_sparse(matrix) or isinstance(matrix, np.ndarray):
        return None
    if isinstance(matrix, Mapping) or not frames.is_frame(matrix):
        return None if (named := _labelled(matrix)) is None else [named]
    if (names := frames.names_of(matrix)) is None:
        return None
    return [dict(zip(names, row, strict=True)) for row in inputs.cells(matrix, "the constraints' matrix", 2).tolist()]


def _is_one_constraint(given: Any) -> bool:
    return (hasattr(given, "lb") and hasattr(given, "A")) or (isinstance(given, tuple) and len(given) == 3)


def _read_constraint(given: Any, names: list[str]) -> tuple[Matrix, Cells, Cells]:
    if not _is_one_constraint(given):
        raise InputError(
            f"constraints must be a scipy.optimize.LinearConstraint over the coefficients, or a list of them, "
            f"not {type(given).__name__}"
        )
    matrix, *limits = given if isinstance(given, tuple) else (given.A, given.lb, given.ub)
    if (named_rows := _named_rows(matrix)) is not None:
        matrix = np.array([_by_name(row, names, 0.0, "a constraint") for row in named_rows]).reshape(-1, len(names))
    elif is_sparse(matrix):
        require_sound(matrix, "the constraints' matrix")
        matrix = matrix.reshape((1, -1)) if matrix.ndim == 1 else matrix
    else:
        is_one_row = np.ndim(matrix) == 1
        matrix = inputs.cells(matrix, "the constraints' matrix", 2)
        matrix = matrix.T if is_one_row else matrix
    rows, columns = matrix.shape
    if columns != len(names):
        raise InputError(
            f"the constraints' matrix has {columns:,} columns, but needs one for each of the {len(names):,} "
            "coefficients, with any intercept first"
        )
    least, most = (_numbers(side, "the constraints' limits") for side in limits)
    if not {len(least), len(most)} <= {1, rows}:
        raise InputError(f"each of the constraints' limits must be one number, or one for each of the {rows:,} rows")
    return matrix, np.resize(least, rows), np.resize(most, rows)
