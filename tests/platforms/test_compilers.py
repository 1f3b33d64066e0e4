"""A slice of scripts/compiler_table.py, with this machine's gfortran."""

import pytest
from support import program

from evidence.compilers.builds import OWN_FLAGS, Build, Compiler
from evidence.compilers.rows import Row, defined
from evidence.compilers.runs import LAST_BITS, OTHER_ENDING, OTHER_ROWS, departure, departures, mended_failures
from pyl1 import golden
from pyl1._tools.listing import read_routines
from pyl1.golden import Outcome

# Without NaN the published code takes other branches, and reordered sums spoil the mended code's proof.
UNSAFE_FLAGS = "-O1 -ffast-math"


@pytest.fixture(params=[OWN_FLAGS, UNSAFE_FLAGS])
def build(request, tmp_path):
    return Build(Compiler(program("gfortran"), "this machine's", ()), request.param, tmp_path)


@pytest.fixture(scope="module")
def vectors():
    """With every ending, but none that could hang a wrong build inside LWMED."""
    return [vector for vector in golden.load() if {"paper", "fault"} & set(vector.tags)]


def test_only_pyl1s_own_flags_keep_the_published_bits(build, vectors):
    assert {vector.listing["single"].status for vector in vectors} == {
        "stopped",
        "cycle",
        "not_finite",
        "out_of_bounds",
    }
    found = departures(build.classic("single"), vectors, "single", build.folder)
    assert bool(found) == (build.flags == UNSAFE_FLAGS)


@pytest.mark.exhaustive
def test_only_pyl1s_own_flags_keep_the_mended_bits(build):
    failures, cases = mended_failures(build.mended(), "double", tags=["fault"])
    assert cases > 10
    assert bool(failures) == (build.flags == UNSAFE_FLAGS)


def test_the_listing_needs_no_flag_to_give_its_record(paper, vectors, tmp_path):
    command = Build(Compiler("gfortran", "", ()), "-ffp-contract=off", tmp_path).listing(read_routines(paper), "double")
    assert departures(command, defined(vectors, "double"), "double", tmp_path) == {}


def test_the_kinds_of_departure():
    recorded = Outcome("stopped", ("3f800000",), 1, ((0, 1),))
    assert departure(recorded, recorded) is None
    assert departure(Outcome("stopped", ("3f800001",), 1, ((0, 1),)), recorded) == LAST_BITS
    assert departure(Outcome("stopped", ("3f800000",), 1, ((0, 2),)), recorded) == OTHER_ROWS
    assert departure(Outcome("cycle", None, None, ((0, 1),)), recorded) == OTHER_ENDING


def test_a_lost_bit_with_pyl1s_own_flags_fails_the_script():
    assert Row("", OWN_FLAGS, [{}, {"id": LAST_BITS}], [([], 9)], []).breaks_the_promise
    assert Row("", OWN_FLAGS, [{}], [(["id"], 9)], []).breaks_the_promise
    assert not Row("", OWN_FLAGS, [{}], [([], 9)], []).breaks_the_promise
