"""Which cases run, and within what limits."""

import hashlib
import os
import time

import numpy as np
import pytest
from support import program, saying

from pyl1 import InputError, classic, golden
from pyl1.check import _shrink, check_command, check_function
from pyl1.check._ports.limits import Limits
from pyl1.check._standard import Standard
from pyl1.golden._random import random_cases

LINE = ("check", "--routine", "bl1s", "--level", "optimal", "--shrink", 0)


def test_fresh_ids_keep_their_inputs():
    """The digest is that of release 0.1.0."""
    cases = [case for routine in ("lwmed", "bl1s", "bl1") for case in random_cases(routine, 21, 3)]
    digest = hashlib.sha256(repr([(case.id, case.X, case.y) for case in cases]).encode()).hexdigest()
    assert digest[:16] == "ee4b16039f74c370"


@pytest.mark.parametrize(("routine", "rows"), [("lwmed", 1), ("bl1s", 2), ("bl1", 3), ("bl1", 300)])
def test_rows_sizes_the_fresh_cases(routine, rows):
    report = check_function(getattr(classic, routine), routine, random=7, rows=rows, timeout=None)
    assert report.ok
    assert {len(result.case.y) for result in report.results} == {rows}
    assert f"-rows{rows}-seed0-" in report.results[0].case.id


def test_rows_finds_a_fault_of_size():
    def port(values, weights):
        return classic.lwmed(values, weights) % 256

    assert check_function(port, "lwmed", random=7, timeout=None).ok
    assert not check_function(port, "lwmed", random=7, rows=1000, timeout=None, shrink=0).ok


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--rows", 50), "--random N"),
        (("--random", 1, "--rows", 1), "at least 2 rows"),
        (("--random", 1000, "--rows", 1_000_000), "5,000,000 in all"),
        (("--skip-tag", "huge"), "no tag 'huge'"),
        (("--random", 20, "--tag", "paper"), "no fresh case has the tag 'paper'"),
        (("--decimals", 999), "at most 400"),
        (("--tau", 0.5), "--data FILE"),
        (("--data", "imsl-example2", "--tau", 0.3), "bl1s takes none"),
        (("--y", "mass"), "--data FILE"),
        (("--data", "absent.csv"), "absent.csv"),
        (("--data", "kim"), "one column of x, not 2"),
        (("--data", "imsl-example2", "--random", 3), "the only case"),
        (("--timeout", "nan"), "timeout must be"),
    ],
)
def test_bad_options_are_refused(cli, options, cause):
    assert cli(*LINE, *options, "--", *saying("")).refused(cause)


def test_a_table_is_read_with_the_readers_options(cli, tmp_path):
    (tmp_path / "own.csv").write_text("mass;day;dose\n1;5;8,0\n2;1;6,0\n2;9;0,0\n")
    own = (*LINE, "--data", "own.csv", "--y", "mass", "--x", "dose")
    right = cli(*own, "--", *saying("coef 2 -0.125"))
    assert (right.status, "own.csv, 3 rows; response: mass; predictors: dose" in right.out) == (0, True)
    assert "above the minimum 0.75" in cli(*own, "--", *saying("coef 2 0")).out
    median = ("check", "--routine", "lwmed", "--data", "own.csv", "--y", "dose", "--x", "day", "--shrink", 0)
    assert "values: dose; weights: day" in cli(*median, "--", program("sh"), "-c", "cat > sent").out
    assert (tmp_path / "sent").read_text() == "lwmed single 3 1\n8.0 5.0\n6.0 1.0\n0.0 9.0\n"


def test_data_on_which_the_listing_fails_are_not_ok(cli, tmp_path):
    (tmp_path / "cycle.csv").write_text("x,y\n8,4\n6,0\n0,4\n")
    result = cli("check", "--routine", "bl1s", "--precision", "double", "--data", "cycle.csv", "--", *saying(""))
    assert (result.status, "never stops" in result.out, "OK" in result.out) == (1, True, False)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (([1, 2, 3], [1, 2]), "lengths differ"),
        (([1, 2, np.nan], [1, 2, 3]), "NaN"),
        (([1, 2, 1e39], [1, 2, 3]), "too large for single"),
        (([1], [1]), "too few rows"),
        (np.ones((2, 3)), "the pair"),
    ],
)
def test_bad_data_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        check_function(classic.bl1s, "bl1s", data=data)


def test_what_is_left_out_is_reported(cli):
    papers = [vector for vector in golden.load("bl1s") if "paper" in vector.tags]
    tied = sum("not-unique" in vector.tags for vector in papers)
    choice = (*LINE, "--tag", "paper", "--skip-tag", "not-unique")
    report = cli(*choice, "--json", "--", *saying("")).json
    assert (len(report["cases"]), report["skipped_by_tag"]) == (len(papers) - tied, tied)
    assert f"({tied} left out by tag)" in cli(*choice, "--", *saying("")).out
    assert "chosen by the id 'typo'" in cli(*LINE, "--id", "*imsl*", "--id", "typo", "--", *saying("coef .5 .5")).out


def test_default_limits_grow_with_the_case_and_stated_ones_do_not():
    standard = Standard("bl1", "faithful", "single")
    default, stated = Limits("auto", "auto", standard.iterations), Limits(2, 500, standard.iterations)
    vectors = list(filter(standard.applies_to, golden.load("bl1")))
    for vector in vectors:
        (rows, columns), iterations = vector.shape, standard.listing(vector).iterations
        # What the twin does: on average a third of the full elimination, and a median, at 0.2 microseconds each.
        twin_seconds = 0.2e-6 * iterations * rows * (columns**2 / 3 + 3 * columns + 20)
        assert default(vector).seconds >= max(5, 10 * twin_seconds)
        assert default(vector).output_bytes >= max(1_000_000, 12 * iterations * (columns + 3) + 25 * rows * columns)
        assert stated(vector)[:2] == (2, 500)
    assert default(vectors[0]).seconds == 5
    largest = max(vectors, key=lambda vector: default(vector).seconds)
    assert default(largest).seconds > 60
    default.has_hung = True
    assert default(largest).seconds == 5


def test_shrinking_does_not_wait_for_a_slow_port(monkeypatch):
    monkeypatch.setattr(_shrink, "SECONDS_TO_SHRINK", 0.1)

    def port(x, y):  # wrong on the case itself, and endless on any smaller one
        time.sleep(0 if len(y) == 50 else 3600)
        return [1e9, 0]

    (result,) = check_function(port, "bl1s", level="optimal", random=1, rows=50, timeout=3600).failures
    assert len(result.shrunk.y) == 50


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="the system has no processor affinity")
def test_jobs_follow_the_processors_that_may_be_used(tmp_path):
    usable = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(usable)})
    try:
        script = f"mkdir {tmp_path}/lock && sleep 0.05 && rmdir {tmp_path}/lock"
        report = check_command([program("sh"), "-c", script], "lwmed", random=4, shrink=0)
    finally:
        os.sched_setaffinity(0, usable)
    assert report.counts == {"unreadable": 4}  # two at once would crash on the lock
