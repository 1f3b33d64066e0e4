"""Takes pandas, polars and Arrow data apart into columns, so that all three behave alike from there on."""

import copy
import datetime
import numbers
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells
from .columns import MISSING, Categories, Column, Dates, Numbers

_ARRAYS = frozenset({np.ndarray, list, tuple, range, type(None)})


def is_frame(data: Any) -> bool:
    """Whether it is a table with named columns: a data frame, or a dict of columns."""
    if type(data) in _ARRAYS:
        return False
    is_dict = isinstance(data, Mapping) and not hasattr(data, "tocsr")  # one kind of sparse matrix is a dict
    return _is_pandas(data, "DataFrame") or is_dict or _wrapped(data, "DataFrame") is not None


def is_series(data: Any) -> bool:
    """Whether it is one column that knows its own type, which NumPy would lose or refuse."""
    if isinstance(data, np.ndarray):
        return data.ndim == 1 and data.dtype.kind in "Mm"
    if type(data) in _ARRAYS:
        return bool(data) and isinstance(data[0], datetime.date | np.datetime64)
    return _as_pandas_series(data) is not None or _wrapped(data, "Series") is not None


def has_typed_columns(data: Any) -> bool:
    """Whether it may hold categories or dates."""
    return data.dtype.kind in "Mm" if isinstance(data, np.ndarray) else is_frame(data) or is_series(data)


def is_row_of(data: Any, names: list[str]) -> bool:
    """Whether it is one row of a pandas frame with those columns, as `frame.iloc[0]` gives."""
    return _is_pandas(data, "Series") and data.index.dtype.kind == "O" and all(name in data.index for name in names)


def _is_pandas(data: Any, kind: str) -> bool:
    return isinstance(data, getattr(sys.modules.get("pandas"), kind, ()))


def _as_pandas_series(data: Any) -> Any:
    if _is_pandas(data, "Series"):
        return data
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.Index | pandas.api.extensions.ExtensionArray):
        return pandas.Series(data)
    return None


def _wrapped(data: Any, kind: str) -> Any:
    """As a narwhals DataFrame or Series, or None if it is not of that kind."""
    if _is_pandas(data, "DataFrame") or _is_pandas(data, "Series"):
        return None
    import narwhals

    if arrow := sys.modules.get("pyarrow"):
        if isinstance(data, arrow.Array):
            data = arrow.chunked_array([data])
        elif isinstance(data, arrow.Table | arrow.RecordBatch):  # narwhals refuses repeated names; pyl1 does not
            columns = [data.column(place) for place in _places_of_arrow_data(data)]
            data = arrow.table(columns, names=list(map(str, range(len(columns)))))
    wrapped = narwhals.from_native(data, pass_through=True, allow_series=True)
    if isinstance(wrapped, narwhals.LazyFrame):
        raise InputError("a lazy frame holds no data yet; collect it first")
    return wrapped if isinstance(wrapped, getattr(narwhals, kind)) else None


def names_of(data: Any) -> list[str] | None:
    """A frame's column names, or a series' name. None if there are none."""
    if type(data) in _ARRAYS:
        return None
    if isinstance(data, Mapping):
        return list(map(str, data))
    if _is_pandas(data, "DataFrame"):
        return list(map(str, data.columns.tolist()))
    if hasattr(type(data), "column_names"):  # an Arrow table's `columns` are its data
        return [data.column_names[place] for place in _places_of_arrow_data(data)]
    if hasattr(type(data), "columns") or "columns" in getattr(data, "__dict__", ()):
        return list(map(str, data.columns))
    name = getattr(data, "name", None)
    return [name] if isinstance(name, str) and name else None


def _places_of_arrow_data(table: Any) -> list[int]:
    """Arrow makes a column of a pandas frame's unnamed index, which is no predictor in the frame itself."""
    return [place for place, name in enumerate(table.column_names) if not name.startswith("__index_level_")]


def series_of(frame: Any) -> list[Any]:
    """A frame's columns, each still of its own library's type."""
    if isinstance(frame, Mapping):
        require_aligned(data=frame)
        return list(frame.values())
    if _is_pandas(frame, "DataFrame"):
        return [series for _, series in frame.items()]
    return [series.to_native() for series in _wrapped(frame, "DataFrame").iter_columns()]


def parts_of(data: Any, name: str) -> list[Any]:
    """The columns of a frame, a series, an array, a list or a single value."""
    if is_frame(data):
        return series_of(data)
    if is_series(data):
        return [data]
    if has_typed_columns(data) and data.ndim == 2:
        return list(data.T)
    is_one_value = isinstance(data, str) or not (hasattr(data, "__len__") or data is None)
    return list(inputs.cells([data] if is_one_value else data, name, 2).T)


