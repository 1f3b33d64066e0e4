"""Tables 5 to 8, 10 and 11 of Castillo and others (2008)."""

import math

import numpy as np
from joblib import Parallel, delayed

from ..._base.inputs import Floats
from ..._models import rlsad, sli
from .figures import (
    LINEAR_TOLERANCE,
    Figure,
    Moments,
    Section,
    Settings,
    SimulatedValue,
    estimate,
    numbers,
    reference_of,
    unprinted_numbers,
)
from .record import printed_tables, recorded, recorded_runs

PAPER_RUNS = 10_000
FIXED_SAMPLES = 20
"""In each cell, those that the reference solved too. They add a tenth to the default run."""
_TRUTH, _DEVIATION = np.array([0.0, 1.0, -2.0]), 0.1
_RUNS_OF_A_BATCH = 100


def _levels(count: int, rows: int) -> Floats:
    return (np.arange(rows) % count + 0.5) / count


def _run(table: int, levels: int, rows: int, draw: np.random.Generator | np.random.RandomState) -> list[float]:
    """Each coefficient and its squared error, SLI's count of levels, and 100 if the optimum is unique."""
    truth, is_sli = _TRUTH[: 2 if table < 7 else 3], table in (5, 7)
    X = (_levels(levels, rows) if levels else draw.random(rows))[:, None] ** np.arange(1, len(truth))
    fit = (sli if is_sli else rlsad)(X, X @ truth[1:] + draw.normal(0, _DEVIATION, rows))
    pairs = np.column_stack([fit.coef, (fit.coef - truth) ** 2]).ravel()
    return [*pairs, *([len(fit.levels or ())] if is_sli else []), 100 * fit.unique]


def _batch(table: int, levels: int, rows: int, seed: int, runs: range) -> Floats:
    draws = (np.random.default_rng([seed, table, levels, rows, run]) for run in runs)
    return np.array([_run(table, levels, rows, draw) for draw in draws])


def _fixed_samples(table: int, levels: int, rows: int, label: str) -> Figure:
    """The columns' means over the reference's own samples, so that no sampling error can hide a wrong estimator.

    Plain L1 has nearly RLSAD's mean squared error, and only this tells them apart. It uses RandomState because
    NumPy promises that its numbers never change.
    """
    draw, what = np.random.RandomState([table, levels, rows]), f"{label}: fixed samples"
    means = np.mean([_run(table, levels, rows, draw) for _ in range(FIXED_SAMPLES)], axis=0)
    return unprinted_numbers(what, means, reference_of(f"table{table}", what, LINEAR_TOLERANCE))


def _known_discrepancy(table: int, levels: int, rows: int, column: str) -> int | None:
    """The entry of docs/discrepancies.md that covers this figure, if any."""
    is_rlsad, is_of_a_coefficient = table in (6, 8), column.startswith(("mean", "MSE"))
    if (table, levels, rows, column) == (5, 5, 100, "mean b"):
        return 6
    if is_rlsad and column == "unique %":
        return 8 if levels else 7
    if column.startswith("MSE") and not levels:
        return 9
    if is_rlsad and is_of_a_coefficient and levels == 5 and rows <= 200:
        return 10
    return 11 if not is_of_a_coefficient and levels == 5 and rows >= 40 else None


def simulated(table: int, settings: Settings) -> Section:
    printed, runs = printed_tables()[f"table{table}"], settings.runs
    cells = [(int(levels), int(rows), texts) for levels, rows, *texts in map(str.split, printed["rows"].splitlines())]
    batches = [range(first, min(first + _RUNS_OF_A_BATCH, runs)) for first in range(0, runs, _RUNS_OF_A_BATCH)]
    tasks = (
        delayed(_batch)(table, levels, rows, settings.seed, batch) for levels, rows, _ in cells for batch in batches
    )
    results = []
    for found in Parallel(n_jobs=settings.jobs, return_as="generator")(tasks):
        results.append(found)
        if settings.progress:
            settings.progress(len(results), len(cells) * len(batches))
    figures, fixed = [], []
    for (levels, rows, texts), samples in zip(
        cells, np.concatenate(results).reshape(len(cells), runs, -1), strict=True
    ):
        label = f"{levels} levels, n={rows}" if levels else f"random x, n={rows}"
        references = recorded(f"table{table}", f"{label}: moments")
        for column, text, sample, moments in zip(printed["columns"], texts, samples.T, references, strict=True):
            known = _known_discrepancy(table, levels, rows, column)
            ours = SimulatedValue(sample.mean(), sample.std(ddof=1) / math.sqrt(runs), runs)
            figures.append(estimate(f"{label}: {column}", text, PAPER_RUNS, ours, Moments(*moments), known))
        fixed.append(_fixed_samples(table, levels, rows, label))
    title = f"Castillo, Table {table}: {'SLI' if table % 2 else 'RLSAD'} on a {'line' if table < 7 else 'parabola'}"
    notes = [
        f"{runs:,} runs a cell, with their standard errors; the paper made {PAPER_RUNS:,}, "
        f"and the reference {recorded_runs():,}.",
        f"Fixed samples: the mean of each column over {FIXED_SAMPLES} samples that the reference solved too.",
    ]
    return Section(title, figures + fixed, notes)


def asymptotic(table: int, _: Settings) -> Section:
    """By (41) and (43): the variance is (X'X)^-1 / (4 f(0)^2), and for normal errors 1 / (4 f(0)^2) is pi s^2 / 2."""
    design = _levels(5, 5)[:, None] ** np.arange(2 if table == 10 else 3)
    variances = np.linalg.inv(design.T @ design / 5).diagonal() * math.pi * _DEVIATION**2 / 2
    lines = (line.partition(" ") for line in printed_tables()[f"table{table}"]["rows"].splitlines())
    figures = [numbers(f"n={rows}", texts, variances / int(rows)) for rows, _, texts in lines]
    return Section(f"Castillo, Table {table}: asymptotic variances of the L1 coefficients, on 5 levels", figures)
