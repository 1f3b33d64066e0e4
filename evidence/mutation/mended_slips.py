"""Ports of the mended routines that lack one safeguard, or have one constant wrong, as edits to the twin."""

from pyl1.check._protocol import Answer
from pyl1.check._standard import Standard
from pyl1.golden import Case
from pyl1.mended._engines import MendedTwin
from pyl1.mended._run import STATUSES

from .undone_mends import ONE_SEARCH, ONE_START

OF_THE_MEDIAN = {
    "one search": ONE_SEARCH,
    "weights not scaled": ("scale(abs(weights), -shift_of(weights))", "abs(weights)"),
    "plain sums": ("return remainder + lost", "return remainder"),
}
OF_THE_REGRESSIONS = {
    "always optimal": ("return verdict", "return optimal"),
    "one start": ONE_START,
    "three starts": ("attempts, refinements = 4, 3", "attempts, refinements = 3, 3"),
    "one depth": ("depth[row] = level + 1", "depth[row] = 1"),
    "not judged as scaled back": ("fit[:] = scale(coef, shifts - y_shift)", "pass"),
    "lost bits unseen": ("holds = intact and ", "holds = "),
    "multipliers unchecked": ("holds = holds and abs(correction[k]) <= room", "pass"),
    "rows need not cancel": ("holds = holds and cancels(k)", "pass"),
    "gap unchecked": ("holds = holds and gap <= 2 * eps * rounding", "pass"),
    "a large gap allowed": ("if holds and gap > small_gap * objective:", "if False:"),
    "no perfect fits": ("holds = 4 * count(values > objective) >", "holds = 0 >"),
    "shift rounded down": ("int(exponent(maxval(abs(column))) / 16)", "(exponent(maxval(abs(column))) // 16)"),
    "a strict test of the pivot": (">= safe_pivot * largest", "> safe_pivot * largest"),
    "half the noise": ("32 * eps, one / 16", "16 * eps, one / 16"),
    "plain sums": OF_THE_MEDIAN["plain sums"],
}


def is_caught(twin: MendedTwin, case: Case, standard: Standard) -> bool:
    """Whether `check --reference mended` fails that twin on the case, if it prints every line."""

    def port(case: Case) -> Answer:
        X, y = case.arrays(standard.precision)
        if case.routine == "lwmed":
            status, median, dual = twin.median(y, X[:, 0])
            return Answer(basis=(median - 1,), status=STATUSES[status], dual=tuple(map(str, dual)))
        found = twin.regression(case.routine, X, y, 10**6, False)
        steps = [tuple(row - 1 for row in rows) for rows, *_ in found.records]
        return Answer(
            tuple(found.coef.tolist()),
            tuple(row - 1 for row in found.basis),
            found.iterations,
            tuple(enumerate(steps, 1)),
            status=STATUSES[found.status],
            dual=tuple(map(str, found.dual)),
        )

    return standard.try_port(port, case).failed
