"""What the published code does: the printed listing's bits, faults included, but it always returns."""

from ._early import algorithm1, algorithm3
from ._kim import KimRun, KimStep, bkiml1
from ._routines import bl1, bl1s, lwmed, lwmed_run
from ._run import Run, Step

__all__ = [
    "KimRun",
    "KimStep",
    "Run",
    "Step",
    "algorithm1",
    "algorithm3",
    "bkiml1",
    "bl1",
    "bl1s",
    "lwmed",
    "lwmed_run",
]
