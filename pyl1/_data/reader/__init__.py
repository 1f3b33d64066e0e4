"""The one reader behind every command that takes a file.

Any input but Parquet is first turned into delimited UTF-8 text. The table's layout (delimiter, header, footnotes and
each column's kind) is inferred from the head and the tail of that text alone. The rows between are then parsed in
blocks and held to that layout, and only the columns that may be used are kept. Last, rows of totals and rows with
missing values are removed. Every inference is reported in a note; an ambiguous file is refused, with the option that
settles it.

Read the modules in this order:

1. `request`, `notes`: the user's options, and what is reported back. `table`: the whole procedure.
2. `storage`, `source`: from bytes to text, with `workbook`, `cards` and `port_input` for those formats.
3. `numerals`, `dates`, `records`, `schema`: what a cell, a line and a column are.
4. `delimiters`, `shape`, `header`, `footer`, `layout`: where the table is.
5. `blocks`, `body`, `arrow_csv`, `parquet`: parsing the rows. `gathering`, `collectors`: joining them into columns.
6. `totals`, `sums`: rows that summarise others. `roles`, `doubts`: which columns are fitted.
7. `new_rows`: the shorter procedure for the rows at which a saved fit predicts.

A constant marked "by judgement" was chosen to suit ordinary files, and not tuned on any collection of them.
"""

from .new_rows import NewRows, read_new_rows
from .request import DATE_ORDERS, FORMATS, TOTALS, Request
from .table import Table, read_table

__all__ = ["DATE_ORDERS", "FORMATS", "TOTALS", "NewRows", "Request", "Table", "read_new_rows", "read_table"]
