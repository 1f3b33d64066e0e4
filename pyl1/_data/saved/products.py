"""A saved formula as an Encoding. Its columns are products of its factors' columns.

The arithmetic is done in the order of a live formula's, so that the two predict the same bits.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import MOST_DENSE_COLUMNS, Matrix, from_entries
from ..columns import Column
from ..encoding import Encoding
from ..formula.encoding import has_large_integers
from ..terms import CategoryTerm, NumberTerm, Term
from .factors import SavedFactor, read_factor
from .fields import Fields

_MOST_FACTORS_OF_A_PRODUCT = 64


class _Product(NamedTuple):
    scale: float
    factors: list[int]


class _Entries(NamedTuple):
    """The same number of entries for each row. Sparse indicators have one, whatever their width."""

    values: Floats
    places: Rows
    """The column of each. It has one row if that serves for all."""


class SavedFormula(Encoding):
    def __init__(self, fields: Fields, terms: Sequence[Term], names: list[str]) -> None:
        self.terms, self.names = terms, names
        self.sources = list(dict.fromkeys(term.name for term in terms))
        factors = fields.objects("factors")
        self._factors = [read_factor(factor, len(terms)) for factor in factors]
        self._sparse = {place for place, factor in enumerate(factors) if "sparse" in factor and factor.truth("sparse")}
        self._products = list(map(self._read_product, fields.objects("products")))
        used = {place for product in self._products for place in product.factors}
        fields.require(len(used) == len(factors), "factors", "those that the products use")
        fields.require(
            all(self._factors[place].entries for place in self._sparse), "factors", "sparse only as indicators"
        )
        widths = [[(self._factors[k].width, k in self._sparse) for k in product.factors] for product in self._products]
        is_whole = sum(math.prod(width for width, _ in one) for one in widths) == len(names)
        fields.require(is_whole and (terms or not names), "products", "of one column for each name")
        entries = sum(math.prod(max(width, 1) for width, is_sparse in one if not is_sparse) for one in widths)
        fields.require(entries <= max(len(names), MOST_DENSE_COLUMNS), "products", "of no more entries than columns")

    def _read_product(self, fields: Fields) -> _Product:
        places = fields.items("factors", 1, _MOST_FACTORS_OF_A_PRODUCT)
        is_right = all(type(place) is int and 0 <= place < len(self._factors) for place in places)
        return _Product(fields.number("scale"), fields.require(is_right, "factors", "places among the factors"))

    def _each(self, columns: Sequence[Column]) -> list[tuple[Term, Column]]:
        column_of = dict(zip(self.sources, columns, strict=True))
        return [(term, column_of[term.name]) for term in self.terms]

    def require_seen(self, columns: Sequence[Column]) -> None:
        for term, column in self._each(columns):
            if isinstance(term, CategoryTerm):
                term.require_seen(column)

    def cells(self, columns: Sequence[Column]) -> Cells:
        raise NotImplementedError("a saved fit only predicts")

    def doubles(self, columns: Sequence[Column]) -> Matrix:
        count = len(columns[0])
        rows = np.flatnonzero(~np.any([_is_missing(*pair) for pair in self._each(columns)], axis=0))
        if not (len(rows) and self.names):
            return np.full((count, len(self.names)), np.nan) if not self._sparse else self._with_gaps(count, rows)
        try:
            with np.errstate(all="ignore"):
                blocks = self._blocks([column.take(rows) for column in columns])
        except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"the formula cannot be evaluated: {cause}") from None
        values = np.hstack([block.values for block in blocks])
        if not self._sparse:
            whole = np.full((count, len(self.names)), np.nan)
            whole[rows] = values
            return whole
        places = np.hstack([np.broadcast_to(block.places, block.values.shape) for block in blocks])
        at = np.nonzero(values)
        return from_entries(rows[at[0]], places[at], values[at], (count, len(self.names))) + self._with_gaps(
            count, rows
        )

    def _with_gaps(self, count: int, complete: Rows) -> Matrix:
        """Sparse, with one NaN in each of the other rows."""
        gaps = np.setdiff1d(np.arange(count), complete)
        return from_entries(gaps, 0 * gaps, np.full(len(gaps), np.nan), (count, len(self.names)))

    def _blocks(self, columns: Sequence[Column]) -> list[_Entries]:
        """One for each product, from rows with no gap."""
        variables = [_values(*pair) for pair in self._each(columns)]
        factors = [self._entries(place, variables, len(columns[0])) for place in range(len(self._factors))]
        blocks = self._multiplied(factors)
        if not (any(map(has_large_integers, columns)) and all(np.isfinite(one.values).all() for one in blocks)):
            return blocks
        # Doubles would leave only rounding of a term such as I(t - 1700000000000000000).
        cells = [
            inputs.fractions(term.cells(column), f"column {term.name!r}", 1) if isinstance(term, NumberTerm) else None
            for term, column in self._each(columns)
        ]
        exact = {k: factor.expression.fractions(cells) for k, factor in enumerate(self._factors) if factor.is_exact}
        rest = [one._replace(values=np.ones_like(one.values)) if k in exact else one for k, one in enumerate(factors)]
        blocks = []
        for product, block in zip(self._products, self._multiplied(rest), strict=True):
            by = math.prod(np.reshape(exact[k], (-1, 1)) for k in product.factors if k in exact)
            if block.values.size:
                block = block._replace(values=inputs.floats(inputs.fractions(block.values, "X", 2) * by, "X", 2))
            blocks.append(block)
        return blocks

    def _entries(self, place: int, variables: Sequence[Any], rows: int) -> _Entries:
        factor: SavedFactor = self._factors[place]
        values = np.broadcast_to(factor.expression.values(variables), rows)
        if place in self._sparse and factor.entries and factor.width:
            return _Entries(*factor.entries(values))
        return _Entries(np.reshape(factor.columns(values), (rows, factor.width)), np.arange(factor.width)[None])

    def _multiplied(self, factors: Sequence[_Entries]) -> list[_Entries]:
        """The first factor's column changes fastest. Factors of one column are multiplied together first."""
        blocks, first = [], 0
        for scale, places in self._products:
            rows = len(factors[places[0]].values)
            values, columns, width = np.ones((rows, 1)), np.array([[first]]), 1
            for k in (k for k in places if self._factors[k].width != 1):
                values = (factors[k].values[:, :, None] * values[:, None, :]).reshape(rows, -1)
                columns = width * factors[k].places[:, :, None] + columns[:, None, :]
                columns, width = columns.reshape(len(columns), -1), width * self._factors[k].width
            single = (factors[k].values for k in places if self._factors[k].width == 1)
            blocks.append(_Entries(scale * (values * functools.reduce(np.multiply, single, np.ones((1, 1)))), columns))
            first += width
        return blocks


def _is_missing(term: Term, column: Column) -> Cells:
    return term.codes(column) < 0 if isinstance(term, CategoryTerm) else np.isnan(term.doubles(column)[:, 0])


def _values(term: Term, column: Column) -> Cells:
    if isinstance(term, CategoryTerm):
        return np.array(term.levels, dtype=object)[term.codes(column)]
    return term.doubles(column)[:, 0]
