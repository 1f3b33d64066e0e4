"""`audit --coef` and `exact.audit`: whether some optimum rounds to printed numbers."""

import json
import math
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from support import ROOT, brute_force_l1, with_ones

import pyl1
from pyl1 import InputError, exact

X, Y = [8, 6, 0], [1, 2, 2]
TABLE = "x,w,y\n1,1,2\n2,9,1\n4,1,5\n7,2,6\n9,1,12\n10,8,7\n13,1,15\n"


@pytest.fixture
def line(tmp_path):
    (tmp_path / "line.csv").write_text("x,y\n8,1\n6,2\n0,2\n")
    return "line.csv"


@pytest.mark.parametrize(
    ("coef", "status"),
    [
        ("2.00,-0.12", 0),
        ("2.00 -0.13", 0),
        ("2.0, -0.1", 0),
        ("[2.000000 -0.125000]", 0),
        ("2,00; \N{MINUS SIGN}0,125", 0),
        ("0.2D+01,-1.3e-1", 0),
        ("2,0", 0),
        ("2.00,-0.10", 1),
        ("2.00,-0.1249", 1),
        ("2,0.0", 1),
        ("1.99,-0.12", 1),
    ],
)
def test_each_number_is_read_with_its_digits(cli, line, coef, status):
    result = cli("audit", line, "--coef", coef)
    assert (result.status, result.out.splitlines()[-1].partition(":")[0]) == (status, "WRONG" if status else "RIGHT")


def test_the_least_excess_and_the_nearest_optimum(cli, line):
    """The best line allowed is 2 - 0.105x, whose residuals are -0.16, 0.63 and 0."""
    report = cli("audit", line, "--coef", "2.00,-0.10", "--json").json
    assert (report["ok"], report["exact"]) == (
        False,
        {"minimum": "3/4", "least_excess": "1/25", "optimum": ["2", "-1/8"]},
    )


@pytest.mark.parametrize("tau", [0.3, None])
def test_the_least_excess_is_that_of_highs(tau):
    draw = random.Random(3)
    for _ in range(20):
        x, y, w = ([draw.randint(low, 9) for _ in range(6)] for low in (0, 0, 1))
        coef = [f"{draw.uniform(-1, 6):.0f}", f"{draw.uniform(-1, 1):.1f}"]
        found = exact.audit(x, y, coef, weights=w, **({"tau": "0.3"} if tau else {"norm": math.inf}))
        design, target, extra = (
            np.array(with_ones(x)) * np.c_[w],
            np.multiply(y, w),
            np.eye(6) if tau else np.ones((6, 1)),
        )
        up, down = (0.6, 1.4) if tau else (1, 1)
        walls = (
            np.block([[-up * design, -extra], [down * design, -extra]]),
            np.concatenate([-up * target, down * target]),
        )
        box = [(float(b) - half, float(b) + half) for b, half in zip(coef, (0.5, 0.05), strict=True)]
        costs, rest = [0, 0, *[1] * extra.shape[1]], [(0, None)] * extra.shape[1]
        least, minimum = (linprog(costs, *walls, bounds=limits + rest).fun for limits in (box, [(None, None)] * 2))
        assert float(found.least_excess) == pytest.approx(least - minimum, abs=1e-9)
        assert found.is_right == (least - minimum < 1e-9)


def test_of_many_optima_any_will_do_and_the_nearest_is_given():
    """The optimal lines are those with 0 <= intercept <= 2 and 5 <= intercept + slope <= 9."""
    x, y = [0, 0, 1, 1], [0, 2, 5, 9]
    assert len(brute_force_l1(with_ones(x), y)[1]) == 4
    assert exact.audit(x, y, "1.3 5.9")
    assert exact.audit(x, y, "3.0 4.0").optimum == (2, 4)
    assert exact.audit(x, y, "1.0 10.0").optimum == (0, 9)
    assert exact.audit(x, y, "1.0 8.6").optimum == (Fraction(7, 10), Fraction(83, 10))
    assert exact.audit([0, 0, 1], [0, 4, 5], "2.0 9.0", norm=math.inf).optimum == (2, 5)


def test_with_dependent_columns_the_nearest_optimum_may_use_either():
    doubled = [[value, value] for value in X]
    assert exact.audit(doubled, Y, "2.000 0.875 -1.000")
    assert exact.audit(doubled, Y, "2.000 0.000 0.000").optimum == (2, Fraction(-1, 16), Fraction(-1, 16))


def printed(*coef):
    return ",".join(f"{value:.5f}" for value in coef)


def test_near_misses_are_named(cli, tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    x, w, y = np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1).T
    right = pyl1.fit(x, y, tau=0.2, weights=w).coef
    answers = {
        "least squares": np.polyfit(x, y, 1, w=np.sqrt(w))[::-1],
        "1 - tau": pyl1.fit(x, y, tau=0.8, weights=w).coef,
        "no intercept": [0, *pyl1.fit(x, y, tau=0.2, weights=w, intercept=False).coef],
        "the intercept last": right[::-1],
    }
    audit = ("audit", "t.csv", "--weights", "w", "--tau", "0.2", "--coef")
    assert cli(*audit, printed(*right)).status == 0
    for name, coef in answers.items():
        assert f"They are right for {name}." in cli(*audit, printed(*coef)).out
    assert cli(*audit, "9.00,9.00", "--json").json["near_misses"] == []
    assert "no weights" in exact.audit(x, y, printed(*pyl1.fit(x, y).coef), weights=w).near_misses
    short = cli(*audit, printed(answers["no intercept"][1]))
    assert short.refused("2 coefficient(s): intercept, x. They are right for the model with no intercept")


