"""Notes on predictors that are fitted as numbers, but whose sample looks like dates or shuffled row numbers."""

import re
from collections.abc import Iterator

from .blocks import Grid
from .roles import Roles

_MONTH = "(?:0[1-9]|1[0-2])"
_YEAR = "(?:19|20)[0-9]{2}"
# A date written as a number: 20240131, 202401 or 01.2024.
_PACKED_DATE = re.compile(f"{_YEAR}{_MONTH}(?:0[1-9]|[12][0-9]|3[01])?|{_MONTH}[.]{_YEAR}")
# Also a spreadsheet's count of days since 1900. The counts 20000 to 59999 are the years 1954 to 2064.
_SERIAL_OR_PACKED_DATE = re.compile(f"[2-5][0-9]{{4}}|{_PACKED_DATE.pattern}")
# Fewer values than this are a permutation of 1 to n too often by chance. By judgement.
_FEWEST_SHUFFLED_ROWS = 4


def doubts_about_numbers(grid: Grid, roles: Roles) -> Iterator[str]:
    """Yield the notes, judging by the sample alone."""
    schema = grid.schema
    for column in () if schema.has_fixed_columns else roles.predictors:
        cells = [row.cells[column] for row in grid.sample if column < len(row.cells) and row.cells[column]]
        pattern = _SERIAL_OR_PACKED_DATE if "date" in schema.names[column].lower() else _PACKED_DATE
        if len(set(cells)) > 2 and all(map(pattern.fullmatch, cells)):
            yield f"{schema.label(column)} is read as numbers; if it holds dates, write them as 2024-01-31 or 2024-01"
        is_first_of_several = column == 0 and not schema.names[0] and len(roles.predictors) > 1
        is_shuffled = sorted(cells) == sorted(map(str, range(1, len(cells) + 1)))
        if is_first_of_several and len(cells) >= _FEWEST_SHUFFLED_ROWS and is_shuffled:
            yield "column1 is fitted as a predictor; if it only numbers the rows, give --x without it"
