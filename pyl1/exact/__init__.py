"""The right answer: rationals, with a proof that anyone can re-check.

Every number is taken at face value: a float is its binary value, and a string, Decimal or Fraction is what it says.
"""

from ._audit import Audit, audit
from ._l1 import check_l1, l1, rlsad
from ._minimax import check_minimax, minimax, sli
from ._propositions import proposition1, proposition2, proposition3, proposition4
from ._result import ExactFit
from ._solutions import SolutionSet, TooManyVerticesError, solution_set

__all__ = [
    "Audit",
    "ExactFit",
    "SolutionSet",
    "TooManyVerticesError",
    "audit",
    "check_l1",
    "check_minimax",
    "l1",
    "minimax",
    "proposition1",
    "proposition2",
    "proposition3",
    "proposition4",
    "rlsad",
    "sli",
    "solution_set",
]
