"""The batch protocol, with a port that misbehaves in one way at a time."""

import pytest
from support import program, python_port

from pyl1.check import check_command
from pyl1.check._causes import silence
from pyl1.check._causes.carried_state import CARRIED_STATE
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


def check(before="pass", after="pass", last="pass", wrapper=None, source=PORT, **options):
    marked = random_case("lwmed", "integer", MARKED, rows=9)
    rows = [[int(value), int(weight)] for value, (weight,) in zip(marked.y, marked.X, strict=True)]
    for name, text in {"MARKED": str(rows), "BEFORE": before, "AFTER": after, "LAST": last}.items():
        source = source.replace(name, text)
    command = ([program("sh"), "-c", wrapper, "sh"] if wrapper else []) + python_port(source)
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


def test_a_crash_on_the_next_cases_first_line_belongs_to_that_case():
    source = PORT.replace("    rows = ", "    if number == 2: print('row 1', flush=True); sys.exit(3)\n    rows = ")
    report = check(source=source, random=2)
    assert [(result.kind, result.message) for result in report.results] == [("pass", ""), ("crash", "exit status 3")]


@pytest.mark.parametrize(
    ("before", "earlier"),
    [
        ("if is_marked and number > 1: answer = 'row 99'", ["lwmed-rounded-rows9-seed0-2"]),
        ("if is_marked and FIRST: answer = 'row 99'", ["lwmed-continuous-rows9-seed0-1"]),
        (
            "if is_marked and number > 2: answer = 'row 99'",
            [f"lwmed-{id}" for id in ("continuous-rows9-seed0-1", "rounded-rows9-seed0-2")],
        ),
    ],
)
def test_a_failure_that_needs_earlier_cases_names_the_fewest(before, earlier):
    first = random_case("lwmed", "continuous", "lwmed-continuous-rows9-seed0-1", rows=9)
    seen = f"FIRST = globals().get('FIRST') or rows[0][0] == Fraction('{first.y[0]}')"
    report = check(before=f"{seen}\n    {before}", shrink=1)
    (result,) = report.failures
    assert (report.slip, [case.id for case in result.earlier]) == (CARRIED_STATE, earlier)
    assert "passes alone" in result.needs


def test_a_failure_that_does_not_come_again_says_so_and_is_not_called_state():
    report = check(before="if is_marked and not os.path.exists('once'): open('once', 'w'); answer = 'row 99'", shrink=1)
    assert (report.ok, report.slip) == (False, None)
    assert "may vary from run to run" in str(report)


def test_a_slow_start_is_named(monkeypatch):
    monkeypatch.setattr(silence, "SECONDS_MORE", 30)
    report = check(source=f"import time; time.sleep(0.6)\n{PORT}", timeout=0.2)
    assert (report.ok, report.slip, report.not_run) == (False, "a slow start", 4)
    assert "--timeout" in str(report) and "--batch" in str(report)


@pytest.mark.parametrize("batch", [False, True])
def test_a_port_that_only_sleeps_is_given_up_and_no_slip_is_blamed(batch):
    report = check_command(python_port("import time; time.sleep(60)"), "bl1s", batch=batch, timeout=0.1, jobs=1)
    assert (report.counts, report.slip) == ({"hang": 2}, None)
    assert "never answers" in str(report)


def test_a_port_that_hangs_on_its_first_cases_alone_is_not_given_up():
    report = check(before="if len(rows) == 9 and len(open('starts').readlines()) < 3: time.sleep(60)", timeout=1)
    assert report.counts == {"hang": 2, "pass": 4}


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
    command = python_port(f"import os, sys, time\n{script}")
    data = ([1.2345678] * 10_000, [1.2345678] * 10_000)
    report = check_command(command, "lwmed", level="optimal", data=data, batch=True, timeout=timeout, shrink=0)
    assert report.counts == {kind: 1}
