"""What to port or teach: Bidabad's method with every fault mended, and a certificate with each answer."""

from . import rational as rational
from ._routines import bl1, bl1s, lwmed, lwmed_run
from ._run import Run, Step

__all__ = ["Run", "Step", "bl1", "bl1s", "lwmed", "lwmed_run"]
