"""A Sphinx extension. It marks each table as figures or as sentences, which tables.css lays out for a phone."""

import statistics

from docutils import nodes
from sphinx.application import Sphinx

# In characters. A phone's line holds a row of the first length, and a cell past the second is no figure.
_SHORT_ROW, _LONGEST_FIGURE = 36, 24


def _holds_figures(rows: list[list[str]]) -> bool:
    """Whether its cells are short, and either many are numbers or a whole row fits a phone."""
    lengths = [statistics.mean(map(len, column)) for column in zip(*rows, strict=True)]
    if max(lengths[1:], default=0) > _LONGEST_FIGURE:
        return False
    return sum(lengths) <= _SHORT_ROW or statistics.mean(cell[:1].isdigit() for row in rows for cell in row) > 0.25


def _mark_tables(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for table in doctree.findall(nodes.table):
        head, *rows = (row.children for row in table.findall(nodes.row))
        if _holds_figures([[cell.astext() for cell in row] for row in rows]):
            table["classes"].append("figures")
            continue
        table["classes"].append("sentences")
        for row in rows:
            for heading, cell in zip(head, row, strict=True):
                if heading.astext() and cell.astext():
                    cell.insert(0, nodes.inline(text=heading.astext(), classes=["column-name"]))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _mark_tables)
