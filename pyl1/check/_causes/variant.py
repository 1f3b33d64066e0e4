"""Runs an altered copy of the twin."""

import re
from collections.abc import Mapping
from typing import Any

from ..._base.shipped import CLASSIC_TWIN
from ...classic import Run
from ...classic._internal import Hardware, Twin, no_row, run_lwmed, run_regression, support


def twin_source() -> str:
    """The twin's routines as one text, without their imports."""
    text = "\n".join(
        (CLASSIC_TWIN / f"{name}.py").read_text(encoding="utf-8") for name in ("lwmed", "columns", "bl1s", "bl1")
    )
    return re.sub(r"^from \S+ import (\([^)]*\)|.*)", "", text, flags=re.M)


def build_twin(source: Any, helpers: Mapping[str, Any] | None = None) -> Twin:
    names = {**vars(support), **(helpers or {})}
    exec(compile(source, "<altered twin>", "exec"), names)
    return Twin(names["lwmed"], names["bl1s"], names["bl1"])


def run_twin(twin: Twin, routine: str, X: Any, y: Any, precision: str) -> Run:
    """X and y must already be in that precision."""
    if routine == "lwmed":
        return run_lwmed(twin, Hardware(precision), y, X[:, 0], trace=True)
    return run_regression(twin, Hardware(precision), routine, X, y, [no_row] * X.shape[1], trace="rows")
