"""L1 (least absolute deviation) regression: the fit with the least sum of absolute residuals.

`pyl1.exact` gives the optimum in fractions, with a proof. `pyl1.fit` gives it fast in floating point, checked to a
tolerance. `pyl1.classic` does what Bidabad's published code does, faults included, and `pyl1.mended` is the same method
without the faults.

X comes before y and holds no column of ones. Coefficients have the intercept first, and rows count from 0.

Examples
--------
>>> import pyl1
>>> pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
Fit(intercept=0, x1=2; objective=90)
"""

import importlib.util
from typing import TYPE_CHECKING, Any

from ._base.errors import (
    ConvergenceError,
    InferenceWarning,
    InputError,
    NotCompiledWarning,
    RankWarning,
    RoundingWarning,
    SlowFitWarning,
)

if TYPE_CHECKING:
    from . import check, classic, datasets, exact, golden, mended, sklearn  # noqa: F401
    from ._base.levels import Level
    from ._models import (
        Bootstrap,
        Fit,
        LnormResult,
        QuantileFits,
        SavedFit,
        WaldTest,
        fit,
        fit_formula,
        fit_path,
        lnorm_regress,
        load,
        rlsad,
        sli,
        weighted_median,
        write_table,
    )
    from ._models.curve import CurveFit, fit_curve

__version__ = "0.1.0"

# Loaded on first use, so that `import pyl1` stays quick.
_SUBMODULES = ("check", "classic", "datasets", "exact", "golden", "mended", "sklearn")
_HOMES = {
    "Bootstrap": "._models.resampling",
    "CurveFit": "._models.curve",
    "Fit": "._models",
    "LnormResult": "._models.imsl",
    "QuantileFits": "._models",
    "WaldTest": "._models",
    "fit_curve": "._models.curve",
    "lnorm_regress": "._models.imsl",
    "Level": "._base.levels",
    "fit": "._models",
    "fit_formula": "._models",
    "fit_path": "._models",
    "SavedFit": "._models",
    "load": "._models",
    "write_table": "._models",
    "rlsad": "._models",
    "sli": "._models",
    "weighted_median": "._models.median",
}

__all__ = [
    "Bootstrap",
    "ConvergenceError",
    "CurveFit",
    "Fit",
    "InferenceWarning",
    "InputError",
    "Level",
    "LnormResult",
    "NotCompiledWarning",
    "QuantileFits",
    "RankWarning",
    "RoundingWarning",
    "SavedFit",
    "SlowFitWarning",
    "WaldTest",
    "fit",
    "fit_curve",
    "fit_formula",
    "fit_path",
    "lnorm_regress",
    "load",
    "rlsad",
    "sli",
    "weighted_median",
    "write_table",
]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    # help() and editors fetch every name listed, and pyl1.sklearn cannot be imported without scikit-learn.
    absent = set() if importlib.util.find_spec("sklearn") else {"sklearn"}
    return sorted({*__all__, *_SUBMODULES} - absent)
