"""The order of failures, the report to paste, and the inputs that are saved."""

import re
import shlex
import subprocess
import sys

import pytest
from support import python_port, saying

from pyl1.check import check_command, check_function

# A weighted quantile that takes the next value up. It speaks the protocol for a design of ones.
ONE_TOO_HIGH = """
import sys
while words := sys.stdin.readline().split():
    rows = sorted([float(word) for word in sys.stdin.readline().split()] for _ in range(int(words[2])))
    need, place = float(words[4]) * sum(row[1] for row in rows), 0
    while (need := need - rows[place][1]) > 1e-9:
        place += 1
    print("coef", rows[min(place + 1, len(rows) - 1)][0]); print("end", flush=True)
"""


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.S | re.M)


def run_alone(script, tmp_path):
    """Without pyl1, which cannot be imported there."""
    (tmp_path / "script.py").write_text(f"import sys; sys.modules['pyl1'] = None\n{script}")
    return subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)


def test_ordinary_failures_come_first_and_then_the_more_harmful():
    answers = {3: [8.001], 2e15: [0.0, 0.0], 10: [70.0], 5: [-99.0, 0.0]}  # by each case's first y; 1 is a crash
    ids = ["*-huge-y", "*-two-rows", "*-heavy-last", "*-on-a-line", "*-repeated-rows"]
    report = check_function(lambda X, y, *rest: answers[y[0]], "quantile", ids=ids, timeout=None, shrink=0)
    # Far off, a crash, partly off and a hair off; and then far off on extreme data.
    ranking = [f"quantile-{name}" for name in ("on-a-line", "repeated-rows", "heavy-last", "two-rows", "huge-y")]
    assert [result.case.id for result in report.examples] == ranking
    order = [result.case.id for result in report.examples]
    assert (
        re.findall(r"^(quantile-\S+): ", str(report), re.M)
        == re.findall(r"^### \d. `(.*)`", report.as_markdown(), re.M)
        == order
    )
    assert [entry["example"] for entry in report.as_json()["ranking"]] == order
    assert report.counts_by_difficulty == {"ordinary": {"wrong": 3, "crash": 1}, "extreme": {"wrong": 1}}
    assert "On ordinary data: 1 crash, 3 wrong\nOn extreme data: 1 wrong" in str(report)


def test_a_tiny_harm_on_extreme_data_still_fails_and_says_what_it_is():
    report = check_command(
        saying("coef 0 0 0"), "bl1", level="optimal", precision="double", ids="*-double-rounding", shrink=0
    )
    assert (report.ok, report.counts_by_difficulty) == (False, {"ordinary": {}, "extreme": {"wrong": 1}})
    assert "is 2.82e-25 (1.4e-25 of it) above" in str(report)
    assert "extreme since y has numbers of both 7e-26 and 1e+00" in str(report)


def test_the_report_shows_one_small_example_and_reproduces_it_without_pyl1(cli, tmp_path):
    (tmp_path / "solver.py").write_text(ONE_TOO_HIGH)
    port = [sys.executable, "-I", "-S", "solver.py"]
    result = cli(
        "check", "--routine", "quantile", "--id", "*-location-*", "--batch", "--report", "out/r.md", "--", *port
    )
    text = (tmp_path / "out/r.md").read_text(encoding="utf-8")
    assert (result.status, text.count("\n### ")) == (1, 1)
    assert "The smallest input found has 2 rows" in text
    assert all(part in text for part in ("| got |", "| expected |", "- `location`: The design is", "- `ordinary`: "))
    (script,) = blocks(text, "python")
    failing = run_alone(script, tmp_path)
    assert "AssertionError" in failing.stderr
    shown = [float(cell) for cell in re.findall(r"^\| (?:got|expected) \|.*\| (\S+) \|$", text, re.M)]
    assert [float(word) for word in re.search(r"objective (\S+) against (\S+)", failing.stdout).groups()] == shown

    replay = re.search("to see it again: pyl1 (.*)", result.out)[1]
    replay = shlex.split(replay, posix=sys.platform != "win32")
    assert cli(*replay).status == 1
    (tmp_path / "solver.py").write_text(ONE_TOO_HIGH.replace("place + 1, len", "place, len"))
    assert (cli(*replay).status, run_alone(script, tmp_path).returncode) == (0, 0)


