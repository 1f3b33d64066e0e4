"""The route for sparse designs, wide ones, penalties and constraints. Import it only when it is needed: it uses SciPy.

`program.py` states the problem, and `driver.py` gives the order of the work.
"""

from .restricted import RestrictedSolver
from .unrestricted import GeneralSolver
from .weighted_design import WeightedDesign

__all__ = ["GeneralSolver", "RestrictedSolver", "WeightedDesign"]
