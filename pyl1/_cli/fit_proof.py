"""The proof that `pyl1 fit --proof` saves. It is apart because exact arithmetic is slow to import."""

from fractions import Fraction

from .._models import Estimator
from .._tools.proof import ClaimedOptimum, Proof, with_penalty_rows
from ..exact import ExactFit
from .files import LoadedFile
from .proof import provenance


def proof_of(data: LoadedFile, estimators: list[Estimator], optima: list[ExactFit], penalty: Fraction) -> Proof:
    """A certificate shows that a fit is optimal. It does not show that it is the only one, or SLI's or RLSAD's."""
    rows = data.design.complete_rows()
    X, y, weights = data.design.fractions(rows)
    fits = [
        ClaimedOptimum(*estimator.proved_loss, best.objective, best.coef, tuple(best.dual[row] for row in rows))
        for estimator, best in zip(estimators, optima, strict=True)
    ]
    recorded = provenance(data, data.design.names)
    recorded |= {"method": estimators[0].name, "unique": [bool(best.unique) for best in optima]}
    proof = Proof(
        intercept=data.design.intercept,
        X=X.tolist(),
        y=y.tolist(),
        weights=None if weights is None else weights.tolist(),
        fits=fits,
        recorded=recorded,
    )
    return with_penalty_rows(proof, penalty) if penalty else proof
