"""What a check does where there are no forks, and on a console that has only cp1252."""

import io
import os
import sys
import threading
import time

import pytest
from support import python_port

from pyl1 import InputError
from pyl1._cli import main
from pyl1.check import check_command, check_function
from pyl1.check._ports import function
from pyl1.check._ports.port import ending

THREE = {"ids": ["*-one-row", "*-two-rows", "*-heavy-last"], "shrink": 0}


@pytest.fixture
def _no_forks(monkeypatch):
    monkeypatch.setattr(function, "CAN_FORK", False)


@pytest.mark.usefixtures("_no_forks")
def test_without_forks_a_hang_or_a_crash_costs_only_its_case():
    answer = [80.0]

    def solve(X, y, tau, weights):
        sys.stdout.write("chatter")
        return {1: lambda: time.sleep(60), 2: lambda: os._exit(9), 4: lambda: answer}[len(y)]()

    report = check_function(solve, "quantile", timeout=0.5, **THREE)
    assert [result.kind for result in report.results] == ["hang", "crash", "pass"]


@pytest.mark.usefixtures("_no_forks")
def test_without_forks_state_is_named():
    seen = []

    def solve(X, y, tau, weights):
        seen.append(y[0])
        return [seen[0]]

    report = check_function(solve, "quantile", ids=["*-one-row", "*-heavy-first"], shrink=0)
    assert report.slip == "state kept from one case of a batch to the next"


@pytest.mark.usefixtures("_no_forks")
def test_a_function_that_cannot_be_sent_has_no_limit_and_says_so():
    lock = threading.Lock()

    def solve(*case):
        with lock:
            return [7.0]

    report = check_function(solve, "quantile", ids="*-one-row")
    assert (report.ok, "no time limit" in str(report)) == (True, True)
    with pytest.raises(InputError, match="timeout=None"):
        check_function(solve, "quantile", ids="*-one-row", timeout=1)


def test_all_output_is_safe_on_cp1252(monkeypatch):
    report = check_command(
        python_port("import sys; sys.stderr.buffer.write(b'\\xff\\xe2\\x88\\x91')"), "quantile", **THREE
    )
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252", write_through=True))
    print(report)  # noqa: T201
    with pytest.raises(SystemExit):
        main(["golden", "list", "--routine", "minimax", "--tag", "paper"])
    assert b"\\u2211" in written.getvalue()
    assert (written.getvalue().count(b"\n-----"), b"u2500" in written.getvalue()) == (2, False)


def test_an_exception_of_windows_is_named():
    assert ending(0xC0000005) == "ended by exception 0xC0000005 (access violation)"


@pytest.mark.skipif("PYL1_TEST_PORTS" not in os.environ, reason="scripts/test-windows builds these ports")
@pytest.mark.parametrize("batch", [False, True])
def test_ports_that_were_compiled_for_windows(batch):
    ports = os.environ["PYL1_TEST_PORTS"]
    assert check_command([f"{ports}/port"], "bl1", tags="paper", batch=batch)
    assert check_command(
        [f"{ports}/mended.exe"], "bl1", reference="mended", precision="double", tags="fault", batch=batch
    )
    assert check_command(
        [f"{ports}/mended.exe"], "bl1s", level="optimal", precision="double", ids="*-1000-rows", batch=batch
    )
