"""The one reader behind every command that takes a file.

`storage` gets the bytes, and `source` finds their format and delimiter. `layout` finds the table among titles and
notes, and `body` has a library parse it. `roles` chooses the columns, and `table` puts it all together.
"""

from .request import DATE_ORDERS, FORMATS, TOTALS, Request
from .table import Table, read_table

__all__ = ["DATE_ORDERS", "FORMATS", "TOTALS", "Request", "Table", "read_table"]
