"""L1 (least absolute deviation) regression.

`pyl1.classic` does what the published code does, `pyl1.mended` is the same method without its faults,
`pyl1.exact` gives the right answer with a proof, and `pyl1.fit` gives the right answer fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._base.errors import (
    ConvergenceError,
    InferenceWarning,
    InputError,
    NotCompiledWarning,
    RankWarning,
    RoundingWarning,
)

if TYPE_CHECKING:
    from ._base.levels import Level
    from ._models import (
        Bootstrap,
        Fit,
        LnormResult,
        fit,
        fit_formula,
        fit_path,
        lnorm_regress,
        rlsad,
        sli,
        weighted_median,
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
    "fit_curve": "._models.curve",
    "lnorm_regress": "._models.imsl",
    "Level": "._base.levels",
    "fit": "._models",
    "fit_formula": "._models",
    "fit_path": "._models",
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
    "RankWarning",
    "RoundingWarning",
    "fit",
    "fit_curve",
    "fit_formula",
    "fit_path",
    "lnorm_regress",
    "rlsad",
    "sli",
    "weighted_median",
]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES})
