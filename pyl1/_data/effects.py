"""What a table of coefficients needs to know of a Design: its response, and which columns are a category's."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._base.matrices import Sparse, is_sparse
from .design import Design
from .encoding import Encoding
from .formula.encoding import FormulaEncoding
from .formula.parsing import variables_in
from .terms import CategoryTerm


class Effects(NamedTuple):
    """The columns of one term that has categories, such as `firm` or `firm:year`."""

    name: str
    levels: dict[str, int]
    """The number of levels of each of its categories."""
    places: list[int]
    """Among the design's columns, without the intercept."""


def response_of(encoding: Encoding) -> str | None:
    """Only a formula names it."""
    return encoding._formula.response_name if isinstance(encoding, FormulaEncoding) else None


def effects_of(design: Design) -> list[Effects]:
    encoding = design.encoding
    if isinstance(encoding, FormulaEncoding):
        return list(_in_formula(encoding))
    found, first = [], 0
    for term in encoding.terms:
        places = list(range(first, first := first + len(term.names)))
        if isinstance(term, CategoryTerm):
            found.append(Effects(term.name, {term.name: len(term.levels)}, places))
    if found or not is_sparse(design.X):
        return found
    runs = {f"{encoding.names[run[0]]} to {encoding.names[run[-1]]}": run for run in _runs_of_indicators(design.X)}
    return [Effects(name, {name: len(run)}, list(run)) for name, run in runs.items()]


def _in_formula(encoding: FormulaEncoding) -> Iterator[Effects]:
    places = defaultdict(list)
    for place, origin in enumerate(encoding._expansion._origins.tolist()):
        places[encoding._owners[origin]].append(place)
    terms = dict(zip(encoding._variables, encoding.terms, strict=True))
    for owner, own in places.items():
        # A factor such as I(firm == 'a') uses a category, but has no column for each level.
        coded = [f.expr for f in owner.factors if "categories" in encoding._specification.encoder_state[f.expr][1]]
        used = [terms[variable] for variable in variables_in(" ".join(coded))]
        if levels := {term.name: len(term.levels) for term in used if isinstance(term, CategoryTerm)}:
            parts = [variables_in(f.expr)[0].placeholder if f.expr in coded else f.expr for f in owner.factors]
            yield Effects(encoding._formula.spelt(":".join(parts)), levels, own)


def _runs_of_indicators(X: Sparse) -> list[range]:
    """Neighbouring columns of zeros and ones of which no row has two: a category that the caller coded.

    The longest runs are taken first, so that a lone indicator beside a category is not taken for one of its levels.
    """
    X, start, longest = X.tocsc(), 0, {}
    last_column = np.full(X.shape[0], -1)
    for column in range(X.shape[1]):
        entries = slice(X.indptr[column], X.indptr[column + 1])
        rows = X.indices[entries]
        start = max(start, last_column[rows].max(initial=-1) + 1) if (X.data[entries] == 1).all() else column + 1
        last_column[rows], longest[start] = column, range(start, column + 1)
    is_free, runs = np.ones(X.shape[1], dtype=bool), []
    for run in sorted(longest.values(), key=len, reverse=True):
        if len(free := run.start + np.flatnonzero(is_free[run.start : run.stop])) > 1:
            runs.append(range(free[0], free[-1] + 1))
            is_free[free] = False
    return sorted(runs, key=lambda run: run.start)
