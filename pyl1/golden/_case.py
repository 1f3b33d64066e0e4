"""One input to a routine, and what an implementation made of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .. import classic, mended
from .._base.errors import InputError
from .._base.inputs import Cells, fractions, to_fraction
from ..classic._internal import DTYPES, Hardware, run_within
from ..exact._internal import L1, MINIMAX, IntegerTable, Loss, Scaled, product, scaled

ROUTINES = ("lwmed", "bl1s", "bl1")
"""The published ones."""
GENERAL_ROUTINES = ("quantile", "minimax")
"""These take weights and a whole design. No listing stands behind them, so only their optimum can be asked for."""
ALL_ROUTINES = (*ROUTINES, *GENERAL_ROUTINES)
PRECISIONS = ("single", "double")

# A run that stops takes up to some 3 m^2 iterations for m coefficients. A small case can afford far more.
_ITERATIONS_A_SQUARED_COEFFICIENT, _ROWS_VISITED_IN_A_SECOND, _MOST_ITERATIONS = 10, 20_000_000, 100_000


@dataclass(frozen=True)
class Case:
    """One input to LWMED, BL1S, BL1, or a quantile or minimax solver. Its numbers are decimals, kept as text.

    Attributes
    ----------
    id : str
        Its name.
    routine : {"lwmed", "bl1s", "bl1", "quantile", "minimax"}
        The routine that it is for.
    X : tuple of tuples of str
        The predictors, row by row. For LWMED, one column of weights. For quantile and minimax, the whole design, with
        its column of ones if it has one.
    y : tuple of str
        The response. For LWMED, the values.
    weights : tuple of str or None
        For quantile and minimax, one for each row.
    tau : str or None
        For quantile.

    Examples
    --------
    >>> from pyl1 import golden
    >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
    >>> case.shape
    (3, 1)
    """

    id: str
    routine: str
    X: tuple[tuple[str, ...], ...]
    y: tuple[str, ...]
    weights: tuple[str, ...] | None = field(default=None, kw_only=True)
    tau: str | None = field(default=None, kw_only=True)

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
        """The input as arrays, each number rounded once to the precision.

        Parameters
        ----------
        precision : {"single", "double"}
            That of the arrays.

        Returns
        -------
        X, y : ndarray
            New copies.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
        >>> case.arrays("single")[1]
        array([1., 2., 2.], dtype=float32)
        """
        if precision not in self._arrays:
            numbers = Hardware(precision)
            self._arrays[precision] = numbers.read(self.X, "X", 2), numbers.read(self.y, "y", 1)
        X, y = self._arrays[precision]
        return X.copy(), y.copy()  # a port may write on what it is given

    def arguments(self, precision: str) -> tuple[Any, ...]:
        """What a Python port is called with, each number rounded once to the precision.

        Parameters
        ----------
        precision : {"single", "double"}
            That of the arrays.

        Returns
        -------
        tuple
            (values, weights) for LWMED, (x, y) for BL1S, (X, y) for BL1, (X, y, tau, weights) for quantile, and
            (X, y, weights) for minimax. The arrays are new copies.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "quantile", X=(("1",), ("1",)), y=("3", "5"), weights=("2", "1"), tau="0.25")
        >>> case.arguments("double")[1:]
        (array([3., 5.]), 0.25, array([2., 1.]))
        """
        X, y = self.arrays(precision)
        if self.routine in ROUTINES:
            return {"lwmed": (y, X[:, 0]), "bl1s": (X[:, 0], y), "bl1": (X, y)}[self.routine]
        numbers = Hardware(precision)
        weights = numbers.read(self.weights or ["1"] * len(y), "weights", 1)
        if self.routine == "minimax":
            return X, y, weights
        return X, y, float(numbers.read([self.tau or "0.5"], "tau", 1)[0]), weights

    def _published_input(self, precision: str | int) -> tuple[Any, Any]:
        if self.routine not in ROUTINES:
            raise InputError(f"the published and the mended code have no {self.routine} routine; use pyl1.fit")
        return self.arrays(str(precision)) if precision in PRECISIONS else (self.X, self.y)

    def run(
        self, precision: str | int, engine: str = "fortran", start: Any = None, trace: bool | str = True
    ) -> classic.Run:
        """Run the routine of `pyl1.classic` on this input.

        Parameters
        ----------
        precision : {"single", "double", "exact"} or int
            The arithmetic. "exact" and a number of bits need the Python engine.
        engine : {"fortran", "python"}, default "fortran"
            The compiled module, or its line-by-line twin. They give the same bits.
        start : optional
            The first pivots, as in `pyl1.classic.bl1`. By default, the listing's.
        trace : bool or "rows", default True
            Whether to record every iteration; "rows" keeps only its pivots and median.

        Returns
        -------
        pyl1.classic.Run
            What the published code does.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
        >>> case.run("double").coef
        array([ 2., -0.])
        """
        X, y = self._published_input(precision)
        if self.routine == "lwmed":
            return classic.lwmed_run(y, X, engine=engine, precision=precision, trace=bool(trace))
        routine = classic.bl1s if self.routine == "bl1s" else classic.bl1
        return routine(X, y, engine=engine, precision=precision, start=start, trace=trace)

    def run_mended(self, precision: str | int, engine: str = "fortran", trace: bool | str = False) -> mended.Run:
        """Run the routine of `pyl1.mended` on this input.

        Parameters
        ----------
        precision : {"single", "double", "exact"} or int
            The arithmetic. "exact" and a number of bits need the Python engine.
        engine : {"fortran", "python"}, default "fortran"
            The compiled module, or its line-by-line twin. They give the same bits.
        trace : bool or "rows", default False
            Whether to record every iteration; "rows" keeps only its pivots and median.

        Returns
        -------
        pyl1.mended.Run
            The answer, with its certificate.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
        >>> case.run_mended("double").coef
        array([ 2.   , -0.125])
        """
        X, y = self._published_input(precision)
        if self.routine == "lwmed":
            return mended.lwmed_run(y, X, engine=engine, precision=precision)
        routine = mended.bl1s if self.routine == "bl1s" else mended.bl1
        return routine(X, y, engine=engine, precision=precision, trace=trace)

    def table(self, precision: str = "exact") -> IntegerTable:
        """The problem of `regression` in whole numbers, which pyl1's own exact work uses.

        Parameters
        ----------
        precision : {"exact", "single", "double"}, default "exact"
            The numbers as written, or as that precision rounds them.

        Returns
        -------
        object
            Its type is private. It keeps its optimum once that is found.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
        >>> case.table().objective([2, 0])
        Fraction(1, 1)
        """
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
            return IntegerTable(columns, product(columns[0], y))
        if self.routine in ROUTINES:
            return IntegerTable([Scaled(np.ones(len(self.y), dtype=object), 1), *columns], y, L1)
        tau, weights = self._tau_and_weights(precision)
        return IntegerTable(columns, y, MINIMAX if tau is None else Loss(tau), scaled(weights))

    def _tau_and_weights(self, precision: str) -> tuple[Fraction | None, Any]:
        tau, weights = self.tau or "0.5", self.weights or ["1"] * len(self.y)
        if precision != "exact":
            *_, tau, weights = self.arguments(precision)
        return None if self.routine == "minimax" else to_fraction(tau), weights

    def regression(self, precision: str = "exact") -> tuple[list[list[Fraction]], list[Fraction]]:
        """The problem that this input poses, in fractions.

        Parameters
        ----------
        precision : {"exact", "single", "double"}, default "exact"
            The numbers as written, or as that precision rounds them.

        Returns
        -------
        design : list of lists of Fraction
            The rows, each with a 1 for the intercept. For LWMED, the weights alone. For quantile and minimax, the
            design as it is; `weights` and `tau` complete the problem.
        response : list of Fraction
            For LWMED, each value times its weight.

        Examples
        --------
        >>> from pyl1 import golden
        >>> case = golden.Case("mine", "bl1s", X=(("8",), ("6",), ("0",)), y=("1", "2", "2"))
        >>> design, response = case.regression()
        >>> print(*design[0], "|", response[0])
        1 8 | 1
        """
        X, y = (self.X, self.y) if precision == "exact" else self.arrays(precision)
        rows, response = fractions(X, "X", 2).tolist(), fractions(y, "y", 1).tolist()
        if self.routine == "lwmed":  # sum(|w| |v - b|) is sum(|w v - w b|)
            return rows, [weight * value for (weight,), value in zip(rows, response, strict=True)]
        return [[Fraction(1), *row] for row in rows] if self.routine in ROUTINES else rows, response


def make_case(
    id: str,
    routine: str,
    X: Iterable[Iterable[Any]],
    y: Iterable[Any],
    weights: Iterable[Any] | None = None,
    tau: Any = None,
) -> Case:
    rows, response = tuple(tuple(map(str, row)) for row in X), tuple(map(str, y))
    if routine in ROUTINES:
        return Case(id, routine, rows, response)
    spelt_weights = ("1",) * len(response) if weights is None else tuple(map(str, weights))
    spelt_tau = None if routine == "minimax" else "0.5" if tau is None else str(tau)
    return Case(id, routine, rows, response, weights=spelt_weights, tau=spelt_tau)


def altered(case: Case, **changes: Any) -> Case:
    """A plain case, since what a vector records would no longer hold."""
    parts = {name: getattr(case, name) for name in ("id", "routine", "X", "y", "weights", "tau")}
    return make_case(**parts | changes)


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
    """What can be seen of a run from outside. Rows count from 0.

    Attributes
    ----------
    status : {"stopped", "cycle", "not_finite", "out_of_bounds"}
        As in `pyl1.classic.Run`.
    bits : tuple of str or None
        Each coefficient's IEEE bit pattern in hexadecimal. Every NaN is written as the default quiet NaN.
    iterations : int or None
        None for a run that never stops.
    steps : tuple of tuples of int
        Each iteration's pivot rows and median row; only the first few if the run never stops.

    Examples
    --------
    >>> from pyl1 import golden
    >>> vector = next(vector for vector in golden.load("bl1s") if vector.id == "bl1s-castillo-12")
    >>> outcome = vector.listing["single"]
    >>> outcome.status, outcome.coef, outcome.bits
    ('stopped', (3.5, 3.5), ('40600000', '40600000'))
    """

    status: str
    bits: tuple[str, ...] | None
    iterations: int | None
    steps: tuple[tuple[int, ...], ...]

    @property
    def basis(self) -> tuple[int, ...] | None:
        """The last iteration's rows; None if the run never stops."""
        return self.steps[-1] if self.steps and self.iterations is not None else None

    @property
    def coef(self) -> tuple[float, ...] | None:
        """The coefficients that `bits` spells; None if there are none."""
        return None if self.bits is None else tuple(map(from_bits, self.bits))

    def difference(self, other: "Outcome") -> str | None:
        """The first way in which two outcomes differ.

        Parameters
        ----------
        other : Outcome
            The one to compare with.

        Returns
        -------
        str or None
            The difference in words; None if there is none.

        Examples
        --------
        >>> from pyl1 import golden
        >>> vector = next(vector for vector in golden.load("bl1s") if vector.id == "bl1s-castillo-12")
        >>> vector.listing["single"].difference(vector.listing["double"])
        'coefficient bits 40600000 40600000 against 400c000000000000 400c000000000000'
        """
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
