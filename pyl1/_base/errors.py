"""The exceptions and warnings that pyl1 raises."""

import sys
from types import FrameType


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class ConvergenceError(ValueError):
    """An iterative method found no answer that it could stand behind."""


class RankWarning(UserWarning):
    """Some columns depend on earlier ones and got coefficient 0."""


class RoundingWarning(UserWarning):
    """Doubles are too coarse for the differences within a column of large numbers, so the fit is of rounded data."""


class InferenceWarning(UserWarning):
    """Standard errors or intervals may not be believed. The message names the cause, and a method that holds."""


class NotCompiledWarning(UserWarning):
    """pyl1 was installed without its Fortran and is using a slower substitute."""


def callers_stack_level() -> int:
    """The `stacklevel` with which a warning points at the user's own line, however deep in pyl1 it is raised."""
    level = 0
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("pyl1."):
        level, frame = level + 1, frame.f_back
    return level
