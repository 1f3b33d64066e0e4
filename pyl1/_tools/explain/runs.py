"""A story as the page's scripts read it: the data once, and a record of each code's run on them."""

from dataclasses import asdict
from typing import Any

import numpy as np

from . import tracer
from .mended_recorder import LARGEST_INVERSE_SHOWN, ROW_ARRAYS, record_mended
from .pictures import Iteration, as_float
from .recorder import record
from .story import Story
from .tracer import MOST_ITERATIONS, MOST_ROWS_SHOWN, Recording, TracedSource

MOST_POINTS = 1000


def describe(story: Story, places: dict[TracedSource, int]) -> dict[str, Any]:
    """A step names its line by its place in `places`, which gains the lines that are new."""
    iterations, mended_iterations = story.iterations(), story.mended_iterations()
    X, y = story.case.arrays("double")
    if story.case.routine == "lwmed":
        X = X[:, :0]  # the weights are no predictor
    named = {row for it in (*iterations, *mended_iterations) for row in (*it.pivots, it.median) if row}
    spread = np.linspace(1, len(y), min(len(y), MOST_POINTS)).round().astype(int).tolist()
    rows = sorted({*named, *spread, *range(1, min(len(y), MOST_ROWS_SHOWN) + 1)})
    cut = f"The tables show the first {MOST_ROWS_SHOWN} of {len(y):,} rows, and the picture {len(rows):,}."
    with np.errstate(all="ignore"):
        is_curve = X.size and np.allclose(X, X[:, :1] ** np.arange(1, X.shape[1] + 1), rtol=1e-9, atol=0)
    return {
        "id": story.id,
        "title": story.title,
        "routine": story.case.routine,
        "xNames": story.x_names,
        "yName": story.y_name,
        "isCurve": bool(is_curve),
        "tableRows": min(len(y), MOST_ROWS_SHOWN),
        "dataCuts": [cut] if len(y) > MOST_ROWS_SHOWN else [],
        "points": [{"row": row, "x": X[row - 1].tolist(), "y": float(y[row - 1])} for row in rows],
        "minimum": as_float(story.result.judge.written.objective),
        "best": [as_float(value) for value in story.result.judge.written.coef],
        "published": _published(story, iterations, places),
        "mended": _mended(story, mended_iterations, places),
    }


def _published(story: Story, iterations: list[Iteration], places: dict[TracedSource, int]) -> dict[str, Any]:
    routine, predictors = story.case.routine, story.case.shape[1]
    recording, fault = record(story.case, story.result.precision), None
    if found := story.result.diagnosis:
        step = story.step_of_fault(recording.steps)
        fault = {"number": found.fault.number, "iteration": found.step.iteration, "step": step}
    pivots = predictors if routine == "bl1" else 0
    return _record(recording, iterations, story.result.run.iterations, places) | {
        "outcome": story.outcome,
        "fault": fault,
        "rowArrays": ["values", "weights", *(f"column {j + 1}" for j in range(pivots))],
        "shortArrays": {} if routine == "lwmed" else {"pivots": pivots, "coef": predictors + 1},
        "searched": "values",
    }


def _mended(story: Story, iterations: list[Iteration], places: dict[TracedSource, int]) -> dict[str, Any]:
    is_median, m = story.case.routine == "lwmed", story.case.shape[1] + 1
    recording = record_mended(story.case, story.result.precision, story.mended_run)
    regression = [*ROW_ARRAYS["bl1"], *(f"table {k + 1}" for k in range(m))]
    return _record(recording, iterations, story.mended_run.iterations, places) | {
        "outcome": story.mended_outcome,
        "fault": None,
        "rowArrays": ROW_ARRAYS["lwmed"] if is_median else regression,
        "shortArrays": {} if is_median else {"basis": m, "coef": m, "inverse": m if m <= LARGEST_INVERSE_SHOWN else 0},
        "searched": "distances" if is_median else "values",
        "variablesEnd": tracer.MOST_STEPS if recording.lines_cut_at else None,
    }


def _record(
    recording: Recording, iterations: list[Iteration], count: int, places: dict[TracedSource, int]
) -> dict[str, Any]:
    cuts = []
    if recording.lines_cut_at:
        cuts.append(
            f"The record is cut at the limit of {tracer.MOST_STEPS:,} lines, in iteration {recording.lines_cut_at}; "
            "after that it steps by iteration."
        )
    if count > MOST_ITERATIONS:
        cuts.append(f"The run is cut at the limit of {MOST_ITERATIONS} iterations, of {count:,}.")
    return {
        "cuts": cuts,
        "iterations": [asdict(iteration) for iteration in iterations],
        "medians": [place for place, step in enumerate(recording.steps) if step.is_median],
        "steps": [
            [places.setdefault(step.source, len(places)), step.iteration, step.variant, step.fields, step.changes]
            for step in recording.steps
        ],
    }
