import os
import subprocess
import sys

import pytest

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
