"""Finds the iteration at which a failed run went wrong, and the registered fault behind it.

The descent recovers from most slips, so the search starts among the iterations that decide the ending: the
cycle, the last round of the stopping test, or the one that overran.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.inputs import to_fraction
from ..classic import Run, Step
from ..classic._numbers import DTYPES, arithmetic
from ..classic._twin.bl1 import eliminate
from ..classic._twin.support import filled, matrix, vector, zero
from ..exact._rational import fraction
from ..golden import Case
from ..golden._optimality import Judge
from ._edge import Geometry, is_weighted_median
from ._register import Fault, faults


@dataclass(frozen=True)
class Diagnosis:
    fault: Fault
    step: Step
    rows: tuple[int, ...]
    """The rows that set the fault off."""


def diagnose(case: Case, precision: str, run: Run) -> Diagnosis:
    """`run` must have a trace, and must not have reached the optimum."""
    name, step, rows = _cause(case, precision, run)
    return Diagnosis(faults()[name], step, tuple(rows))


def _cause(case: Case, precision: str, run: Run) -> tuple[str, Step, Sequence[int]]:
    steps = run.trace or ()
    if case.routine == "lwmed":
        name, rows = _median_fault(case, precision, steps[0])
        return name, steps[0], rows
    geometry = Geometry(case)
    if case.routine == "bl1" and geometry.width == 2 and run.status == "out_of_bounds" and len(run.basis) == 2:
        return "one-predictor", steps[-1], ()
    if not geometry.has_full_rank:
        return "dependent-pivots", steps[0], steps[0].pivots
    deciding = period(steps) if run.status == "cycle" else 1 if run.status == "out_of_bounds" else geometry.width
    for step in steps[-deciding:]:
        if not geometry.is_lowest_on_edge(step.pivots, step.median):
            return _trace_back(case, precision, geometry, steps[: step.iteration])
    return _with_sound_steps(case, precision, geometry, run, steps[-deciding:])


def period(steps: Sequence[Step]) -> int:
    """The length of a proved cycle: Brent's method compares with the state after a power of two."""
    return len(steps) - (1 << (len(steps) - 1).bit_length() - 1)


def _trace_back(case: Case, precision: str, geometry: Geometry, steps: Sequence[Step]) -> tuple[str, Step, Any]:
    """Dependent pivots were let in by an earlier iteration, or were there from the start."""
    for step in reversed(steps):
        if geometry.are_independent(step.pivots):
            name, rows = _median_fault(case, precision, step)
            return name, step, rows
    return "dependent-pivots", steps[0], steps[0].pivots


def _with_sound_steps(
    case: Case, precision: str, geometry: Geometry, run: Run, deciding: Sequence[Step]
) -> tuple[str, Step, Sequence[int]]:
    last = deciding[-1]
    vertex = geometry.fit_through(last.basis)
    on_fit = [row for row, residual in enumerate(geometry.residuals(vertex)) if not residual]
    if run.status == "cycle":
        first = next(step for step in run.trace or () if any(step.basis == other.basis for other in deciding))
        if all(geometry.fit_through(step.basis) == vertex for step in deciding):
            return "degenerate-cycle", first, on_fit
        return "flat-cycle", first, sorted({row for step in deciding for row in step.basis})
    if geometry.objective(last.basis) > Judge(case, "exact").best.objective:
        return "degenerate-stop", last, on_fit
    if _beyond_range(map(fraction, vertex), precision) or _rows_beyond_range(case, precision, last.pivots):
        return "range", last, last.basis
    if tied := _not_numbers(_posed(case, "exact", last.pivots)[1]) if run.status == "not_finite" else []:
        return "tied-column", last, tied
    return "rounding", last, last.basis


def _is_finite(value: Any) -> bool:
    return bool(abs(value) < math.inf)


def _beyond_range(exact: Iterable[Any], precision: str) -> bool:
    """Whether any of the numbers overflows or underflows in that precision."""
    if precision == "exact":
        return False
    least, most = float(np.finfo(DTYPES[precision]).tiny), float(np.finfo(DTYPES[precision]).max)
    return any(0 < abs(value) < least or most < abs(value) < math.inf for value in exact)


def _rows_beyond_range(case: Case, precision: str, pivots: tuple[int, ...]) -> list[int]:
    rows = zip(*_posed(case, "exact", pivots), strict=True)
    return [row for row, numbers in enumerate(rows) if _beyond_range(numbers, precision)]


@functools.lru_cache(maxsize=2)
def _posed(case: Case, precision: str, pivots: tuple[int, ...]) -> list[Sequence[Any]]:
    """The values and weights that LWMED is given for these pivots, then what is left of each column."""
    numbers = arithmetic(precision)
    X, y = numbers.read(case.X, "X", 2), numbers.read(case.y, "y", 1)
    n, k = X.shape
    values, weights, columns = vector(y), vector(X[:, 0]), vector(map(vector, X.T))
    if pivots:
        rows = vector(row + 1 for row in pivots)
        with np.errstate(all="ignore"):
            eliminate(n, k + 1, 1, rows, values, weights, columns, filled(n, zero), filled(n, zero), matrix(n, k))
        values[rows[k]] = zero
    weights[1:] = map(abs, weights[1:])
    return [numbers.publish(part[1:]) for part in (values, weights, *columns[1:])]


def _not_numbers(values: Sequence[Any]) -> list[int]:
    return [row for row, value in enumerate(values) if value != value]


def _median_fault(case: Case, precision: str, step: Step) -> tuple[str, Sequence[int]]:
    """Why LWMED gave this iteration no lowest vertex. A cause that exact arithmetic lacks is rounding."""
    values, weights, *_ = _posed(case, precision, step.pivots)
    exact_values, exact_weights, *_ = _posed(case, "exact", step.pivots)
    lost = _not_numbers(weights)
    if lost and (tied := _not_numbers(exact_weights)):
        return "tied-column", tied
    if beyond := _rows_beyond_range(case, precision, step.pivots):
        return "range", beyond
    if lost := lost or [row for row, w in enumerate(weights) if w and not (_is_finite(w) and _is_finite(values[row]))]:
        return "rounding", lost
    undefined = _not_numbers(values)
    zeros = [row for row, weight in enumerate(weights) if weight and values[row] == 0 == exact_values[row]]
    if step.median is None and not undefined:
        return "empty-side", ()
    if step.median is not None and step.median not in undefined:
        weighted = [row for row, weight in enumerate(weights) if weight]
        points, masses = ([to_fraction(part[row]) for row in weighted] for part in (values, weights))
        chosen = values[step.median]
        balanced = _is_finite(chosen) and is_weighted_median(points, masses, to_fraction(chosen))
        if balanced and not weights[step.median] and not exact_weights[step.median]:
            return "weightless-median", [step.median]
        if balanced:
            return "rounding", [step.median]
        if zeros and chosen > 0 and is_weighted_median(points, masses, 0):
            return "zero-skipped", zeros
        if zeros and chosen <= 0 and not undefined:
            return "zero-counted-twice", zeros
    if tied := _not_numbers(exact_values) if undefined else []:
        return "nan-value", tied
    return "rounding", undefined or step.basis[-1:]
