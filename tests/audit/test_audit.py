from collections import Counter

import fault_register
import pytest
from support import brute_force_l1, l1_objective

from pyl1 import golden
from pyl1._audit import audit, faults
from pyl1._audit._diagnosis import period
from pyl1.golden._random import random_cases

VECTORS = {vector.id: vector for vector in golden.load()}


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
    assert fault_register.with_section(page, "register", fault_register.register()) == page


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
