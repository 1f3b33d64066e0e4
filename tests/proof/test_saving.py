import hashlib
import io
import json
import os
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import brute_force_l1, highs_minimax

import pyl1
from pyl1._tools.proof import read_proof

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")

TABLE = "x,w,twice,y\n1,1,2,2\n2,0.5,4,NA\n3,2,6,1.5\n4,0,8,90\n5,1,10,7\n7,3,14,4.25\n8,1,16,9\n"
X, W, Y = [1, 3, 4, 5, 7, 8], [1, 2, 0, 1, 3, 1], [2, 1.5, 90, 7, 4.25, 9]
LINE = [[1, x] for x in X]


def least(design, weights=None, tau="1/2"):
    return brute_force_l1(design, Y, weights, Fraction(tau))[0]


def saved():
    return json.loads(Path("p.json").read_text())


@pytest.mark.parametrize(
    ("flags", "minima"),
    [
        ("--x x", [least(LINE)]),
        ("--x x --weights w --tau 0.1,2/3", [least(LINE, W, "0.1"), least(LINE, W, "2/3")]),
        ("--x x --no-intercept", [least([[x] for x in X])]),
        ("--x x --degree 2", [least([[1, x, x * x] for x in X])]),
        ("--x x,twice", [least(LINE)]),
        ("--x x --method rlsad", [least(LINE)]),
        ("--x x --method sli", [pytest.approx(highs_minimax(LINE, np.array(Y)))]),
        ("--x x --norm inf --weights w", [pytest.approx(highs_minimax(np.diag(W) @ LINE, np.diag(W) @ Y))]),
    ],
)
def test_every_exact_fit_has_a_proof(cli, both, flags, minima):
    Path("d.csv").write_text(TABLE)
    assert cli("fit", "d.csv", "--missing", "drop", "--exact", "--proof", "p.json", *flags.split()).status == 0
    assert [Fraction(fit["objective"]) for fit in saved()["fits"]] == minima
    assert saved()["recorded"]["source_rows"] == [1, 3, 4, 5, 6, 7]
    assert both("p.json") == (0, 0)


def test_a_bundled_data_set_and_what_is_said_of_its_proof(cli):
    assert cli("fit", "castillo-table3", "--exact", "--proof", "p.json", "--json").json["proved"]
    assert saved()["fits"][0]["objective"] == "412149/23750"
    proved, _, recorded = cli("verify", "--proof", "p.json").out.partition("Recorded, but not proved")
    assert "the least sum of absolute residuals is 412149/23750" in proved
    assert [word for word in ("unique", "method", "names", "sha256") if word in proved or word not in recorded] == []


def test_a_median_from_standard_input(cli, both, monkeypatch):
    text = b"mass\n1\n7\n2.5\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    cli("fit", "-", "--exact", "--proof", "p.json")
    recorded = saved()["recorded"]
    assert (recorded["sha256"], recorded["pyl1"]) == (hashlib.sha256(text).hexdigest(), pyl1.__version__)
    assert (recorded["y"], saved()["fits"][0]["coef"], both("p.json")) == ("mass", ["5/2"], (0, 0))


def test_fractions_past_pythons_limit_of_digits(cli, both):
    Path("d.csv").write_text("1e-3000,1\n1,3e-2999\n2,5\n4,1e-2000\n")
    cli("fit", "d.csv", "--degree", 2, "--exact", "--proof", "p.json")
    assert len(saved()["data"]["X"][0][1]) > 6000
    assert both("p.json") == (0, 0)
    sys.set_int_max_str_digits(4300)
    assert read_proof("p.json").X[0][1] == Fraction(1, 10**6000)


@pytest.mark.parametrize(
    "text",
    [
        "8,4\n6,0\n0,4\n",
        "1,1e50\n2,3e50\n4,4e50\n",
        "8,10000000000001\n6,10000000000002\n0,10000000000002\n",
        "bl1 single 3 1\n1 8\n2 6\n2 0\n",
        "lwmed double 3 1\n7 0.2\n8 -2\n9 2.3\n",
    ],
    ids=["a cycle", "too large for single", "cannot tell", "BL1 with one predictor", "a negative weight"],
)
def test_every_ending_of_an_audit_has_a_proof(cli, both, text):
    Path("d.txt").write_text(text)
    report = cli("audit", "d.txt", "--proof", "p.json", "--json").json
    assert saved()["audit"]["routine"] == report["routine"]
    assert all(report[p]["verdict"].startswith(saved()["audit"][p]["verdict"]) for p in ("single", "double"))
    assert both("p.json") == (0, 0)


def test_the_sign_of_zero_reaches_the_new_run(cli):
    Path("d.csv").write_text("-0.0,1\n0,2\n1,-0\n")
    cli("audit", "d.csv", "--proof", "p.json")
    assert (saved()["data"]["X"], saved()["data"]["y"]) == ([["-0"], ["0"], ["1"]], ["1", "2", "-0"])
    assert cli("verify", "--proof", "p.json").status == 0


@pytest.mark.parametrize("command", [["fit", "--exact"], ["audit"]], ids=["fit", "audit"])
def test_the_input_is_never_overwritten(cli, monkeypatch, command):
    Path("d.csv").write_text(text := "1,2\n2,3\n4,4\n")
    Path("link").symlink_to("d.csv")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for source, target in ("d.csv", "./d.csv"), ("d.csv", "link"), ("-", "d.csv"):
        assert cli(*command, source, "--proof", target).refused("also the input")
    assert Path("d.csv").read_text() == text


@pytest.mark.parametrize("command", [["fit", "--exact"], ["audit"]], ids=["fit", "audit"])
def test_a_failed_write_loses_neither_the_results_nor_the_older_file(cli, monkeypatch, command):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    Path("p.json").write_text("older")
    monkeypatch.setattr(os, "fsync", full_disk)
    result = cli(*command, "kim", "--proof", "p.json")
    assert result.refused("not written to p.json: No space left")
    assert "9.11966" in result.out
    assert cli(*command, "kim", "--proof", "nowhere/p.json").refused("cannot be written: No such file")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"p.json": "older"}


def test_bad_usage(cli):
    assert cli("fit", "kim", "--proof", "p.json").refused("--exact")
    assert cli("fit", "kim", "--exact", "--proof", "-").refused("name of a file")
    assert cli("fit", "kim", "--exact", "--proof", "p.png", "--plot", "p.png").refused("both name")
    assert not list(Path().iterdir())
