"""Tables 5 to 8, 10 and 11 of Castillo and others (2008)."""

import math

import numpy as np
from joblib import Parallel, delayed

from .._base.inputs import Floats
from .._fit import rlsad, sli
from ._figures import Section, Settings, estimate, numbers, printed_tables

PAPER_RUNS = 10_000
_TRUTH, _DEVIATION = np.array([0.0, 1.0, -2.0]), 0.1
_RUNS_OF_A_BATCH = 100


def _levels(count: int, rows: int) -> Floats:
    return (np.arange(rows) % count + 0.5) / count


def _batch(table: int, levels: int, rows: int, seed: int, runs: range) -> Floats:
    """For each run: each coefficient and its squared error, SLI's count of levels, and 100 if the optimum is unique."""
    truth, results = _TRUTH[: 2 if table < 7 else 3], []
    for run in runs:
        draw = np.random.default_rng([seed, table, levels, rows, run])
        X = (_levels(levels, rows) if levels else draw.random(rows))[:, None] ** np.arange(1, len(truth))
        fit = (sli if table % 2 else rlsad)(X, X @ truth[1:] + draw.normal(0, _DEVIATION, rows))
        pairs = np.column_stack([fit.coef, (fit.coef - truth) ** 2]).ravel()
        results.append([*pairs, *([len(fit.levels)] if fit.levels else []), 100 * fit.unique])
    return np.array(results)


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
    figures = []
    for (levels, rows, texts), samples in zip(
        cells, np.concatenate(results).reshape(len(cells), runs, -1), strict=True
    ):
        for column, text, values in zip(printed["columns"], texts, samples.T, strict=True):
            what = f"{f'{levels} levels' if levels else 'random x'}, n={rows}: {column}"
            spread = float(values.std(ddof=1))
            errors = spread / math.sqrt(runs), spread / math.sqrt(PAPER_RUNS)
            figures.append(
                estimate(what, text, values.mean(), *errors, _known_discrepancy(table, levels, rows, column))
            )
    title = f"Castillo, Table {table}: {'SLI' if table % 2 else 'RLSAD'} on a {'line' if table < 7 else 'parabola'}"
    return Section(
        title, figures, [f"{runs:,} runs a cell, with their standard errors; the paper made {PAPER_RUNS:,}."]
    )


def asymptotic(table: int, _: Settings) -> Section:
    """By (41) and (43): the variance is (X'X)^-1 / (4 f(0)^2), and for normal errors 1 / (4 f(0)^2) is pi s^2 / 2."""
    design = _levels(5, 5)[:, None] ** np.arange(2 if table == 10 else 3)
    variances = np.linalg.inv(design.T @ design / 5).diagonal() * math.pi * _DEVIATION**2 / 2
    lines = (line.partition(" ") for line in printed_tables()[f"table{table}"]["rows"].splitlines())
    figures = [numbers(f"n={rows}", texts, variances / int(rows)) for rows, _, texts in lines]
    return Section(f"Castillo, Table {table}: asymptotic variances of the L1 coefficients, on 5 levels", figures)
