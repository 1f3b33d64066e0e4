"""Cross-checks the Fortran, the Python twin, the exact optimum and the printed listing."""

from .certificates import general_vectors
from .cross_check import NOT_RUN, Finding, Verification, verify
from .methods import NAMES, Trial

__all__ = ["NAMES", "NOT_RUN", "Finding", "Trial", "Verification", "general_vectors", "verify"]
