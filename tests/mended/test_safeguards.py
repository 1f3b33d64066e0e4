"""Each input of the manual's "What floating point adds" needs its safeguard, and fails as said without it."""

import re

import numpy as np
import pytest
from support import ROOT

from evidence.mutation.undone_mends import EDITS, NO_BUDGET, ONE_START
from pyl1.golden._internal import OPTIMAL, Judge, make_case
from pyl1.mended._internal import edited_twin, run_engine

ROWS = re.findall(r"^\| ([a-z ]+) \| .* \| `(.*)` \| `(.*)` \| (.*) \|$", (ROOT / "docs/mended.md").read_text(), re.M)
BUDGET_OF_A_LINE = 2000 + 200 * 2
NO_ALLOWANCE = ("one - (slack / 2 + 4 * eps * total)", "one")
WITHOUT = {
    "scaling": EDITS[13],
    "dependence": [("32 * eps, one / 16,", "zero, one / 16,")],
    "safe pivots": [("32 * eps, one / 16,", "32 * eps, zero,")],
    "allowance": [NO_ALLOWANCE, ONE_START],
    # The run is watched for twice the budget, in place of for ever.
    "budget": [NO_ALLOWANCE, ONE_START, (NO_BUDGET[0], "while iterations < 2 * budget:")],
    "refinement": [("attempts, refinements = 4, 3", "attempts, refinements = 4, 1")],
    "compensated sums": [("return remainder + lost", "return remainder")],
    "restarts": [ONE_START],
    "the check": [("verdict = merge(optimal, unproved, holds)", "verdict = optimal")],
}
SYMPTOMS = {
    "the coefficients are NaN": lambda run: np.isnan(run.coef).all(),
    "rounding errors are fitted, by huge coefficients": lambda run: np.abs(run.coef).max() > 1e15,
    "the check fails": lambda run: run.status == "unproved",
    "it goes round a flat edge": lambda run: run.iterations > BUDGET_OF_A_LINE,
    "with no allowance either, it never stops": lambda run: run.iterations > 2 * BUDGET_OF_A_LINE,
    "an infinite slope is called optimal": lambda run: run.status == "optimal" and np.isinf(run.coef[1]),
}


def test_the_table_is_read_whole():
    assert [name for name, *_ in ROWS] == list(WITHOUT)


@pytest.mark.parametrize(("name", "x", "y", "symptom"), ROWS, ids=[name for name, *_ in ROWS])
def test_an_input_needs_its_safeguard(name, x, y, symptom):
    case = make_case(name, "bl1", zip(*(column.split() for column in x.split(";")), strict=True), y.split())
    whole = case.run_mended("double", "python")
    assert Judge(case, "double").mended(whole).verdict == OPTIMAL or (name, whole.status) == ("the check", "unproved")
    assert not SYMPTOMS[symptom](whole)
    assert SYMPTOMS[symptom](run_engine(edited_twin(WITHOUT[name], "double"), "bl1", *case.arrays("double")))
