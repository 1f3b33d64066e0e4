"""The verdicts on the mended BL1 for the problems of the solver's campaign, with an intercept and no weights or tau."""

from collections import Counter
from decimal import Decimal

import numpy as np

from evidence.solver.campaign import KINDS, problem
from pyl1.golden._case import PRECISIONS, make_case
from pyl1.golden._optimality import ABOVE, Judge

OUT_OF_RANGE = "out of range"
Tally = Counter[tuple[str, str, str]]
"""By precision, verdict and kind."""


def verdict(number: int, precision: str) -> str:
    """The data are rounded to the precision and spelt in full, so that the judge sees what the routine does."""
    _, X, y, _ = problem(number)
    with np.errstate(over="ignore"):
        X, y = (cells.astype(np.float32 if precision == "single" else float) for cells in (X, y))
    if not np.isfinite(y).all():
        return OUT_OF_RANGE
    case = make_case(str(number), "bl1", [map(Decimal, row) for row in X.tolist()], map(Decimal, y.tolist()))
    return Judge(case, precision).mended(case.run_mended(precision)).verdict


def tally(numbers: range) -> Tally:
    found: Tally = Counter()
    for number in numbers:
        for precision in PRECISIONS:
            found[precision, said := verdict(number, precision), KINDS[number % len(KINDS)]] += 1
            if said == ABOVE:
                print(f"problem {number} is wrongly optimal in {precision} precision", flush=True)
    return found
