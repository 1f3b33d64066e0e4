"""Cross-checks the Fortran, the Python twin, the exact optimum and the printed listing."""

from .cross_check import NOT_RUN, Finding, Verification, verify
from .methods import NAMES, Trial

__all__ = ["NAMES", "NOT_RUN", "Finding", "Trial", "Verification", "verify"]
