"""The usual slips in a port of the mended routines, each as edits to their twin. docs/traps.md describes them."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import mended
from ..._base.errors import InputError
from ...classic._internal import DTYPES
from ...golden import Case
from ...golden._internal import ROUTINES, altered, bounded_run
from ...mended._internal import Edit, edited_twin, run_engine
from .._protocol import as_sent, rounded
from .slip_operations import Operations

Around = Callable[[Case, str, mended.Run], Iterator[mended.Run]]


class MendedSlip(NamedTuple):
    """One way of falling into a trap. `{other}` and `{own}` in a name stand for precisions."""

    trap: str
    name: str
    edits: tuple[Edit, ...] = ()
    around: Around | None = None
    """For a slip outside the routines: what becomes of the right run."""
    routines: tuple[str, ...] = ROUTINES

    def name_in(self, precision: str) -> str:
        return self.name.format(own=precision, other=other_precision(precision))

    def runs(self, case: Case, precision: str, right: mended.Run) -> list[mended.Run]:
        """What a port with this slip would return: one run, several if it has a choice, or none if it crashes."""
        try:
            if self.around:
                return list(self.around(case, precision, right))
            return [run_engine(_slipped_twin(self, precision), case.routine, *case.arrays(precision))]
        except (ArithmeticError, IndexError, InputError):
            return []


def other_precision(precision: str) -> str:
    return "double" if precision == "single" else "single"


@functools.cache
def _slipped_twin(slip: MendedSlip, precision: str) -> Any:
    operations = Operations(precision)
    return edited_twin(slip.edits, precision, {name: getattr(operations, name) for name in dir(operations)})


def _changed(run: mended.Run, precision: str, change: Callable[[Any], float]) -> mended.Run:
    """Each number, as it is printed and read back."""
    coef, dual = ([rounded(change(value), precision) for value in part] for part in (run.coef, run.dual))
    return replace(run, coef=np.array(coef, dtype=DTYPES[precision]), dual=np.array(dual, dtype=DTYPES[precision]))


def in_the_other_precision(case: Case, precision: str) -> Iterator[mended.Run]:
    """A port may read the text or be handed the numbers, and may print a value or the shortest decimal for it."""
    X, y = case.arrays(precision)
    for given in (as_sent(case, precision), altered(case, X=X.astype(float), y=y.astype(float))):
        run = given.run_mended(other_precision(precision), trace="rows")
        yield _changed(run, precision, float)
        yield _changed(run, precision, lambda value: float(str(value)))


def _published(case: Case, precision: str, right: mended.Run) -> Iterator[mended.Run]:
    run = bounded_run(case, precision)
    if run.coef is not None:
        yield mended.Run(right.status, run.coef, run.basis, run.iterations, right.dual, run.trace)  # type: ignore[arg-type]


def _printing_too_few(case: Case, precision: str, right: mended.Run) -> Iterator[mended.Run]:
    for digits in range(6, 9 if precision == "single" else 17):
        yield _changed(right, precision, lambda value, digits=digits: float(f"{value:.{digits}g}"))  # type: ignore[misc]


def _printing_unsigned_zeros(case: Case, precision: str, right: mended.Run) -> Iterator[mended.Run]:
    yield _changed(right, precision, lambda value: float(value) + 0)


def _rows_shifted(shift: int, case: Case, precision: str, right: mended.Run) -> Iterator[mended.Run]:
    yield replace(right, basis=tuple(row + shift for row in right.basis))


def _without_the_first_basis(case: Case, precision: str, right: mended.Run) -> Iterator[mended.Run]:
    yield replace(right, iterations=right.iterations - len(right.basis))


_REGRESSIONS = ("bl1s", "bl1")

_FUSED_UPDATES = (
    ("residual - residual[median] * table[:, k]", "all_fused(residual, residual[median], table[:, k])"),
    ("table[:, j] - factor * table[:, k]", "all_fused(table[:, j], factor, table[:, k])"),
    ("inverse[:, j] - factor * inverse[:, k]", "all_fused(inverse[:, j], factor, inverse[:, k])"),
)
_FUSED_GAIN = (("(slack / 2 + 4 * eps * total)", "fused(slack / 2, -4 * eps, total)"),)
# A compiler forms no product that it can fuse into every use, so Dekker's `term` is never rounded.
_FUSED_ACCURATE_SUM = (
    ("splitter * a[i] - (splitter * a[i] - a[i])", "fused(-fused(-a[i], -splitter, a[i]), -splitter, a[i])"),
    ("splitter * b[i] - (splitter * b[i] - b[i])", "fused(-fused(-b[i], -splitter, b[i]), -splitter, b[i])"),
    (
        "((((a_high * b_high - term) + a_high * b_low) + a_low * b_high) + a_low * b_low)",
        "fused(fused(fused(fused(a_high * b_high, a[i], b[i]), -a_high, b_low), -a_low, b_high), -a_low, b_low)",
    ),
    ("after = remainder - term", "after = fused(remainder, a[i], b[i])"),
    ("(taken - term)", "fused(taken, a[i], b[i])"),
)
_FUSED = "fused multiply-add (compile with -ffp-contract=off)"

# Where several explain a port equally well, the first is named.
MENDED_SLIPS = (
    MendedSlip(
        "The other routines",
        "a port of the published routines, checked with --reference mended",
        around=_published,
    ),
    MendedSlip(
        "The other precision",
        "the other precision ({other} for {own})",
        around=lambda case, precision, right: in_the_other_precision(case, precision),
    ),
    MendedSlip("Fused multiply-add", _FUSED, (*_FUSED_UPDATES, *_FUSED_GAIN, *_FUSED_ACCURATE_SUM)),
    MendedSlip("Fused multiply-add", f"{_FUSED}, in the updates of the table", _FUSED_UPDATES, routines=_REGRESSIONS),
    MendedSlip(
        "Ties in maxloc",
        "ties in maxloc go to the last row (Fortran takes the first; Rust's max_by takes the last)",
        (("maxloc(sizes, 1)", "n - int(np.argmax(sizes[:0:-1]))"),),
        routines=("lwmed",),
    ),
    MendedSlip(
        "An array statement that reads what it writes",
        "an array statement that reads what it writes: residual(median) is changed halfway through first_basis's loop",
        (
            (
                "residual[:] = residual - residual[median] * table[:, k]",
                "for row in span(1, n): residual[row] = residual[row] - residual[median] * table[row, k]",
            ),
        ),
        routines=_REGRESSIONS,
    ),
    MendedSlip(
        "An array statement that reads what it writes",
        "an array statement that reads what it writes: the pivot is changed halfway through dividing its column",
        (
            (
                "table[:, k] = table[:, k] / factor",
                "for row in span(1, n): table[row, k] = table[row, k] / table[median, k]",
            ),
        ),
        routines=_REGRESSIONS,
    ),
    MendedSlip(
        "An array statement that reads what it writes",
        "an array statement that reads what it writes: residual(median) is changed halfway through descend's loop",
        (
            (
                "zero, depth >= level)",
                "zero, (depth >= level) & (np.arange(n + 1) <= median))",
            ),
        ),
        routines=_REGRESSIONS,
    ),
    MendedSlip(
        "scale",
        "scale(x, n) as x * 2**n, where 2**n overflows or underflows by itself (use ldexp or scalbn)",
        (("wp.exponent, wp.scale", "wp.exponent, times_a_power_of_two"),),
    ),
    MendedSlip(
        "scale",
        "scale(x, n) as x * 2**n, with a negative power taken as a reciprocal (use ldexp or scalbn)",
        (("wp.exponent, wp.scale", "wp.exponent, times_a_reciprocal_power"),),
    ),
    MendedSlip(
        "Integer division",
        "the shift rounded down, not towards zero, as by Python's //",
        (("int(exponent(maxval(abs(column))) / 16)", "(exponent(maxval(abs(column))) // 16)"),),
    ),
    MendedSlip(
        "Lehmer's generator",
        "Lehmer's generator in 32 bits, which overflow",
        (("48271 * seed % 2147483647", "48271 * seed % 2**32 % 2147483647"),),
    ),
    MendedSlip(
        "The accurate sums",
        "the accurate sums simplified to plain ones, as -ffast-math does",
        (("return remainder + lost", "return remainder"),),
    ),
    MendedSlip("Printing", "numbers printed with too few digits", around=_printing_too_few),
    MendedSlip("Printing", "the sign of zero lost in printing (-0 is written as 0)", around=_printing_unsigned_zeros),
    MendedSlip("Counting", "rows reported one too low (counted from 0)", around=functools.partial(_rows_shifted, -1)),
    MendedSlip("Counting", "rows reported one too high", around=functools.partial(_rows_shifted, 1)),
    MendedSlip(
        "Counting",
        "the first basis's medians not counted as iterations",
        around=_without_the_first_basis,
        routines=_REGRESSIONS,
    ),
)
