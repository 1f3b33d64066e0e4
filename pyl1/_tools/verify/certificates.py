"""Re-proves the quantile and minimax vectors, which have no published code to compare."""

import os
from fractions import Fraction
from pathlib import Path

from ... import exact, golden
from ..._base.inputs import to_fraction
from ...exact._internal import proves_l1, proves_minimax
from ...golden import Vector
from ...golden._internal import GENERAL_ROUTINES, difficulty, make_case


def general_vectors(folder: str | os.PathLike[str] | None) -> list[Vector]:
    """A folder from an earlier release has none."""
    held = [name for name in GENERAL_ROUTINES if folder is None or Path(folder, f"{name}.json").exists()]
    return [vector for name in held for vector in golden.load(name, folder=folder)]


def certificate_flaw(vector: Vector) -> str | None:
    """What is wrong with the vector's record, if anything."""
    (design, y), best = vector.regression(), vector.optimum
    weights = list(map(to_fraction, vector.weights or ()))
    claim = best.coef, best.dual, best.objective
    if (len(best.dual), len(best.coef)) != vector.shape or not (
        proves_minimax(design, y, weights, *claim)
        if vector.tau is None
        else proves_l1(design, y, weights, to_fraction(vector.tau), *claim)
    ):
        return "the recorded certificate does not prove the recorded optimum"
    # The table takes the record for its optimum only if the basis holds too. Otherwise it solves afresh.
    if (vector.table().optimum.coef, vector.table().optimum.basis) != (best.coef, best.basis):
        return "the recorded basis does not determine the recorded optimum"
    if best.unique != _is_unique(vector, design, y, weights):
        return "the exact solver gives another verdict on uniqueness"
    untagged = make_case(vector.id, vector.routine, vector.X, vector.y, vector.weights, vector.tau)
    return (
        None if difficulty(untagged) == difficulty(vector) else f"its data are {difficulty(untagged)}, against its tag"
    )


def _is_unique(vector: Vector, design: list[list[Fraction]], y: list[Fraction], weights: list[Fraction]) -> bool:
    if vector.table().rank < vector.shape[1]:
        return False
    if vector.table().is_surely_unique:
        return True
    if vector.tau is None:
        return exact.minimax(design, y, intercept=False, weights=weights).unique
    return exact.l1(design, y, intercept=False, weights=weights, tau=vector.tau, start=vector.optimum.basis).unique
