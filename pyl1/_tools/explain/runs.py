"""A story as the page's scripts read it: the data once, and a record of each code's run on them."""

from dataclasses import asdict
from typing import Any

import numpy as np

from . import tracer
from .mended_recorder import LARGEST_INVERSE_SHOWN, ROW_ARRAYS, record_mended
from .pictures import Iteration, as_float
from .recorder import record
from .story import Story
from .strikes import step_of
from .tracer import MOST_ITERATIONS, MOST_ROWS_SHOWN, Recording, TracedSource, TracedStep

MOST_POINTS = 1000


class Index:
    """Numbers the lines and the variables that the steps of all runs name, so that the page spells each once."""

    def __init__(self) -> None:
        self.lines: dict[TracedSource, int] = {}
        self.variables: dict[str, int] = {}

    def packed(self, step: TracedStep) -> list[Any]:
        """As elements.js unpacks it. Most steps have no change, and many no field."""
        line = self.lines.setdefault(step.source, len(self.lines))
        changes = [
            part
            for name, place, value in step.changes
            for part in (self.variables.setdefault(name, len(self.variables)), place, value)
        ]
        return [line, step.iteration, step.variant, *([step.fields, *changes] if step.fields or changes else [])]


def describe(story: Story, index: Index) -> dict[str, Any]:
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
        "columns": ["weight", story.y_name] if story.case.routine == "lwmed" else [*story.x_names, story.y_name],
        "cells": [[*x, y] for x, y in zip(story.case.X[:MOST_ROWS_SHOWN], story.case.y, strict=False)],
        "dataCuts": [cut] if len(y) > MOST_ROWS_SHOWN else [],
        "points": [{"row": row, "x": X[row - 1].tolist(), "y": float(y[row - 1])} for row in rows],
        "minimum": as_float(story.result.judge.written.objective),
        "best": [as_float(value) for value in story.result.judge.written.coef],
        "published": _published(story, iterations, index),
        "mended": _mended(story, mended_iterations, index),
    }


def _published(story: Story, iterations: list[Iteration], index: Index) -> dict[str, Any]:
    routine, predictors = story.case.routine, story.case.shape[1]
    recording = record(story.case, story.result.precision)
    strikes = [
        {"number": found.fault.number, "iteration": found.step.iteration, "step": step_of(found, recording.steps)}
        for found in story.strikes
    ]
    pivots = predictors if routine == "bl1" else 0
    return _record(recording, iterations, story.result.run.iterations, index) | {
        "outcome": story.outcome,
        "ending": story.result.verdict.removeprefix("published code "),
        "answer": _answer(story, story.result.run.coef),
        "units": "",
        "strikes": strikes,
        "rowArrays": ["values", "weights", *(f"column {j + 1}" for j in range(pivots))],
        "shortArrays": {} if routine == "lwmed" else {"pivots": pivots, "coef": predictors + 1},
        "searched": "values",
    }


def _mended(story: Story, iterations: list[Iteration], index: Index) -> dict[str, Any]:
    is_median, m = story.case.routine == "lwmed", story.case.shape[1] + 1
    recording = record_mended(story.case, story.result.precision, story.mended_run)
    regression = [*ROW_ARRAYS["bl1"], *(f"table {k + 1}" for k in range(m))]
    return _record(recording, iterations, story.mended_run.iterations, index) | {
        "outcome": story.mended_outcome,
        "ending": "stops at the minimum" if story.mended_is_optimal else "stops, perhaps above the minimum",
        "answer": _answer(story, story.mended_run.coef),
        "units": _units(story, recording.shifts),
        "strikes": [],
        "rowArrays": ROW_ARRAYS["lwmed"] if is_median else regression,
        "shortArrays": {} if is_median else {"basis": m, "coef": m, "inverse": m if m <= LARGEST_INVERSE_SHOWN else 0},
        "searched": "distances" if is_median else "values",
        "variablesEnd": tracer.MOST_STEPS if recording.lines_cut_at else None,
    }


def _answer(story: Story, coef: Any) -> str:
    """What the routine returns, in the data's units."""
    if coef is None:
        return ""
    names = ["median"] if story.case.routine == "lwmed" else ["intercept", *story.x_names]
    return f"It returns {', '.join(f'{name} = {value + 0:.9g}' for name, value in zip(names, coef, strict=True))}."


def _units(story: Story, shifts: list[int]) -> str:
    """`shifts` has the power of two that the mended code takes out of each column of the table."""
    scalings = [
        f"{'divides' if shift > 0 else 'multiplies'} {name} by 2^{abs(shift)}"
        for name, shift in zip([*story.x_names, story.y_name], shifts, strict=False)
        if shift
    ]
    if not scalings:
        return ""
    return (
        f"Scaled units: the mended code {' and '.join(scalings)} before it starts. Its variables, and the numbers "
        "in each step's sentence, are in those units. The pictures, the data's columns and coef are in the data's own."
    )


def _record(recording: Recording, iterations: list[Iteration], count: int, index: Index) -> dict[str, Any]:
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
        "steps": [index.packed(step) for step in recording.steps],
    }
