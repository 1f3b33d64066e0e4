import re
from collections import Counter

import numpy as np
import pytest
from support import brute_force_l1, l1_objective

from evidence import fault_register
from evidence.pages import with_section
from pyl1 import datasets, golden
from pyl1._tools.audit import audit, faults
from pyl1._tools.audit.diagnosis import period
from pyl1._tools.audit.elimination import ExactElimination
from pyl1.classic._routines import run_within
from pyl1.golden import _case
from pyl1.golden._case import make_case
from pyl1.golden._random import random_cases

VECTORS = {vector.id: vector for vector in golden.load() if "large" not in vector.tags}


@pytest.mark.parametrize("fault", faults().values(), ids=lambda fault: fault.vector)
def test_each_entry_reproduces(fault):
    vector = VECTORS[fault.vector]
    listing = vector.listing[fault.precision]
    if listing.status == "stopped":
        design, y = vector.regression()
        least = brute_force_l1(design, y)[0] or vector.optimum.objective
        assert l1_objective(design, y, listing.coef) > least * 1.01
    assert audit(vector, fault.precision).diagnosis.fault == fault
    in_exact_arithmetic = audit(vector, "exact").diagnosis
    assert (in_exact_arithmetic and in_exact_arithmetic.fault) == (fault if fault.kind == "logic" else None)


def test_the_register_page_is_current():
    page = fault_register.PAGE.read_text()
    assert with_section(page, "register", fault_register.register()) == page


def test_exact_arithmetic_is_never_blamed_on_rounding():
    cases = [case for routine in ("lwmed", "bl1s", "bl1") for case in random_cases(routine, 140, 9) if len(case.y) < 14]
    kinds = Counter(found.fault.kind for case in cases if (found := audit(case, "exact").diagnosis))
    assert list(kinds) == ["logic"]


def test_a_proved_cycle_is_the_one_that_the_listing_walks():
    cycling = [vector for vector in VECTORS.values() if "listing-cycles" in vector.tags]
    assert len(cycling) > 30
    for vector in cycling:
        steps = vector.run("double", trace="rows").trace
        unrolled = [step.basis for step in [*steps, *steps[-period(steps) :] * 24]]
        assert tuple(unrolled[:24]) == vector.listing["double"].steps


def test_clean_data_passes(cli):
    result = cli("audit", "kim", "--json")
    assert (result.status, result.json["double"]["basis"], result.json["single"]["fault"]) == (0, [7, 5, 4], None)


def test_a_wrong_stop_is_measured_and_placed(cli, tmp_path):
    (tmp_path / "data.csv").write_text("Y,x\n1,8\nNA,3\n2,6\n2,0\n")
    result = cli("audit", "data.csv", "--y", "y", "--missing", "drop", "--json")
    double = result.json["double"]
    assert (result.status, result.json["minimum"], double["objective"], double["excess"]) == (1, 0.75, 1, 0.25)
    assert double["fault"]["number"] == 5
    assert set(double["fault"]["basis"]) == {3, 4}  # the two rows with y = 2, numbered as in the file


def test_data_that_single_precision_cannot_hold(cli, tmp_path):
    (tmp_path / "data.csv").write_text("1,1e50\n2,3e50\n4,4e50\n")
    report = cli("audit", "data.csv", "--json").json
    assert report["double"]["optimal"]
    assert "too large for single" in report["single"]["verdict"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("y\n1\n2\n", "needs a predictor"), ("1,2\n", "too few rows"), ("1,2\n" * 100_001, "limit")],
    ids=["one column", "one row", "too long"],
)
def test_unusable_data_is_refused(cli, tmp_path, text, cause):
    (tmp_path / "data.csv").write_text(text)
    assert cli("audit", "data.csv").refused(cause)


def test_the_tied_column_is_named_and_the_list_of_rows_is_short(cli, tmp_path):
    rows = [f"{i % 3},{(i * 37) % 101},{(i * i) % 89}\n" for i in range(90)]
    (tmp_path / "data.csv").write_text("dose,mass,y\n" + "".join(rows))
    assert cli("audit", "data.csv", "--json").json["double"]["fault"]["column"] == "dose"
    text = " ".join(cli("audit", "data.csv").out.split())
    listed, pivot = re.search(r"in column dose: rows ([\d ]+) and 21 more tie with the pivot, row (\d+)", text).groups()
    assert [int(row) % 3 for row in listed.split()] == [int(pivot) % 3] * 8


