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
    """`X` and `y` are floats; `exact_X` and `exact_y` are the printed decimals, for `pyl1.exact`."""

    name: str
    source: str
    columns: tuple[str, ...]
    exact_X: tuple[tuple[Decimal, ...], ...] = field(repr=False)
    exact_y: tuple[Decimal, ...] = field(repr=False)

    @property
    def X(self) -> Floats:
        return np.array(self.exact_X, dtype=float)

    @property
    def y(self) -> Floats:
        return np.array(self.exact_y, dtype=float)


@functools.cache
def _index() -> dict[str, Any]:
    return json.loads((GOLDEN / "datasets" / "index.json").read_text(encoding="utf-8"))["datasets"]


def names() -> list[str]:
    return list(_index())


def load(name: str) -> Dataset:
    """A bundled data set. One whose name ends in "-quadratic" has the columns x and x^2."""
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
