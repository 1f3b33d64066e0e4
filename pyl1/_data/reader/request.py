"""What the user said about a file, and the limits on any file."""

from dataclasses import dataclass

FORMATS = ("csv", "tsv", "whitespace", "xlsx", "cards")
LIMIT_MB = 1024
XLSX_LIMIT_MB = 256
MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Request:
    """Columns go by name or by number from 1. None leaves a choice to the reader."""

    y: str | None = None
    x: str | None = None
    weights: str | None = None
    format: str | None = None
    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_lines: int = 0
    drop_missing: bool = False
    exact: bool = False
    """Whether to keep each cell's decimal text as well as its float."""
    most_rows: int | None = None
    most_cells: int | None = None
    most_rows_of_port_input: int | None = None
    """In place of `most_rows`, for an input that `pyl1 check` saved: its user did not choose its size."""
