"""Formulas, through formulaic."""

from .designing import design_of_formula, read_formula_design
from .parsing import Formula, parse_formula

__all__ = ["Formula", "design_of_formula", "parse_formula", "read_formula_design"]
