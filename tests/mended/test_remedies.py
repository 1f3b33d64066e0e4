"""Each remedy of the fault register is needed: undoing it makes a golden vector fail at level optimal."""

import re

import pytest

from evidence.mutation.undone_mends import EDITS, SAFETY_NETS, port
from pyl1._base.shipped import MENDED_FORTRAN, MENDED_TWIN
from pyl1._tools.audit import faults
from pyl1.check import check_function

WITNESSES = {
    1: ("bl1-tied-column", "wrong"),
    2: ("bl1-collinear-rows", "wrong"),
    3: ("bl1-weightless-median", "wrong"),
    4: ("lwmed-negative-zero-01", "wrong"),
    5: ("lwmed-zero-passed", "wrong"),
    6: ("lwmed-empty-side", "wrong"),
    7: ("bl1s-mutant-05", "wrong"),
    8: ("bl1-degenerate-02", "hang"),
    9: ("bl1s-flat-cycle", "hang"),
    10: ("bl1s-dependent-pivots", "wrong"),
    11: ("bl1-one-predictor", "crash"),
    12: ("bl1-dependent-as-written", "wrong"),
    13: ("bl1-range", "wrong"),
}
SECONDS_FOR_A_HANG = 1  # these vectors take a hundredth of that


def outcome(edits, vector, precision, timeout=None):
    routine = vector.partition("-")[0]
    options = {"level": "optimal", "precision": precision, "ids": vector, "shrink": 0, "timeout": timeout}
    (result,) = check_function(port(edits, routine, precision), routine, **options).results
    return result.kind


@pytest.mark.parametrize("fault", faults().values(), ids=lambda fault: str(fault.number))
def test_undoing_a_mend_fails_a_vector(fault):
    (vector, failure), edits = WITNESSES[fault.number], EDITS[fault.number]
    assert outcome(edits, vector, fault.precision, SECONDS_FOR_A_HANG if failure == "hang" else None) == failure
    # The failure comes from the fault: not from the loss of a safety net, nor from an edit that breaks everything.
    assert outcome([edit for edit in edits if edit in SAFETY_NETS], vector, fault.precision) == "pass"
    assert outcome(edits, "bl1-kim", "double") == "pass"


def test_both_sources_carry_the_same_tagged_comments():
    fortran, twin = (
        re.findall(r"^ *[!#] (\[[A-Z].*)$", path.read_text(), re.M) for path in (MENDED_FORTRAN, MENDED_TWIN)
    )
    assert sorted(fortran) == sorted(twin)
    tagged = {
        int(number)
        for text in fortran
        if text.startswith("[Mends")
        for number in re.findall(r"\d+", text.split("]")[0])
    }
    assert tagged == {fault.number for fault in faults().values()}
