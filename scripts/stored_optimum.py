"""Decides whether a vector keeps its stored optimum when the vectors are rebuilt.

The exact solver starts from a guess in floating point. So the processor can decide which right answer it finds.
"""

from fractions import Fraction

from pyl1 import exact
from pyl1.exact._checker import dot
from pyl1.exact._rational import independent_rows, rationals
from pyl1.golden import Case, Optimum


def kept_if_right(case: Case, stored: Optimum | None, fresh: Optimum) -> Optimum:
    """The stored optimum if every part of it holds for this case, and otherwise the one just found."""
    if stored is None or stored == fresh:
        return fresh
    is_alike = _outline(stored) == _outline(fresh)
    return stored if is_alike and _is_proved(case, stored) and _has_a_basis(case, stored) else fresh


def _outline(best: Optimum) -> tuple[object, ...]:
    return best.objective, best.unique, len(best.coef), len(best.dual), len(best.basis)


def _is_proved(case: Case, best: Optimum) -> bool:
    if case.routine == "minimax":
        return exact.check_minimax(*case.regression(), best, intercept=False, weights=case.weights)
    return exact.check_l1(*case.regression(), best, intercept=False, weights=case.weights, tau=case.tau or "1/2")


def _has_a_basis(case: Case, best: Optimum) -> bool:
    """Its rows count, and lie on the fit or, for minimax, farthest from it. They span as much as all such rows do."""
    design, y = case.regression()
    weights = map(Fraction, case.weights or ["1"] * len(y))
    level = best.objective if case.routine == "minimax" else 0
    at_level = [
        place
        for place, (row, value, weight) in enumerate(zip(design, y, weights, strict=True))
        if weight and weight * abs(value - dot(row, best.coef)) == level
    ]

    def rank(places: list[int]) -> int:
        return len(independent_rows([rationals(design[place]) for place in places]))

    return set(best.basis) <= set(at_level) and rank(list(best.basis)) == rank(at_level)
