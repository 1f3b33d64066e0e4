"""Level optimal: its verdicts, refusals and summary."""

import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from support import program, saying

import pyl1
from pyl1 import exact
from pyl1.check import check_command, check_function

OPTIONS = {"level": "optimal", "precision": "double", "timeout": None, "shrink": 0}
# The optimum is (100002, -1/8), with objective 3/4.
OFFSET = ([8, 6, 0], [100001, 100002, 100002])


def refuse(*data):
    return "refused"


def test_the_summary_tells_a_hair_from_a_mile(cli):
    """On the papers' data (12) the minimum is 14, and these intercepts exceed it by 6 and by 2e-6."""
    check = ("check", "--routine", "bl1", "--level", "optimal", "--precision", "double", "--id", "*12-quadratic")
    mile, hair = (("--shrink", 0, "--", *saying(f"coef {intercept} 2 1")) for intercept in (6, 4.000001))
    assert "median 42.9%, worst 42.9% (bl1-castillo-12-quadratic)" in cli(*check, *mile).out
    assert "median 1.4e-7, worst 1.4e-7" in cli(*check, *hair).out
    assert ["paper", "1", "42.9%"] in [line.split() for line in cli(*check, *mile).out.splitlines()]
    report = cli(*check, "--json", *mile).json
    assert report["median_excess"] == report["worst_excess"] == report["cases"][0]["excess"] == 6 / 14
    assert report["counts_by_tag"]["paper"] == {"wrong": 1}
    lenient = cli(*check, "--tolerance", 0.5, *mile)
    assert (lenient.status, "OK: bl1, optimal, double, tolerance 0.5: 1 pass" in lenient.out) == (0, True)


def test_the_median_and_the_counts_are_over_all_answers():
    shifts = iter([0, 0, 1e9])
    report = check_function(
        lambda x, y: [b + shift for shift in [next(shifts)] for b in exact.l1(x, y).coef], "bl1s", random=3, **OPTIONS
    )
    assert report.median_excess < 1e-12 < 1e6 < report.worst_excess
    assert report.counts_by_tag == {"continuous": {"pass": 1}, "rounded": {"pass": 1}, "integer": {"wrong": 1}}


def test_an_offset_hides_no_wrong_answer():
    options = OPTIONS | {"precision": "single", "data": OFFSET}
    assert check_function(lambda x, y: [100002, -1 / 8], "bl1s", **options).ok
    assert not check_function(lambda x, y: [100002, 0], "bl1s", **options).ok


def test_cannot_tell_is_neither_a_pass_nor_a_failure():
    """Single precision rounds each y to 1e9, so the port never sees the data's slope."""
    data = ([8, 6, 0], [1e9 + 1, 1e9 + 2, 1e9 + 2])
    report = check_function(lambda x, y: [1e9, 0], "bl1s", **OPTIONS | {"precision": "single", "data": data})
    assert (report.counts, report.failures, report.ok) == ({"cannot tell": 1}, [], False)
    assert "no case passed (1 cannot tell)" in str(report)
    assert report.worst_excess > 1
    assert ElementTree.fromstring(report.as_junit()).find("*/*/skipped").get("message").startswith("cannot tell")
    report.results += check_function(lambda x, y: [100002, -1 / 8], "bl1s", **OPTIONS, data=OFFSET).results
    assert report.ok
    assert str(report).endswith("OK: bl1s, optimal, single: 1 cannot tell, 1 pass")


def test_a_median_given_by_its_row_is_not_blamed_for_rounding():
    options = OPTIONS | {"precision": "single", "data": ([0.1, 0.1, 7], [1, 1, 0])}
    assert [check_function(lambda v, w, row=row: row, "lwmed", **options).counts for row in (0, 2)] == [
        {"pass": 1},
        {"wrong": 1},
    ]


def test_the_pytest_helper_follows_the_same_verdicts(tmp_path):
    (tmp_path / "test_port.py").write_text(
        "from pyl1.check import pytest_test\n"
        "def case(answer, x, y):\n"
        "    return pytest_test(lambda x, y: answer, 'bl1s', level='optimal', data=(x, y), timeout=None)\n"
        "test_undecided = case([1e9, 0], [8, 6, 0], [1e9 + 1, 1e9 + 2, 1e9 + 2])\n"
        "test_rightly_refused = case('refused', [1, 1, 1], [1, 2, 3])\n"
        "test_wrongly_refused = case('refused', [1, 1, 2], [1, 2, 3])\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed, 1 skipped" in output
    assert "FAILED test_port.py::test_wrongly_refused" in output


@pytest.mark.parametrize(
    ("routine", "data", "kind"),
    [
        ("lwmed", ([1, 2], [0, 0]), "refused"),
        ("lwmed", ([1, 2], [0, 1e-300]), "wrong"),
        ("lwmed", ([1, 2], [1, 1]), "wrong"),  # any value from 1 to 2 is an answer
        ("lwmed", ([1, 2], [1, -1]), "wrong"),  # weights count by magnitude
        ("bl1s", ([3, 3, 3], [1, 2, 4]), "refused"),
        ("bl1s", ([3, 3, 3 + 1e-15], [1, 2, 4]), "wrong"),
        ("bl1", ([[0.1, 0.3], [0.2, 0.6], [0.7, 2.1], [1.1, 3.3]], [1, 2, 4, 3]), "refused"),  # as written
        ("bl1s", (["1", "1", "1.00000000000000000001"], [1, 2, 4]), "refused"),  # as rounded
    ],
)
def test_a_refusal_is_right_only_where_the_data_fix_no_answer(routine, data, kind):
    for report in (
        check_function(refuse, routine, data=data, **OPTIONS),
        check_command(saying(" Refused: singular"), routine, data=data, **OPTIONS | {"timeout": "auto"}),
    ):
        assert (report.counts, report.ok) == ({kind: 1}, False)


def test_a_refusal_is_not_faithful():
    assert check_function(refuse, "lwmed", data=([-1, 0], [0, 0]), shrink=0).counts == {"wrong": 1}


def test_a_refusal_beside_an_answer_or_an_error_is_not_taken():
    options = {"level": "optimal", "data": ([1, 2], [0, 0]), "shrink": 0}
    assert check_command(saying("row 1\nrefused"), "lwmed", **options).counts == {"unreadable": 1}
    assert check_command([program("sh"), "-c", "echo refused; exit 1"], "lwmed", **options).counts == {"crash": 1}
    assert check_function(lambda v, w: 1 / 0, "lwmed", **options).counts == {"crash": 1}


def test_a_median_that_raises_on_zero_weights_is_right():
    choice = {"tags": ["smallest", "listing-out-of-bounds"], "skip_tags": "large"}
    report = check_function(lambda v, w: pyl1.weighted_median(v, abs(w)), "lwmed", **choice, **OPTIONS)
    weightless = [result.case.id for result in report.results if not np.array(result.case.X, float).any()]
    assert report.ok
    assert [result.case.id for result in report.results if result.kind == "refused"] == weightless != []
    assert set(check_function(lambda v, w: int("x"), "lwmed", **choice, **OPTIONS).counts) == {"crash", "refused"}
