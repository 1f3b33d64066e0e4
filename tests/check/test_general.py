"""The routines quantile and minimax, through each way of running a check. HiGHS is the independent solver."""

import json
import math
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import highs
import numpy as np
import pytest
from linear_programs import minimax_program, quantile_program
from support import ROOT, python_port, saying, shared

import pyl1
from pyl1 import InputError, golden
from pyl1.check import check_command, check_function, pytest_test

QUICK = {"timeout": None, "shrink": 0}
ECHO = python_port("import sys; open('sent', 'w').write(sys.stdin.read()); print('unsupported')")
HIGHS = {
    "quantile": lambda *case: highs.solve(quantile_program(*case)),
    "minimax": lambda *case: highs.solve(minimax_program(*case)),
}
FIT = {
    "quantile": lambda X, y, tau, weights: pyl1.fit(X, y, tau=tau, weights=weights, intercept=False),
    "minimax": lambda X, y, weights: pyl1.fit(X, y, norm=math.inf, weights=weights, intercept=False),
}
each_routine = pytest.mark.parametrize("routine", ["quantile", "minimax"])
pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning")

test_through_the_pytest_helper = pytest_test(HIGHS["quantile"], "quantile", ids="*-kim-tau*")


@each_routine
def test_highs_reaches_the_recorded_minimum_of_every_ordinary_vector(routine):
    report = check_function(HIGHS[routine], routine, tags="ordinary", skip_tags="large", **QUICK)
    assert (report.level, report.precision, set(report.counts)) == ("optimal", "double", {"pass"})


@each_routine
def test_a_fit_passes_with_its_objective_basis_and_dual(routine, fortran):
    assert check_function(FIT[routine], routine, **QUICK).counts == {
        "pass": len(golden.load(routine)) - 1,
        "refused": 1,
    }
    assert check_function(FIT[routine], routine, random=40, seed=5, precision="single", **QUICK)
    assert check_function(FIT[routine], routine, random=3, rows=300, **QUICK)


@each_routine
def test_a_program_is_checked_alone_and_in_a_batch(routine):
    command = [sys.executable, ROOT / "examples/solvers/highs.py"]
    assert check_command(command, routine, ids=f"{routine}-weighted-01", timeout=60).counts == {"pass": 1}
    assert check_command(command, routine, tags="zero-weights", batch=True, timeout=60)


def test_the_protocol(cli, tmp_path):
    (tmp_path / "d.csv").write_text("x,w,y\n8,1,4\n6,0.5,0\n0,0,4\n")
    table = ("--data", "d.csv", "--weights", "w")
    assert (
        "design: a column of ones, x; tau: 0.25; weights: w"
        in cli("check", "--routine", "quantile", *table, "--tau", 0.25, *ECHO).out
    )
    assert (
        tmp_path / "sent"
    ).read_text() == "quantile double 3 2 0.25\n4.0 1.0 1.0 8.0\n0.0 0.5 1.0 6.0\n4.0 0.0 1.0 0.0\n"
    cli("check", "--routine", "minimax", "--precision", "single", *table, "--no-intercept", *ECHO)
    assert (tmp_path / "sent").read_text() == "minimax single 3 1\n4.0 1.0 8.0\n0.0 0.5 6.0\n4.0 0.0 0.0\n"
    (tmp_path / "d.csv").write_text("one,y\n1,4\n1,7\n")
    cli("check", "--routine", "quantile", "--data", "d.csv", *ECHO)
    assert (tmp_path / "sent").read_text() == "quantile double 2 1 0.5\n4.0 1.0 1.0\n7.0 1.0 1.0\n"


@pytest.mark.parametrize(
    ("routine", "data", "right", "wrong", "message"),
    [
        # 2 (0.25 (1 + 3 + 7)) = 5.5 at b = 1, and 2 (0.75 (3 + 2) + 0.25 (4)) = 9.5 at b = 4.
        ("quantile", ([[1]] * 4, [1, 2, 4, 8], 0.25), 1.5, 4, "objective 9.5 is 4 (72.7%) above the minimum 5.5"),
        # 3 |b - 0| = 1 |8 - b| at b = 2.
        ("minimax", ([[1]] * 2, [0, 8], [3, 1]), 2, 4, "objective 12 is 6 (100%) above the minimum 6"),
    ],
)
def test_the_two_objectives(routine, data, right, wrong, message):
    assert check_function(lambda *case: [right], routine, data=data, **QUICK)
    assert check_function(lambda *case: [wrong], routine, data=data, **QUICK).failures[0].message == message


def test_unsupported_is_counted_apart_and_is_no_pass():
    def median_only(X, y, tau, weights):
        if tau != 0.5:
            raise NotImplementedError
        return HIGHS["quantile"](X, y, tau, weights)

    report = check_function(median_only, "quantile", ids="*-kim-[mt]*", **QUICK)
    assert (report.ok, report.counts) == (True, {"pass": 1, "unsupported": 2})
    assert len(ElementTree.fromstring(report.as_junit()).findall("*/*/skipped")) == 2
    nothing = check_command(saying("unsupported: no weights"), "minimax", ids="*-kim")
    assert (nothing.ok, nothing.counts) == (False, {"unsupported": 1})
    assert check_command(saying("unsupported\ncoef 1"), "minimax", ids="*-one-row", shrink=0).counts == {
        "unreadable": 1
    }
    assert check_command(saying("unsupported option\ncoef 7"), "minimax", ids="*-one-row")
    assert check_command(saying("unsupported"), "bl1", ids="bl1-kim", shrink=0).counts == {"wrong": 1}


