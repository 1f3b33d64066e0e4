"""A mended routine's result, as `audit` and `verify` report it."""

from typing import Any

from ..golden._internal import MendedResult
from .output import as_float


def mended_report(result: MendedResult) -> dict[str, Any]:
    report = {name: getattr(result, name) for name in ("status", "verdict", "coef", "iterations")}
    for name in ("objective", "excess", "share"):
        report[name] = as_float(getattr(result.judgement, name)) if result.judgement else None
    return report
