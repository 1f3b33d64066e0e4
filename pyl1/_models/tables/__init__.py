"""Tables of fits for publication. `content` decides what one says, and `formats` spells it."""

from .content import MOST_LEVELS_SHOWN, TableColumn, folded_effects, table_content
from .writing import DEFAULT_DIGITS, format_of, write_content, write_table

__all__ = [
    "DEFAULT_DIGITS",
    "MOST_LEVELS_SHOWN",
    "TableColumn",
    "folded_effects",
    "format_of",
    "table_content",
    "write_content",
    "write_table",
]
