"""The right answer, fast: linear fits in floating point."""

from .crossing import crossings
from .estimators import NAMED_ESTIMATORS, Estimator, Quantile, estimator_of_norm
from .fitting import fit, fit_formula, make_fit, make_fits, restricted, rlsad, sli
from .imsl import LnormResult, lnorm_regress
from .inference import METHODS, Inference, WaldTest, inference_table, side_by_side
from .median import weighted_median
from .noncrossing import NoncrossingQuantile
from .path import fit_path
from .plotting import BLUE, MOST_PANELS, ORANGE, draw_coefficients, panels_of, size_for
from .quantiles import QuantileFits
from .resampling import DEFAULT_RUNS, KINDS, Bootstrap
from .result import Fit

__all__ = [
    "BLUE",
    "DEFAULT_RUNS",
    "KINDS",
    "METHODS",
    "MOST_PANELS",
    "NAMED_ESTIMATORS",
    "ORANGE",
    "Bootstrap",
    "Estimator",
    "Fit",
    "Inference",
    "LnormResult",
    "NoncrossingQuantile",
    "Quantile",
    "QuantileFits",
    "WaldTest",
    "crossings",
    "draw_coefficients",
    "estimator_of_norm",
    "fit",
    "fit_formula",
    "fit_path",
    "inference_table",
    "lnorm_regress",
    "make_fit",
    "make_fits",
    "panels_of",
    "restricted",
    "rlsad",
    "side_by_side",
    "size_for",
    "sli",
    "weighted_median",
]
