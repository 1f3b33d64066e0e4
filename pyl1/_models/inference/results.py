"""The figures of an inference, and their tables."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._base.errors import InferenceWarning, InputError, callers_stack_level
from ..._base.inputs import Floats
from ..._base.matrices import Matrix, finite_rows, is_sparse, stack_columns
from ..._solver import with_ones
from .estimates import Estimate

# 800 MB.
_MOST_COVARIANCE_ROWS = 10_000


@dataclass(frozen=True)
class Inference:
    """A coefficient without an estimate, such as a dependent column's, has NaN throughout."""

    method: str
    level: float
    coef: Floats
    estimate: Estimate | None
    """None if no method gives one."""
    is_estimated: Any
    """For each coefficient."""
    doubts: tuple[str, ...] = ()
    """Why the figures may not be believed, and what to use instead."""
    choice: str | None = None
    """Why the method is not the usual one, if none was named."""
    omission: str | None = None
    """Why some independent coefficients have no figures."""
    lone_columns: tuple[int, ...] = ()
    """Those of levels with one row. They have no error, and their rows no band."""
    has_groups: bool = False

    @property
    def notes(self) -> list[str]:
        return [*filter(None, [self.choice]), *self.doubts, *filter(None, [self.omission])]

    def warned(self, shows_method: bool = False) -> Self:
        """Itself, once its doubts are given as warnings. So is a choice of method that the result does not show."""
        for message in filter(None, [None if shows_method else self.choice, *self.doubts]):
            warnings.warn(message, InferenceWarning, stacklevel=callers_stack_level())
        return self

    def _for_each_coefficient(self, values: Floats) -> Floats:
        whole = np.full((len(self.coef), *values.shape[1:]), np.nan)
        whole[self.is_estimated] = values
        return whole

    @cached_property
    def standard_errors(self) -> Floats:
        places = np.flatnonzero(self.is_estimated)
        return self._for_each_coefficient(self.estimate.errors(places) if self.estimate else np.empty(0))

    @cached_property
    def intervals(self) -> Floats:
        places = np.flatnonzero(self.is_estimated)
        found = self.estimate.intervals(places, self.level) if self.estimate else np.empty((0, 2))
        return self._for_each_coefficient(found)

    @property
    def t_values(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.coef / self.standard_errors

    @property
    def p_values(self) -> Floats:
        from scipy.special import stdtr

        return 2 * stdtr(self.estimate.freedom if self.estimate else 1, -np.abs(self.t_values))

    def covariance(self) -> Floats:
        width, places = len(self.coef), np.flatnonzero(self.is_estimated)
        if width > _MOST_COVARIANCE_ROWS:
            raise InputError(
                f"a covariance matrix of {width:,} coefficients is past the limit of {_MOST_COVARIANCE_ROWS:,}; "
                "use standard_errors, or the samples of bootstrap"
            )
        whole = np.full((width, width), np.nan)
        if self.estimate:
            whole[np.ix_(places, places)] = self.estimate.covariance(places)
        return whole

    @property
    def has_errors(self) -> bool:
        """False for a method that gives only intervals."""
        return self.estimate is None or self.estimate.has_errors

    def require_errors(self) -> None:
        if not self.has_errors:
            raise InputError(f"method {self.method!r} gives intervals but no standard errors; use conf_int")

    def band(self, X: Matrix, intercept: bool) -> Floats:
        """For rows in the design's columns."""
        if self.omission:
            raise InputError(f"there is no band, since {self.omission}")
        rows = X.shape[0]
        design = stack_columns([np.ones((rows, int(intercept))), X]) if is_sparse(X) else with_ones(X, intercept)
        is_known = abs(design[:, list(self.lone_columns)]).sum(axis=1) == 0
        limits, is_complete = np.full((rows, 2), np.nan), np.flatnonzero(finite_rows(design) & is_known)
        if self.estimate and self.is_estimated.any():
            limits[is_complete] = self.estimate.intervals(design[is_complete], self.level)
        return limits

    def columns(self, names: Sequence[str]) -> dict[str, Any]:
        return {
            "term": list(names),
            "coef": self.coef.copy(),
            "standard_error": self.standard_errors,
            "t": self.t_values,
            "p_value": self.p_values,
            "lower": self.intervals[:, 0].copy(),
            "upper": self.intervals[:, 1].copy(),
            "method": [self.method] * len(names),
        }


def side_by_side(names: Sequence[str], coef: Sequence[Sequence[str]], found: Sequence[Inference]) -> list[list[str]]:
    """The rows of a table with a column for each fit. Below each coefficient come its error and interval, if any."""
    rows = []
    for place, name in enumerate(names):
        rows.append([name, *(column[place] for column in coef)])
        if any(one.has_errors for one in found):
            rows.append(["  error", *(f"{one.standard_errors[place]:.6g}" for one in found)])
        if found:
            for side, label in enumerate((f"  {100 * found[0].level:g}% from", "  to")):
                rows.append([label, *(f"{one.intervals[place, side]:.6g}" for one in found)])
    return rows


def inference_table(names: Sequence[str], found: Inference) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, as text."""
    share = f"{100 * found.level:g}%"
    limits = [[f"{low:.6g}", f"{high:.6g}"] for low, high in found.intervals]
    terms = [[name, f"{coef:.7g}"] for name, coef in zip(names, found.coef, strict=True)]
    if not found.has_errors:
        header = ["term", "coefficient", f"{share} from ({found.method})", "to"]
        return header, [term + ends for term, ends in zip(terms, limits, strict=True)]
    header = ["term", "coefficient", f"error ({found.method})", "t", "P>|t|", f"{share} from", "to"]
    figures = zip(terms, found.standard_errors, found.t_values, found.p_values, limits, strict=True)
    return header, [[*term, f"{error:.6g}", f"{t:.2f}", f"{p:.4f}", *ends] for term, error, t, p, ends in figures]
