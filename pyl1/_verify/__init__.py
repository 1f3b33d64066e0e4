"""Cross-checks the Fortran, the Python twin, the exact optimum and the printed listing."""

from ._cross_check import Finding, Verification, verify

__all__ = ["Finding", "Verification", "verify"]