@pytest.mark.parametrize(
    ("routine", "body"),
    [
        ("quantile", "return {'coef': [9.0] * case[0].shape[1]}"),
        ("minimax", "return [9.0] * case[0].shape[1]"),
        ("bl1", "return [9.0] * (case[0].shape[1] + 1), None"),
        ("bl1s", "return [9.0, 9.0]"),
        ("lwmed", "return int(case[0].argmax())"),
        ("lwmed", "return 99.0"),
    ],
)
def test_a_functions_failure_is_reproduced_too(tmp_path, monkeypatch, routine, body):
    (tmp_path / "my_solver.py").write_text(f"def fit(*case):\n    {body}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "my_solver", raising=False)
    report = check_function(__import__("my_solver").fit, routine, level="optimal", random=1, timeout=None)
    (script,) = blocks(report.as_markdown(), "python")
    assert "AssertionError" in run_alone(script, tmp_path).stderr


@pytest.mark.parametrize(
    "wrong",
    [
        "coef 3\nlog: coef written",
        "coef 2\nobjective 1.5",
        "coef 2\nbasis 1",
        "coef 2\ndual 0 0 0",
        "coef 2\ndual 9 -15 6",
        "coef 2\ndual 0 0.5 1",
        "coef nan",
        "coef 1 2",
        "refused",
    ],
)
def test_the_lines_fail_for_as_long_as_the_fault_is_there(tmp_path, monkeypatch, wrong):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "answer").write_text(wrong)
    port = python_port("print(open('answer').read())")
    (script,) = blocks(check_command(port, "quantile", data=([[1]] * 3, [1, 2, 4]), shrink=0).as_markdown(), "python")
    assert run_alone(script, tmp_path).returncode == 1
    (tmp_path / "answer").write_text("coef 2\nobjective 3\nbasis 2\ndual -1 0 1")
    assert run_alone(script, tmp_path).returncode == 0


def test_one_tables_saved_failure_does_not_replace_anothers(cli, tmp_path):
    for y in (5, 7):
        (tmp_path / "d.csv").write_text(f"y\n{y}\n{y}\n")
        cli("check", "--routine", "minimax", "--data", "d.csv", *saying("coef 0"))
    assert len(list((tmp_path / "pyl1-failures").iterdir())) == 2


def test_shrinking_keeps_the_data_ordinary_and_the_harm_large():
    def solve(X, y, tau, weights):  # far off with many rows, and a hair off with few
        return [sorted(y)[len(y) // 2] + (50 if len(y) > 6 else 1e-5)]

    data = [[1]] * 21, list(range(21))
    (result,) = check_function(solve, "quantile", data=data, timeout=None).failures
    assert (len(result.shrunk.y), result.smallest.difficulty) == (7, "ordinary")


def test_what_a_port_writes_stays_text_in_the_report():
    port = python_port("import sys; sys.exit('``` <script>|\\x1b[2J')")
    text = check_command(port, "minimax", ids="*-one-row").as_markdown()
    assert "````text\ncrash: exit status 1: ``` <script>|\\x1b[2J\n````" in text


def test_a_report_of_a_pass_and_of_a_faithful_port(cli, tmp_path):
    assert cli("check", "--routine", "minimax", "--id", "*-one-row", "--report", "r.md", *saying("coef 7")).status == 0
    assert "OK: minimax" in (tmp_path / "r.md").read_text()
    cli("check", "--routine", "bl1s", "--id", "*-12", "--report", "r.md", *saying("coef 9 9\nbasis 1 2\niterations 1"))
    assert "| got | `9.0 9.0` | 1 2 | 1 |" in (tmp_path / "r.md").read_text()
