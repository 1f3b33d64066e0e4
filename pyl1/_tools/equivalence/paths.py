"""Runs each program along the current path of the search, and gives what it did as whole numbers."""

import contextlib
import ctypes
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...classic._internal import STATUSES, History, Twin, no_row, support
from .mended import SymbolicMendedTwin
from .terms import EndlessError, TermTable

FORTRAN, TWIN, LISTING = PROGRAMS = ("the Fortran", "the twin", "the listing")
OUT_OF_BOUNDS, CYCLE = "out_of_bounds", "cycle"
MENDED_LWMED = "mended lwmed"
MEDIANS = ("lwmed", MENDED_LWMED)
_MENDED_STATUSES = ("optimal", "unproved", "no_memory")
# Why the runtime left a program, by its code. Ours must report an index out of bounds; the listing just has one.
_ABRUPT_ENDS = (
    None,
    "indexes out of bounds, and does not report it",
    "never ends",
    "halts",
    "outgrows the proof's tables",
)
# An entry of the work array that no program has looked at yet is this plus its place, which is no row.
_UNKNOWN = 1000


class Size(NamedTuple):
    """One search. `iterations` is for BL1S and BL1; a run that takes more is followed up to its next call of LWMED."""

    routine: str
    rows: int
    coefficients: int = 1
    iterations: int = 0
    has_start: bool = False
    """Whether to try every given start, in place of the listing's own."""
    changes_order: bool = True
    """Whether LWMED's stand-in changes the work array at every call, or at none."""
    budget: int = support.NO_BUDGET


class Trace(NamedTuple):
    """What one program did. A term is its number."""

    calls: list[int]
    """For each call of LWMED: the values, the weights, the work array and the median."""
    status: str
    results: list[int]
    """For LWMED the median, the values, the weights and the work array. For the mended one, the median and the
    dual. Otherwise the iterations, coef and basis."""


class Path(NamedTuple):
    traces: dict[str, Trace]
    setting: list[int]
    """The work array that LWMED was given, with 0 where it is never read; or the start rows."""


class _UnknownEntryError(Exception):
    """A program used this place of the work array as an index, so the search must now say what it holds."""


class _Unknown:
    def __init__(self, place: int) -> None:
        self.place = place

    def __index__(self) -> int:
        raise _UnknownEntryError(self.place)


