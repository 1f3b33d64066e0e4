"""One input to a classic routine, and what an implementation made of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .. import classic, mended
from .._base.inputs import Cells, fractions
from ..classic._internal import DTYPES, Hardware, run_within
from ..exact._internal import IntegerTable, Scaled, scaled

ROUTINES = ("lwmed", "bl1s", "bl1")
PRECISIONS = ("single", "double")

# A run that stops takes up to some 3 m^2 iterations for m coefficients. A small case can afford far more.
_ITERATIONS_A_SQUARED_COEFFICIENT, _ROWS_VISITED_IN_A_SECOND, _MOST_ITERATIONS = 10, 20_000_000, 100_000


@dataclass(frozen=True)
class Case:
    """The numbers are decimals. For LWMED, y holds the values and the one column of X the weights."""

    id: str
    routine: str
    X: tuple[tuple[str, ...], ...]
    y: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows, and of columns of X."""
        return len(self.y), len(self.X[0])

    @cached_property
    def _arrays(self) -> dict[str, tuple[Cells, Cells]]:
        return {}

    @cached_property
    def _tables(self) -> dict[str, IntegerTable]:
        return {}

    def arrays(self, precision: str) -> tuple[Cells, Cells]:
        """X and y, each number rounded once to "single" or "double" precision."""
        if precision not in self._arrays:
            numbers = Hardware(precision)
            self._arrays[precision] = numbers.read(self.X, "X", 2), numbers.read(self.y, "y", 1)
        X, y = self._arrays[precision]
        return X.copy(), y.copy()  # a port may write on what it is given

    def run(
        self, precision: str | int, engine: str = "fortran", start: Any = None, trace: bool | str = True
    ) -> classic.Run:
        """Run pyl1's own implementation of the routine."""
        X, y = self.arrays(str(precision)) if precision in PRECISIONS else (self.X, self.y)
        if self.routine == "lwmed":
            return classic.lwmed_run(y, X, engine=engine, precision=precision, trace=bool(trace))
        routine = classic.bl1s if self.routine == "bl1s" else classic.bl1
        return routine(X, y, engine=engine, precision=precision, start=start, trace=trace)

    def run_mended(self, precision: str | int, engine: str = "fortran", trace: bool | str = False) -> mended.Run:
        """Run the routine of `pyl1.mended` that has the same name."""
        X, y = self.arrays(str(precision)) if precision in PRECISIONS else (self.X, self.y)
        if self.routine == "lwmed":
            return mended.lwmed_run(y, X, engine=engine, precision=precision)
        routine = mended.bl1s if self.routine == "bl1s" else mended.bl1
        return routine(X, y, engine=engine, precision=precision, trace=trace)

    def table(self, precision: str = "exact") -> IntegerTable:
        """The problem of `regression` in whole numbers, for pyl1's own exact work. It keeps its optimum."""
        if precision not in self._tables:
            table = self._new_table(precision)
            # Data that rounding leaves alone are solved only once.
            alike = (known for known in list(self._tables.values()) if known.has_same_numbers(table))
            self._tables[precision] = next(alike, table)
        return self._tables[precision]

    def _new_table(self, precision: str) -> IntegerTable:
        if precision == "exact":
            columns, y = [scaled(column) for column in zip(*self.X, strict=True)], scaled(self.y)
        else:
            X, values = self.arrays(precision)
            columns, y = [scaled(column) for column in X.T], scaled(values)
        if self.routine == "lwmed":
            (weights,) = columns
            return IntegerTable(columns, Scaled(weights.numerators * y.numerators, weights.denominator * y.denominator))
        return IntegerTable([Scaled(np.ones(len(self.y), dtype=object), 1), *columns], y)

    def regression(self, precision: str = "exact") -> tuple[list[list[Fraction]], list[Fraction]]:
        """The design, ones included, and the response of the L1 problem that the rounded or exact input poses."""
        X, y = (self.X, self.y) if precision == "exact" else self.arrays(precision)
        rows, response = fractions(X, "X", 2).tolist(), fractions(y, "y", 1).tolist()
        if self.routine == "lwmed":  # sum(|w| |v - b|) is sum(|w v - w b|)
            return rows, [weight * value for (weight,), value in zip(rows, response, strict=True)]
        return [[Fraction(1), *row] for row in rows], response


