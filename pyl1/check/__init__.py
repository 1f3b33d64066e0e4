"""Checks any L1, quantile or minimax solver, or a port of LWMED, BL1S or BL1, against the golden vectors."""

from ._checks import check_command, check_function, pytest_test
from ._report import Report
from ._result import Result

__all__ = ["Report", "Result", "check_command", "check_function", "pytest_test"]
