"""Decides whether a vector keeps its stored optimum when the vectors are rebuilt.

The exact solver starts from a guess in floating point. So the processor can decide which right answer it finds.
"""

from pyl1._tools.verify.certificates import certificate_flaw
from pyl1._tools.verify.proofs import optimum_flaw
from pyl1.golden import Case, Optimum, Vector
from pyl1.golden._internal import GENERAL_ROUTINES


def kept_if_right(case: Case, stored: Optimum | None, fresh: Optimum) -> Optimum:
    """The stored optimum if `pyl1 verify` would accept it for this case, and otherwise the one just found."""
    if stored is None or stored == fresh or _outline(stored) != _outline(fresh):
        return fresh
    vector = Vector(case.id, case.routine, case.X, case.y, (), stored, {}, weights=case.weights, tau=case.tau)
    flaw_of = certificate_flaw if case.routine in GENERAL_ROUTINES else optimum_flaw
    return fresh if flaw_of(vector) else stored


def _outline(best: Optimum) -> tuple[object, ...]:
    return best.objective, best.unique, len(best.coef), len(best.dual), len(best.basis)
