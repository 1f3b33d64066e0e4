"""`check --reference mended` holds a port to the mended routines' bits and steps."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, program, saying

from evidence.mutation.mended_slips import OF_THE_MEDIAN, OF_THE_REGRESSIONS, is_caught
from evidence.mutation.undone_mends import edited_twin
from pyl1 import InputError, classic, mended
from pyl1.check import check_command, check_function
from pyl1.check._causes.mended_slips import MENDED_SLIPS
from pyl1.check._mended import difference
from pyl1.check._ports.returned import answer_of
from pyl1.check._protocol import parse_answer
from pyl1.check._selection import stored_cases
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
    port = saying("row 1\nstatus unproved\nstatus optimal\n")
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
    port = saying("coef 2 -0.125\nbasis 1 3\niterations 3\nstatus fine\ndual simplex method\n")
    assert check_command(port, "bl1s", level="optimal", data=LINE)
    assert check_command(port, "bl1s", reference="mended", data=LINE, shrink=0).counts == {"unreadable": 1}


def test_the_command_saves_a_failure_under_a_name_of_its_own(cli, tmp_path):
    result = cli("check", "--routine", "lwmed", "--reference", "mended", "--id", "lwmed-zero-skipped", *saying("row 2"))
    assert result.status == 1
    assert "the mended routine picks row 1" in result.out
    assert (tmp_path / "pyl1-failures/lwmed-zero-skipped-mended-single.txt").exists()


def fortran_port(folder, *flags, edits=()):
    """The mended Fortran itself, which shares no code with the twin in which pyl1 makes its slips."""
    package = ROOT / "fortran/mended"
    source = (package / "src/mended.f90").read_text()
    for before, after in edits:
        source, count = re.subn(before, after, source)
        assert count
    (folder / "mended.f90").write_text(source)
    for name in ("single.F90", "c_interface.f90"):
        shutil.copy(package / "src" / name, folder)
    files = ["mended.f90", "single.F90", package / "example/fortran/driver.f90"]
    subprocess.run(
        [program("gfortran"), *flags, "-ffree-line-length-none", "-o", "port", *files], cwd=folder, check=True
    )
    return [folder / "port"]


def slip_of(port, routine, **options):
    choice = {"reference": "mended", "precision": "double", "batch": True, "shrink": 0, "skip_tags": "large"}
    return check_command(port, routine, **choice | options).slip


def test_a_port_that_is_checked_against_the_wrong_thing_is_told_so(tmp_path):
    port, few = fortran_port(tmp_path), {"ids": "*-smallest-0*"}
    assert slip_of(port, "bl1", reference="published", **few).endswith("checked without --reference mended")
    in_double = [program("sh"), "-c", f"sed s/single/double/ | {port[0]}"]
    assert (
        slip_of(in_double, "bl1", precision="single", batch=False, **few) == "the other precision (double for single)"
    )
    both = slip_of(in_double, "bl1", precision="single", reference="published", batch=False, **few)
    assert both.endswith("without --reference mended and --precision double")


@pytest.mark.skipif(
    " fma " not in Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else True, reason="no FMA"
)
def test_a_fused_multiply_add_is_named(tmp_path):
    port = fortran_port(tmp_path, "-O2", "-mfma", "-ffp-contract=fast")
    assert slip_of(port, "bl1", ids="*-smallest-*").startswith("fused multiply-add")


PLANTED = [
    ("lwmed", r"maxloc\(sizes, 1\)", "maxloc(sizes, 1, back=.true.)", "ties in maxloc"),
    (
        "bl1s",
        r"residual\(:\) = residual - residual\(median\) .*",
        "block; integer :: i; do i = 1, n; residual(i) = residual(i) - residual(median)*table(i, k); end do; end block",
        "reads what it writes",
    ),
    (
        "bl1s",
        r"scale\((?!one)(\w+|\w+\([^()]*\)), ((?:[^()]|\(\w*\))+)\)",
        r"((\1) * 2.0_wp**(\2))",
        "scale(x, n) as x * 2**n",
    ),
]


@pytest.mark.parametrize(("routine", "before", "after", "slip"), PLANTED, ids=[entry[3] for entry in PLANTED])
def test_a_slip_in_the_fortran_is_named(tmp_path, routine, before, after, slip):
    port = fortran_port(tmp_path, edits=[(before, after)])
    assert slip in slip_of(port, routine, tags=["fault", "smallest", "subnormal", "safeguard", "integer"])


@pytest.mark.exhaustive
@pytest.mark.parametrize("slip", MENDED_SLIPS, ids=lambda slip: slip.name[:70])
def test_every_known_slip_fails_some_case(slip):
    def fails(routine, precision):
        standard = Standard(routine, "faithful", precision, reference="mended")
        for case in (case for case in stored_cases(routine, precision) if len(case.y) < 50):
            right = standard.mended_run(case)
            for run in slip.runs(case, precision, right)[:1]:
                if difference(answer_of(lambda run=run: run, precision, "bl1", ()), right, routine, precision):
                    return True

    assert any(fails(routine, precision) for routine in slip.routines for precision in ("single", "double"))


def test_the_export_has_what_a_faithful_port_prints(cli):
    text = cli("golden", "export", "--routine", "bl1s", "--reference", "mended", "--skip-tag", "large").out
    head, *records = re.split(r"(?m)^(?=case )", text)
    assert head == f"pyl1-flat 2 {len(records)}\n"
    answers = {}
    for record in records:
        lines = [line.split() for line in record.splitlines()]
        said = {words[0]: words[1:] for words in lines}
        steps = [
            f"step {count} {' '.join(words[2:])}" for count, words in enumerate((w for w in lines if w[0] == "step"), 1)
        ]
        lists = [" ".join([name, *said[name][1:]]) for name in ("coef", "basis", "dual")]
        answers[said["case"][0]] = "\n".join(
            [*lists, *steps, *(f"{name} {said[name][0]}" for name in ("status", "iterations"))]
        )
    standard, cases = Standard("bl1s", "faithful", "single", reference="mended"), stored_cases("bl1s", "single")
    results = [
        standard.try_port(lambda case: parse_answer(answers[case.id], "single"), one)
        for one in cases
        if one.id in answers
    ]
    assert ({result.kind for result in results}, len(results)) == ({"pass"}, len(records))
    assert any("safeguard" in id for id in answers)
    assert cli("golden", "export", "--routine", "quantile", "--reference", "mended").refused("no quantile routine")


def test_explain_follows_the_mended_routine_on_a_saved_failure(cli, tmp_path):
    wrong = saying("coef 9 9\nbasis 1 2\niterations 1")
    result = cli("check", "--routine", "bl1s", "--reference", "mended", "--id", "bl1s-wrong-stop", *wrong)
    assert "pyl1 explain pyl1-failures/bl1s-wrong-stop-mended-single.txt --reference mended" in result.out
    (tmp_path / "own-mended-single.txt").write_text("bl1s single 3 1\n1 8\n2 6\n2 0\n")
    assert "coef 2.0 -0.125\n  basis 1 3\n  iterations 3" in cli("explain", "own-mended-single.txt", "--text").out
    assert cli("explain", "own-mended-single.txt", "--json", "--reference", "published").json["fault"]
    (tmp_path / "few.txt").write_text("bl1 double 2 3\n1 1 2 3\n2 4 0 6\n")
    assert "give --text" in cli("explain", "few.txt", "--reference", "mended").err
    assert cli("explain", "few.txt", "--json", "--reference", "mended").json["status"] == "optimal"


def test_an_unknown_reference_is_refused():
    with pytest.raises(InputError, match="published"):
        check_function(answer, "bl1", reference="classic")
