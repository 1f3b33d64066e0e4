"""The right answer: rationals, with a proof that anyone can re-check.

Every number is taken at face value: a float is its binary value, and a string, Decimal or Fraction is what it says.
"""

from ._l1 import ExactFit, check_l1, l1

__all__ = ["ExactFit", "check_l1", "l1"]
