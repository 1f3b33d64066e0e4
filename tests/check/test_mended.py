"""`check --reference mended` holds a port to the mended routines' bits and steps."""

import numpy as np
import pytest
from mutation.mended_slips import OF_THE_MEDIAN, OF_THE_REGRESSIONS, is_caught
from mutation.undone_mends import edited_twin

from pyl1 import InputError, classic, mended
from pyl1.check import check_command, check_function
from pyl1.check._standard import Standard
from pyl1.golden._safeguards import safeguard_cases

pytestmark = pytest.mark.usefixtures("fortran")

OPTIONS = {"reference": "mended", "precision": "double", "shrink": 0, "timeout": None}
LINE = [8, 6, 0], [1, 2, 2]
# A line's one column is dependent only if it is constant, so the tests of dependence cannot matter to BL1S. For the
# other two, a search of over 10,000 inputs found none that shows them.
UNSEEN = {
    ("bl1s", "single"): {"rows need not cancel", "half the noise", "multipliers unchecked"},
    ("bl1s", "double"): {"rows need not cancel", "half the noise"},
    ("bl1", "single"): {"shift rounded down"},
    ("bl1", "double"): {"shift rounded down"},
}


def answer(X, y):
    run = mended.bl1(X, y, trace="rows")
    parts = {name: getattr(run, name) for name in ("coef", "basis", "iterations", "status", "dual")}
    return parts | {"steps": [step.basis for step in run.trace]}


@pytest.mark.parametrize(("routine", "port"), [("lwmed", mended.lwmed_run), ("bl1s", answer), ("bl1", answer)])
def test_every_case_applies_even_where_the_listing_fails(routine, port):
    report = check_function(port, routine, tags="fault", **OPTIONS)
    assert (report.ok, report.not_applicable, report.notes) == (True, 0, [])
    assert "faithful to mended" in str(report)
    assert report.as_json()["reference"] == "mended"


def test_the_published_code_fails_and_no_slip_of_the_listing_is_blamed():
    report = check_function(lambda x, y: classic.bl1s(x, y, precision="double"), "bl1s", tags="paper", **OPTIONS)
    assert report.failures and report.slip is None


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("coef", lambda coef: np.nextafter(coef, 9), "1 unit(s) in the last place"),
        ("dual", lambda dual: np.nextafter(dual, 9), "multiplier"),
        ("dual", lambda dual: dual[1:], "multiplier is missing"),
        ("status", lambda _: "unproved", "says optimal"),
        ("basis", lambda basis: basis[1:], "basis"),
        ("iterations", lambda count: count + 1, "iterations"),
        ("steps", lambda steps: [steps[0], steps[1][::-1], *steps[2:]], "at iteration 2"),
        ("steps", lambda steps: [*steps[:2], steps[2][1:], *steps[3:]], "at iteration 3"),
        ("steps", lambda steps: steps[:-1], "no step is given"),
        ("steps", lambda steps: [*steps, steps[-1]], "no such iteration"),
    ],
)
def test_one_wrong_part_fails_an_answer_that_is_otherwise_right(name, change, complaint):
    def port(X, y):
        parts = answer(X, y)
        return parts | {name: change(parts[name])}

    (result,) = check_function(port, "bl1", ids="bl1-kim", **OPTIONS).results
    assert result.kind == "wrong"
    assert complaint in result.message


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1"])
def test_a_port_that_lacks_a_safeguard_fails(routine, precision):
    standard, cases = Standard(routine, "faithful", precision, reference="mended"), safeguard_cases(routine, precision)

    def passes(edits):
        twin = edited_twin(edits, precision)
        return not any(is_caught(twin, case, standard) for case in cases)

    slips = OF_THE_MEDIAN if routine == "lwmed" else OF_THE_REGRESSIONS
    assert passes([])
    assert {name for name, edit in slips.items() if passes([edit])} == UNSEEN.get((routine, precision), set())


def test_the_safeguards_run_only_for_a_port_of_the_mended_routines():
    def boastful(X, y):
        return answer(X, y) | {"status": "optimal"}

    assert check_function(answer, "bl1", tags="safeguard", **OPTIONS)
    assert not check_function(boastful, "bl1", tags="safeguard", **OPTIONS)
    assert check_function(answer, "bl1", tags="safeguard", level="optimal", **OPTIONS).results == []


def test_two_statuses_fail():
    port = ["printf", "row 1\\nstatus unproved\\nstatus optimal\\n"]
    assert not check_command(port, "lwmed", reference="mended", ids="lwmed-zero-skipped", shrink=0)


def test_a_pass_says_what_the_port_left_out():
    report = check_function(mended.bl1s, "bl1s", data=LINE, **OPTIONS)
    assert report and report.notes == ["Not checked, since the port does not always give them: steps."]


def test_a_wrong_row_and_a_refusal_fail():
    assert not check_function(lambda values, weights: 1, "lwmed", ids="lwmed-zero-skipped", **OPTIONS)
    assert not check_function(lambda values, weights: "refused", "lwmed", ids="lwmed-empty-side", **OPTIONS)


def test_data_may_have_fewer_rows_than_coefficients():
    assert check_function(answer, "bl1", data=([[1, 2, 3], [4, 0, 6]], [1, 2]), **OPTIONS)


def test_status_and_dual_lines_are_chatter_unless_the_reference_is_mended():
    port = ["printf", "coef 2 -0.125\\nbasis 1 3\\niterations 3\\nstatus fine\\ndual simplex method\\n"]
    assert check_command(port, "bl1s", level="optimal", data=LINE)
    assert check_command(port, "bl1s", reference="mended", data=LINE, shrink=0).counts == {"unreadable": 1}


def test_the_command_saves_a_failure_under_a_name_of_its_own(cli, tmp_path):
    result = cli("check", "--routine", "lwmed", "--reference", "mended", "--id", "lwmed-zero-skipped", "echo", "row 2")
    assert result.status == 1
    assert "the mended routine picks row 1" in result.out
    assert (tmp_path / "pyl1-failures/lwmed-zero-skipped-mended-single.txt").exists()


def test_an_unknown_reference_is_refused():
    with pytest.raises(InputError, match="published"):
        check_function(answer, "bl1", reference="classic")
