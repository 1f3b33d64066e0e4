"""An audit as a proof. Its findings are checked by running the published code again on the proof's data."""

from collections.abc import Iterator
from dataclasses import fields
from fractions import Fraction
from typing import Any

from ..._base.errors import InputError
from ..._base.inputs import to_fraction
from ..._base.numerals import digits
from ...golden import Case
from ...golden._internal import ROUTINES, make_case
from ..audit import CANNOT_HOLD, MOST_CELLS, MOST_PREDICTORS, MOST_ROWS, RoutineAudit, audit_both
from .content import NEGATIVE_ZERO, ClaimedOptimum, Finding, Numbers, Proof, spelt

_HALF = Fraction(1, 2)


def proof_of_audit(case: Case, audits: dict[str, RoutineAudit | InputError], recorded: dict[str, Any]) -> Proof:
    best = case.table().optimum
    X, y = [list(map(_signed, row)) for row in case.X], list(map(_signed, case.y))
    dual, weights = list(best.dual), None
    if case.routine == "lwmed":
        # The case's table has each row multiplied by its weight; a proof keeps the weights apart.
        dual = [d * weight for d, (weight,) in zip(dual, X, strict=True)]
        X, weights = [[] for _ in y], [abs(weight) for (weight,) in X]
        if not any(weights):
            raise InputError("every weight is zero, so there is no optimum to prove")
    optimum = ClaimedOptimum("l1", _HALF, best.objective, best.coef, dual)
    findings = {precision: _finding(result) for precision, result in audits.items()}
    return Proof(True, X, y, weights, [optimum], case.routine, findings, recorded)


def _signed(text: str) -> Fraction:
    value = to_fraction(text)
    return NEGATIVE_ZERO if not value and text.startswith("-") else value


def _finding(result: RoutineAudit | InputError) -> Finding:
    if isinstance(result, InputError):
        return Finding(CANNOT_HOLD)
    run, gap = result.run, result.judgement and result.judgement.as_written
    return Finding(
        verdict=result.verdict,
        iterations=int(run.iterations),
        basis=[row + 1 for row in run.basis],
        coef=None if gap is None else list(map(to_fraction, run.coef)),
        objective=None if gap is None else gap.objective,
        excess=None if gap is None else gap.excess,
        fault=None if result.diagnosis is None else result.diagnosis.fault.number,
    )


def flaws_of_findings(proof: Proof) -> Iterator[str]:
    """The proof's data and optimum must already have passed."""
    if not _is_the_routines_problem(proof):
        yield f"the audit: the data and the fit do not pose a problem for the routine {str(proof.routine)[:20]!r}"
        return
    X: Any = proof.X if proof.weights is None else [[weight] for weight in proof.weights]
    rows, predictors = len(X), len(X[0])
    if rows > MOST_ROWS or predictors > MOST_PREDICTORS or rows * (predictors + 1) > MOST_CELLS:
        raise InputError(f"the proof's {rows:,} rows by {predictors:,} predictors are past the limits of an audit")
    try:
        audits = audit_both(make_case("proof", str(proof.routine), map(_spelt, X), _spelt(proof.y)))
    except InputError as error:
        yield f"the audit: the published code cannot be run on the data ({error})"
        return
    for precision, result in audits.items():
        stated, found = proof.findings[precision], _finding(result)
        for name in (field.name for field in fields(Finding)):
            if (value := getattr(found, name)) != getattr(stated, name):
                yield f"the audit: {precision}.{name} is not what a new run gives, which is {_shown(value)}"


def _is_the_routines_problem(proof: Proof) -> bool:
    predictors, has_weights = len(proof.X[0]), proof.weights is not None
    is_median = proof.routine == "lwmed"
    is_plain_l1 = proof.intercept and [fit.tau for fit in proof.fits] == [_HALF]
    return proof.routine in ROUTINES and is_plain_l1 and has_weights == is_median == (predictors == 0)


def _spelt(values: Numbers) -> list[str]:
    return list(map(spelt, values))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_shown, value))
    return digits(value) if isinstance(value, Fraction) else "none" if value is None else str(value)
