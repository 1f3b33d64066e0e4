"""A penalty, bounds and linear constraints on the coefficients of a fit."""

from typing import NamedTuple

from .errors import InputError
from .inputs import Cells
from .matrices import Matrix


class Restrictions(NamedTuple):
    """The objective gains sum(penalty |b|), with lower <= b <= upper and least <= matrix b <= most.

    The first three have an entry for each coefficient, the intercept too. An infinite limit is none.
    """

    penalty: Cells
    lower: Cells
    upper: Cells
    matrix: Matrix
    least: Cells
    most: Cells


class InfeasibleError(InputError):
    def __init__(self, message: str = "") -> None:
        super().__init__(message or "the bounds and constraints are infeasible: no coefficients satisfy all of them")
