"""The proof on symbols. Slips that no vector catches are planted in the listing, our Fortran and the twin."""

import itertools
import math
import shutil

import numpy as np
import pytest
from support import ROOT, program

from evidence.mutation import survivors
from pyl1._tools.equivalence import Bounds, proof, prove_equivalence, sources
from pyl1._tools.equivalence.mended import SymbolicMendedTwin
from pyl1._tools.equivalence.paths import FORTRAN, MENDED_LWMED, Programs, Size
from pyl1._tools.listing import Listing
from pyl1.check._causes.variant import build_twin, twin_source
from pyl1.classic._internal import TWIN, vector
from pyl1.golden._case import make_case, outcome_of

SMALL = ("--equivalence", "--rows", 4, "--iterations", 4)


@pytest.fixture(scope="module")
def library():
    program("gfortran")
    return sources.build_library(None, is_optimised=False)


def difference_of_twin(library, before, after, routine, rows=4):
    assert before in twin_source()
    twin = build_twin(twin_source().replace(before, after))
    return prove_equivalence(None, Bounds(rows, 5), None, Programs(library, twin, []), [routine]).difference


def test_the_fortran_is_the_twin_and_every_status_is_met(cli):
    program("gfortran")
    report = cli("verify", *SMALL, "--json").json
    assert (report["ok"], report["listing_routines"]) == (True, [])
    assert (
        report["statuses"]["bl1s"] == report["statuses"]["bl1"] == ["cycle", "not_finite", "out_of_bounds", "stopped"]
    )


@pytest.mark.exhaustive
def test_the_listing_is_both_to_five_rows(cli, paper):
    result = cli("verify", "--equivalence", "--rows", 5, "--iterations", 5, "--listing", paper)
    assert (result.status, result.out.count("listing, Fortran, twin")) == (0, 3)
    assert "not about" in result.out


def test_the_search_misses_no_path_that_numbers_take(library):
    """Each input of a grid with ties, NaN and infinity is run on numbers, and its outcomes must be some path's."""

    class Spy(float):
        __hash__ = float.__hash__

    def spied(name, wrap):
        return lambda *operands: wrap(getattr(float, name)(*operands))

    for name in ("__add__", "__radd__", "__sub__", "__abs__"):
        setattr(Spy, name, spied(name, Spy))
    for name in ("__lt__", "__le__", "__eq__", "__gt__", "__ge__"):
        setattr(Spy, name, spied(name, lambda outcome: outcomes.append(outcome) or outcome))

    programs, paths = Programs(library, TWIN, []), set()
    with programs.searching(Size("lwmed", 3)):
        while True:
            path = programs.run()
            log = programs.log()
            paths.add((tuple(bool(row[4]) for row in log if row[0] == 0), *path.traces[FORTRAN].results[:1]))
            if library.next_path(1 << 30) < 0:
                break
    twin, taken = build_twin(twin_source(), {"zero": Spy(0)}), set()
    grid = (
        itertools.product([-2, -1, 0, 1, 2, math.nan], repeat=3),
        itertools.product([0, 1, 3, math.inf, math.nan], repeat=3),
    )
    for values, weights in itertools.product(*grid):
        outcomes = []
        median = twin.lwmed(3, vector(map(Spy, values)), vector(map(Spy, weights)), [None, 0, 0, 0])
        taken.add((tuple(outcomes), *filter(None, [median])))
    assert len(paths) / 2 < len(taken)
    assert taken <= paths


@pytest.mark.parametrize(
    ("before", "after", "routine", "shown"),
    [
        ("split = values[median]", "split = zero if values[median] == 4321.5 else values[median]", "lwmed", "4321.5"),
        ("if not above <= below:", "if above > below:", "lwmed", "nan"),
        ("    kept = 0\n", "    kept = 0\n    order[n] = no_row\n", "lwmed", "order(2)"),
        ("if not holds_row(order, up):", "if up > high:", "lwmed", "work array holds"),
        ("coef[2] = values[median]", "coef[2] = values[median] * (2 if y[1] == 77.5 else 1)", "bl1s", "coef(1)"),
        ("coef[2] * x[pivot]", "x[pivot] * coef[2]", "bl1s", "numbers=None"),
        ("pivot = start\n", "pivot = start and 1\n", "bl1s", "start rows are"),
        ("pivots[j] = start[j]", "pivots[j] = start[1]", "bl1", "start rows are"),
        ("status = outcome(coef)", "status = stopped", "bl1s", "not finite"),
        ("[slot, dropped, confirmed, *pivots, *order]", "[slot, *pivots]", "bl1", "reports a cycle"),
        (" or iterations >= trace.budget", "", "bl1s", "may take 2"),
        ("heights[i] = y[pivots[i]]", "heights[i] = y[pivots[i]] + zero", "bl1", "+ 0"),
        ("    if m == 2:", "    if m == 1:", "bl1", "indexes out of bounds"),
    ],
)
@pytest.mark.exhaustive
def test_a_slip_in_the_twin_is_found(library, before, after, routine, shown, monkeypatch):
    monkeypatch.setattr(proof, "_MOST_PARTS_AFTER_A_DIFFERENCE", 3)
    found = difference_of_twin(library, before, after, routine, rows=5 if "up > high" in after else 4)
    assert (found.routine, list(found.expressions)) == (routine, ["the Fortran", "the twin"])
    assert shown in repr(found)


