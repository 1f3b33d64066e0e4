"""The usual slips of a solver, or of the lines that call it, each as a test of one answer. docs/traps.md lists them."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Floats
from ...exact._internal import IntegerTable, Scaled
from ...golden import Case
from ...golden._internal import GENERAL_ROUTINES, Judge, altered
from .._claims import OBJECTIVE, Claims
from .._optimal import Optimality, coefficients
from .._printed import USUAL_DIGITS, as_decimals, decimals_shown, digits_shown, printed_box
from .._protocol import Answer, coefficient_count, is_number, rounded
from .._result import EXCESS, Result

# A solver that is not exact still solves the other problem if its excess there is under this fraction of the minimum,
# and this many times smaller than on the problem that it was given.
_NEARLY_SOLVED, _TIMES_NEARER = 1e-3, 100
# An answer that is nearer than this to the minimum is merely inexact, and so fits any problem with the same optimum.
_TELLING_EXCESS = 1e-5
# A simplex method that stops early is at a vertex within this fraction of the minimum.
_MOST_EXCESS_OF_AN_EARLY_VERTEX = 0.25
# As a tolerance, this admits a method that ends at a vertex, and no iteration.
_EXACTLY = 1e-13
# Numbers that agree to this fraction are taken to be the same. It is above single precision's rounding.
_SAME = 1e-6
# Nearer than this fraction of the gap to one of two values, an answer is inexact and not interpolated.
_LEAST_INTERPOLATION = 1e-3
# So many digits below the largest coefficient, another one may be the rounding noise of a zero.
_DIGITS_ABOVE_NOISE = 12
_DIGITS_THAT_SHOW_A_FORMAT, _SUPPORT_FOR_A_VAGUE_SLIP = 3, 3


class SolverSlip(NamedTuple):
    name: str
    fits: Callable[[Result], bool | None]
    """Whether a solver with the slip would give this answer; None if the answer does not bear on it."""
    advice: str = ""
    least_support: int = 1


def solver_slips(rule: Optimality, results: Sequence[Result]) -> Iterator[list[SolverSlip]]:
    """In tiers. A later tier is vaguer, and is tried only on the failures that the earlier ones leave."""

    def other_problem(
        name: str, change: Callable[[Case], Case | None], advice: str = "", support: int = 1
    ) -> SolverSlip:
        return SolverSlip(name, functools.partial(_solves, rule, change), advice, support)

    loss = "Here it is the sum of 2 w r (tau - [r < 0]), which at tau 0.5 is the sum of w |r|."
    yield [
        *_too_few_digits(rule, results),
        SolverSlip("an objective halved", functools.partial(_halves_the_objective, rule), loss),
    ]
    yield [
        other_problem("tau taken as 1 - tau", _with_tau(lambda tau: 1 - tau), "The residual is y less the fit."),
        other_problem("tau ignored", _with_tau(lambda tau: Decimal("0.5")), "It fits the median."),
        other_problem("weights ignored", _with_weights(lambda w: 1.0), "It may answer 'unsupported' instead."),
        other_problem("weights squared", _with_weights(lambda w: w * w), "A weight multiplies its row's loss once."),
        other_problem("weights rooted", _with_weights(math.sqrt), "Multiply a row by its weight, not by the root."),
        other_problem("the first row left out", _with_rows(slice(1, None)), "", _SUPPORT_FOR_A_VAGUE_SLIP),
        other_problem("the last row left out", _with_rows(slice(-1)), "", _SUPPORT_FOR_A_VAGUE_SLIP),
        SolverSlip("an intercept added", functools.partial(_adds_an_intercept, rule), "The design is complete."),
        SolverSlip("least squares", functools.partial(_is_least_squares, rule), "It minimises the sum of squares."),
    ]
    between = "Its answers lie between two neighbouring values. That is another estimator, which need not minimise."
    if rule.precision == "double":
        advice = "Its numbers pass through single precision. If that is meant, give --precision single."
        yield [
            SolverSlip("single precision", functools.partial(_works_in_single, rule), advice, _SUPPORT_FOR_A_VAGUE_SLIP)
        ]
    yield [SolverSlip("an interpolated median", functools.partial(_interpolates, rule), between)]
    short = "Another small error can look the same. If the solver is meant to stop short, give --tolerance."
    # One step of any simplex method solves a problem of one column, and weights make no problem harder for it. So a
    # failure on one column, or failures with weights alone, show another cause.
    wrong = [result.case for result in results if result.flaw == EXCESS]
    may_be_a_simplex = all(coefficient_count(case) > 1 for case in wrong) and any(
        len(set(case.weights or ())) < 2 for case in wrong
    )
    stops_early = functools.partial(_stops_early, rule, at_a_vertex=may_be_a_simplex)
    yield [SolverSlip("an iteration stopped early", stops_early, short, _SUPPORT_FOR_A_VAGUE_SLIP)]


def _is_judged(result: Result) -> bool:
    """Whether its coefficients passed, or were so far above the minimum that they tell of another problem."""
    return result.excess is not None and (
        result.kind == "pass" or (result.flaw == EXCESS and result.excess > _TELLING_EXCESS)
    )


def _coef(rule: Optimality, result: Result) -> tuple[float, ...]:
    return coefficients(result.case, result.answer or Answer(), rule.precision)


def _solves(rule: Optimality, change: Callable[[Case], Case | None], result: Result) -> bool | None:
    other = change(result.case) if _is_judged(result) else None
    if other is None:
        return None
    return _is_right_for(rule, other, replace(result.answer or Answer(), basis=None, coef=_coef(rule, result)), result)


def _is_right_for(rule: Optimality, other: Case, answer: Answer, result: Result) -> bool | None:
    try:
        there = rule.of_coefficients(other, answer)
    except InputError:  # the precision cannot hold the other problem
        return None
    if there.kind == "pass":
        return True
    if there.excess is None or there.excess > _NEARLY_SOLVED:
        return False if there.failed else None
    return True if result.excess is None or _TIMES_NEARER * there.excess < result.excess else None


def _with_tau(change: Callable[[Decimal], Decimal]) -> Callable[[Case], Case | None]:
    def changed(case: Case) -> Case | None:
        return altered(case, tau=change(Decimal(case.tau))) if case.tau and float(case.tau) != 0.5 else None

    return changed


def _with_weights(change: Callable[[float], float]) -> Callable[[Case], Case | None]:
    def changed(case: Case) -> Case | None:
        given = [row[0] for row in case.X] if case.routine == "lwmed" else case.weights or ()
        weights = [abs(float(weight)) for weight in given]
        new = list(map(change, weights))
        if len(set(weights)) < 2 or new == weights:
            return None
        return altered(case, X=[[weight] for weight in new]) if case.routine == "lwmed" else altered(case, weights=new)

    return changed


def _with_rows(kept: slice) -> Callable[[Case], Case | None]:
    def changed(case: Case) -> Case | None:
        if len(case.y) <= coefficient_count(case):
            return None
        return altered(case, X=case.X[kept], y=case.y[kept], weights=case.weights and case.weights[kept])

    return changed


def _adds_an_intercept(rule: Optimality, result: Result) -> bool | None:
    """It then gives one coefficient too many, first or last, or else keeps that one to itself."""
    case, answer = result.case, result.answer or Answer()
    coef = answer.coef or ()
    if case.routine not in GENERAL_ROUTINES or not all(map(math.isfinite, coef)):
        return None
    wider = altered(case, X=[("1", *row) for row in case.X])
    if len(coef) == case.shape[1] + 1:
        orders = (coef, (coef[-1], *coef[:-1]))
        return any(_is_right_for(rule, wider, Answer(order), result) for order in orders)
    if not _is_judged(result):
        return None
    table = case.table(rule.precision)
    # Beside a column of ones, any slip of the intercept would look the same. But that column then gets 0.
    if table.spans_constants and (result.kind == "pass" or coef[0]):
        return None
    ones = table.weights or Scaled(np.ones(len(case.y), dtype=object), 1)
    (hidden,) = IntegerTable([ones], table.residuals(coef), table.loss).optimum.coef
    try:
        return _is_right_for(rule, wider, Answer((float(hidden), *coef)), result)
    except OverflowError:
        return None


def _halves_the_objective(rule: Optimality, result: Result) -> bool | None:
    words = result.answer.objective if result.answer else ()
    if not words or not is_number(words[0]) or not (result.flaw == OBJECTIVE or result.kind == "pass"):
        return None
    judge, coef = Judge(result.case, rule.precision, rule.tolerance), _coef(rule, result)
    return Claims(result.case, rule.precision, coef, judge, judge(coef), rule.decimals).is_objective(
        words[0], Fraction(1, 2)
    )


def _too_few_digits(rule: Optimality, results: Sequence[Result]) -> Iterator[SolverSlip]:
    """One answer may be short by chance, so the format is read from all of them."""
    numbers = [number for one in results if one.answer for number in as_decimals(one.answer.printed) or ()]
    digits = max(map(digits_shown, numbers), default=0)
    decimals = max(map(decimals_shown, numbers), default=0)
    advised = min(decimals, max(digits, USUAL_DIGITS))
    enough = 17 if rule.precision == "double" else 9
    if decimals < 1 or min(digits, decimals) >= enough - 1:
        return

    def fits(result: Result) -> bool | None:
        printed = as_decimals(result.answer.printed) if result.answer and result.flaw == EXCESS else None
        if not printed or not result.answer:
            return None
        # A coefficient that should be zero is printed by %g as the noise that it is.
        finest = _DIGITS_ABOVE_NOISE - max(map(abs, printed)).adjusted()
        box = printed_box(result.answer.printed, (), min(decimals, finest), rule.precision, digits)
        return Judge(result.case, rule.precision).holds_an_optimum(box)

    option = f", or give --decimals {advised}" * (
        rule.decimals != advised and (digits >= USUAL_DIGITS or advised == decimals)
    )
    # An exact answer such as 0.5 is short too, and an optimum may round to it by chance.
    least_support = 1 if digits >= _DIGITS_THAT_SHOW_A_FORMAT else _SUPPORT_FOR_A_VAGUE_SLIP
    yield SolverSlip("too few digits printed", fits, f"Print {enough} significant digits{option}.", least_support)


class _Floats(NamedTuple):
    """A case and an answer in doubles, for the tests that need not be exact."""

    design: Floats
    y: Floats
    weights: Floats
    coef: Floats

    @classmethod
    def of(cls, rule: Optimality, result: Result) -> "_Floats":
        case = result.case
        X, y = case.arrays("double")
        weights = np.array(case.weights or np.ones(len(y)), dtype=float)
        if case.routine == "lwmed":
            X, weights = np.ones_like(X), np.abs(X[:, 0])
        elif case.routine not in GENERAL_ROUTINES:
            X = np.column_stack([np.ones(len(y)), X])
        return cls(X, y, weights, np.array(_coef(rule, result)))

    def least_squares(self, power: float) -> Floats | None:
        """With each squared residual weighed by that power of its weight."""
        roots = self.weights ** (power / 2)
        with np.errstate(all="ignore"):
            rows, targets = self.design * roots[:, None], self.y * roots
            if not (np.isfinite(rows).all() and np.isfinite(targets).all()):
                return None
            found = np.linalg.lstsq(rows, targets)[0].astype(float)
        return found if np.isfinite(found).all() else None


def _are_same(one: Floats, other: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.abs(one - other) <= _SAME * np.abs(other).max()


def _is_least_squares(rule: Optimality, result: Result) -> bool | None:
    if not _is_judged(result):
        return None
    given = _Floats.of(rule, result)
    return any(fit is not None and _are_same(given.coef, fit).all() for fit in map(given.least_squares, (1, 0, 2)))


def _works_in_single(rule: Optimality, result: Result) -> bool | None:
    """It rounds its answers to single precision, or solves the rounded data. An inexact method does neither exactly."""
    if result.flaw != EXCESS:
        return None
    case, coef = result.case, _coef(rule, result)
    try:
        if all(rounded(value, "single") == value for value in coef):
            return replace(rule, precision="single").of_coefficients(case, Answer(coef)).kind == "pass"
        X, y = (part.astype(float) for part in case.arrays("single"))
    except InputError:
        return None
    return replace(rule, tolerance=_EXACTLY).of_coefficients(altered(case, X=X, y=y), Answer(coef)).kind == "pass"


def _interpolates(rule: Optimality, result: Result) -> bool | None:
    """Whether the answer lies strictly between an optimal value and the next one that has weight."""
    if result.flaw != EXCESS:
        return None
    given, table = _Floats.of(rule, result), result.case.table()
    if given.design.shape[1] > 1 or (given.design != 1).any() or table.loss.is_minimax:
        return False
    values, (answer,) = given.y[given.weights > 0], given.coef
    below, above = values[values <= answer], values[values > answer]
    if not (len(below) and len(above)):
        return False
    ends = float(below.max()), float(above.min())
    if not _LEAST_INTERPOLATION < (answer - ends[0]) / (ends[1] - ends[0]) < 1 - _LEAST_INTERPOLATION:
        return False
    return any(table.objective([end]) <= table.optimum.objective * Fraction(1 + _SAME) for end in ends)


def _stops_early(rule: Optimality, result: Result, at_a_vertex: bool) -> bool | None:
    """Reweighting and interior-point methods start from least squares, so they end nearer the minimum than that."""
    if result.flaw != EXCESS or result.excess is None:
        return None
    given, judge = _Floats.of(rule, result), Judge(result.case, rule.precision)
    if max(map(abs, judge.best.coef)) > np.finfo(float).max:
        return None
    best = np.array(judge.best.coef, dtype=float)
    with np.errstate(all="ignore"):
        terms = np.abs(given.design) @ np.abs(given.coef)
        on_the_fit = (
            np.abs(given.y - given.design @ given.coef)
            <= 100 * np.finfo(result.case.arrays(rule.precision)[1].dtype).eps * terms
        )
        # No iteration leaves all coefficients but one exact, or all of them off by one factor.
        is_shifted = (np.abs(given.coef - best) > 1e-13 * np.abs(best).max()).sum() == 1
        factor = given.coef @ best / (best @ best)
        is_stretched = abs(factor - 1) > _NEARLY_SOLVED and _are_same(given.coef, factor * best).all()
    if on_the_fit.sum() >= len(best) and not result.case.table().loss.is_minimax:
        return at_a_vertex and result.excess <= _MOST_EXCESS_OF_AN_EARLY_VERTEX
    if len(best) > 1 and (is_shifted or is_stretched):
        return False
    start = given.least_squares(1)
    return (
        None
        if start is None
        else bool(2 * result.excess < judge(start.tolist()).share or result.excess < _NEARLY_SOLVED)
    )
