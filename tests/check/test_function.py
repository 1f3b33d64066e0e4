import ctypes
import multiprocessing
import os
import subprocess
import sys

import pytest
from support import program

from pyl1 import classic, exact
from pyl1.check import check_function, pytest_test

test_lwmed_through_the_helper = pytest_test(classic.lwmed, "lwmed", tags="smallest")


@pytest.mark.parametrize(
    "port",
    [
        classic.bl1s,
        lambda x, y: ((run := classic.bl1s(x, y)).coef, run.basis, run.iterations),
        lambda x, y: vars(classic.bl1s(x, y)),
    ],
)
def test_each_form_of_answer(port):
    assert check_function(port, "bl1s", tags="paper").counts == {"pass": 5}


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.exhaustive
def test_a_right_solver_is_optimal_on_every_vector_and_the_listing_is_not(precision):
    options = {"level": "optimal", "precision": precision, "timeout": None, "shrink": 0}
    assert check_function(lambda X, y: exact.l1(X, y).coef, "bl1", **options).ok
    assert "wrong" in check_function(lambda X, y: classic.bl1(X, y, precision=precision), "bl1", **options).counts


def spin(x, y):
    while True:
        pass


@pytest.mark.parametrize(
    ("port", "kind"),
    [
        (spin, "hang"),
        (lambda x, y: 1 / 0, "crash"),
        (lambda x, y: os._exit(9), "crash"),
        (lambda x, y: None, "unreadable"),
    ],
)
def test_failures_are_told_apart(port, kind):
    assert check_function(port, "bl1s", ids="*table3", timeout=1, shrink=0).counts == {kind: 1}


def test_the_helper_fails_a_slipped_port_and_names_the_slip(tmp_path):
    (tmp_path / "test_port.py").write_text(
        "from pyl1 import check, classic\n"
        "def port(x, y):\n"
        "    return classic.bl1s(x, y, start=len(x) // 2)\n"
        "test_port = check.pytest_test(port, 'bl1s', ids='*table[49]', skip=['bl1s-castillo-table9'])\n"
    )
    output = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 xfailed" in output
    assert "start row off by one" in output


def test_a_port_that_exits_does_not_end_its_caller():
    report = check_function(lambda x, y: sys.exit(0), "bl1s", random=1, timeout=None, shrink=0)
    assert "raised SystemExit(0) at test_function.py:" in report.failures[0].message


def test_a_port_that_writes_on_its_input_does_not_change_the_question():
    def port(x, y):
        y[:] = 0
        return [0, 0]

    assert check_function(port, "bl1s", level="optimal", random=1, timeout=None, shrink=0).counts == {"wrong": 1}


def test_an_openmp_port_that_has_run_before_does_not_hang(tmp_path):
    (tmp_path / "team.f90").write_text(
        "integer function team() bind(c)\n"
        "team = 0\n!$omp parallel num_threads(2) reduction(+:team)\nteam = team + 1\n!$omp end parallel\nend\n"
    )
    subprocess.run([program("gfortran"), "-fopenmp", "-shared", "-fPIC", "team.f90"], cwd=tmp_path, check=True)
    library = ctypes.CDLL(str(tmp_path / "a.out"))

    def port(values, weights):
        assert library.team() == 2
        return classic.lwmed(values, weights)

    port([1], [1])
    assert check_function(port, "lwmed", random=2, shrink=0).counts == {"pass": 2}


def counts_of_closures(shift):
    right = check_function(lambda v, w: classic.lwmed(v, w) + shift, "lwmed", random=2)
    return right.counts, check_function(spin, "bl1s", random=1, timeout=0.1, shrink=0).counts


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the system has no forks")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_check_runs_inside_a_pools_worker():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(counts_of_closures, (0,)) == ({"pass": 2}, {"hang": 1})