def test_a_tied_column_with_no_name_goes_by_its_number(cli, tmp_path):
    (tmp_path / "data.csv").write_text("".join(f"{i % 3},{(i * 37) % 101},{(i * i) % 89}\n" for i in range(90)))
    assert "in column 1: rows" in cli("audit", "data.csv").out


def test_a_tie_that_shows_only_after_an_elimination():
    """No column repeats a value, but rows 0, 1 and 3 are in line in the first two."""
    case = make_case("", "bl1", [[1, 3, 5], [2, 5, 1], [3, 10, 7], [4, 9, 2], [6, 2, 3]], [1, 5, 2, 8, 3])
    assert ExactElimination(case, [0, 1, 2]).first_tie() == (1, 1, (3,))


def test_a_dependent_column_is_named(cli, tmp_path):
    (tmp_path / "data.csv").write_text("a,twice,y\n1,2,3\n2,4,1\n3,6,7\n5,10,2\n")
    assert "a combination of earlier columns: twice\n" in cli("audit", "data.csv").out


def test_an_objective_beyond_the_range_of_a_double(cli, tmp_path):
    (tmp_path / "data.csv").write_text("".join(f"{x},{(-1) ** x}.7e308\n" for x in range(6)))
    assert [cli(command, "data.csv", "--json").json["minimum"] for command in ("audit", "explain")] == ["inf"] * 2


def test_the_mended_result_is_offered_where_the_published_code_fails(cli, tmp_path):
    (tmp_path / "three.csv").write_text("x,y\n8,1\n6,2\n0,2\n")
    result = cli("audit", "three.csv")
    assert result.status == 1
    assert result.out.count("pyl1.mended.bl1s reaches the minimum in this precision, with 2.0 -0.125") == 2
    offer = cli("audit", "three.csv", "--json").json["double"]["mended"]
    assert (offer["verdict"], offer["coef"], offer["objective"]) == ("optimal", [2, -0.125], 0.75)
    assert "mended" not in cli("audit", "kim").out


def test_the_offer_is_judged_on_the_data_as_written(cli, tmp_path):
    # Single precision rounds every y to one number, whose flat line the mended routine rightly proves.
    (tmp_path / "offset.csv").write_text("x,y\n8,10000000000001\n6,10000000000002\n0,10000000000002\n")
    offer = cli("audit", "offset.csv", "--json").json["single"]["mended"]
    assert (offer["status"], offer["verdict"]) == ("optimal", "cannot tell at this precision")


def test_a_run_that_wanders_is_given_up_and_is_never_optimal(cli, tmp_path, monkeypatch):
    # With y a rounded sum of the predictors, every residual is noise, and the descent wanders among the rows.
    X = np.random.default_rng(0).normal(size=(1000, 3))
    np.savetxt(tmp_path / "sum.csv", np.column_stack([X, X.sum(axis=1)]), "%.17g", ",")
    monkeypatch.setattr(_case, "_MOST_ITERATIONS", 300)
    result = cli("audit", "sum.csv", "--json")
    assert result.status == 1
    assert [result.json["double"][name] for name in ("status", "iterations", "coef")] == ["unfinished", 300, None]
    assert "given up after 300 iterations" in cli("audit", "sum.csv").out
    checked = cli("check", "--routine", "bl1", "--precision", "double", "--data", "sum.csv", "true")
    assert checked.status == 1
    assert "runs on far too long" in checked.out


@pytest.mark.parametrize("engine", ["fortran", "python"])
def test_a_budget_ends_only_a_run_that_would_go_on(engine):
    kim = datasets.load("kim")  # five iterations, by the paper
    statuses = [run_within(budget, "bl1", kim.X, kim.y, engine, "double").status for budget in (4, 5)]
    assert statuses == ["unfinished", "stopped"]


def test_a_column_that_single_precision_merges_is_named(cli, tmp_path):
    rows = [f"{1_700_000_000 + 50 * k},{k * k % 7}" for k in range(12)]
    (tmp_path / "times.csv").write_text("\n".join(["time,y", *rows]))
    distinct = len(set(np.float32(1_700_000_000 + 50 * np.arange(12))))
    assert f"rounds the 12 different values of time to {distinct}" in cli("audit", "times.csv").out
