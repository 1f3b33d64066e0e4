"""The right answer, fast: linear fits in floating point."""

from ._estimators import fit, rlsad, sli
from ._result import Fit

__all__ = ["Fit", "fit", "rlsad", "sli"]
