"""Treats a real data set as a population: how often does a sample's interval hold the population's own fit?

A *cell* is a population, a sample size and a tau. Its samples are drawn with replacement, so their rows are
independent, and the fit to the whole population is exactly what they estimate. No model need be true.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import pyl1
from pyl1._base.inputs import Cells, Floats

LEAST_MEAN_COVERAGE, LEAST_HONEST, MOST_FALSE_ALARMS = 0.92, 0.88, 0.05
# With 100 samples a share is good to 3 points. A cell with a coefficient this near the limit, on either side, gets
# this many times the samples.
_CLOSE_CALL, _MORE_SAMPLES = 0.03, 4
# With ties a limit may be the population's coefficient itself. This share of its error in one row allows for rounding.
_ROUNDING = 1e-9


class Population(NamedTuple):
    name: str
    columns: list[str]
    X: Floats
    y: Floats


@dataclass(frozen=True)
class Cell:
    """Each array has a row for each sample, and a column for each coefficient."""

    population: str
    terms: list[str]
    n: int
    tau: float
    is_given: Cells
    """Whether there is an interval at all."""
    covers: Cells
    is_warned: Cells
    is_remedied: Cells
    """Whether a warning named another method."""
    remedy_covers: Cells

    @property
    def honest(self) -> Floats:
        """For each coefficient, the share of samples in which its interval covers or a warning names it."""
        return (self.covers | self.is_warned).mean(axis=0)

    @property
    def holds(self) -> bool:
        """Whether every coefficient has an interval that covers often enough, so that no warning is needed."""
        return bool((self.covers.mean(axis=0) >= LEAST_HONEST).all())


def _call(fit: pyl1.Fit, method: str | None, **options: Any) -> tuple[Floats, list[Any]]:
    """The 95% intervals, and the warnings. A refusal counts as a warning about every coefficient."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", pyl1.InferenceWarning)
        try:
            table = fit.table(method, **options)
        except (pyl1.InputError, pyl1.ConvergenceError) as error:
            return np.full((len(fit.coef), 2), np.nan), [pyl1.InferenceWarning(str(error), terms=fit.names)]
    found = [one.message for one in caught if issubclass(one.category, pyl1.InferenceWarning)]
    return np.column_stack([table["lower"], table["upper"]]), found


def _one_sample(fit: pyl1.Fit, truth: Floats, slack: Floats, method: str | None) -> list[Cells]:
    """A row of each of a cell's arrays."""

    def cover(limits: Floats) -> Cells:
        return (limits[:, 0] - slack <= truth) & (truth <= limits[:, 1] + slack)

    limits, caught = _call(fit, method)
    is_warned, is_remedied, remedy_covers = np.zeros((3, len(truth)), dtype=bool)
    for warning in caught:
        is_named = np.isin(fit.names, warning.terms)
        is_warned |= is_named
        if method is None and (remedy := re.search(r"use method '(\w+)'", str(warning))):
            options = {"interpolate": False} if "interpolate=False" in str(warning) else {}
            is_remedied |= is_named
            remedy_covers |= is_named & cover(_call(fit, remedy[1], **options)[0])
    return [~np.isnan(limits[:, 0]), cover(limits), is_warned, is_remedied, remedy_covers]


def study(population: Population, n: int, tau: float, samples: int, method: str | None = None) -> Cell:
    """A sample that lacks a category has no such coefficient to estimate, so another is drawn in its place."""
    name, columns, X, y = population
    truth = pyl1.fit(X, y, tau=tau).coef
    lengths = np.linalg.norm(np.linalg.pinv(np.column_stack([np.ones(len(y)), X])), axis=1)
    slack = _ROUNDING * y.std() * lengths * len(y) ** 0.5
    random, found = np.random.default_rng([n, len(y)]), []
    while len(found) < samples:
        rows = random.integers(len(y), size=n)
        if (fit := pyl1.fit(X[rows], y[rows], tau=tau)).rank == len(truth):
            found.append(_one_sample(fit, truth, slack, method))
    return Cell(name, ["intercept", *columns], n, tau, *np.swapaxes(found, 0, 1))


def settle(population: Population, n: int, tau: float, samples: int, method: str | None = None) -> Cell:
    """The study of one cell, with more samples if chance could decide its verdict."""
    cell = study(population, n, tau, samples, method)
    if method or not (np.abs(cell.honest - LEAST_HONEST) <= _CLOSE_CALL + 1e-12).any():
        return cell
    return study(population, n, tau, _MORE_SAMPLES * samples, method)


@dataclass(frozen=True)
class Findings:
    """Of several cells. Each cell counts equally, whatever its number of samples."""

    cells: Sequence[Cell]

    def _share(self, of: Sequence[Cells], among: Sequence[Cells]) -> float:
        whole = sum(float(one.mean()) for one in among)
        return sum(float((one & base).mean()) for one, base in zip(of, among, strict=True)) / whole if whole else np.nan

    @property
    def coverage(self) -> float:
        """Of all the intervals that were given, with a warning or without."""
        return self._share([cell.covers for cell in self.cells], [cell.is_given for cell in self.cells])

    @property
    def withheld(self) -> float:
        """The share of the coefficients that got no interval."""
        return float(np.mean([1 - cell.is_given.mean() for cell in self.cells]))

    @property
    def misses(self) -> list[tuple[Cell, int]]:
        """The coefficients that too often neither cover nor get a warning."""
        return [(cell, place) for cell in self.cells for place in np.flatnonzero(cell.honest < LEAST_HONEST).tolist()]

    @property
    def false_alarms(self) -> float:
        """The share of the tables with a warning, in the cells that need none."""
        tables = [cell.is_warned.any(axis=1).mean() for cell in self.cells if cell.holds]
        return float(np.mean(tables)) if tables else np.nan

    @property
    def warned_though_covering(self) -> float:
        """The same among single tables whose intervals all covered. In any cell, most do by luck."""
        covering = [cell.covers.all(axis=1) for cell in self.cells]
        return self._share([cell.is_warned.any(axis=1) for cell in self.cells], covering)

    @property
    def remedy_coverage(self) -> float:
        """Of the method that a warning named, for the coefficients that it named."""
        return self._share([cell.remedy_covers for cell in self.cells], [cell.is_remedied for cell in self.cells])

    def faults(self) -> list[str]:
        found = [
            f"{cell.population}, n = {cell.n:,}, tau = {cell.tau}: {cell.terms[place]} is honest in "
            f"{cell.honest[place]:.0%} of samples"
            for cell, place in self.misses
        ]
        found += [f"the intervals cover {self.coverage:.1%}"] * (self.coverage < LEAST_MEAN_COVERAGE)
        return found + [f"{self.false_alarms:.1%} of sound tables warn"] * (self.false_alarms > MOST_FALSE_ALARMS)