@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        ("median = maxloc(sizes, 1)", "median = 1 if values[1] == 77.5 else maxloc(sizes, 1)", "77.5"),
        ("optimal, unproved, need <= zero", "optimal, unproved, need < zero", "unproved"),
        ("a_low = a[i] - a_high", "a_low = zero", "Difference"),
        ("16 * int(exponent(maxval(abs(column))) / 16)", "16 * (exponent(maxval(abs(column))) // 16)", "Difference"),
    ],
)
def test_a_slip_in_the_mended_twin_is_found(library, before, after, shown):
    programs = Programs(library, TWIN, [])
    programs.mended = SymbolicMendedTwin(programs.terms, [(before, after)])
    assert shown in repr(prove_equivalence(None, Bounds(3, 4), None, programs, [MENDED_LWMED]).difference)


def test_a_mended_fortran_that_refuses_finite_input_is_not_excused(cli, tmp_path, monkeypatch):
    program("gfortran")
    (tmp_path / "mended.f90").write_text(sources.MENDED_FORTRAN.read_text().replace("n < 1 .or.", "n < 2 .or."))
    monkeypatch.setattr(sources, "MENDED_FORTRAN", tmp_path / "mended.f90")
    assert "mended LWMED with 1 row" in cli("verify", *SMALL).out


def test_other_code_that_gives_the_same_terms_is_proved(library):
    assert difference_of_twin(library, "elif values[row] == zero:", "elif values[row] <= zero:", "lwmed") is None
    assert difference_of_twin(library, "if up == down:", "if up <= down:", "lwmed") is None


def test_a_slip_in_the_real_fortran_source_is_found_with_numbers(cli, tmp_path, monkeypatch):
    program("gfortran")
    copy = shutil.copytree(ROOT / "fortran/classic", tmp_path / "classic")
    line = "column(row) = column(row) - origin"
    text = (copy / "columns.f90").read_text().replace(line, f"{line}\n if (origin == 88.5_wp) column(row) = origin")
    (copy / "columns.f90").write_text(text)
    monkeypatch.setattr(sources, "CLASSIC_FORTRAN", copy)
    result = cli("verify", *SMALL)
    assert result.status == 1
    assert all(part in result.out for part in ("x1_1 == 88.5", "the Fortran: ", "the twin: ", "x1: 88.5"))


def with_change(paper, tmp_path, before, after):
    text = paper.read_text(encoding="utf-8")
    assert before in text
    (tmp_path / "altered.txt").write_text(text.replace(before, after, 1), encoding="utf-8")
    return tmp_path / "altered.txt"


def test_a_magic_value_in_the_listing_is_found_with_numbers_that_show_it(cli, paper, tmp_path):
    path = with_change(paper, tmp_path, "B1=Y(K1)-B2*X2(K1)", "B1=Y(K1)-B2*X2(K1)\nIF(X2(K1).EQ.1234.567) B1=0.")
    found = cli("verify", *SMALL, "--listing", path, "--json").json["difference"]
    assert (found["routine"], found["what"], found["expressions"]["the listing"]) == ("bl1s", "coef(1)", "0")
    case = make_case("", "bl1s", np.transpose([found["numbers"]["x1"]]), found["numbers"]["y"])
    with Listing(path) as listing:
        assert listing.run(case, found["precision"]).difference(outcome_of(case.run(found["precision"])))


@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        ("TEST.GE.ABS", "TEST.GT.ABS", "The first comparison in which they part"),
        ("II=0", "777 GO TO 777", "never ends"),
        ("II=0", "CALL ABORT", "halts"),
        ("W(I)=ABS(W(I))", "W(I)=SQRT(W(I)*W(I))", "nothing is proved"),
    ],
)
@pytest.mark.exhaustive
def test_other_changes_to_the_listing_fail(cli, paper, tmp_path, before, after, shown):
    result = cli("verify", *SMALL, "--listing", with_change(paper, tmp_path, before, after))
    assert (result.status, shown in result.out, "LWMED, " in result.out) == (1, True, True)


def test_what_it_needs_and_what_it_does_not_go_with(cli, monkeypatch):
    assert cli("verify", "--equivalence", "--random", 5).refused("does not go with --random")
    assert cli("verify", "--rows", 4).refused("goes with --equivalence")
    monkeypatch.setenv("FC", "no-such-compiler")
    assert cli("verify", "--equivalence").refused("needs gfortran")


def test_a_surviving_mutant_is_made_in_the_real_twin():
    twin, routine = survivors.twin_of("lwmed: if not above <= below: => if above > below:")
    arguments = [2, vector([-1.0, 1.0]), vector([math.nan, 1.0])]
    assert (routine, twin.lwmed(*arguments, [None, 0, 0]), TWIN.lwmed(*arguments, [None, 0, 0])) == ("lwmed", 1, 2)
    assert survivors.twin_of("lwmed: split as double") is None
