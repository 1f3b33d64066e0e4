"""`pyl1 explain`."""

import os
from pathlib import Path

import click

from .._base.errors import InputError
from .._base.progress import progress
from .._data.reader import Request
from .._tools import audit
from .._tools.explain import MOST_ITERATIONS, Story, examples, render_page, tell
from ..golden._internal import PRECISIONS
from .files import Data, file_options, read
from .output import as_float, help_examples, json_option, print_json, print_table, say
from .tables import classic_case

# For a table. An input that `pyl1 check` saved cannot be cut down, so it has the wider limits of an audit.
MOST_ROWS, MOST_PREDICTORS = 10_000, 10


@click.command(
    "explain",
    short_help="Write a web page that teaches the method and its code.",
    epilog=help_examples("explain -o lesson.html", "explain data.csv --text"),
)
@click.argument("file", required=False)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PAGE.html",
    help="The page to write.  [default: pyl1-explain.html]",
)
@click.option("--listing", metavar="FILE", help="Show the listing in FILE as a third column. It is only read.")
@click.option(
    "--precision", type=click.Choice(PRECISIONS), help="That of the runs.  [default: double, or that of a saved input]"
)
@click.option("--text", is_flag=True, help="Print the iteration table; no page is written without -o.")
@file_options
@json_option
def command(
    file: str | None,
    request: Request,
    output: Path | None,
    listing: str | None,
    precision: str | None,
    text: bool,
    as_json: bool,
) -> int:
    """Write a page that teaches L1 regression and steps through the code.

    It shows the published and the mended routines, in Fortran and Python side by side. It opens on a first lesson,
    or on the run of FILE: a table, - for standard input, a bundled data set's name, or an input that `pyl1 check`
    saved. Without FILE, --text and --json give Kim's example.
    """
    output = output or (None if text or as_json else Path("pyl1-explain.html"))
    if (
        output
        and output.exists()
        and any(name and os.path.exists(name) and output.samefile(name) for name in (file, listing))
    ):
        raise InputError(f"{output} is also an input; choose another name for the page")
    stories, data = [], None
    if file:
        data = read(file, request, exact=True, most_rows=MOST_ROWS, most_rows_of_port_input=audit.MOST_ROWS)
        head = data.table.port_input
        precision = precision or (head.precision if head else "double")
        case = classic_case(data, audit.MOST_PREDICTORS if head else MOST_PREDICTORS)
        with progress("Running"):
            stories.append(tell("file", Path(data.name).name, data.terms, data.table.y_name, case, precision))
    if output or not file:
        stories += examples(precision or "double")
    if text or as_json:
        _report(stories[0], data, as_json)
    if output:
        with progress("Recording") as tick:
            page = render_page(stories, listing, tick, opens_on_lesson=not file)
        output.write_text(page, encoding="utf-8", errors="replace")
        if data and not (text or as_json):
            say(f"{data.name}: {data.columns_used()}")
        if not as_json:
            say(f"Wrote {output}. Open it in a browser; it needs no network.")
    return 0


def _report(story: Story, data: Data | None, as_json: bool) -> None:
    iterations, run, found = story.iterations(with_edges=False), story.result.run, story.result.diagnosis
    if as_json:
        head = {"format": "pyl1-explain", "version": 1, "status": run.status, "iterations": run.iterations}
        steps = [{name: value for name, value in vars(step).items() if name != "edge"} for step in iterations]
        head |= {"routine": story.case.routine, "precision": story.result.precision, "verdict": story.result.verdict}
        judgement = story.result.judgement
        head |= {"minimum": as_float(story.result.judge.written.objective)}
        head |= {"excess": judgement and as_float(judgement.as_written.excess)}
        print_json(head | {"fault": found and found.fault.number, "steps": steps} | (data.report() if data else {}))
        return
    rows = []
    for number, step in enumerate(iterations, 1):
        values = (
            [f"{value:.7g}" for value in (*step.coef, step.objective)]
            if step.coef
            else ["-"] * (len(story.x_names) + 2)
        )
        rows.append([number, " ".join(map(str, step.pivots)) or "none", step.median or "none", *values])
    say(f"{story.title}\n{data.columns_used()}\n" if data else f"{story.title}\n")
    header = [
        "iteration",
        "pivots",
        "median",
        "value" if story.case.routine == "lwmed" else "intercept",
        *story.x_names,
        "objective",
    ]
    print_table(header, rows, right=range(len(header)))
    if run.iterations > MOST_ITERATIONS:
        say(f"... cut at the limit of {MOST_ITERATIONS} iterations, of {run.iterations:,}")
    say(f"\n{story.outcome}")
    if found:
        say(f"Fault {found.fault.number} strikes in iteration {found.step.iteration}: {found.fault.title}.")
    if not story.result.optimal:
        say(story.mended_outcome)