def make_case(id: str, routine: str, X: Iterable[Iterable[Any]], y: Iterable[Any]) -> Case:
    return Case(id, routine, tuple(tuple(map(str, row)) for row in X), tuple(map(str, y)))


def bounded_run(case: Case, precision: str) -> classic.Run:
    """The published code's run with its rows traced, given up as "unfinished" if it is far too long.

    Where y lies on a plane to within rounding, the descent wanders at random, and may not repeat a state for hours.
    """
    engine = "python" if precision == "exact" else "fortran"
    if case.routine == "lwmed":
        return case.run(precision, engine, trace="rows")
    rows, columns = case.shape
    affordable = min(_ROWS_VISITED_IN_A_SECOND // rows, _MOST_ITERATIONS)
    budget = max(affordable, 100 + _ITERATIONS_A_SQUARED_COEFFICIENT * (columns + 1) ** 2)
    X, y = (case.X, case.y) if precision == "exact" else case.arrays(precision)
    return run_within(budget, case.routine, X, y, engine, precision)


def routine_for(columns: int) -> str:
    return "bl1s" if columns == 1 else "bl1"


@dataclass(frozen=True)
class Outcome:
    """What can be seen of a run from outside. Rows count from 0."""

    status: str
    bits: tuple[str, ...] | None
    """Each coefficient's IEEE bit pattern in hexadecimal. Every NaN is written as the default quiet NaN."""
    iterations: int | None
    """None for a run that never stops."""
    steps: tuple[tuple[int, ...], ...]
    """Each iteration's pivot rows and median row; only the first few if the run never stops."""

    @property
    def basis(self) -> tuple[int, ...] | None:
        return self.steps[-1] if self.steps and self.iterations is not None else None

    @property
    def coef(self) -> tuple[float, ...] | None:
        return None if self.bits is None else tuple(map(from_bits, self.bits))

    def difference(self, other: "Outcome") -> str | None:
        """The first way in which the two differ, in words, or None."""
        for iteration, (mine, theirs) in enumerate(zip(self.steps, other.steps, strict=False), 1):
            if mine != theirs:
                return f"iteration {iteration} has rows {row_list(mine)} against {row_list(theirs)}"
        if self.status != other.status:
            return f"status {self.status} against {other.status}"
        if self.iterations != other.iterations:
            return f"{self.iterations} iterations against {other.iterations}"
        if self.basis != other.basis or not (self.steps and other.steps):
            return f"{len(self.steps)} recorded steps against {len(other.steps)}"
        if self.bits != other.bits:
            return f"coefficient bits {' '.join(self.bits or ['none'])} against {' '.join(other.bits or ['none'])}"
        return None


def outcome_of(run: classic.Run) -> Outcome:
    bits = None if run.coef is None else to_bits(run.coef)
    iterations = None if run.status == "cycle" else run.iterations
    return Outcome(run.status, bits, iterations, tuple(step.basis for step in run.trace or ()))


def settled(values: Cells) -> Cells:
    """With every NaN alike: IEEE leaves its sign and payload to the hardware."""
    return np.where(np.isnan(values), np.nan, values)


def to_bits(values: Cells) -> tuple[str, ...]:
    return tuple(f"{word:0{2 * values.itemsize}x}" for word in settled(values).view(f"u{values.itemsize}").tolist())


def from_bits(bits: str) -> float:
    dtype = DTYPES["single" if len(bits) == 8 else "double"]
    return float(np.frombuffer(bytes.fromhex(bits), dtype=np.dtype(dtype).newbyteorder(">"))[0])


def row_list(rows: Iterable[int]) -> str:
    """Rows as people read them, counted from 1."""
    return " ".join(str(row + 1) for row in rows)
