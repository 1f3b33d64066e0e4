"""`pyl1 explain`."""

import re
from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._base.progress import progress
from .._data.reader import Request
from .._tools import audit
from .._tools.explain import MOST_ITERATIONS, Iteration, Story, examples, render_page, tell
from ..golden._internal import PRECISIONS, Judgement, row_list
from .files import LoadedFile, file_options, read
from .output import as_float, help_examples, json_option, print_json, print_table, say, some
from .paths import Command, InputFile, OutputFile, require_not_an_input
from .tables import classic_case

# For a table. An input that `pyl1 check` saved cannot be cut down, so it has the wider limits of an audit.
MOST_ROWS, MOST_PREDICTORS = 10_000, 10


@click.command(
    "explain",
    cls=Command,
    short_help="Write a web page that teaches the method and its code.",
    epilog=help_examples("explain -o lesson.html", "explain data.csv --text"),
)
@click.argument("file", type=InputFile(), required=False)
@click.option(
    "--output",
    "-o",
    type=OutputFile(),
    metavar="PAGE.html",
    help="The page to write.  [default: pyl1-explain.html]",
)
@click.option(
    "--listing", type=InputFile(), metavar="FILE", help="Show the listing in FILE as a third column. It is only read."
)
@click.option(
    "--precision", type=click.Choice(PRECISIONS), help="That of the runs.  [default: double, or that of a saved input]"
)
@click.option(
    "--reference",
    type=click.Choice(["published", "mended"]),
    help="Whose run to open on, or to print.  [default: published, unless a check of a mended port saved FILE]",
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
    reference: str | None,
    text: bool,
    as_json: bool,
) -> int:
    """Write a page that teaches L1 regression and steps through the code.

    It shows the published and the mended routines, in Fortran and Python side by side. It opens on a lesson,
    or on the run of FILE: a table, - for standard input, a bundled data set's name, or an input that `pyl1 check`
    saved. Without FILE, --text and --json give Kim's example.
    """
    if not (output or text or as_json):
        output = Path("pyl1-explain.html")
        require_not_an_input("the page, with --output", output)
    stories, data = [], None
    if file:
        data = read(file, request, exact=True, most_rows=MOST_ROWS, most_rows_of_port_input=audit.MOST_ROWS)
        head = data.table.port_input
        precision = precision or (head.precision if head else "double")
        if reference is None and head and re.search(r"-mended-(single|double)(-\d+)?\.txt$", file):
            reference = "mended"
            click.echo("pyl1: note: showing the mended routine, as the file's name says; see --reference", err=True)
        case = classic_case(data, audit.MOST_PREDICTORS if head else MOST_PREDICTORS)
        if output and reference == "mended" and case.routine != "lwmed" and case.shape[0] <= case.shape[1]:
            raise InputError("the page shows the published code too, which needs more rows than these; give --text")
        stories.append(tell("file", Path(data.name).name, data.terms, data.table.y_name, case, precision))
        with progress("Running"):
            _ = stories[0].mended_run if reference == "mended" else stories[0].result
    if output or not file:
        stories += examples(precision or "double")
    if text or as_json:
        (_report_mended if reference == "mended" else _report)(stories[0], data, as_json)
    if output:
        with progress("Recording") as tick:
            page = render_page(stories, listing, tick, opens_on_lesson=not file, first_code=reference or "published")
        output.write_text(page, encoding="utf-8", errors="replace")
        if data and not (text or as_json):
            say(f"{data.name}: {data.columns_used()}")
        if not as_json:
            say(f"Wrote {output}. Open it in a browser; it needs no network.")
    return 0


def _report(story: Story, data: LoadedFile | None, as_json: bool) -> None:
    iterations, run, found = story.iterations(with_edges=False), story.result.run, story.result.diagnosis
    if as_json:
        ending = {"status": run.status, "iterations": run.iterations, "verdict": story.result.verdict}
        ending |= {"reference": "published", "fault": found and found.fault.number}
        _print_as_json(story, data, iterations, ending, story.result.judgement)
        return
    _print_iterations(story, data, iterations, run.iterations)
    say(f"\n{story.outcome}")
    for strike in story.strikes:
        say(f"Fault {strike.fault.number} strikes in iteration {strike.step.iteration}: {strike.fault.title}.")
    if not story.result.optimal:
        say(story.mended_outcome)


def _report_mended(story: Story, data: LoadedFile | None, as_json: bool) -> None:
    """With the lines that a faithful port prints, to set beside its own."""
    iterations, run = story.mended_iterations(), story.mended_run
    if as_json:
        judged = story.judge.mended(run)
        ending = {"status": run.status, "iterations": run.iterations, "verdict": judged.verdict, "reference": "mended"}
        ending |= {"fault": None, "coef": run.coef, "basis": [row + 1 for row in run.basis], "dual": run.dual}
        _print_as_json(story, data, iterations, ending, judged.judgement)
        return
    _print_iterations(story, data, iterations, run.iterations)
    say(f"\n{story.mended_outcome}\nA faithful port prints:")
    if story.case.routine == "lwmed":
        say(f"  row {row_list(run.basis)}")
    else:
        say(f"  coef {' '.join(map(str, run.coef))}\n  basis {row_list(run.basis)}\n  iterations {run.iterations}")
    say(f"  status {run.status}\n  dual {some(list(run.dual))}")


def _print_as_json(
    story: Story,
    data: LoadedFile | None,
    iterations: list[Iteration],
    ending: dict[str, Any],
    judgement: Judgement | None,
) -> None:
    head = {"format": "pyl1-explain", "version": 1, "routine": story.case.routine, "precision": story.precision}
    minimum = as_float(story.judge.written.objective)
    steps = [{name: value for name, value in vars(step).items() if name != "edge"} for step in iterations]
    rest = {"minimum": minimum, "excess": judgement and as_float(judgement.as_written.excess), "steps": steps}
    print_json(head | ending | rest | (data.report() if data else {}))


def _print_iterations(story: Story, data: LoadedFile | None, iterations: list[Iteration], count: int) -> None:
    rows = []
    for number, step in enumerate(iterations, 1):
        values = (
            [f"{value:.7g}" for value in (*step.coef, step.objective)]
            if step.coef
            else ["-"] * (len(story.x_names) + 2)
        )
        rows.append([number, " ".join(map(str, step.pivots)) or "none", step.median or "none", *values])
    say(f"{story.title}\n{data.columns_used()}\n" if data else f"{story.title}\n")
    first = "value" if story.case.routine == "lwmed" else "intercept"
    header = ["iteration", "pivots", "median", first, *story.x_names, "objective"]
    print_table(header, rows, right=range(len(header)))
    if story.precision == "single":
        say("Each line is the exact fit through its rows, as typed. Single precision may round the data and the fit.")
    if count > MOST_ITERATIONS:
        say(f"... cut at the limit of {MOST_ITERATIONS} iterations, of {count:,}")
