"""The papers' data sets, each with its model and its source, and random problems with a known optimum."""

import csv
import decimal
import functools
import json
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from ._base.errors import InputError
from ._base.generator import Generated, generate
from ._base.inputs import Floats
from ._base.shipped import GOLDEN

__all__ = ["Dataset", "Generated", "generate", "load", "names"]


@dataclass(frozen=True)
class Dataset:
    """A data set from one of the papers. `load` returns it.

    Attributes
    ----------
    name : str
        One of `names`.
    source : str
        The paper and the table that it comes from.
    columns : tuple of str
        The predictors' names.
    exact_X : tuple of tuples of Decimal
        The predictors as printed, row by row, for `pyl1.exact`.
    exact_y : tuple of Decimal
        The response as printed.

    Examples
    --------
    >>> from pyl1 import datasets
    >>> data = datasets.load("castillo-12-quadratic")
    >>> data.columns, data.X.shape
    (('x', 'x^2'), (6, 2))
    """

    name: str
    source: str
    columns: tuple[str, ...]
    exact_X: tuple[tuple[Decimal, ...], ...] = field(repr=False)
    exact_y: tuple[Decimal, ...] = field(repr=False)

    @property
    def X(self) -> Floats:
        """The predictors as floats, one column each."""
        return np.array(self.exact_X, dtype=float)

    @property
    def y(self) -> Floats:
        """The response as floats."""
        return np.array(self.exact_y, dtype=float)


@functools.cache
def _index() -> dict[str, Any]:
    return json.loads((GOLDEN / "datasets" / "index.json").read_text(encoding="utf-8"))["datasets"]


def names() -> list[str]:
    """The names of the bundled data sets.

    Returns
    -------
    list of str
        Each may be given to `load`, or to a command in place of a file.

    Examples
    --------
    >>> from pyl1 import datasets
    >>> datasets.names()[:3]
    ['kim', 'kim-corrected', 'castillo-12']
    """
    return list(_index())


def load(name: str) -> Dataset:
    """Read a bundled data set.

    Parameters
    ----------
    name : str
        One of `names`. One that ends in "-quadratic" has the columns x and x^2.

    Returns
    -------
    Dataset
        The data as floats and as printed, with their source.

    Examples
    --------
    >>> from pyl1 import datasets
    >>> datasets.load("kim").X.shape
    (7, 2)
    """
    if name not in names():
        raise InputError(f"there is no data set {name!r}; the data sets are {', '.join(names())}")
    entry = _index()[name]
    header, *lines = csv.reader((GOLDEN / "datasets" / entry["file"]).read_text(encoding="utf-8").splitlines())
    columns, rows = header[:-1], [[Decimal(cell) for cell in line[:-1]] for line in lines]
    if entry["degree"] == 2:
        unrounded = decimal.Context(prec=decimal.MAX_PREC)
        columns, rows = ["x", "x^2"], [[x, unrounded.multiply(x, x)] for (x,) in rows]
    y = tuple(Decimal(line[-1]) for line in lines)
    return Dataset(name, entry["source"], tuple(columns), tuple(map(tuple, rows)), y)
