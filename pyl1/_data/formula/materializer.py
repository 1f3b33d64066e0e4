"""formulaic's evaluation of a formula, with pyl1's functions, and so that no category loses a level or a gap.

Left to itself, formulaic keys a category's columns by their names, and drops any level that starts with two
underscores. It also gives a row with no level zeros in every column, which is the code of the reference level.
"""

import re
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas
from formulaic.materializers import FactorValues, PandasMaterializer
from formulaic.parser.types import Factor

from ..._base.errors import InputError
from .r_spellings import require_same_reference_in_r
from .splines import bs, ns

# A level that formulaic would drop, that could give two interactions one name, or that reads as a placeholder.
_UNSAFE_LEVEL = re.compile(r"\A__|\]|pyl1_(?:values|labels|text)_")
_ESCAPED_LEVEL = re.compile(r"pyl1_text_([0-9a-f]*)_")


def exp10(values: Any) -> Any:
    """formulaic 1.2 gives the tenth power under this name."""
    return np.power(10.0, values)


FUNCTIONS = {"bs": bs, "exp10": exp10, "ns": ns, "sqrt": np.sqrt}
"""Those that pyl1 adds to formulaic's, or puts in their place."""


def model_matrix(specification: Any, frame: Any, context: Mapping[str, Any]) -> Any:
    """Its columns' names must go through `unescaped`."""
    return _Materializer(frame, context={**FUNCTIONS, **context}).get_model_matrix(specification)


def unescaped(name: str) -> str:
    """A column's name, with its levels as the data spell them."""
    return _ESCAPED_LEVEL.sub(lambda found: bytes.fromhex(found[1]).decode(errors="surrogatepass"), name)


def _escaped(level: Hashable, is_ambiguous: bool) -> Hashable:
    if isinstance(level, str) and (is_ambiguous or _UNSAFE_LEVEL.search(level)):
        return f"pyl1_text_{level.encode(errors='surrogatepass').hex()}_"
    return level


class _Materializer(PandasMaterializer):
    @PandasMaterializer.override
    def _evaluate(self, expr: str, metadata: Any, spec: Any) -> tuple[Any, Any]:
        """A factor that gave labels in the fit still does, even if these rows have only NaN."""
        values, variables = super()._evaluate(expr, metadata, spec)
        was_categorical = spec.encoder_state.get(expr, [None])[0] is Factor.Kind.CATEGORICAL
        if was_categorical and not isinstance(values, FactorValues):
            values = FactorValues(values, kind="categorical", spans_intercept=True)
        return values, variables

    @PandasMaterializer.override
    def _encode_evaled_factor(self, factor: Any, spec: Any, drop_rows: Any, reduced_rank: bool = False) -> Any:
        """A row with no level is coded as if it had one, and then gets NaN in each of the factor's columns."""
        labels = factor.values.__wrapped__
        if factor.metadata.kind is not Factor.Kind.CATEGORICAL or np.ndim(labels) != 1:
            return super()._encode_evaled_factor(factor, spec, drop_rows, reduced_rank)
        is_missing = np.asarray(pandas.isna(labels))
        if is_missing.any():
            filled = _without_gaps(pandas.Series(labels), factor.expr, spec)
            factor = factor.replace(values=FactorValues(filled, metadata=factor.metadata))
        columns = super()._encode_evaled_factor(factor, spec, drop_rows, reduced_rank)
        require_same_reference_in_r(factor.expr, _levels_of(factor.expr, spec))
        if not is_missing.any():
            return columns
        if not columns:  # there is no column to hold the NaN
            raise InputError(f"{factor.expr} has only one level, and some rows have none; give those a level too")
        return {name: np.where(is_missing, np.nan, column) for name, column in columns.items()}

    @PandasMaterializer.override
    def _flatten_encoded_evaled_factor(self, name: str, values: Any) -> Any:
        """Names the columns by levels that are escaped where need be. The number 1 and the text "1" stay two."""
        metadata = getattr(values, "__formulaic_metadata__", None)
        if isinstance(values, dict) and metadata and metadata.kind is Factor.Kind.CATEGORICAL:
            counts = Counter(map(str, values))
            columns = {_escaped(level, counts[str(level)] > 1): column for level, column in values.items()}
            values = FactorValues(columns, metadata=metadata)
        return super()._flatten_encoded_evaled_factor(name, values)


def _levels_of(expression: str, specification: Any) -> list[Hashable]:
    """Those of the fit. There are none before the factor has been encoded."""
    return list(specification.encoder_state.get(expression, (None, {}))[1].get("categories", ()))


def _without_gaps(labels: Any, expression: str, specification: Any) -> Any:
    if (first := labels.first_valid_index()) is not None:
        return labels.where(labels.notna(), labels[first])
    if not (levels := _levels_of(expression, specification)):
        raise InputError(f"{expression} gives no row a level")
    return pandas.Series(levels[:1] * len(labels), dtype=object)
