"""Checks a proof. Its optima need only Python's own fractions, and none of the solver."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..._base.numerals import digits
from ...exact._internal import dot, proves_l1, proves_least_within, proves_minimax
from .content import ClaimedOptimum, Numbers, Printed, Proof
from .findings import flaws_of_findings


def flaws(proof: Proof) -> list[str]:
    """Why the proof does not hold, in words. It holds if there is nothing to say."""
    if found := list(_flaws_of_data(proof)):
        return found
    design = [[Fraction(1), *row] for row in proof.X] if proof.intercept else proof.X
    weights = proof.weights or [Fraction(1)] * len(design)
    for number, fit in enumerate(proof.fits, 1):
        if flaw := _flaw_of_fit(design, proof.y, weights, fit):
            found.append(f"fit {number}: {flaw}")
    if proof.printed and not found:
        found += _flaws_of_printed(design, weights, proof, proof.printed)
    if proof.routine is not None and not found:
        found += flaws_of_findings(proof)
    return found


def _flaws_of_printed(design: Sequence[Numbers], weights: Numbers, proof: Proof, claim: Printed) -> Iterator[str]:
    box = claim.numbers, claim.half_widths
    if len(proof.fits) != 1:
        yield "the printed numbers: they go with just one fit"
    elif {len(part) for part in (*box, claim.coef)} != {len(design[0])} or len(claim.dual) != len(design):
        yield "the printed numbers: a list does not have one entry for each term, or the certificate one for each row"
    elif not proves_least_within(
        design, proof.y, weights, proof.fits[0].tau, *box, claim.coef, claim.dual, claim.objective
    ):
        yield "the printed numbers: the certificate does not prove the least objective that they allow"


def _flaws_of_data(proof: Proof) -> Iterator[str]:
    """What would make a certificate pass while proving nothing."""
    rows, widths = len(proof.y), {len(row) for row in proof.X}
    if not proof.fits:
        yield "it holds no fit"
    if not rows:
        yield "the data have no rows"
    if len(proof.X) != rows:
        yield f"X has {len(proof.X):,} rows, but y has {rows:,}"
    if len(widths) > 1:
        yield "the rows of X differ in length"
    if widths == {0} and not proof.intercept:
        yield "there is neither a predictor nor an intercept"
    if proof.weights is None:
        return
    if len(proof.weights) != rows:
        yield f"there are {len(proof.weights):,} weights for {rows:,} rows"
    elif any(weight < 0 for weight in proof.weights):
        yield "a weight is negative"
    elif not any(proof.weights):
        yield "every weight is zero"


def _flaw_of_fit(design: Sequence[Numbers], y: Numbers, weights: Numbers, fit: ClaimedOptimum) -> str | None:
    if len(fit.coef) != len(design[0]):
        return f"there are {len(fit.coef):,} coefficients for {len(design[0]):,} terms"
    if len(fit.dual) != len(y):
        return f"the certificate has {len(fit.dual):,} numbers for {len(y):,} rows"
    if fit.tau is None:
        holds = proves_minimax(design, y, weights, fit.coef, fit.dual, fit.objective)
    elif 0 < fit.tau < 1:
        holds = proves_l1(design, y, weights, fit.tau, fit.coef, fit.dual, fit.objective)
    else:
        return "tau does not lie strictly between 0 and 1"
    if holds:
        return None
    if any(dot(fit.dual, column) for column in zip(*design, strict=True)):
        return "the certificate is not orthogonal to every column of the design"
    if (bound := dot(fit.dual, y)) != fit.objective:
        return f"the objective differs by {digits(abs(bound - fit.objective), 3)} from the certificate's lower bound"
    return "the coefficients do not reach the objective, or the certificate is outside its bounds"
