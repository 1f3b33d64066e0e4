"""Holds a port to `pyl1.mended`: its bits, and each of its steps."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .. import mended
from ..classic._internal import DTYPES
from ..golden._internal import row_list, to_bits
from ._bits import worst_difference
from ._protocol import Answer, Steps, read_numbers
from ._result import Result

_NO_ROW = -1
"""The Fortran's 0 in the place of a dependent column, counted from 0."""


def difference(answer: Answer, run: mended.Run, routine: str, precision: str) -> str | None:
    """How an answer differs from the mended routine's, or None. What is optional counts if it is given."""
    if routine == "lwmed":
        misses = list(_median_misses(answer, run))
    else:
        misses = [*parting(answer.steps, run), *_regression_misses(answer, run, precision)]
    if answer.status is not None and answer.status != run.status:
        misses.append(f"status {answer.status}, but the mended routine says {run.status}")
    if answer.dual is not None:
        misses += _bit_misses(read_numbers(answer.dual, "dual", precision), run.dual, "multiplier", precision)
    return "; ".join(misses) or None


def parting(steps: Steps, run: mended.Run) -> list[str]:
    """The first of the port's steps that the mended routine does not take. The pivots may come in any order."""
    trace = run.trace or ()
    for iteration, rows in steps:
        known = trace[iteration - 1] if 1 <= iteration <= len(trace) else None
        pivots = [row for row in rows[:-1] if row != rows[-1]]
        if known is None or rows[-1:] != (known.median,) or _in_order(pivots) != _in_order(known.pivots):
            theirs = f"it has {row_list(known.basis)}" if known else "it has no such iteration"
            return [f"parts from the mended routine at iteration {iteration}: rows {row_list(rows)}, but {theirs}"]
    return []


def unchecked_parts(routine: str, results: Iterable[Result]) -> str | None:
    """A note on what a pass does not cover, because the port left it out."""
    answers = [result.answer for result in results if result.kind == "pass" and result.answer]
    is_absent = {
        "steps": routine != "lwmed" and not all(answer.steps for answer in answers),
        "status": any(answer.status is None for answer in answers),
        "dual": any(answer.dual is None for answer in answers),
    }
    absent = [name for name in is_absent if is_absent[name]]
    return f"Not checked, since the port does not always give them: {', '.join(absent)}." if absent else None


def _median_misses(answer: Answer, run: mended.Run) -> Iterator[str]:
    if answer.basis != run.basis:
        yield f"row {row_list(answer.basis or ())}, but the mended routine picks row {row_list(run.basis)}"


def _regression_misses(answer: Answer, run: mended.Run, precision: str) -> Iterator[str]:
    if _in_order(answer.basis or ()) != _in_order(run.basis):
        yield f"basis {row_list(answer.basis or ())}, but the mended routine has {row_list(run.basis)}"
    if answer.iterations != run.iterations:
        yield f"{answer.iterations} iterations, but the mended routine takes {run.iterations}"
    elif answer.steps and (absent := set(range(1, run.iterations + 1)) - {count for count, _ in answer.steps}):
        yield f"no step is given for iteration {min(absent)}; give every step or none"
    yield from _bit_misses(answer.coef or (), run.coef, "coefficient", precision)


def _bit_misses(numbers: Sequence[float], expected: Any, noun: str, precision: str) -> Iterator[str]:
    found = np.array(numbers, dtype=DTYPES[precision])
    if to_bits(found) != to_bits(expected):
        yield worst_difference(found, expected, noun)


def _in_order(rows: Iterable[int]) -> list[int]:
    return sorted(row for row in rows if row != _NO_ROW)
