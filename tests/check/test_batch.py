"""The batch protocol, with a port that misbehaves in one way at a time."""

import sys

import pytest

from pyl1.check import check_command
from pyl1.golden._random import random_case

# A right weighted median. The hooks see `number`, the case's place in this process, and `is_marked`.
PORT = """
import os, sys, time
from fractions import Fraction
print(file=open("starts", "a"), flush=True)
number = 0
while line := sys.stdin.readline():
    number += 1
    rows = [list(map(Fraction, sys.stdin.readline().split())) for _ in range(int(line.split()[2]))]
    is_marked = rows == MARKED
    best = min(range(len(rows)), key=lambda i: sum(abs(w * (v - rows[i][0])) for v, w in rows))
    answer = f"row {best + 1}"
    BEFORE
    print(answer + "\\nend", flush=True)
    AFTER
LAST
"""
CHOICE = {"level": "optimal", "precision": "double", "random": 6, "rows": 9, "shrink": 0}
MARKED = "lwmed-integer-rows9-seed0-3"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(before="pass", after="pass", last="pass", wrapper='exec "$@"', source=PORT, **options):
    marked = random_case("lwmed", "integer", MARKED, rows=9)
    rows = [[int(value), int(weight)] for value, (weight,) in zip(marked.y, marked.X, strict=True)]
    for name, text in {"MARKED": str(rows), "BEFORE": before, "AFTER": after, "LAST": last}.items():
        source = source.replace(name, text)
    command = ["sh", "-c", wrapper, "sh", sys.executable, "-I", "-S", "-c", source]
    return check_command(command, "lwmed", batch=True, **CHOICE | options)


def starts():
    with open("starts") as file:
        return len(file.readlines())


def failures(report):
    return {result.case.id: result.kind for result in report.failures}


@pytest.mark.parametrize("jobs", [None, 2])
def test_one_process_a_job_answers_every_case(jobs):
    assert check(jobs=jobs).counts == {"pass": 6}
    assert starts() <= (jobs or 1)


@pytest.mark.parametrize(
    ("hooks", "kind", "message"),
    [
        ({"before": "assert not is_marked, 'oh dear'"}, "crash", "AssertionError: oh dear"),
        ({"before": "time.sleep(60 * is_marked)"}, "hang", "no answer within 1 s"),
        ({"before": "while is_marked: print('.' * 999)"}, "unreadable", "bytes of output"),
        ({"before": "if is_marked: answer = ''"}, "unreadable", "no 'row'"),
        ({"after": "if is_marked: time.sleep(0.05); sys.exit('oh dear')"}, "crash", "after its answer: exit status 1"),
        ({"after": "time.sleep(60 * is_marked)"}, "hang", "did not read the next case"),
        ({"before": "if is_marked: answer += '\\nend'"}, "unreadable", "more answers"),
        ({"after": "if is_marked: time.sleep(0.05); print('row 1\\nend', flush=True)"}, "unreadable", "more answers"),
    ],
)
def test_a_fault_costs_its_own_case_and_no_other(hooks, kind, message):
    report = check(**hooks, timeout=1)
    assert (failures(report), report.counts["pass"]) == ({MARKED: kind}, 5)
    assert message in report.failures[0].message


def test_a_stray_answer_is_traced_behind_a_wrapper_that_reads_ahead():
    after = "if is_marked: time.sleep(0.05); print('row 1\\nend', flush=True)\n    time.sleep(0.02)"
    report = check(after=after, wrapper='cat | "$@"')
    assert (failures(report), report.counts["pass"]) == ({MARKED: "unreadable"}, 5)


@pytest.mark.parametrize(
    "hooks",
    [
        {"after": "if number == 2: print('end', flush=True)"},  # it never shows in a case run alone
        {"last": "if number > 1: print('row 1')"},
        {"last": "os.abort()"},
    ],
)
def test_a_fault_of_the_whole_process_is_never_ok(hooks):
    report = check(**hooks)
    assert not report.ok
    assert "wrong" not in report.counts


def test_the_skip_list_does_not_hide_a_fault_of_the_process():
    report = check(before="if is_marked: answer = 'row 99'", last="os.abort()", skip=[MARKED])
    assert failures(report) == {MARKED: "crash"}


def test_a_port_may_end_after_any_answer():
    assert check(after="if number == 2: break").counts == {"pass": 6}
    assert starts() == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (' + "\\nend"', "", "no line 'end' after its answer"),
        (' + "\\nend", flush=True)', "); break", "ended without a line 'end'"),
        ('end", flush=True', 'end"', "once its input was closed"),
        ("number = 0", "import io; number, sys.stdin = 0, io.StringIO(sys.stdin.read())", "once its input was closed"),
        ("number = 0", "time.sleep(60)", "has not read the case"),
    ],
)
def test_a_port_that_breaks_the_protocol_is_told_so_and_given_up(old, new, message):
    report = check(source=PORT.replace(old, new), timeout=0.5, random=200)
    assert (report.ok, len(report.results), report.not_run) == (False, 2, 198)
    assert message in report.failures[-1].message
    assert "prints a line 'end' and flushes" in report.notes[0]
    assert 'type="unfinished"' in report.as_junit()


ECHO = "for _ in range(10_001): line = input(); print('#', line); print(line, file=sys.stderr)"


@pytest.mark.parametrize(
    ("script", "timeout", "kind"),
    [
        ("time.sleep(60)", 0.2, "hang"),
        ("os.close(0); time.sleep(60)", 0.2, "hang"),
        ("print('end', flush=True); time.sleep(60)", "auto", "unreadable"),
        (f"{ECHO}\nprint('row 1\\nend')", "auto", "pass"),  # it fills both of its output pipes while it reads
    ],
)
def test_an_input_larger_than_the_pipe_cannot_block_the_check(script, timeout, kind):
    command = [sys.executable, "-I", "-S", "-c", f"import os, sys, time\n{script}"]
    data = ([1.2345678] * 10_000, [1.2345678] * 10_000)
    report = check_command(command, "lwmed", level="optimal", data=data, batch=True, timeout=timeout, shrink=0)
    assert report.counts == {kind: 1}
