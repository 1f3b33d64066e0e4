"""Assembles the self-contained HTML page."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import FortranLexer, PythonLexer

from .._base.progress import Progress
from .._listing import read_routines
from ._alignment import blocks, share_out
from ._pictures import as_float
from ._recorder import FIELD, MOST_ITERATIONS, MOST_ROWS_SHOWN, MOST_STEPS, line_id, record, sources
from ._story import Story

MOST_POINTS = 1000
_FOLDER = Path(__file__).with_name("page")
_TABS = {"bl1s": "BL1S", "bl1": "BL1", "columns": "COL1\u20133", "lwmed": "LWMED"}


def render_page(
    stories: list[Story], listing: str | os.PathLike[str] | None = None, progress: Progress | None = None
) -> str:
    """The listing, if given, is only read; it is not compiled or run."""
    printed = share_out(read_routines(listing)) if listing else None
    lines = [source for function in sources().values() for source in function.values()]
    places = {source.id: place for place, source in enumerate(lines)}
    runs = []
    for story in stories:
        runs.append(_run(story, places))
        if progress:
            progress(len(runs), len(stories))
    described = [
        {"id": s.id, "function": s.function, "says": [FIELD.sub("{}", said) for said in s.sentences]} for s in lines
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False, "ensure_ascii": False}
    environment.filters |= {"coloured": _coloured, "indentation": lambda text: len(text) - len(text.lstrip())}
    data = {"lines": described, "runs": runs}
    template = environment.get_template("page.html.jinja")
    return template.render(tabs=_TABS, blocks=blocks(), printed=printed, line_id=line_id, data=data)


def _coloured(text: str, language: str) -> Markup:
    lexer = PythonLexer() if language == "python" else FortranLexer()
    return Markup(highlight(text.strip(), lexer, HtmlFormatter(nowrap=True)).strip())


def _run(story: Story, places: dict[str, int]) -> dict[str, Any]:
    result, recording = story.result, record(story.case, story.result.precision)
    iterations, (X, y) = story.iterations(), story.case.arrays("double")
    if story.case.routine == "lwmed":
        X = X[:, :0]  # the weights are no predictor
    named = {row for it in iterations for row in (*it.pivots, it.median) if row}
    spread = np.linspace(1, len(y), min(len(y), MOST_POINTS)).round().astype(int).tolist()
    rows = sorted({*named, *spread, *range(1, min(len(y), MOST_ROWS_SHOWN) + 1)})
    cuts = []
    if recording.lines_cut_at:
        cuts.append(
            f"The record is cut at the limit of {MOST_STEPS:,} lines, in iteration {recording.lines_cut_at}; "
            "after that it steps by iteration."
        )
    if result.run.iterations > MOST_ITERATIONS:
        cuts.append(f"The run is cut at the limit of {MOST_ITERATIONS} iterations, of {result.run.iterations:,}.")
    if len(y) > MOST_ROWS_SHOWN:
        cuts.append(f"The tables show the first {MOST_ROWS_SHOWN} of {len(y):,} rows, and the picture {len(rows):,}.")
    fault = None
    if found := result.diagnosis:
        fault = asdict(found.fault) | {"iteration": found.step.iteration, "step": story.step_of_fault(recording.steps)}
    with np.errstate(all="ignore"):
        is_curve = X.size and np.allclose(X, X[:, :1] ** np.arange(1, X.shape[1] + 1), rtol=1e-9, atol=0)
    return {
        "id": story.id,
        "title": story.title,
        "outcome": story.outcome,
        "cuts": cuts,
        "fault": fault,
        "routine": story.case.routine,
        "xNames": story.x_names,
        "yName": story.y_name,
        "isCurve": bool(is_curve),
        "tableRows": min(len(y), MOST_ROWS_SHOWN),
        "points": [{"row": row, "x": X[row - 1].tolist(), "y": float(y[row - 1])} for row in rows],
        "minimum": as_float(result.judge.written.objective),
        "best": [as_float(value) for value in result.judge.written.coef],
        "iterations": [asdict(iteration) for iteration in iterations],
        "medians": [place for place, step in enumerate(recording.steps) if step.is_median],
        "steps": [[places[s.source.id], s.iteration, s.variant, s.fields, s.changes] for s in recording.steps],
    }
