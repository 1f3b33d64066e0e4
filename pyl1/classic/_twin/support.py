"""The twin of support.f90, and the few things that Fortran has built in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

Vector = list[Any]
Matrix = list[Any]

zero: Any = 0  # an integer takes on the precision of whatever it meets
no_row = 0
stopped, cycling, not_finite, out_of_bounds, no_memory = range(5)
NO_BUDGET = 2**31 - 1


def span(first: int, last: int, step: int = 1) -> range:
    """The values of a Fortran DO loop, `last` included."""
    return range(first, last + step, step)


def vector(items: Iterable[Any]) -> Vector:
    """The items as an array that counts from 1."""
    return [None, *items]


def filled(length: int, value: Any) -> Vector:
    return vector([value] * length)


def matrix(rows: int, columns: int) -> Matrix:
    return vector(filled(rows, zero) for _ in range(columns))


def swap(order: Vector, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]


def holds_row(order: Vector, place: int) -> bool:
    """Whether order[place] exists and names a row. Storage that was never set counts as zero."""
    return place < len(order) and order[place] != no_row


@dataclass
class CycleWatch:
    """Brent's method: keep the state seen at calls 1, 2, 4, 8, ... and compare each later state with it."""

    kept: Vector | None = None
    calls: int = 0


def has_repeated(watch: CycleWatch, state: Vector) -> bool:
    """True only if this very state was seen before, which proves that the loop never ends."""
    repeated = state == watch.kept
    watch.calls += 1
    if watch.calls.bit_count() == 1:
        watch.kept = state
    return repeated


@dataclass
class History:
    """The first `room` iterations, each as its basis, values, weights and order, or as its basis alone."""

    room: int
    whole: bool
    steps: list[tuple[Vector, ...]] = field(default_factory=list)
    budget: int = NO_BUDGET
    """The run gives up after so many iterations, with the status `cycling`."""


def record(trace: History, iteration: int, basis: Vector, values: Vector, weights: Vector, order: Vector) -> None:
    if iteration <= trace.room:
        trace.steps.append((basis[1:], *(part[1:] if trace.whole else [] for part in (values, weights, order))))


def outcome(coef: Vector) -> int:
    """The status of a run that reaches the listing's final output statement."""
    return stopped if all(abs(value) < math.inf for value in coef[1:]) else not_finite