def as_plain_array(data: Any) -> Cells | None:
    """pandas data as one array, if it holds only numbers that this does not round. It saves a copy, and time."""
    if _is_pandas(data, "Series"):
        kind = data.dtype
        return data.values if isinstance(kind, np.dtype) and kind.kind in "biuf" else None
    if not _is_pandas(data, "DataFrame"):
        return None
    types = set(data.dtypes.values.tolist())
    if not all(isinstance(kind, np.dtype) and kind.kind in "biuf" and kind.itemsize <= 8 for kind in types):
        return None
    if len(types) == 1:
        return data.values
    array = data.to_numpy(np.float64)
    has_integers = any(kind.kind in "iu" for kind in types)
    return None if has_integers and (np.abs(array) >= inputs.LARGEST_WHOLE_DOUBLE).any() else array


def _indexes(arguments: dict[str, Any]) -> list[tuple[str, Any]]:
    indexed = []
    for name, data in arguments.items():
        if type(data) in _ARRAYS:
            continue
        parts = {f"{name}[{key!r}]": part for key, part in data.items()} if isinstance(data, Mapping) else {name: data}
        for label, part in parts.items():
            if _is_pandas(part, "Series") or _is_pandas(part, "DataFrame"):
                indexed.append((label, part.index))
    return indexed


def require_aligned(**arguments: Any) -> Any:
    """pandas pairs rows by their index and pyl1 by their position, so the two must agree. Returns it, or None."""
    if not (indexed := _indexes(arguments)):
        return None
    (name, index), *others = indexed
    _require_equal(index, name, others)
    return index


def require_index(index: Any, owner: str, **arguments: Any) -> None:
    """The same for data that come after the fit."""
    if index is not None:
        _require_equal(index, owner, _indexes(arguments))


def _require_equal(first: Any, first_name: str, others: list[tuple[str, Any]]) -> None:
    for name, index in others:
        if len(index) == len(first) and not index.equals(first):
            raise InputError(
                f"the indexes of {first_name} and {name} differ, so it is not clear which rows belong together; "
                "align them by label with .reindex() or .loc, "
                "or pair them by position with .to_numpy() or .reset_index(drop=True)"
            )


class KeptFrame:
    """A frame as it was at the fit. Only pandas 2 and a dict's lists and arrays need their cells copied for that."""

    def __init__(self, data: Any = None) -> None:
        self.data = {key: _copied(part) for key, part in data.items()} if isinstance(data, Mapping) else _copied(data)

    def __deepcopy__(self, memo: Any) -> "KeptFrame":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle leaves the data out, since columns that the model does not use may be large or private."""
        return KeptFrame, ()


def _copied(data: Any) -> Any:
    """Arrow's data cannot change, and have no `__copy__`."""
    return copy.copy(data) if isinstance(data, list) or hasattr(data, "__copy__") else data


def read_labels(data: Any, name: str) -> Column:
    """One column whose values only tell the rows apart."""
    if isinstance(data, Categories | Dates | Numbers):
        return data
    if len(parts := series_of(data) if is_frame(data) else [data]) != 1:
        raise InputError(f"{name} must be one column, but it has {len(parts)}")
    return read_column(parts[0], name)


def read_column(data: Any, name: str) -> Column:
    """A series of any library, or a sequence. The result may share the caller's memory."""
    if (series := _as_pandas_series(data)) is not None:
        return _from_pandas(series, name)
    if type(data) not in _ARRAYS and (wrapped := _wrapped(data, "Series")) is not None:
        return _from_narwhals(wrapped, name)
    if isinstance(data, np.ndarray) and data.dtype.kind in "Mm":
        return _from_numpy(np.ma.filled(data, "NaT"), name)
    if getattr(getattr(data, "dtype", None), "kind", None) == "T":  # NumPy's strings of any length
        data = data.astype(object)
    return _from_numpy(inputs.cells(data, f"column {name!r}", 1), name)


def _from_pandas(series: Any, name: str) -> Column:
    import pandas

    kind = series.dtype
    if isinstance(kind, pandas.CategoricalDtype):
        return Categories(name, series.cat.codes.to_numpy(np.intp), series.cat.categories.tolist())
    if isinstance(kind, pandas.PeriodDtype):
        series = series.dt.start_time
    if isinstance(series.dtype, np.dtype | pandas.SparseDtype):
        return _from_numpy(np.asarray(series), name)
    import pyarrow

    return from_arrow(pyarrow.array(series), name)


