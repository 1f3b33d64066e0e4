"""What a port with a known slip would answer."""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..._base.inputs import Cells
from ...classic._internal import DTYPES, TWIN, Twin
from ...golden import Case, Outcome
from ...golden._internal import outcome_of, to_bits
from .._protocol import as_sent, rounded
from .listing_slips import Slip
from .slip_operations import Operations
from .variant import build_twin, run_twin, twin_source

_RAISES, _OUT_OF_BOUNDS = (Outcome(status, None, None, ()) for status in ("raises", "out_of_bounds"))


def slipped_outcomes(slip: Slip, case: Case, precision: str, right: Outcome) -> list[Outcome]:
    """One outcome, or several if the slip leaves a choice. `right` is the listing's."""
    if slip.around:
        return list(_AROUND[slip.around](case, precision, right))
    try:
        return [outcome_of(run_twin(slipped_twin(slip, precision), case.routine, *case.arrays(precision), precision))]
    except ArithmeticError:
        return [_RAISES]
    except (IndexError, TypeError, ValueError):  # place 0 of the twin's arrays holds None
        return [_OUT_OF_BOUNDS]


@functools.cache
def slipped_twin(slip: Slip, precision: str) -> Twin:
    source = twin_source()
    for pattern, replacement in slip.edits:
        source, count = re.subn(pattern, replacement, source, flags=re.M)
        assert count, f"the twin no longer holds {pattern}"
    operations = Operations(precision)
    return build_twin(source, {name: getattr(operations, name) for name in dir(operations) if name[0] != "_"})


def _faithful(case: Case, X: Cells, y: Cells, precision: str) -> Outcome:
    return outcome_of(run_twin(TWIN, case.routine, X, y, precision))


def _with_coef(outcome: Outcome, precision: str, change: Callable[[float], float]) -> Outcome:
    coef = [rounded(change(value), precision) for value in outcome.coef or ()]
    return replace(outcome, bits=to_bits(np.array(coef, dtype=DTYPES[precision])))


def _in_the_other_precision(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    other = "double" if precision == "single" else "single"
    for given in (as_sent(case, precision).arrays("double"), case.arrays(precision)):
        with np.errstate(over="ignore"):
            X, y = (part.astype(DTYPES[other]) for part in given)
        outcome = _faithful(case, X, y, other)
        # A port prints either the value itself or the shortest decimal for it.
        yield _with_coef(outcome, precision, float)
        yield _with_coef(outcome, precision, lambda value: float(str(DTYPES[other](value))))


def _read_through_a_double(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    X, y = (part.astype(DTYPES[precision]) for part in as_sent(case, precision).arrays("double"))
    yield _faithful(case, X, y, precision)


def _reading_unsigned_zeros(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    X, y = case.arrays(precision)
    yield _faithful(case, X + 0, y + 0, precision)  # -0 + 0 is 0


def _printing_unsigned_zeros(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    yield _with_coef(right, precision, lambda value: value + 0)


def _flushing_subnormals(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    """In the input alone, which is where the vectors have them."""
    least = np.finfo(DTYPES[precision]).smallest_normal
    X, y = (np.where(abs(part) < least, 0 * part, part) for part in case.arrays(precision))
    yield _faithful(case, X, y, precision)


def _printing_too_few(case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    digits = 8 if precision == "single" else 16
    yield _with_coef(right, precision, lambda value: float(f"{value:.{digits}g}"))


def _rows_shifted(shift: int, case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    yield replace(right, steps=tuple(tuple(row + shift for row in step) for step in right.steps))


def _count_shifted(shift: int, case: Case, precision: str, right: Outcome) -> Iterator[Outcome]:
    yield replace(right, iterations=(right.iterations or 0) + shift)


_AROUND: dict[str, Callable[[Case, str, Outcome], Iterator[Outcome]]] = {
    "in_the_other_precision": _in_the_other_precision,
    "read_through_a_double": _read_through_a_double,
    "reading_unsigned_zeros": _reading_unsigned_zeros,
    "printing_unsigned_zeros": _printing_unsigned_zeros,
    "flushing_subnormals": _flushing_subnormals,
    "printing_too_few": _printing_too_few,
    "rows_one_too_low": functools.partial(_rows_shifted, -1),
    "rows_one_too_high": functools.partial(_rows_shifted, 1),
    "one_iteration_too_few": functools.partial(_count_shifted, -1),
    "one_iteration_too_many": functools.partial(_count_shifted, 1),
}
