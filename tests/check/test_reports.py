"""What a check says when a port crashes, the user interrupts, or the output goes somewhere unusual."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from support import program

from pyl1 import classic
from pyl1._base.display import text_table
from pyl1.check import check_command, check_function
from pyl1.check._ports.last_words import last_words

ONE = {"random": 1, "shrink": 0}
NODE = """\
/home/port.js:3
    throw new RangeError("oh dear");
    ^

RangeError: oh dear
    at solve (/home/port.js:3:11)
    at node:internal/main/run_main_module:28:49 {
  code: 'ERR_OUT_OF_RANGE'
}

Node.js v18.19.0
"""
JAVA = 'Exception in thread "main" java.lang.StackOverflowError: oh dear\n' + "\tat Port.solve(Port.java:9)\n" * 1024
JAVA_CAUSE = """\
Exception in thread "main" java.lang.ExceptionInInitializerError
\tat Port.main(Port.java:3)
Caused by: java.lang.IllegalStateException: oh dear
\tat Port.<clinit>(Port.java:1)
\t... 1 more
"""


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (NODE, "RangeError: oh dear"),
        (JAVA, 'Exception in thread "main" java.lang.StackOverflowError: oh dear'),
        (JAVA_CAUSE, "Caused by: java.lang.IllegalStateException: oh dear"),
        ("Error estimate 1\n2\n3\n4\n5\noh dear\n", "Error estimate 1 / 2 / 5 / oh dear"),
        ("one\ntwo\nthree\n", "two / three"),
    ],
    ids=["node", "java", "java-cause", "chatter", "plain"],
)
def test_the_message_is_found_in_a_trace(written, message):
    assert last_words(written.encode()) == message


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ([sys.executable, "-I", "-S", "-c", "class Odd(Exception): pass\nraise Odd('oh\\ndear')"], "Odd: oh / dear"),
        (
            ["Rscript", "--default-packages=base", "-e", "f <- function() stop('oh dear'); (function() f())()"],
            "Error in f() : oh dear",
        ),
        (["sh", "-c", "echo step 1 1; echo oh dear; exit 1"], "oh dear"),
    ],
    ids=["python", "r", "standard-output"],
)
def test_a_crash_shows_its_message(command, message):
    program(command[0])
    assert f"exit status 1: {message}" in check_command(command, "lwmed", **ONE).failures[0].message


def test_a_port_that_complains_but_ends_well_is_heard():
    report = check_command([program("sh"), "-c", "echo oh dear >&2"], "lwmed", **ONE)
    assert report.failures[0].message == "the answer has no 'row'; standard error ends: oh dear"


def test_a_report_shows_its_verdict():
    right, wrong = (check_function(port, "lwmed", **ONE) for port in (classic.lwmed, lambda v, w: 999))
    assert (str(right), repr(right)) == (verdict := "OK: lwmed, faithful, single: 1 pass", f"<Report {verdict}>")
    assert "wrong: row 1000, but" in str(wrong)
    assert repr(wrong) == "<Report FAILED: lwmed, faithful, single: 1 wrong>"


def test_a_junit_failure_has_its_text_and_time():
    report = check_command([program("sh"), "-c", "sleep 0.05; printf 'oh <dear>\\033' >&2; exit 1"], "lwmed", **ONE)
    suite = ElementTree.fromstring(report.as_junit()).find("testsuite")
    assert "crash: exit status 1: oh <dear>\\x1b" in suite.find("*/failure").text
    assert float(suite.get("time")) == float(suite.find("testcase").get("time")) >= 0.05


@pytest.mark.parametrize("mode", [["--jobs", 1], ["--batch"], ["--batch", "--jobs", 2]])
def test_an_interrupt_reports_what_ran_and_never_as_ok(cli, tmp_path, monkeypatch, mode):
    def interrupt(run):
        if len(run._results) >= 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("pyl1.check._run.CheckRun._tell", interrupt)
    port = [program("sh"), "-c", "while read first && read row; do sleep 0.01; echo row 1; echo end; done"]
    check = ("check", "--routine", "lwmed", "--level", "optimal", "--random", 500, "--rows", 1, *mode)
    result = cli(*check, "--json", "--junit", "report.xml", "--", *port)
    report = result.json
    assert (result.status, report["ok"], report["interrupted"]) == (130, False, True)
    assert report["counts"] == {"pass": 500 - report["not_run"]}
    assert 0 < report["not_run"] <= 498
    assert ElementTree.parse(tmp_path / "report.xml").find("*/*/failure").get("type") == "interrupted"
    assert cli(*check, "--", *port).out.splitlines()[-1].startswith("INTERRUPTED: lwmed, optimal, single: ")


def test_an_interrupt_in_python_is_raised_with_the_report():
    def interrupt(done, total):
        if done == total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="INTERRUPTED") as caught:
        check_function(classic.lwmed, "lwmed", random=2, progress=interrupt)
    assert (caught.value.report.counts, caught.value.report.ok) == ({"pass": 2}, False)


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
def test_a_closed_pipe_is_not_a_failed_check():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pyl1", "verify", "--help"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_dumb_terminal_folds_no_table(monkeypatch):
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setenv("FORCE_COLOR", "1")  # rich then takes any stream for a terminal
    assert "1" * 200 in text_table(["fraction"], [["1" * 200]])
