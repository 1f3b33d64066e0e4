"""Finds the iteration at which a failed run went wrong, and the registered fault behind it.

The descent recovers from most slips, so the search starts among the iterations that decide the ending: the
cycle, the last round of the stopping test, or the one that overran.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.inputs import Cells
from ...classic import Run, Step
from ...classic._internal import UNFINISHED
from ...exact._internal import scaled
from ...golden import Case
from .edge import Geometry
from .elimination import ExactElimination, Quotients, Tie, posed
from .register import Fault, faults


@dataclass(frozen=True)
class Diagnosis:
    fault: Fault
    step: Step
    rows: tuple[int, ...]
    """The rows that set the fault off."""
    tie: Tie | None = None
    """For a tie in a predictor, the first column that has one."""


def diagnose(case: Case, precision: str, run: Run) -> Diagnosis | None:
    """`run` must have a trace, and must not have reached the optimum. An unfinished one may show no fault."""
    steps = run.trace or ()
    if case.routine == "lwmed":
        return _median_fault(case, precision, steps[0])
    geometry = Geometry(case)
    if case.routine == "bl1" and geometry.width == 2 and run.status == "out_of_bounds" and len(run.basis) == 2:
        return _blame("one-predictor", steps[-1], ())
    if not geometry.has_full_rank:
        return _blame("dependent-pivots", steps[0], steps[0].pivots)
    deciding = period(steps) if run.status == "cycle" else 1 if run.status == "out_of_bounds" else geometry.width
    for step in steps[-deciding:]:
        if not geometry.is_lowest_on_edge(step.pivots, step.median):
            found = _trace_back(case, precision, geometry, steps[: step.iteration])
            return _at_first_sight(found, steps) if run.status == "cycle" else found
    if run.status == UNFINISHED:
        return None
    return _with_sound_steps(case, precision, geometry, run, steps[-deciding:])


def first_slip(case: Case, precision: str, steps: Sequence[Step]) -> Diagnosis | None:
    """The first of a run's opening steps that takes a wrong median, whether or not the descent recovers from it."""
    geometry = Geometry(case)
    for step in steps:
        if not geometry.is_lowest_on_edge(step.pivots, step.median):
            return _trace_back(case, precision, geometry, steps[: step.iteration])
    return None


def period(steps: Sequence[Step]) -> int:
    """The length of a proved cycle: Brent's method compares with the state after a power of two."""
    return len(steps) - (1 << (len(steps) - 1).bit_length() - 1)


def _blame(name: str, step: Step, rows: Sequence[int], tie: Tie | None = None) -> Diagnosis:
    return Diagnosis(faults()[name], step, tuple(rows), tie)


def _at_first_sight(found: Diagnosis, steps: Sequence[Step]) -> Diagnosis:
    """A cycle is proved only after several rounds, and the reader wants the first."""
    blamed = (found.step.pivots, found.step.median)
    return replace(found, step=next(step for step in steps if (step.pivots, step.median) == blamed))


def _where(holds: Cells) -> list[int]:
    return np.flatnonzero(holds).tolist()


def _trace_back(case: Case, precision: str, geometry: Geometry, steps: Sequence[Step]) -> Diagnosis:
    """Dependent pivots were let in by an earlier iteration, or were there from the start."""
    for step in reversed(steps):
        if geometry.are_independent(step.pivots):
            return _median_fault(case, precision, step)
    return _blame("dependent-pivots", steps[0], steps[0].pivots)


def _with_sound_steps(case: Case, precision: str, geometry: Geometry, run: Run, deciding: Sequence[Step]) -> Diagnosis:
    last = deciding[-1]
    vertex = geometry.fit_through(last.basis)
    if run.status == "cycle":
        bases = {step.basis for step in deciding}
        first = next(step for step in run.trace or () if step.basis in bases)
        if all(geometry.fit_through(basis) == vertex for basis in bases):
            return _blame("degenerate-cycle", first, geometry.rows_on_fit(last.basis))
        return _blame("flat-cycle", first, sorted({row for basis in bases for row in basis}))
    if geometry.objective(last.basis) > geometry.table.optimum.objective:
        return _blame("degenerate-stop", last, geometry.rows_on_fit(last.basis))
    exact = ExactElimination(case, last.pivots)
    if Quotients(*scaled(vertex)).is_beyond_range(precision).any() or exact.is_beyond_range(precision).any():
        return _blame("range", last, last.basis)
    if run.status == "not_finite" and (tied := _where(exact.weights.is_nan())):
        return _blame("tied-column", last, tied, exact.first_tie())
    return _blame("rounding", last, last.basis)


@np.errstate(invalid="ignore")
def _median_fault(case: Case, precision: str, step: Step) -> Diagnosis:
    """Why LWMED gave this iteration no lowest vertex. A cause that exact arithmetic lacks is rounding."""
    (values, weights), exact = posed(case, precision, step.pivots), ExactElimination(case, step.pivots)
    is_weighted, median = weights != 0, step.median
    lost = _where(weights != weights)
    if lost and (tied := _where(exact.weights.is_nan())):
        return _blame("tied-column", step, tied, exact.first_tie())
    if beyond := _where(exact.is_beyond_range(precision)):
        return _blame("range", step, beyond)
    if lost := lost or _where(is_weighted & ~(_is_finite(weights) & _is_finite(values))):
        return _blame("rounding", step, lost)
    undefined = _where(values != values)
    zeros = _where(is_weighted & (values == 0) & exact.values.is_zero())
    if median is None and not undefined:
        return _blame("empty-side", step, ())
    if median is not None and median not in undefined:
        chosen = values[median]
        balanced = _is_finite(chosen) and _is_weighted_median(values, weights, chosen)
        if balanced and not is_weighted[median] and exact.weights.is_zero()[median]:
            return _blame("weightless-median", step, [median])
        if balanced:
            return _blame("rounding", step, [median])
        if zeros and chosen > 0 and _is_weighted_median(values, weights, 0):
            return _blame("zero-skipped", step, zeros)
        if zeros and chosen <= 0 and not undefined:
            return _blame("zero-counted-twice", step, zeros)
    if undefined and (tied := _where(exact.values.is_nan())):
        return _blame("nan-value", step, tied)
    return _blame("rounding", step, undefined or step.basis[-1:])


def _is_finite(values: Any) -> Any:
    return abs(values) < math.inf


def _is_weighted_median(values: Cells, weights: Cells, value: Any) -> bool:
    """The weights are summed without rounding."""
    masses = scaled(weights).numerators
    return bool(2 * max(masses[values < value].sum(), masses[values > value].sum()) <= masses.sum())
