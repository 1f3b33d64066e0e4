"""The figures of an inference, and their tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._base.errors import InferenceWarning, InputError, warn_of
from ..._base.inputs import Cells, Floats
from ..._base.matrices import Matrix, finite_rows, is_sparse, stack_columns
from ..._solver import with_ones
from .doubt import Doubt, concerned
from .estimates import Estimate, Resamples
from .noise import held_still
from .sample import Sample

# 800 MB.
_MOST_COVARIANCE_ROWS = 10_000
# A combination on which few rows bear has a large error. So of a band's rows, only so many of the widest are examined.
_WIDEST_EXAMINED = 50


@dataclass(frozen=True)
class Inference:
    """A coefficient without an estimate, such as a dependent column's, has NaN throughout."""

    method: str
    level: float
    sample: Sample
    estimate: Estimate | None
    """None if no method gives one."""
    is_estimated: Any
    """For each coefficient."""
    doubts: tuple[Doubt, ...] = ()
    choice: str | None = None
    """Why the method is not the usual one, if none was named."""
    omission: str | None = None
    """Why some independent coefficients have no figures."""
    where: str = ""
    """Begins each message, to say which of several fits it is about."""

    @property
    def coef(self) -> Floats:
        return self.sample.coef

    @property
    def resamples(self) -> Resamples | None:
        return self.estimate.resamples if self.estimate else None

    @property
    def recipe(self) -> str | None:
        """How a bootstrap's figures were made, so that a reader can make them again."""
        if self.resamples is None:
            return None
        kind, runs, seed, failed = self.resamples
        lost = f" ({failed:,} could not be fitted)" * bool(failed)
        units = "groups" if self.sample.group_count else "rows"
        drawn = f"random weights on the {units}" if kind == "weights" else f"{units} drawn with replacement"
        made = f"the bootstrap has {runs:,} resamples{lost}, of {drawn}, seed {seed}"
        return f"{made}; intervals and p-values are percentile ones"

    @property
    def warnings(self) -> list[InferenceWarning]:
        return [doubt.as_warning(self.sample.names, self.where) for doubt in self.doubts]

    @property
    def notes(self) -> list[str]:
        choice = self.choice and self.where + self.choice
        return [*filter(None, [choice]), *map(str, self.warnings), *filter(None, [self.omission])]

    @cached_property
    def is_in_doubt(self) -> Cells:
        """For each coefficient."""
        return np.isin(np.arange(len(self.coef)), list(concerned(self.doubts, self.sample.columns)))

    def warned(self, shows_method: bool = False) -> Self:
        """Itself, once its doubts are given as warnings. So is a choice of method that the result does not show."""
        warn_of([InferenceWarning(self.where + self.choice)] if self.choice and not shows_method else [])
        warn_of(self.warnings)
        return self

    def reworded(self, change: Callable[[str], str]) -> Self:
        doubts = tuple(doubt.reworded(change) for doubt in self.doubts)
        return replace(self, doubts=doubts, choice=self.choice and change(self.choice))

    def about(self, places: Iterable[int]) -> Self:
        """With only the doubts about those coefficients, for a caller that shows no others."""
        shown = list(places)
        doubts = (doubt.only_for(shown) for doubt in self.doubts)
        return replace(self, doubts=tuple(doubt for doubt in doubts if doubt.places != ()))

    def about_combinations(self, combinations: Matrix) -> Self:
        """With only the doubts about those linear combinations of the coefficients, which are a matrix's rows."""
        involved = np.flatnonzero(abs(combinations).sum(axis=0)).tolist()
        doubts = []
        for doubt in self.doubts:
            if doubt.is_short is None:
                doubts.append(doubt.only_for(involved))
            elif combinations.shape[0]:
                # Few rows may bear on a slope, and yet many on the fit amid the data; or few on a reference level.
                widest = combinations[np.argsort(self.sample.spreads(combinations))[-_WIDEST_EXAMINED:]]
                doubts += [doubt] * bool(doubt.is_short(self.sample.influence_on(widest)).any())
        return replace(self, doubts=tuple(doubt for doubt in doubts if doubt.places != ()))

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
        places = np.flatnonzero(self.is_estimated)
        found = self.estimate.p_values(places, self.standard_errors[places]) if self.estimate else np.empty(0)
        return self._for_each_coefficient(found)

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
        """For rows in the design's columns. Any doubt about those rows is given as a warning."""
        if self.omission:
            raise InputError(f"there is no band, since {self.omission}")
        rows = X.shape[0]
        design = stack_columns([np.ones((rows, int(intercept))), X]) if is_sparse(X) else with_ones(X, intercept)
        # A level with one row has no error, and so its rows have no band.
        is_known = abs(design[:, list(self.sample.lone_columns)]).sum(axis=1) == 0
        limits, is_complete = np.full((rows, 2), np.nan), np.flatnonzero(finite_rows(design) & is_known)
        design = design[is_complete]
        found = self.about_combinations(design).warned()
        if self.estimate and self.is_estimated.any():
            limits[is_complete] = self.estimate.intervals(design, self.level)
            still = not found.doubts and held_still(self.sample, design, np.ptp(limits[is_complete], axis=1))
            warn_of([InferenceWarning(still.cause)] if still else [])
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
        if any(marks := [one.is_in_doubt[place] for one in found]):
            rows.append(["  in doubt", *("yes" if mark else "" for mark in marks)])
    return rows


def inference_table(names: Sequence[str], found: Inference) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, as text."""
    share = f"{100 * found.level:g}%"
    limits = [[f"{low:.6g}", f"{high:.6g}"] for low, high in found.intervals]
    terms = [[name, f"{coef:.7g}"] for name, coef in zip(names, found.coef, strict=True)]
    if found.has_errors:
        p_label = "p-value" if found.resamples else "P>|t|"
        header = ["term", "coefficient", f"error ({found.method})", "t", p_label, f"{share} from", "to"]
        figures = zip(terms, found.standard_errors, found.t_values, found.p_values, limits, strict=True)
        rows = [[*term, f"{error:.6g}", f"{t:.2f}", f"{p:.4f}", *ends] for term, error, t, p, ends in figures]
    else:
        header = ["term", "coefficient", f"{share} from ({found.method})", "to"]
        rows = [term + ends for term, ends in zip(terms, limits, strict=True)]
    if not (is_in_doubt := found.is_in_doubt).any():
        return header, rows
    return [*header, "in doubt"], [[*row, "yes" if mark else ""] for row, mark in zip(rows, is_in_doubt, strict=True)]
