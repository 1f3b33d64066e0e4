"""Tries each kind of cause on a check's results."""

from collections import Counter
from collections.abc import Sequence

from ...golden import Case
from .._result import Result
from .._standard import Standard
from .cause import Cause
from .faithful import explanation, look_for_slips
from .optimal import name_slips

# No slip of logic or rounding waits for cases larger than these to show.
_ROWS_OF_A_SMALL_CASE, _PREDICTORS_OF_A_SMALL_CASE, _ITERATIONS_OF_A_SMALL_CASE = 99, 5, 50


def find_causes(standard: Standard, results: Sequence[Result]) -> list[Cause]:
    """Those that the answers alone show. It fills in each result's `slips`."""
    failures = [result for result in results if result.failed]
    in_the_text = Counter(result.slips[0] for result in failures if result.slips)  # the parser named these
    causes = [
        Cause(slip, f"It explains {count} of the {len(failures)} failures.") for slip, count in in_the_text.items()
    ]
    if standard.level == "optimal":
        return causes + name_slips(standard, results)
    look_for_slips(standard, results)
    return causes + list(filter(None, [explanation(results)]))


def size_hint(standard: Standard, results: Sequence[Result]) -> str | None:
    """What to look for in a port that fails large cases alone."""

    def is_small(case: Case) -> bool:
        rows, columns = case.shape
        is_short = standard.level != "faithful" or standard.iterations(case) <= _ITERATIONS_OF_A_SMALL_CASE
        return rows <= _ROWS_OF_A_SMALL_CASE and columns <= _PREDICTORS_OF_A_SMALL_CASE and is_short

    failures = [result.case for result in results if result.failed]
    if not failures or any(map(is_small, failures)) or not any(is_small(result.case) for result in results):
        return None
    least = min(failures, key=lambda case: case.shape[0] * (case.shape[1] + 1))
    return (
        f"Only large or long cases fail; the smallest has {least.shape[0]:,} rows and {least.shape[1]} column(s). "
        "Look for an index or a counter of 8 or 16 bits, an array of fixed size, a cap on iterations, or start rows "
        "worked out in floating point."
    )