def _from_narwhals(series: Any, name: str) -> Column:
    import narwhals
    import pyarrow.compute

    if series.implementation.is_pyarrow():
        return from_arrow(series.to_native(), name)
    if series.dtype in (narwhals.Object, narwhals.Int128, narwhals.UInt128):  # Arrow has no such types
        return _from_objects(np.fromiter(series.to_list(), dtype=object), name)
    if series.dtype == narwhals.Enum:
        levels = list(series.dtype.categories)
        codes = pyarrow.compute.index_in(series.cast(narwhals.String).to_arrow(), pyarrow.array(levels, "large_string"))
        return Categories(name, _codes(codes), levels)
    return from_arrow(series.to_arrow(), name)


def from_arrow(array: Any, name: str) -> Column:
    """From an Array or a ChunkedArray."""
    import pyarrow
    from pyarrow import types

    kind, array = array.type, pyarrow.chunked_array([array]) if isinstance(array, pyarrow.Array) else array
    if types.is_dictionary(kind):
        return _from_dictionary(array.unify_dictionaries().combine_chunks(), name)
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        coded = array.cast(pyarrow.large_string()).combine_chunks().dictionary_encode()
        return Categories.sorted(name, _codes(coded.indices), coded.dictionary.to_pylist(), is_text=True)
    if types.is_timestamp(kind) or types.is_date(kind) or types.is_duration(kind):
        return Dates.of(name, array.to_numpy(), has_zone=getattr(kind, "tz", None) is not None)
    if types.is_integer(kind) and array.null_count:
        if inputs.doubles_hold(array.drop_null().to_numpy()):
            return Numbers(name, array.to_numpy())  # as doubles, with NaN
        return Numbers(name, np.fromiter(array.to_pylist(), dtype=object))
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        return Numbers(name, array.to_numpy())
    if types.is_boolean(kind) or types.is_null(kind):
        return Numbers(name, array.cast(pyarrow.float64()).to_numpy())
    raise _unusable(name, kind)


def _from_dictionary(array: Any, name: str) -> Categories:
    """A dictionary may repeat a value or hold a null, and unless it is ordered its order is an accident."""
    entries = array.dictionary.to_pylist()
    try:
        levels = [level for level in dict.fromkeys(entries) if not _is_missing(level)]
    except TypeError:
        raise _unusable(name, array.type) from None
    code_of = {level: code for code, level in enumerate(levels)}
    codes = np.array([*(code_of.get(entry, MISSING) for entry in entries), MISSING], np.intp)[_codes(array.indices)]
    return Categories(name, codes, levels) if array.type.ordered else Categories.sorted(name, codes, levels)


def _codes(indices: Any) -> inputs.Rows:
    return indices.cast("int64").fill_null(MISSING).to_numpy().astype(np.intp)


def _from_numpy(array: Cells, name: str) -> Column:
    if array.dtype.kind in "Mm":
        return Dates.of(name, array)
    if array.dtype.kind in "OU":
        return _from_objects(array.astype(object), name)
    if array.dtype.kind not in "biuf":
        raise _unusable(name, array.dtype)
    return Numbers(name, array)


def _from_objects(cells: Cells, name: str) -> Column:
    is_present = ~np.fromiter(map(_is_missing, cells), dtype=bool, count=len(cells))
    present, cells = cells[is_present], cells.copy()
    cells[~is_present] = None
    kinds = set(map(type, present))
    if kinds and all(issubclass(kind, datetime.date | np.datetime64) for kind in kinds):
        return _from_date_objects(cells, present, name)
    if kinds and all(issubclass(kind, datetime.timedelta) for kind in kinds):
        return Dates.of(name, cells.astype("m8[us]"))
    if not any(issubclass(kind, str) for kind in kinds):
        return Numbers(name, cells)
    if stray := [kind for kind in kinds if not issubclass(kind, str | numbers.Number | np.bool_)]:
        raise _unusable(name, f"text and {stray[0].__name__}")
    code_of: dict[Any, int] = {}
    codes = np.full(len(cells), MISSING, np.intp)
    codes[is_present] = [code_of.setdefault(cell, len(code_of)) for cell in present]
    return Categories.sorted(name, codes, list(code_of), is_text=True)


def _from_date_objects(cells: Cells, present: Cells, name: str) -> Dates:
    import pandas

    zones = {getattr(cell, "tzinfo", None) is not None for cell in present}
    if len(zones) > 1:
        raise InputError(f"column {name!r} mixes dates with and without a time zone; give all of them one")
    moments = pandas.to_datetime(cells, utc=True).tz_localize(None)
    return Dates.of(name, moments.to_numpy(), has_zone=zones.pop())


def _is_missing(cell: Any) -> bool:
    if cell is None or cell is np.ma.masked or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(cell, float | np.floating | np.datetime64) and bool(cell != cell)


def _unusable(name: str, kind: object) -> InputError:
    return InputError(f"column {name!r} holds {kind} values, which are not real numbers, categories, text or dates")
