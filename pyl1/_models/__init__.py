"""Fast linear fits in floating point, each checked to a tolerance."""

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
from .saving import SavedFit, load, save_fits
from .tables import (
    DEFAULT_DIGITS,
    MOST_LEVELS_SHOWN,
    TableColumn,
    folded_effects,
    format_of,
    table_content,
    write_content,
    write_table,
)

__all__ = [
    "BLUE",
    "DEFAULT_DIGITS",
    "DEFAULT_RUNS",
    "KINDS",
    "METHODS",
    "MOST_LEVELS_SHOWN",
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
    "SavedFit",
    "TableColumn",
    "WaldTest",
    "crossings",
    "draw_coefficients",
    "estimator_of_norm",
    "fit",
    "fit_formula",
    "fit_path",
    "folded_effects",
    "format_of",
    "inference_table",
    "lnorm_regress",
    "load",
    "make_fit",
    "make_fits",
    "panels_of",
    "restricted",
    "rlsad",
    "save_fits",
    "side_by_side",
    "size_for",
    "sli",
    "table_content",
    "weighted_median",
    "write_content",
    "write_table",
]
