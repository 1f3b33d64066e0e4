"""A check's report as Markdown, to paste into a bug report. What the port or its user wrote stays text."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ... import __version__, golden
from ..._base.numerals import digits, percent
from ..._base.text import printable
from ...golden._internal import INVALID, SAFEGUARD, InvalidCase, Judge, row_list, why_extreme
from .._claims import TOLERANCE as CLAIM_TOLERANCE
from .._optimal import coefficients
from .._protocol import Answer, request
from .._result import EXCESS, Result
from .._selection import tags_of
from .._standard import Standard
from .ranking import FailureGroup
from .reproduction import MOST_ROWS_SHOWN, Goal, Solver, reproduction

_PROBLEMS = {
    "lwmed": "Each row is a value and its weight. The answer b minimises the sum of |weight| |value - b|.",
    "bl1s": "Each row is y and x. The intercept and the slope minimise the sum of absolute residuals.",
    "bl1": "Each row is y and the predictors. The intercept and the slopes minimise the sum of absolute residuals.",
    "quantile": "The first line ends with tau. Each row is y, its weight w, and the whole row of the design. With r "
    "the residual, the coefficients minimise the sum of 2 w r (tau - [r < 0]).",
    "minimax": "Each row is y, its weight w, and the whole row of the design. With r the residual, the coefficients "
    "minimise the largest w |r|.",
}
_MORE_TAGS = {
    SAFEGUARD: "An input on which the mended routines need one of their safeguards.",
    INVALID: "An input that poses no problem, and that a solver should refuse.",
}


class Summary(NamedTuple):
    verdict_line: str
    counts_by_difficulty: dict[str, dict[str, int]]
    remarks: Sequence[str]


def markdown(standard: Standard, solver: Solver, summary: Summary, kinds: Sequence[FailureGroup]) -> str:
    blocks = [f"# Check of a {standard.routine} solver", _fenced(summary.verdict_line)]
    verdicts = sorted({name for counts in summary.counts_by_difficulty.values() for name in counts})
    if verdicts:
        rows = [
            [name, *(counts.get(one, 0) for one in verdicts)] for name, counts in summary.counts_by_difficulty.items()
        ]
        blocks.append(_table(["cases", *verdicts], rows))
    if summary.remarks:
        blocks.append(_fenced("\n".join(summary.remarks)))
    if kinds:
        rows = [
            [number, kind.example.difficulty, _code(kind.label), len(kind.members), _harm(kind.example)]
            for number, kind in enumerate(kinds, 1)
        ]
        blocks += ["## The failures, worst first", _table(["", "data", "kind", "cases", "excess of the example"], rows)]
        blocks.append(
            f"An input starts with the routine, the precision, the rows and the columns. {_PROBLEMS[standard.routine]}"
        )
    for number, kind in enumerate(kinds, 1):
        blocks += [f"### {number}. {_code(kind.example.case.id)}: {kind.example.verdict}", _fenced(kind.summary)]
        blocks += _example(standard, solver, kind.example)
    exact = " Objectives and optima are worked out in exact fractions." * (standard.level == "optimal")
    return "\n\n".join([*blocks, f"Written by pyl1 {__version__}.{exact}"]) + "\n"


def _example(standard: Standard, solver: Solver, result: Result) -> Iterator[str]:
    shown = result.smallest or result
    case, rows = shown.case, len(shown.case.y)
    yield _fenced(f"{result.verdict}: {result.explanation}")
    yield "\n".join(_tag_lines(result))
    if result.verdict == "unexpected pass":
        return
    if result.needs:
        yield f"This input is not enough: {_code(result.needs)}."
    is_smaller = shown is not result and shown.message != result.message
    place = (
        f" It is saved{' after the earlier input(s)' * bool(result.earlier)} as {_code(result.saved_to)}."
        if result.saved_to
        else ""
    )
    yield f"The smallest input found has {rows:,} row{'s' * (rows != 1)}.{place}"
    if rows <= MOST_ROWS_SHOWN:
        yield _fenced(request(case, standard.precision).rstrip())
    if is_smaller:
        yield _fenced(f"{shown.kind}: {shown.message}")
    if standard.level == "faithful":
        yield _bits_table(standard, shown)
        run = standard.mended_run(case) if standard.follows_mended else standard.listing(case)
        expected = run.basis if case.routine == "lwmed" else run.coef
        goal = Goal(shown.flaw, [] if expected is None else [Fraction(float(value)) for value in expected])
    elif isinstance(case, InvalidCase):
        goal = Goal(must_refuse=True)
    else:
        judge = Judge(case, standard.precision, standard.tolerance)
        yield _objective_table(standard, shown, judge)
        goal = Goal(shown.flaw, judge.written.coef, _slack(standard, shown, judge))
    cases = [*result.earlier, case]
    if code := reproduction(solver, cases, standard.precision, result.saved_to, shown.answer or Answer(), goal):
        yield "To reproduce it without pyl1:"
        yield _fenced(code, "python")


def _slack(standard: Standard, result: Result, judge: Judge) -> Fraction:
    """By how much the lines that reproduce a failure let a right solver miss."""
    if result.flaw != EXCESS:
        return Fraction(CLAIM_TOLERANCE[standard.precision]) * judge.measure
    judgement = judge(coefficients(result.case, result.answer or Answer(), standard.precision))
    half = judgement.as_written.excess / 2
    return min(judgement.allowance, half) if standard.decimals is None else half


def _tag_lines(result: Result) -> Iterator[str]:
    meanings, reason = golden.tags() | _MORE_TAGS, why_extreme(result.case)
    for tag in dict.fromkeys([*tags_of(result.case), result.difficulty]):
        if not tag.startswith("listing-"):  # those are about the published code, not about this solver
            yield f"- `{tag}`: {meanings[tag]}" + (f" Here {reason}." if reason and tag == result.difficulty else "")


def _objective_table(standard: Standard, result: Result, judge: Judge) -> str:
    best, answer = judge.written, result.answer
    rows = [["expected", _numbers([digits(value, 17) for value in best.coef]), digits(best.objective, 17)]]
    if answer and result.excess is not None:
        coef = coefficients(result.case, answer, standard.precision)
        rows.insert(0, ["got", _numbers(coef), digits(result.case.table().objective(coef), 17)])
    elif answer and answer.coef:
        rows.insert(0, ["got", _numbers(answer.coef), "-"])
    return _table(["", "coefficients", "objective"], rows)


def _bits_table(standard: Standard, result: Result) -> str:
    case = result.case
    expected = standard.mended_run(case) if standard.follows_mended else standard.listing(case)
    rows = []
    for name, run in (("got", result.answer), ("expected", expected)):
        if run is not None:
            coef = [] if run.coef is None else [float(value) for value in run.coef]
            is_whole = len(coef) == case.table().design.shape[1] and all(abs(value) < float("inf") for value in coef)
            objective = digits(case.table().objective(coef), 17) if is_whole else "-"
            rows.append([name, _numbers(coef), row_list(run.basis or ()), run.iterations or "-", objective])
    return _table(["", "coefficients", "basis", "iterations", "objective"], rows)


def _harm(result: Result) -> str:
    return percent(Fraction(result.excess)) if result.flaw == EXCESS and result.excess is not None else "-"


def _numbers(values: Sequence[object]) -> str:
    return _code(" ".join(map(str, values))) if values else "-"


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def _ticks(text: str, least: int) -> str:
    """More of them than the text has in a row, so that it cannot close its own quotation."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def _code(text: str) -> str:
    ticks, padding = _ticks(text, 1), " " * ("`" in text)
    return f"{ticks}{padding}{printable(' '.join(text.split()))}{padding}{ticks}"


def _fenced(text: str, language: str = "text") -> str:
    return f"{_ticks(text, 3)}{language}\n{printable(text)}\n{_ticks(text, 3)}"
