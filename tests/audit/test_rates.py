"""The tables of how often the listing is right, against HiGHS and against the script that writes them."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from support import highs_l1

from evidence import fault_register
from evidence.fault_register import KINDS, LISTING_SIZE, OUTCOMES, PRECISIONS, PROBLEMS, SMALLER_SIZES, problem, tally
from pyl1.golden import _optimality
from pyl1.golden._case import make_case
from pyl1.golden._optimality import ABOVE, OPTIMAL, UNDECIDED

pytestmark = pytest.mark.usefixtures("fortran")

THREE_DECIMALS = "rounded to 3 decimals"
# Far above HiGHS's error, and a tenth of what the judge lets pass in single precision.
SAME_OBJECTIVE = 1e-6


def table(section):
    """The cells of each row of the page, by its data and precision."""
    text = fault_register.PAGE.read_text().split(f"<!-- {section} -->\n")[1].split("<!-- end -->")[0]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()[2:]]
    return {(kind, precision): cells for kind, precision, *cells in rows}


def outcome_by_highs(case, precision):
    run = case.run(precision, "fortran")
    if run.status != "stopped":
        return run.status
    design, y = np.insert(np.array(case.X, dtype=float), 0, 1, axis=1), np.array(case.y, dtype=float)
    objective = np.abs(y - design @ np.array(run.coef, dtype=float)).sum()
    return OPTIMAL if objective <= (1 + SAME_OBJECTIVE) * highs_l1(design, y) else ABOVE


@pytest.mark.exhaustive
def test_the_page_at_the_listings_own_settings_agrees_with_highs():
    found = Counter(outcome_by_highs(problem(THREE_DECIMALS, 1000, 5, number), "single") for number in range(200))
    assert table("outcomes")[THREE_DECIMALS, "single"][:-2] == [str(found[outcome]) for outcome in OUTCOMES]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_slice_of_the_script_agrees_with_highs(precision):
    cases = [problem(THREE_DECIMALS, *LISTING_SIZE, number) for number in range(10)]
    found = tally(cases, precision)
    assert found.outcomes == Counter(outcome_by_highs(case, precision) for case in cases)
    assert found.outcomes.keys() >= {OPTIMAL, ABOVE, "out_of_bounds"}
    assert found.faults.total() == len(cases) - found.outcomes[OPTIMAL]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_cell_of_the_smaller_sizes_agrees_with_the_script(precision):
    found = fault_register.seeded_tally("rounded to 1 decimal", SMALLER_SIZES[0], precision)
    assert table("rates")["rounded to 1 decimal", precision][0] == fault_register.optimal_cell(found)


def test_the_page_counts_every_run_once():
    assert list(table("outcomes")) == list(table("rates")) == list(itertools.product(KINDS, PRECISIONS))
    for cells in table("outcomes").values():
        assert sum(map(int, cells[:-2])) == PROBLEMS
    # The page's prose says that no cell needs a note of undecided runs or near misses.
    assert all(cell.isdecimal() for cells in table("rates").values() for cell in cells[:-2])


def test_the_mended_code_is_optimal_in_every_cell_in_double():
    for kind in KINDS:
        assert table("outcomes")[kind, "double"][-1] == "200"
        assert table("rates")[kind, "double"][-1] == "200, 200, 200"
        assert tally((problem(kind, *SMALLER_SIZES[-1], number) for number in range(3)), "double").mended == 3


def test_a_run_that_cannot_be_judged_is_not_counted_as_right():
    # Single precision stops at objective 1 against 3/4, which rounding beside a million could explain.
    found = tally([make_case("offset", "bl1s", [["8"], ["6"], ["0"]], ["1000001", "1000002", "1000002"])], "single")
    assert (found.outcomes, found.faults) == ({UNDECIDED: 1}, {})
    assert fault_register.outcome_cells(found) == ["0", "1", "0", "0", "0", "0"]
    assert fault_register.optimal_cell(found) == "0, 1 cannot tell"


def test_a_wrong_vertex_within_the_judges_tolerance_is_marked(monkeypatch):
    # Fault 7's input, on which the listing stops at 6 against 5.
    case = make_case("stop", "bl1s", [[value] for value in "04013"], list("01313"))
    assert tally([case], "double") == ({ABOVE: 1}, {7: 1}, 0, 1)
    monkeypatch.setitem(_optimality.TOLERANCE, "double", Fraction(1, 2))
    assert fault_register.optimal_cell(tally([case], "double")) == "1 (1 near)"