def test_a_refusal_is_right_only_where_the_rows_with_weight_fix_no_answer():
    report = check_function(lambda *case: "refused", "quantile", ids=["*-weightless-*", "*-no-weight"], **QUICK)
    refused = {result.case.id for result in report.results if result.kind == "refused"}
    assert (refused, report.counts["wrong"]) == ({"quantile-weightless-level", "quantile-no-weight"}, 2)


@each_routine
def test_invalid_inputs_run_only_when_asked_for_and_must_be_refused(routine):
    assert set(check_function(FIT[routine], routine, tags="invalid", **QUICK).counts) == {"pass"}
    silent = check_function(lambda *case: [1, 1], routine, tags="invalid", timeout=None, shrink="kinds")
    assert set(silent.counts) == {"wrong"}
    assert "though a y is NaN" in silent.as_markdown()
    assert not check_function(lambda *case: [1, 1], routine, ids="*nan*", **QUICK).results


def test_the_hard_fits_of_other_solvers_have_their_recorded_minima():
    for case in json.loads(shared("data/hard_fits.json").read_text())["cases"]:
        if "objective" in case:
            X = [[1, *row] if case["intercept"] else row for row in case["X"]]
            data = X, case["y"], case.get("tau", 0.5), case.get("weights")
            (result,) = check_function(HIGHS["quantile"], "quantile", data=data, tolerance=1e-6, **QUICK).results
            assert (result.kind, result.case.table("double").optimum.objective) == ("pass", Fraction(case["objective"]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"level": "faithful"}, "its level is 'optimal'"),
        ({"reference": "mended"}, "its level is 'optimal'"),
        ({"data": ([[1]], [1], 1)}, "strictly between"),
        ({"data": ([[1]], [1], "x")}, "tau: "),
        ({"data": ([[1]], [1], 0.5, [-1])}, "negative"),
        ({"data": ([[1]], [1], 0.5, [1, 2])}, "lengths differ"),
        ({"data": ([[1]], [1], 1 - 1e-12), "precision": "single"}, "rounds tau"),
        ({"data": ([[1]],)}, r"\(X, y, tau, weights\)"),
        ({"shrink": "all"}, "shrink"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        check_function(HIGHS["quantile"], "quantile", **options)


def test_the_published_code_does_not_pretend_to_solve_a_saved_input(cli, tmp_path):
    (tmp_path / "saved.txt").write_text("quantile double 4 1 0.2\n1 1 1\n2 1 1\n4 1 1\n8 1 1\n")
    assert "input for quantile, which" in cli("audit", "saved.txt").err
    assert "input for quantile, which" in cli("explain", "saved.txt").err
    assert "give --routine quantile" in cli("check", "--routine", "bl1", "--data", "saved.txt", *ECHO).err
    assert cli("fit", "saved.txt").err.endswith("--weights weight --no-intercept --tau 0.2\n")
    fitted = cli("fit", "saved.txt", "--weights", "weight", "--no-intercept", "--tau", 0.2)
    assert (fitted.status, "4.4" in fitted.out) == (0, True)
    with pytest.raises(InputError, match="no quantile routine"):
        golden.load("quantile")[0].run("double")


def test_the_pytest_helper_skips_what_is_unsupported_and_fails_what_is_wrong(tmp_path):
    (tmp_path / "test_solver.py").write_text(
        "from pyl1.check import pytest_test\n"
        "def solve(X, y, tau, weights):\n"
        "    return 'unsupported' if weights.max() > 1 else [8 if tau < 0.5 else 5]\n"
        "test_solver = pytest_test(solve, 'quantile', ids=['*-one-row', '*-two-rows', '*-heavy-last'])\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload"]
    assert (
        "1 failed, 1 passed, 1 skipped" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    )


@each_routine
def test_the_export_can_be_read_word_by_word(cli, routine):
    words = iter(cli("golden", "export", "--routine", routine, "--skip-tag", "large").out.split())

    def field(keyword):
        assert next(words) == keyword
        return next(words)

    def counted(keyword):
        return [next(words) for _ in range(int(field(keyword)))]

    assert field("pyl1-flat") == "2"
    for _ in range(int(next(words))):
        field("case")
        is_ordinary = "ordinary" in counted("tags")
        assert field(routine) == "double"
        n, k = int(next(words)), int(next(words))
        tau = float(next(words)) if routine == "quantile" else None
        table = np.array([next(words) for _ in range(n * (k + 2))], dtype=float).reshape(n, k + 2)
        minimum, coef = float(field("minimum")), np.array(counted("optimum"), dtype=float)
        _, rank, basis, dual = (
            field("unique"),
            int(field("rank")),
            counted("basis"),
            np.array(counted("dual"), dtype=float),
        )
        y, w, r = table[:, 0], table[:, 1], table[:, 0] - table[:, 2:] @ coef
        objective = (w * abs(r)).max() if tau is None else (2 * w * r * (tau - (r < 0))).sum()
        assert len(basis) >= rank
        assert not is_ordinary or [objective, dual @ y] == pytest.approx([minimum] * 2, rel=1e-8, abs=1e-8)
    assert next(words, None) is None
