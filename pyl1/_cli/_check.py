"""`pyl1 check`."""

from pathlib import Path
from typing import Any

import click

from .._base.progress import progress
from ..check import Report, check_command
from ..check._protocol import request
from ..check._standard import LEVELS
from ..golden._case import PRECISIONS, ROUTINES
from ._output import json_option, print_json, say

_MOST_SHOWN = 10


@click.command("check", context_settings={"allow_interspersed_args": False, "show_default": True})
@click.option("--routine", type=click.Choice(ROUTINES), required=True)
@click.option("--level", type=click.Choice(LEVELS), default="faithful", help="The listing's bits, or the minimum.")
@click.option("--precision", type=click.Choice(PRECISIONS), default="single")
@click.option("--tolerance", type=float, help="At level optimal, the share by which the minimum may be exceeded.")
@click.option("--id", "ids", multiple=True, metavar="PATTERN", help="Run these vectors; * is a wild card. Repeatable.")
@click.option("--tag", "tags", multiple=True, metavar="TAG", help="Run the vectors with this tag. Repeatable.")
@click.option("--skip", metavar="FILE", help="Ids that are known to fail, one a line. One that passes fails the check.")
@click.option("--random", type=int, default=0, metavar="N", help="Run N fresh cases in place of the vectors.")
@click.option("--seed", type=int, default=0, help="The seed of the fresh cases.")
@click.option("--timeout", type=float, default=5.0, help="Seconds for each case.")
@click.option("--output-limit", type=int, default=1_000_000, help="Bytes of standard output for each case.")
@click.option("--jobs", "-j", type=int, help="Cases at a time.  [default: one a processor]")
@click.option("--shrink", type=click.IntRange(0), default=3, metavar="N", help="Shrink and save N failing inputs.")
@click.option("--save", type=click.Path(file_okay=False, path_type=Path), default="pyl1-failures", help="Their folder.")
@click.option("--junit", type=click.Path(dir_okay=False, path_type=Path), help="Also write a JUnit XML report.")
@json_option
@click.argument("port", nargs=-1, required=True, type=click.UNPROCESSED, metavar="-- COMMAND...")
def command(port: list[str], skip: str | None, save: Path, junit: Path | None, as_json: bool, **options: Any) -> int:
    """Run a port, in any language, over the golden vectors.

    COMMAND is started once for each case. It reads "ROUTINE PRECISION ROWS COLUMNS" and then "y x1 .. xk" for
    each row, and prints lines that begin with coef, basis and iterations (for lwmed, row).
    """
    with progress("Checking") as tell:
        report = check_command(port, skip=skip or (), progress=tell, **options)
    try:
        for result in report.results:
            if result.shrunk:
                save.mkdir(parents=True, exist_ok=True)
                path = save / f"{result.case.id}-{report.level}-{report.precision}.txt"
                path.write_text(request(result.shrunk, report.precision))
                result.saved_to = str(path)
        if junit:
            junit.parent.mkdir(parents=True, exist_ok=True)
            junit.write_text(report.as_junit(), encoding="utf-8")
    finally:  # a file that cannot be written must not cost the results
        if as_json:
            print_json(report.as_json())
        else:
            _print(report)
    return 0 if report.ok else 1


def _print(report: Report) -> None:
    failures = sorted(report.failures, key=lambda result: result.shrunk is None)
    for result in failures[:_MOST_SHOWN]:
        say(f"{result.case.id}: {result.verdict}: {result.explanation}")
        if result.shrunk and result.saved_to:
            say(f"    an input of {len(result.shrunk.y)} rows that fails too: {result.saved_to}")
    if len(failures) > _MOST_SHOWN:
        say(f"... and {len(failures) - _MOST_SHOWN} more (--json lists them all)")
    if slip := report.slip:
        matches = sum(slip in result.slips for result in failures)
        say(f"Known slip: {slip}. It gives {matches} of the {report.counts['wrong']} wrong answers.")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(report.counts.items()))
    if not report.ok and not failures:
        counts = "no case ran" + (f" ({counts})" if counts else "")
    left_out = f" ({report.not_applicable} left out, where the listing fails)" if report.not_applicable else ""
    say(f"{'OK' if report.ok else 'FAILED'}: {report.routine}, {report.level}, {report.precision}: {counts}{left_out}")
