"""The right answer, fast: linear fits in floating point."""

from .design import read_data
from .estimators import Method
from .fitting import choose_method, fit, make_fit, rlsad, sli
from .imsl import LnormResult, lnorm_regress
from .inference import METHODS, Inference, inference_table
from .median import weighted_median
from .resampling import DEFAULT_RUNS, Bootstrap
from .result import Fit

__all__ = [
    "DEFAULT_RUNS",
    "METHODS",
    "Bootstrap",
    "Fit",
    "Inference",
    "LnormResult",
    "Method",
    "choose_method",
    "fit",
    "inference_table",
    "lnorm_regress",
    "make_fit",
    "read_data",
    "rlsad",
    "sli",
    "weighted_median",
]
