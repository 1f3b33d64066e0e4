"""A penalised fit as a proof. Its penalty is written as more rows of data, so any checker of proofs can check it."""

from dataclasses import replace
from fractions import Fraction

from ...exact._internal import dot
from .content import ClaimedOptimum, Proof, spelt


def _penalty_rows(slopes: int, intercept: bool) -> list[list[Fraction]]:
    axes = range(slopes)
    return [[Fraction(0)] * intercept + [Fraction(sign * (j == k)) for k in axes] for j in axes for sign in (1, -1)]


def without_penalty_rows(proof: Proof) -> tuple[Proof, Fraction | None]:
    """The observations alone, and the penalty. The record only prompts the question: the rows themselves decide."""
    width, weights = len(proof.X[0]), proof.weights
    for intercept in (True, False) if "penalty" in proof.recorded and weights and not proof.intercept else ():
        rows = _penalty_rows(width - intercept, intercept)
        count = len(proof.y) - len(rows)
        if count < 1 or not rows or not weights or list(proof.X[count:]) != rows or any(proof.y[count:]):
            continue
        if len(set(weights[count:])) == 1 and (not intercept or all(row[0] == 1 for row in proof.X[:count])):
            own = None if set(weights[:count]) == {1} else weights[:count]
            X = [row[intercept:] for row in proof.X[:count]]
            return replace(proof, intercept=intercept, X=X, y=proof.y[:count], weights=own), 2 * weights[-1]
    return proof, None


def with_penalty_rows(proof: Proof, penalty: Fraction) -> Proof:
    """`proof` has the observations, and the fits with their objectives and the observations' multipliers.

    Each slope gets two rows, with +1 and -1 in its column and a y of 0. With half the penalty as their weight, their
    losses add up to the penalty times its size, at any tau. They have no 1 for the intercept, so that becomes a column.
    """
    zero, one, ones = Fraction(0), Fraction(1), [Fraction(1)] * proof.intercept
    rows = _penalty_rows(len(proof.X[0]), proof.intercept)

    def completed(fit: ClaimedOptimum) -> ClaimedOptimum:
        assert fit.tau is not None
        middle, products = (
            (fit.tau - one / 2) * penalty,
            [dot(fit.dual, column) for column in zip(*proof.X, strict=True)],
        )
        return replace(
            fit, dual=[*fit.dual, *(middle - sign * product / 2 for product in products for sign in (1, -1))]
        )

    recorded = {
        "penalty": spelt(penalty),
        "penalty_rows": f"the last {len(rows)} rows are the penalty, not observations",
    }
    return replace(
        proof,
        intercept=False,
        X=[[*ones, *row] for row in proof.X] + rows,
        y=[*proof.y, *[zero] * len(rows)],
        weights=[*(proof.weights or [one] * len(proof.y)), *[penalty / 2] * len(rows)],
        fits=list(map(completed, proof.fits)),
        recorded=proof.recorded | recorded,
    )
