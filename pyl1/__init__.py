"""L1 (least absolute deviation) regression.

`pyl1.classic` does what the published code does, `pyl1.exact` gives the right answer with a proof,
and `pyl1.fit` gives the right answer fast.
"""

import importlib
from typing import Any

from ._base.errors import ConvergenceError, InputError, NotCompiledWarning, RankWarning

__version__ = "0.1.0"

# Loaded on first use, so that `import pyl1` stays quick.
_SUBMODULES = ("check", "classic", "datasets", "exact", "golden")
_HOMES = {
    "Bootstrap": "._resampling",
    "Fit": "._fit",
    "Level": "._base.levels",
    "fit": "._fit",
    "rlsad": "._fit",
    "sli": "._fit",
    "weighted_median": "._median",
}

__all__ = ["ConvergenceError", "InputError", "NotCompiledWarning", "RankWarning"]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES})
