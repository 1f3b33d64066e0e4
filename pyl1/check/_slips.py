"""Recognises the usual porting slips, by making each one in the twin and comparing answers."""

import functools
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..classic._engines import TWIN, Twin
from ..classic._numbers import DTYPES, Hardware
from ..golden import Case, Outcome
from ..golden._case import outcome_of, to_bits
from ._protocol import Answer, as_sent, rounded
from ._standard import difference
from ._variant import build_twin, run_twin, twin_source

_START = r"(= n // 2|= j \* n // m)$"
_BALANCE = (r"centre >= abs", "centre > abs")
_LAST_TWO = (r"\]\] > below", "]] >= below")

# Each slip as regular expressions on the twin's source, with their replacements.
EDITS: dict[str, list[tuple[str, str]]] = {
    "a start row off by one (one too high, as when a row counted from 1 indexes from 0)": [(_START, r"\1 + 1")],
    "a start row off by one (one too low)": [(_START, r"\1 - 1 or 1")],
    "fused multiply-add (compile with -ffp-contract=off)": [
        (r"= (rest|y\[pivot\]) - (coef\[[^]]*\]) \* (.*)$", r"= fused(\1, \2, \3)")
    ],
    "the other tie rule in LWMED's balance test (> for >= at label 100)": [_BALANCE],
    "the other tie rule between LWMED's last two rows (>= for > at label 20)": [_LAST_TWO],
    "the other tie rule in LWMED (at labels 20 and 100)": [_BALANCE, _LAST_TWO],
    "the other tie rule in LWMED's choice of side (< for <= after label 4)": [(r"above <= below", "above < below")],
    "a negated comparison turned round, which differs for NaN (a > b for not a <= b)": [
        (r"not (.*) <= (.*):", r"\1 > \2:")
    ],
}


def _fused(start: Any, left: Any, right: Any) -> Any:
    """start - left * right with one rounding."""
    twice = start - left * right
    if not np.isfinite(twice) or not left or not right:
        return twice
    exact = Fraction(float(start)) - Fraction(float(left)) * Fraction(float(right))
    return Hardware("single" if twice.itemsize == 4 else "double").read([exact], "coef", 1)[0]


@functools.cache
def slipped_twin(name: str) -> Twin:
    source = twin_source()
    for pattern, replacement in EDITS[name]:
        source = re.sub(pattern, replacement, source, flags=re.M)
    return build_twin(source, {"fused": _fused})


def matching_slips(case: Case, answer: Answer, precision: str) -> tuple[str, ...]:
    """The slips that turn the listing's answer into this one."""
    names = (
        name
        for name, outcome in _slipped_outcomes(case, precision)
        if outcome.status == "stopped" and difference(answer, outcome, case.routine, precision) is None
    )
    return tuple(dict.fromkeys(names))


def _slipped_outcomes(case: Case, precision: str) -> Iterator[tuple[str, Outcome]]:
    X, y = case.arrays(precision)
    for name in EDITS:
        yield name, outcome_of(run_twin(slipped_twin(name), case.routine, X, y, precision))

    other = "double" if precision == "single" else "single"
    for arrays in (as_sent(case, precision).arrays(other), (X.astype(DTYPES[other]), y.astype(DTYPES[other]))):
        run = run_twin(TWIN, case.routine, *arrays, other)
        # A port prints either the value itself or the shortest decimal for it.
        for spelling in (float, lambda value: float(str(value))):
            coef = [rounded(spelling(value), precision) for value in (() if run.coef is None else run.coef)]
            bits = to_bits(np.array(coef, dtype=DTYPES[precision]))
            yield f"the other precision ({other} for {precision})", replace(outcome_of(run), bits=bits)

    right = outcome_of(run_twin(TWIN, case.routine, X, y, precision))
    for shift, name in ((-1, "rows reported one too low (counted from 0)"), (1, "rows reported one too high")):
        yield name, replace(right, steps=tuple(tuple(row + shift for row in step) for step in right.steps))
    yield "the last iteration not counted", replace(right, iterations=(right.iterations or 0) - 1)
