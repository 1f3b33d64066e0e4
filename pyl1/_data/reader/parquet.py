"""A Parquet file as a table."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.errors import InputError
from .blocks import Block, Wanted
from .numerals import tidy
from .records import Record
from .request import LIMIT_MB, require_few_enough_columns
from .schema import ColumnKind, Schema, kind_of
from .storage import Content

_SAMPLE_CELLS, _BATCH_CELLS = 20_000, 1 << 21


def is_parquet(content: Content) -> bool:
    head = content.read(0, 512)
    return head.startswith(b"PAR1") and (b"\0" in head or content.read(len(content) - 4) == b"PAR1")


@contextlib.contextmanager
def _naming_damage() -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(f"it is not a readable Parquet file ({str(error).strip()})") from None


class ParquetGrid:
    delimiter: str | None = ","

    def __init__(self, content: Content) -> None:
        import pyarrow.parquet

        with _naming_damage():
            self._file = pyarrow.parquet.ParquetFile(content.rewound())
            fields = self._file.schema_arrow
            self._require_within_limits(len(fields))
            first = next(self._file.iter_batches(batch_size=max(_SAMPLE_CELLS // len(fields), 20)))
            columns = [list(map(tidy, _as_text(array).to_pylist())) for array in first.columns]
        kinds = [_kind(field.type, cells) for field, cells in zip(fields, columns, strict=True)]
        self.schema = Schema(
            list(fields.names), kinds, has_header=True, row_word="row", indexes=_pandas_indexes(fields)
        )
        self.sample = [Record(row, list(cells)) for row, cells in enumerate(zip(*columns, strict=True), 1)]
        self.typed = {column for column, field in enumerate(fields) if _is_numeric(field.type)}

    def _require_within_limits(self, width: int) -> None:
        metadata = self._file.metadata
        require_few_enough_columns(width)
        if not (metadata.num_rows and width):
            raise InputError("it has no rows")
        stated = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        if max(stated, 8 * metadata.num_rows * width) > LIMIT_MB << 20:
            raise InputError(f"unpacked, it is past the limit of {LIMIT_MB} MB")

    def count_rows(self, most: float) -> int:
        return int(self._file.metadata.num_rows)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        import pyarrow

        done = 0
        with _naming_damage():
            for batch in self._file.iter_batches(batch_size=_BATCH_CELLS // len(self.schema.names)):
                block = Block(np.arange(done + 1, done + len(batch) + 1))
                done += len(batch)
                block.done = done / self._file.metadata.num_rows
                for column in wanted.needed | wanted.optional:
                    array = batch.column(column)
                    # Any other number goes by its shortest decimal, as a CSV file of the same table would spell it.
                    is_double = array.type == pyarrow.float64() or pyarrow.types.is_integer(array.type)
                    if column in wanted.plain and is_double:
                        doubles = array.cast(pyarrow.float64(), safe=False).to_numpy(zero_copy_only=False)
                        if not np.isinf(doubles).any():
                            block.doubles[column] = doubles
                            continue
                    block.texts[column] = _as_text(array)
                yield block


def _pandas_indexes(fields: Any) -> tuple[int, ...]:
    with contextlib.suppress(ValueError, KeyError, TypeError):
        names = fields.pandas_metadata["index_columns"]
        return tuple(column for column, name in enumerate(fields.names) if name in names)
    return ()


def _is_numeric(kind: Any) -> bool:
    from pyarrow import types

    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def _kind(kind: Any, sample: list[str]) -> ColumnKind:
    from pyarrow import types

    if _is_numeric(kind) or types.is_null(kind):
        return ColumnKind.NUMBER
    if types.is_boolean(kind):
        return ColumnKind.LOGICAL
    if types.is_timestamp(kind) or types.is_date(kind):
        return ColumnKind.DATE
    is_text = types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind)
    found = kind_of(sample) if is_text else ColumnKind.TEXT  # a dictionary holds categories, whatever they spell
    return ColumnKind.TEXT if found is ColumnKind.EMPTY else found


def _as_text(array: Any) -> Any:
    import pyarrow

    if pyarrow.types.is_duration(array.type):  # as a bare count, it would pass for a number in no stated unit
        return pyarrow.array(["" if length is None else f"{length} (a duration)" for length in array.to_pylist()])
    try:
        return array.cast(pyarrow.string()).fill_null("")
    except (pyarrow.ArrowNotImplementedError, pyarrow.ArrowInvalid):  # lists, bytes and the like
        return pyarrow.array(["" if value is None else str(value) for value in array.to_pylist()], pyarrow.string())
