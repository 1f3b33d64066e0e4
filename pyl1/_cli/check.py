"""`pyl1 check`."""

from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._base.progress import progress
from .._base.text import printable
from .._data.reader import Request
from ..check import Report, check_command
from ..check._internal import LEVELS, MOST_CELLS, MOST_ROWS, REFERENCES, Data
from ..check._internal import request as port_input
from ..golden._internal import PRECISIONS, ROUTINES
from .files import file_options, read
from .output import help_examples, json_option, print_json, say
from .tables import decimals


@click.command(
    "check",
    short_help="Test your own port of a routine, in any language.",
    epilog=help_examples(
        "check --routine bl1s --tag paper -- ./port", "check --routine bl1s --batch --random 20 -- ./port"
    ),
    context_settings={"allow_interspersed_args": False, "show_default": True},
)
@click.option(
    "--routine",
    type=click.Choice(ROUTINES),
    required=True,
    help="What it stands for: the weighted median, the line, or the general fit.",
)
@click.option(
    "--level",
    type=click.Choice(LEVELS),
    default="faithful",
    help="Ask for the reference's very bits, or only for a right answer.",
)
@click.option(
    "--reference",
    type=click.Choice(REFERENCES),
    default="published",
    help="In a faithful check, which routines it is a port of.",
)
@click.option("--precision", type=click.Choice(PRECISIONS), default="single", help="The precision that it works in.")
@click.option(
    "--tolerance",
    type=float,
    help="In an optimal check, the share by which the minimum may be exceeded.  "
    "[default: 1e-5 in single, 1e-9 in double]",
)
@click.option("--batch", is_flag=True, help="Keep COMMAND running for many cases. It prints a line 'end' after each.")
@click.option("--id", "ids", multiple=True, metavar="PATTERN", help="Run these vectors; * is a wild card. Repeatable.")
@click.option("--tag", "tags", multiple=True, metavar="TAG", help="Run the vectors with this tag. Repeatable.")
@click.option(
    "--skip-tag", "skip_tags", multiple=True, metavar="TAG", help="Leave out those with this tag. Repeatable."
)
@click.option("--skip", metavar="FILE", help="Ids that are known to fail, one a line. One that passes fails the check.")
@click.option("--random", type=int, default=0, metavar="N", help="Run N fresh cases in place of the vectors.")
@click.option("--seed", type=int, default=0, help="The seed of the fresh cases.")
@click.option("--rows", type=int, metavar="N", help="The rows of each fresh case.  [default: up to about 40]")
@click.option("--timeout", type=float, help="Seconds for each case.  [default: 5, and more for a large case]")
@click.option("--output-limit", type=int, help="Bytes of output a case.  [default: 1000000, and more for a large case]")
@click.option("--jobs", "-j", type=int, help="Cases at a time.  [default: one a processor; with --batch, one]")
@click.option("--shrink", type=click.IntRange(0), default=3, metavar="N", help="Shrink and save N failing inputs.")
@click.option(
    "--save",
    type=click.Path(file_okay=False, path_type=Path),
    default="pyl1-failures",
    help="The folder for those inputs.",
)
@click.option("--junit", type=click.Path(dir_okay=False, path_type=Path), help="Also write a JUnit XML report.")
@json_option
@click.option("--data", metavar="FILE", help="Run this table in place of the vectors. The options below read it.")
@file_options
@click.argument("port", nargs=-1, required=True, type=click.UNPROCESSED, metavar="-- COMMAND...")
def command(
    port: list[str], data: str | None, request: Request, save: Path, junit: Path | None, as_json: bool, **options: Any
) -> int:
    """Run a port, in any language, over the golden vectors: pyl1's stored test cases.

    COMMAND is started once for each case. It reads "ROUTINE PRECISION ROWS COLUMNS" and then "y x1 .. xk" for
    each row, and prints lines that begin with coef, basis and iterations (for lwmed, row). With --batch it reads
    one case after another, and after each answer prints a line "end" and flushes.
    """
    given = {name: value for name, value in options.items() if value is not None}
    notes = []
    if data is not None:
        given["data"], note = _read_data(data, request, options["routine"])
        notes.append(note)
    elif request != Request():
        raise InputError("the options that read a table go with --data FILE")
    try:
        with progress("Checking") as tell:
            report = check_command(port, progress=tell, **given)
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "report"):
            raise
        report = interrupt.report
    report.notes[:0] = notes
    try:
        _save_inputs(report, save)
    finally:  # a file that cannot be written must not cost the results
        _publish(report, junit, as_json)
    return 130 if report.interrupted else 0 if report.ok else 1


def _read_data(path: str, request: Request, routine: str) -> tuple[Data, str]:
    """The table as the routine's two arguments, and a note of the columns that they are."""
    data = read(path, request, exact=True, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
    y_name = data.table.y_name
    if not data.terms:
        needed = "weights" if routine == "lwmed" else "a predictor"
        raise InputError(f"{data.name}: {routine} needs {needed}, but the only column is {y_name}")
    X, y = decimals(data)
    y_role, x_role = ("values", "weights") if routine == "lwmed" else ("response", "predictors")
    note = f"Data: {data.name}, {len(y):,} rows; {y_role}: {y_name}; {x_role}: {', '.join(data.terms)}."
    return (y, X) if routine == "lwmed" else (X, y), printable(note)


def _save_inputs(report: Report, folder: Path) -> None:
    for result in report.results:
        if result.shrunk:
            folder.mkdir(parents=True, exist_ok=True)
            standard = "mended" if (report.level, report.reference) == ("faithful", "mended") else report.level
            path = folder / f"{result.case.id}-{standard}-{report.precision}.txt"
            path.write_text(port_input(result.shrunk, report.precision))
            result.saved_to = str(path)


def _publish(report: Report, junit: Path | None, as_json: bool) -> None:
    try:
        if junit:
            junit.parent.mkdir(parents=True, exist_ok=True)
            junit.write_text(report.as_junit(), encoding="utf-8")
    finally:
        if as_json:
            print_json(report.as_json())
        else:
            say(str(report))
