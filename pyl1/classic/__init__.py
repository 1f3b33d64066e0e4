"""What the published code does: the printed listing's bits, faults included, but it always returns."""

from ._routines import bl1, bl1s, lwmed, lwmed_run
from ._run import Run, Step

__all__ = ["Run", "Step", "bl1", "bl1s", "lwmed", "lwmed_run"]
