"""Reads a Parquet file with pyarrow, a batch of rows at a time.

Doubles and integers are handed on as doubles. Every other type is handed on as text, and is then read like the cells
of a CSV file, so that both formats give the same table. Labels that are stored as strings are the exception: the file
has nulls, so a level such as NA is a level, as it is in a frame.
"""

import base64
import contextlib
import itertools
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute, types
from pyarrow.parquet import ParquetFile

from ..._base.errors import InputError
from .blocks import Block, Wanted
from .numerals import tidy
from .records import Record
from .request import LIMIT_MB, require_few_enough_columns
from .schema import ColumnKind, Schema, kind_of
from .storage import Content, require_small_unpacked

# The cells from which the columns' kinds are found. By judgement: about as many as in the head of a text file.
_SAMPLE_CELLS = 20_000
# The cells decoded at a time, which are 16 MB as doubles. By judgement; it affects only time and memory.
_BATCH_CELLS = 1 << 21


@contextlib.contextmanager
def _as_input_errors() -> Iterator[None]:
    """Turn pyarrow's errors, such as a failed page checksum, into an InputError."""
    try:
        yield
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        if isinstance(error, MemoryError | InputError):
            raise
        raise InputError(f"it is not a readable Parquet file ({str(error).strip()})") from None


class ParquetGrid:
    """The `Grid` of a Parquet file."""

    delimiter: str | None = ","

    def __init__(self, content: Content) -> None:
        with _as_input_errors():
            stored = ParquetFile(content.rewound())
            fields = stored.schema_arrow
            _require_within_limits(stored.metadata, len(fields))
            self._file = ParquetFile(
                content.rewound(),
                metadata=stored.metadata,
                read_dictionary=_text_to_keep_coded(content, stored),
                coerce_int96_timestamp_unit=_unit_of_int96(content, stored),
                page_checksum_verification=True,
            )
            self._frequencies = list(map(_period_frequency, fields))
            first = next(self._batches(max(_SAMPLE_CELLS // len(fields), 20)))
            columns = [list(map(tidy, _as_text(array).to_pylist())) for array in first]
            categorical = _categorical_columns(stored)
        kinds = [
            ColumnKind.DATE if frequency else _kind(field.type, cells)
            for field, frequency, cells in zip(fields, self._frequencies, columns, strict=True)
        ]
        strings = tuple(j for j, field in enumerate(fields) if _is_text(field.type))
        self.schema = Schema(
            fields.names,
            kinds,
            True,
            row_word="row",
            indexes=_pandas_indexes(fields),
            categorical=categorical,
            ordered=_ordered_columns(fields),
            strings=strings,
        )
        self.sample = [Record(row, list(cells)) for row, cells in enumerate(zip(*columns, strict=True), 1)]
        self.typed = {
            column for column, array in enumerate(first) if _is_numeric(array.type) or types.is_timestamp(array.type)
        }

    def count_rows(self, most: float) -> int:
        return int(self._file.metadata.num_rows)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        rows_read = 0
        with _as_input_errors():
            for arrays in self._batches(_BATCH_CELLS // len(self.schema.names)):
                block = Block(rows_read + 1 + np.arange(len(arrays[0])))
                rows_read += len(block.lines)
                block.fraction_read = rows_read / self._file.metadata.num_rows
                for column in wanted.needed | wanted.optional:
                    array = arrays[column]
                    # A float32 or a decimal goes by its shortest decimal, as a CSV file of the table would spell it.
                    if column in wanted.plain and (array.type == pyarrow.float64() or types.is_integer(array.type)):
                        doubles = array.cast(pyarrow.float64(), safe=False).to_numpy(zero_copy_only=False)
                        if not np.isinf(doubles).any():
                            block.doubles[column] = doubles
                            continue
                    block.texts[column] = _as_text(array)
                block.strings = {column: arrays[column] for column in self.schema.strings}
                yield block

    def _batches(self, rows: int) -> Iterator[list[Any]]:
        """Yield each batch as a list of Arrow arrays, and refuse the file once their decoded size passes the limit."""
        size, rows_read = 0, 0
        for batch in self._file.iter_batches(batch_size=rows):
            size += sum(map(_decoded_bytes, batch.columns))
            rows_read += len(batch)
            require_small_unpacked(size)
            pairs = zip(batch.columns, self._frequencies, strict=True)
            yield [_period_starts(array, frequency) if frequency else array for array, frequency in pairs]
        if rows_read != self._file.metadata.num_rows:
            raise OSError(f"it states {self._file.metadata.num_rows:,} rows, but holds {rows_read:,}")


def _require_within_limits(metadata: Any, width: int) -> None:
    """Refuse a file whose metadata alone shows it to be empty or too large, counting at least 8 bytes a cell."""
    require_few_enough_columns(width)
    if not (metadata.num_rows and width):
        raise InputError("it has no rows")
    stated = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    require_small_unpacked(max(stated, 8 * metadata.num_rows * width))


def _text_to_keep_coded(content: Content, file: Any) -> list[str]:
    """The dictionary-coded text columns, if they might expand past the limit. They are then measured while coded.

    A column of a row group expands to at most rows * (the longest entry of its dictionary). Below the limit nothing
    is kept coded, since pyarrow is then faster.
    """
    names = _columns_stored_as(file, "BYTE_ARRAY")
    coded = ParquetFile(content.rewound(), metadata=file.metadata, read_dictionary=names)
    bounds: Counter[str] = Counter()
    for group, name in itertools.product(range(file.num_row_groups), names):
        with contextlib.suppress(OSError, StopIteration):  # the column is delta-coded, or the group is empty
            array = next(coded.iter_batches(1, [group], [name])).column(0)  # one row brings the whole dictionary
            if types.is_dictionary(array.type):
                longest = compute.max(compute.binary_length(array.dictionary)).as_py() or 0
                bounds[name] += file.metadata.row_group(group).num_rows * longest
    return list(bounds) if bounds.total() > LIMIT_MB << 20 else []


def _columns_stored_as(file: Any, physical_type: str) -> list[str]:
    """The names of the columns of that Parquet type, apart from those nested in a list or a struct."""
    return [c.name for c in file.schema if c.physical_type == physical_type and c.path == c.name]


def _decoded_bytes(array: Any) -> int:
    """The size that an array has once each dictionary code is replaced by its text."""
    if not types.is_dictionary(array.type) or types.is_primitive(array.type.value_type):
        return int(array.nbytes)
    return compute.sum(compute.binary_length(array.dictionary).take(array.indices)).as_py() or 0


def _unit_of_int96(content: Content, file: Any) -> str:
    """The unit in which to read INT96 timestamps: nanoseconds, or microseconds if 64-bit nanoseconds would wrap."""
    names = _columns_stored_as(file, "INT96")
    if not names:
        return "ns"
    table = ParquetFile(content.rewound(), coerce_int96_timestamp_unit="ms").read(names)
    largest = max(compute.max(compute.abs(column.cast("int64"))).as_py() or 0 for column in table.columns)
    return "ns" if (largest + 1) * 10**6 < 2**63 else "us"


def _period_frequency(field: Any) -> str | None:
    """The frequency of a column of pandas periods, such as "M". None for any other column."""
    if getattr(field.type, "extension_name", None) == "pandas.period":  # pandas has registered its type with pyarrow
        return str(field.type.freq)
    if (field.metadata or {}).get(b"ARROW:extension:name") == b"pandas.period":
        with contextlib.suppress(ValueError, KeyError, TypeError):
            return str(json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def _period_starts(ordinals: Any, frequency: str) -> Any:
    """The timestamps at which pandas periods start. The file holds each period's number, counted from 1970."""
    import pandas

    numbers = ordinals.cast("int64").fill_null(pandas.NaT.value).to_numpy()
    try:
        return pyarrow.array(pandas.PeriodIndex.from_ordinals(numbers, freq=frequency).start_time)
    except (ValueError, OverflowError) as error:
        raise InputError(f"its periods cannot be read as dates ({error}); save them as dates") from None


def _categorical_columns(file: Any) -> tuple[int, ...]:
    """The columns that the saved Arrow schema calls categories. pyarrow itself restores that type only for text."""
    saved = (file.metadata.metadata or {}).get(b"ARROW:schema")
    fields = pyarrow.ipc.read_schema(pyarrow.py_buffer(base64.b64decode(saved))) if saved else ()
    return tuple(column for column, field in enumerate(fields) if types.is_dictionary(field.type))


def _ordered_columns(fields: Any) -> tuple[int, ...]:
    """The categories of text whose dictionary is in an order that was declared, as that of any pandas category is."""
    declared = []
    with contextlib.suppress(ValueError, KeyError, TypeError):
        declared = [c["field_name"] for c in fields.pandas_metadata["columns"] if c["pandas_type"] == "categorical"]
    coded = ((column, field) for column, field in enumerate(fields) if types.is_dictionary(field.type))
    return tuple(column for column, field in coded if field.type.ordered or field.name in declared)


def _pandas_indexes(fields: Any) -> tuple[int, ...]:
    """The columns that hold the index of the pandas frame that was saved."""
    with contextlib.suppress(ValueError, KeyError, TypeError):
        names = fields.pandas_metadata["index_columns"]
        return tuple(column for column, name in enumerate(fields.names) if name in names)
    return ()


def _is_numeric(arrow_type: Any) -> bool:
    return bool(types.is_integer(arrow_type) or types.is_floating(arrow_type) or types.is_decimal(arrow_type))


def _is_text(arrow_type: Any) -> bool:
    """Whether it holds strings, plain or in a dictionary."""
    held = arrow_type.value_type if types.is_dictionary(arrow_type) else arrow_type
    return bool(types.is_string(held) or types.is_large_string(held) or types.is_string_view(held))


def _kind(arrow_type: Any, sample: list[str]) -> ColumnKind:
    """A column's kind, from its type. Strings are judged by their sample, as in a CSV file."""
    if _is_numeric(arrow_type) or types.is_null(arrow_type):
        return ColumnKind.EMPTY if set(sample) <= {"", "nan"} else ColumnKind.NUMBER
    if types.is_boolean(arrow_type):
        return ColumnKind.LOGICAL
    if types.is_timestamp(arrow_type) or types.is_date(arrow_type):
        return ColumnKind.DATE
    # A dictionary holds categories, whatever they spell.
    found = kind_of(sample) if _is_text(arrow_type) and not types.is_dictionary(arrow_type) else ColumnKind.TEXT
    return ColumnKind.TEXT if found is ColumnKind.EMPTY else found


def _as_text(array: Any) -> Any:
    """An Arrow array of strings, with the empty string for a null."""
    if types.is_duration(array.type):  # as a bare count, it would pass for a number in no stated unit
        return pyarrow.array(["" if length is None else f"{length} (a duration)" for length in array.to_pylist()])
    if types.is_boolean(array.type):  # as a frame names these levels
        array = compute.if_else(array, "True", "False")
    try:
        return array.cast(pyarrow.string()).fill_null("")
    except (pyarrow.ArrowNotImplementedError, pyarrow.ArrowInvalid):  # lists, bytes and the like
        return pyarrow.array(["" if value is None else str(value) for value in array.to_pylist()], pyarrow.string())