class Programs:
    def __init__(self, library: ctypes.CDLL, twin: Twin, listing_routines: list[str]) -> None:
        self.library, self.terms, self._twin, self._listing_routines = (
            library,
            TermTable(library),
            twin,
            listing_routines,
        )
        self.mended = SymbolicMendedTwin(self.terms)
        self._record, self._record_length = (ctypes.c_int * 4096).in_dll(library, "record"), self.cell("record_length")
        self._bad_index = ctypes.c_long.in_dll(library, "bad_index")
        self._twin_calls: list[int] = []
        self._answers: list[int] = []

    def cell(self, name: str) -> ctypes.c_int:
        return ctypes.c_int.in_dll(self.library, name)

    def log(self) -> Any:
        """Each comparison on the current path: the program, the truths, the two terms and the outcome."""
        return ((ctypes.c_int * 5) * self.cell("log_count").value).in_dll(self.library, "comparison_log")

    @contextlib.contextmanager
    def searching(self, size: Size) -> Iterator[None]:
        """Within this, the twin's zero is a term, and its BL1S and BL1 call the stand-in."""
        self._size, rows, name = size, range(1, size.rows + 1), self.terms.input
        if size.routine in MEDIANS:
            self._y, self._x = [name(f"value{row}") for row in rows], [[name(f"weight{row}") for row in rows]]
        else:
            self._y = [name(f"y{row}") for row in rows]
            self._x = [
                [name(f"x{row}_{j}" if size.routine == "bl1" else f"x{row}") for row in rows]
                for j in range(1, size.coefficients)
            ]
        self.inputs = [term.number for column in (self._y, *self._x) for term in column]
        self.cell("free_calls").value, self.cell("changes_order").value = size.iterations, size.changes_order
        self.cell("folds_constants").value = size.routine == MENDED_LWMED
        self.library.start_search()
        spaces = [function.__globals__ for function in (self._twin.lwmed, self._twin.bl1s, self._twin.bl1)]
        saved = [{key: space[key] for key in ("zero", "lwmed")} for space in spaces]
        for space in spaces:
            space.update(zero=self.terms.zero, **({} if size.routine == "lwmed" else {"lwmed": self._stand_in}))
        try:
            yield
        finally:
            for space, names in zip(spaces, saved, strict=True):
                space.update(names)

    def run(self) -> Path:
        self.library.start_path()
        if self._size.routine == MENDED_LWMED:
            return self._mended_medians()
        return self._medians() if self._size.routine == "lwmed" else self._regressions()

    def _mended_medians(self) -> Path:
        n = self._size.rows
        cells = (ctypes.c_int * (3 + 3 * n))(n, 0, 0, *[0] * n, *self.inputs)
        abrupt_end = self._call(FORTRAN, "mended_median", cells)
        ours = Trace([], abrupt_end or _MENDED_STATUSES[cells[1]], [] if abrupt_end else cells[2 : 3 + n])
        top = self.terms.number_of(sys.float_info.max)
        if ours.results[:1] == [no_row] and any(right == top and not holds for *_, right, holds in self.log()):
            # The Fortran's first test has refused a number that is not finite. For the twin, its caller does that.
            return Path({FORTRAN: ours}, [])
        self.library.start_program(PROGRAMS.index(TWIN))
        try:
            status, *results = self.mended.lwmed(self._y, self._x[0])
            theirs = Trace([], _MENDED_STATUSES[status], results)
        except _BROKEN_TWIN as error:
            theirs = Trace([], _why_broken(error), [])
        return Path({FORTRAN: ours, TWIN: theirs}, [])

    def _medians(self) -> Path:
        """The work array may hold any rows from earlier calls. An entry is chosen only once a program reads it."""
        n = self._size.rows
        order = [_UNKNOWN + place for place in range(n)]
        while True:
            try:
                traces = {FORTRAN: self._compiled_median(FORTRAN, order), TWIN: self._twin_median(order)}
                if "lwmed" in self._listing_routines:
                    traces[LISTING] = self._compiled_median(LISTING, order)
                return Path(traces, [row if row < _UNKNOWN else no_row for row in order])
            except _UnknownEntryError as read:
                order[read.args[0]] = self.library.choose(n + 1)
                self.cell("log_count").value = 0

    def _compiled_median(self, program: str, order: list[int]) -> Trace:
        cells = (ctypes.c_int * (2 + 3 * len(order)))(len(order), 0, *self.inputs, *order)
        abrupt_end = self._call(program, "median", cells)
        index = self._bad_index.value if abrupt_end else cells[1]
        if index >= _UNKNOWN and index in order:
            raise _UnknownEntryError(index - _UNKNOWN)
        if abrupt_end or (program == FORTRAN and cells[1] == no_row):
            return Trace([], abrupt_end or OUT_OF_BOUNDS, [])
        return Trace([], "stopped", cells[1:])

    def _twin_median(self, given: list[int]) -> Trace:
        values, weights = [None, *self._y], [None, *self._x[0]]
        order = [None, *[row if row < _UNKNOWN else _Unknown(row - _UNKNOWN) for row in given]]
        self.library.start_program(PROGRAMS.index(TWIN))
        try:
            median = self._twin.lwmed(len(given), values, weights, order)
            if median == no_row:
                return Trace([], OUT_OF_BOUNDS, [])
            rows = [row if type(row) is int else _UNKNOWN + row.place for row in order[1:]]  # type: ignore[union-attr]
            return Trace([], "stopped", [median.__index__(), *self._numbers(values[1:] + weights[1:]), *rows])
        except _BROKEN_TWIN as error:
            return Trace([], _why_broken(error), [])

    def _regressions(self) -> Path:
        size = self._size
        start = [1 + self.library.choose(size.rows) if size.has_start else no_row for _ in self._x]
        traces = {FORTRAN: self._compiled_regression(FORTRAN, start)}
        traces[TWIN] = self._twin_regression(start, traces[FORTRAN].calls[3 * size.rows :: 3 * size.rows + 1])
        if size.routine in self._listing_routines:
            traces[LISTING] = self._compiled_regression(LISTING, start)
        return Path(traces, start)

    def _compiled_regression(self, program: str, start: list[int]) -> Trace:
        size, m = self._size, self._size.coefficients
        given = [size.rows, m, size.routine == "bl1s", size.budget, 0, 0, *[0] * (2 * m), *start, *self.inputs]
        cells = (ctypes.c_int * len(given))()
        cells[:] = given
        status = self._call(program, "regression", cells) or STATUSES[cells[4]]
        has_results = status in ("stopped", "not_finite")
        return Trace(self._record[: self._record_length.value], status, cells[5 : 6 + 2 * m] if has_results else [])

    def _twin_regression(self, start: list[int], answers: list[int]) -> Trace:
        n, m = self._size.rows, self._size.coefficients
        self._twin_calls, self._answers = [], answers[::-1]
        x, y = [None, *[[None, *column] for column in self._x]], [None, *self._y]
        coef, basis, trace = (
            support.filled(m, self.terms.zero),
            support.filled(m, no_row),
            History(0, False, [], self._size.budget),
        )
        self.library.start_program(PROGRAMS.index(TWIN))
        try:
            if self._size.routine == "bl1s":
                code, iterations = self._twin.bl1s(n, x[1], y, start[0], coef, basis, trace)
            else:
                code, iterations = self._twin.bl1(n, m, x, y, [None, *start], coef, basis, trace)
        except _BROKEN_TWIN as error:
            return Trace(self._twin_calls, _why_broken(error), [])
        has_results = STATUSES[code] in ("stopped", "not_finite")
        results = [iterations, *self._numbers(coef[1:]), *basis[1:]] if has_results else []
        return Trace(self._twin_calls, STATUSES[code], results)

    def _stand_in(self, n: int, values: list[Any], weights: list[Any], order: list[Any]) -> int:
        """As that of runtime.c, with the answers that the Fortran got."""
        median = self._answers.pop() if self._answers else no_row
        self._twin_calls += self._numbers(values[1 : n + 1] + weights[1 : n + 1]) + order[1 : n + 1] + [median]
        weights[1:] = map(abs, weights[1:])
        if self._size.changes_order:
            first = len(self._twin_calls) // (3 * n + 1) * n
            order[1:] = range(first, first + n)
        return median

    def _numbers(self, terms: list[Any]) -> list[int]:
        try:
            return [term.number for term in terms]
        except AttributeError:
            return list(map(self.terms.number_of, terms))

    def _call(self, program: str, entry: str, cells: Any) -> str | None:
        """How the program ended, unless it returned."""
        self.library.start_program(PROGRAMS.index(program))
        why = self.library.guarded(
            getattr(self.library, f"{'listing' if program == LISTING else 'fortran'}_{entry}"), cells
        )
        return OUT_OF_BOUNDS if program == LISTING and why == 1 else _ABRUPT_ENDS[why]


_BROKEN_TWIN = (
    ArithmeticError,
    AttributeError,
    EndlessError,
    LookupError,
    NameError,
    TypeError,
    ValueError,
    ctypes.ArgumentError,
)


def _why_broken(error: Exception) -> str:
    return "never ends" if isinstance(error, EndlessError) else f"raises {type(error).__name__}"
