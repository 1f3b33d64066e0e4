"""The right answer, fast: linear fits in floating point."""

from .crossing import crossings
from .estimators import NAMED_ESTIMATORS, Estimator, Quantile, estimator_of_norm
from .fitting import fit, fit_formula, make_fit, make_fits, restricted, rlsad, sli
from .imsl import LnormResult, lnorm_regress
from .inference import METHODS, Inference, inference_table
from .median import weighted_median
from .path import fit_path
from .resampling import DEFAULT_RUNS, KINDS, Bootstrap
from .result import Fit

__all__ = [
    "DEFAULT_RUNS",
    "KINDS",
    "METHODS",
    "NAMED_ESTIMATORS",
    "Bootstrap",
    "Estimator",
    "Fit",
    "Inference",
    "LnormResult",
    "Quantile",
    "crossings",
    "estimator_of_norm",
    "fit",
    "fit_formula",
    "fit_path",
    "inference_table",
    "lnorm_regress",
    "make_fit",
    "make_fits",
    "restricted",
    "rlsad",
    "sli",
    "weighted_median",
]