def test_the_models_options(cli, tmp_path):
    (tmp_path / "g.csv").write_text("g,y\na,1\na,2\na,7\nb,10\nb,20\nb,21\n")
    assert cli("audit", "g.csv", "--formula", "y ~ g", "--coef", "2.0,18.0").status == 0
    assert cli("audit", "g.csv", "--formula", "y ~ g", "--norm", "inf", "--coef", "4.0,11.5").status == 0
    assert cli("audit", "g.csv", "--formula", "y ~ g", "--no-intercept", "--coef", "2.0,20.0").status == 0
    assert cli("audit", "g.csv", "--formula", "y ~ g", "--coef", "2.0,20.0").status == 1
    fit = pyl1.fit_formula("y ~ g", {"g": list("aaabbb"), "y": [1, 2, 7, 10, 20, 21]}, tau=0.9)
    assert (bool(fit.audit([Decimal("7.0"), "14.0"])), fit.audit("1.0 9.0").near_misses) == (True, ("1 - tau",))


def test_a_double_printed_in_full_is_told_from_a_real_fault(cli, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n0,0\n3,1\n")
    assert "right to 16 digits" in cli("audit", "t.csv", "--coef", "0,0.33333333333333331").out
    assert "digits, so rounding" not in cli("audit", "t.csv", "--coef", "0.0,0.3334").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--coef", "1,2,3"), "3 number(s) were given, but the model has 2 coefficient(s): intercept, x"),
        (("--coef", ""), "no coefficients"),
        (("--coef", "2,NA"), "write 0"),
        (("--coef", "2,1e99999"), "past the limit"),
        (("--coef", "2,1", "--norm", 2), "--norm 1 or inf"),
        (("--coef", "2,1", "--norm", "inf", "--tau", 0.3), "tau goes with"),
        (("--tau", 0.3), "--tau goes with --coef"),
        (("--no-intercept",), "goes with --coef"),
    ],
)
def test_bad_usage(cli, line, options, cause):
    assert cli("audit", line, *options).refused(cause)


def test_an_empty_field_is_refused_and_a_half_way_optimum_is_pointed_out(cli, line):
    assert cli("audit", line, "--coef", "2.00,,-0.125").refused("is empty")
    assert ["half-way" in cli("audit", line, "--coef", coef).out for coef in ("2,-0.12", "2,-0.125")] == [True, False]


def test_python_refuses_what_has_lost_its_digits_or_has_no_such_audit():
    with pytest.raises(InputError, match="lost its digits"):
        exact.audit(X, Y, [2.0, -0.125])
    with pytest.raises(InputError, match="no penalty"):
        pyl1.fit(X, Y, penalty=1).audit("2 0")


def test_a_fraction_of_numpys_integers_is_a_number():
    assert exact.l1([Fraction(np.int64(x)) for x in X], [Fraction(np.int64(y)) for y in Y]).objective == Fraction(3, 4)


def by_both_checkers(cli, path):
    return cli("verify", "--proof", path).status, subprocess.run(
        [sys.executable, ROOT / "examples/check_proof.py", path], capture_output=True
    ).returncode


@pytest.mark.parametrize("model", [("--tau", "0.2"), ("--norm", "inf")])
def test_either_finding_is_saved_and_no_tampering_with_it_holds(cli, tmp_path, model):
    (tmp_path / "t.csv").write_text(TABLE)
    audit = ("audit", "t.csv", "--weights", "w", *model, "--proof", "p.json", "--coef")
    cli(*audit, printed(*cli(*audit, "0,0", "--json").json["optimum"]))
    assert "printed numbers are right" in cli("verify", "--proof", "p.json", "--data", "t.csv").out
    assert cli(*audit, "3.0,0.1").status == 1
    assert (by_both_checkers(cli, "p.json"), "printed numbers are wrong" in cli("verify", "--proof", "p.json").out) == (
        (0, 0),
        True,
    )
    proof = json.loads((tmp_path / "p.json").read_text())
    best = {key: proof["fits"][0][key] for key in ("objective", "coef", "dual")}
    doubled = [str(2 * Fraction(d)) for d in proof["printed"]["dual"]]
    for change in (
        best,
        {"objective": best["objective"]},
        {"half_widths": ["9", "9"]},
        {"dual": doubled},
        {"numbers": ["3"]},
    ):
        (tmp_path / "bad.json").write_text(json.dumps(proof | {"printed": proof["printed"] | change}))
        assert by_both_checkers(cli, "bad.json") == (1, 1)
    (tmp_path / "bad.json").write_text(json.dumps(proof | {"version": 1}))
    assert by_both_checkers(cli, "bad.json") == (2, 2)
