"""`pyl1 check`."""

from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._base.progress import progress
from .._data.reader import Request
from ..check import Report, check_command
from ..check._internal import LEVELS, REFERENCES, waiting_listener
from ..golden._internal import ALL_ROUTINES, PRECISIONS
from .check_data import ModelOptions, read_own_data
from .check_failures import explain_command, save_failures
from .files import file_options
from .output import help_examples, json_option, print_json, say
from .paths import Command, InputFile, OutputFile


@click.command(
    "check",
    cls=Command,
    short_help="Test any L1, quantile or minimax solver, or a port, in any language.",
    epilog=help_examples(
        "check --routine bl1s --tag paper -- ./port",
        "check --routine bl1s --batch --random 20 -- ./port",
        "check --routine quantile --batch --report report.md -- ./solver",
    ),
    context_settings={"allow_interspersed_args": False},
)
@click.option(
    "--routine",
    type=click.Choice(ALL_ROUTINES),
    required=True,
    help="quantile or minimax for any solver. For a port of the published code: the weighted median, the line, or the "
    "general fit.",
)
@click.option(
    "--level",
    type=click.Choice(LEVELS),
    help="Ask for the reference's very bits, or only for a right answer.  "
    "[default: faithful; for quantile and minimax, optimal]",
)
@click.option(
    "--reference",
    type=click.Choice(REFERENCES),
    help="In a faithful check, which routines it is a port of.  [default: published]",
)
@click.option(
    "--precision",
    type=click.Choice(PRECISIONS),
    help="The precision that it works in.  [default: single; for quantile and minimax, double; or a saved input's]",
)
@click.option(
    "--tolerance",
    type=float,
    help="In an optimal check, the fraction by which the minimum may be exceeded; where that is zero or nearly so, a "
    "fraction of the spread of y.  [default: 1e-5 in single, 1e-9 in double]",
)
@click.option(
    "--decimals",
    type=click.IntRange(0),
    metavar="N",
    help="In an optimal check: it prints N decimals, and is right if an optimum rounds to what it printed.",
)
@click.option("--batch", is_flag=True, help="Keep COMMAND running for many cases. It prints a line 'end' after each.")
@click.option("--id", "ids", multiple=True, metavar="PATTERN", help="Run these vectors; * is a wild card. Repeatable.")
@click.option(
    "--tag", "tags", multiple=True, metavar="TAG", help="Run the cases with this tag, such as ordinary. Repeatable."
)
@click.option(
    "--skip-tag", "skip_tags", multiple=True, metavar="TAG", help="Leave out those with this tag. Repeatable."
)
@click.option(
    "--skip",
    type=InputFile(),
    metavar="FILE",
    help="Ids that are known to fail, one a line. One that passes fails the check.",
)
@click.option("--random", type=int, metavar="N", help="Run N fresh cases in place of the vectors.")
@click.option("--seed", type=int, help="The seed of the fresh cases.  [default: 0]")
@click.option("--rows", type=int, metavar="N", help="The rows of each fresh case.  [default: up to about 40]")
@click.option("--timeout", type=float, help="Seconds for each case.  [default: 5, and more for a large case]")
@click.option("--output-limit", type=int, help="Bytes of output a case.  [default: 1000000, and more for a large case]")
@click.option("--jobs", "-j", type=int, help="Cases at a time.  [default: one a processor; with --batch, one]")
@click.option(
    "--shrink",
    type=click.IntRange(0),
    metavar="N",
    help="Shrink and save N failing inputs.  [default: 3; with --report, one of each kind]",
)
@click.option(
    "--save",
    type=OutputFile(is_folder=True),
    default="pyl1-failures",
    show_default=True,
    help="The folder for those inputs.",
)
@click.option(
    "--report", "markdown", type=OutputFile(makes_folders=True), metavar="FILE.md", help="Also write a report to paste."
)
@click.option("--junit", type=OutputFile(makes_folders=True), help="Also write a JUnit XML report.")
@json_option
@click.option(
    "--data",
    type=InputFile(),
    metavar="FILE",
    help="Run this table, or a saved input, in place of the vectors. The options below read it.",
)
@click.option("--tau", metavar="T", help="For quantile.  [default: 0.5]")
@click.option("--weights", metavar="COL", help="For quantile and minimax, a column of weights.")
@click.option(
    "--intercept/--no-intercept", default=True, help="For those two, whether to add a column of ones.  [default: yes]"
)
@file_options
@click.argument("port", nargs=-1, required=True, type=InputFile(), metavar="-- COMMAND...")
def command(
    port: list[str],
    data: str | None,
    request: Request,
    save: Path,
    markdown: Path | None,
    junit: Path | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Run a solver or a port, in any language, over the golden vectors: pyl1's stored test cases.

    COMMAND is started once for each case. With --batch it reads one case after another, and after each answer prints
    a line "end" and flushes.

    For quantile it reads "quantile PRECISION ROWS COLUMNS TAU" and then "y weight x1 .. xk" for each row, which is the
    whole design; minimax has no TAU. It prints "coef b1 .. bk", or "refused", or "unsupported".

    For the published routines it reads "ROUTINE PRECISION ROWS COLUMNS" and then "y x1 .. xk" for each row, and prints
    lines that begin with coef, basis and iterations (for lwmed, row).
    """
    model = ModelOptions(*(options.pop(name) for name in ModelOptions._fields))
    given = {name: value for name, value in options.items() if value is not None}
    notes = []
    if data is not None:
        given["data"], note, precision = read_own_data(data, request, options["routine"], model)
        given = ({"precision": precision} if precision else {}) | given
        notes.append(note)
    elif (request, model) != (Request(), ModelOptions()):
        raise InputError("the options that read a table go with --data FILE")
    report = _check(port, ({"shrink": "kinds"} if markdown else {}) | given)
    report.notes[:0] = notes
    try:
        save_failures(report, save, port, given)
        if explain := explain_command(report):
            report.notes.append(f"To step through the reference on the first of those inputs: {explain}")
    finally:  # a file that cannot be written must not cost the results
        _publish(report, markdown, junit, as_json)
    return 130 if report.interrupted else 0 if report.ok else 1


def _check(port: list[str], options: dict[str, Any]) -> Report:
    listening = waiting_listener.set(lambda reason: click.echo(f"pyl1: note: {reason}", err=True))
    try:
        with progress("Checking") as tell:
            return check_command(port, progress=tell, **options)
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "report"):
            raise
        return interrupt.report
    finally:
        waiting_listener.reset(listening)


def _publish(report: Report, markdown: Path | None, junit: Path | None, as_json: bool) -> None:
    try:
        for path, text_of in ((junit, report.as_junit), (markdown, report.as_markdown)):
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text_of(), encoding="utf-8")
    finally:
        if as_json:
            print_json(report.as_json())
        else:
            say(str(report))
