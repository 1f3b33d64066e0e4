"""Runs the Fortran or the twin on checked input. Both engines count rows from 1 and use 0 for none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._base import compiled
from .._base.inputs import Cells
from ..classic._internal import Arithmetic, Hardware, History, compiled_module
from ._twin.mended import Routines, module
from ._twin.support import Kind, integers, no_memory

# A thread costs more than a smaller run takes.
_CELLS_OF_A_LONG_RUN = 50_000


class EngineResult(NamedTuple):
    status: int
    coef: Any
    basis: list[int]
    dual: Any
    iterations: int
    records: Iterable[Any]
    """For each iteration: the basis followed by the median, the values, and the weights."""


@dataclass(frozen=True)
class MendedFortran:
    module: Any

    def median(self, values: Cells, weights: Cells) -> tuple[int, int, Any]:
        return _call(self.module.call_lwmed, len(values), values, weights)

    def regression(self, routine: str, x: Cells, y: Cells, room: int, whole: bool) -> EngineResult:
        by_column = x.ravel("F") if x.size else y  # f2py takes no empty array, and with no predictor none is read

        def call(columns: int) -> Any:
            arguments = (routine == "bl1s", x.shape[1] + 1, by_column, y, columns, columns if whole else 0)
            return _call(self.module.call_regression, x.size + len(y), *arguments)

        # The record is allocated in advance, so a first run counts the iterations.
        status, coef, basis, dual, iterations, steps, trail = call(0)
        records: list[Any] = []
        if iterations <= room:
            steps, trail = call(iterations)[5:]
            for place, rows in enumerate(steps.T.tolist()):
                records.append((rows, *(np.split(trail[:, place], 2) if whole else ([], []))))
        return EngineResult(status, coef, basis.tolist(), dual, iterations, records)


def _call(routine: Callable[..., Any], cells: int, *arguments: Any) -> Any:
    is_long = cells > _CELLS_OF_A_LONG_RUN
    return compiled.call_that_allocates(routine, *arguments, cells=cells, is_long=is_long, no_memory=no_memory)


@dataclass(frozen=True)
class MendedTwin:
    kind: Kind
    routines: Routines

    def median(self, values: Cells, weights: Cells) -> tuple[int, int, Any]:
        padded, dual = self.kind.padded, self.kind.array(len(values))
        with np.errstate(all="ignore"):
            status, median = self.routines.lwmed(len(values), padded(values), padded(weights), dual)
        return status, median, dual[1:]

    def regression(self, routine: str, x: Cells, y: Cells, room: int, whole: bool) -> EngineResult:
        n, m = len(y), x.shape[1] + 1
        coef, basis, dual, history = self.kind.array(m), integers(m), self.kind.array(n), History(room, whole)
        arguments = self.kind.padded(x), self.kind.padded(y), coef, basis, dual, history
        with np.errstate(all="ignore"):
            if routine == "bl1s":
                status, iterations = self.routines.bl1s(n, *arguments)
            else:
                status, iterations = self.routines.bl1(n, m, *arguments)
        return EngineResult(status, coef[1:], basis[1:].tolist(), dual[1:], iterations, history.steps)


def twin(numbers: Arithmetic) -> MendedTwin:
    if isinstance(numbers, Hardware):
        kind = Kind(numbers.dtype, numbers.dtype, np.finfo(numbers.dtype).nmant + 1)
    else:
        kind = Kind(object, lambda value: numbers.number(Fraction(value)), numbers.bits)
    return MendedTwin(kind, module(kind))


def choose_engine(name: str, numbers: Arithmetic) -> MendedFortran | MendedTwin:
    extension = compiled_module("mended", name, numbers)
    return twin(numbers) if extension is None else MendedFortran(extension)
