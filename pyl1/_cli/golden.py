"""`pyl1 golden`."""

from pathlib import Path
from typing import Any

import click

from .. import golden
from .._base.errors import InputError
from ..check._internal import REFERENCES, flat_text, has_tag, stored_cases
from ..golden._internal import ALL_ROUTINES, GENERAL_ROUTINES, PRECISIONS, ROUTINES, SAFEGUARD, require_known_tags
from .output import help_examples, json_option, print_json, print_table
from .paths import Command, OutputFile

_routine_option = click.option(
    "--routine", type=click.Choice(ALL_ROUTINES), help="One routine's vectors.  [default: lwmed, bl1s and bl1]"
)


@click.group(
    "golden",
    short_help="List or export the stored test cases.",
    epilog=help_examples("golden list --routine lwmed", "golden export --routine bl1s --skip-tag large -o vectors.txt"),
)
def command() -> None:
    """List or export the golden vectors: inputs, their exact optima, and what the printed listing returned."""


@command.command("list", cls=Command)
@_routine_option
@click.option("--tag", "tags", multiple=True, metavar="TAG", help="Only the vectors with this tag. Repeatable.")
@json_option
def list_vectors(routine: str | None, tags: tuple[str, ...], as_json: bool) -> None:
    """Show each vector's id, size and tags."""
    require_known_tags(tags)
    chosen = [vector for vector in golden.load(routine) if not tags or set(tags) & set(vector.tags)]
    header = ["id", "rows", "columns", "tags"]
    rows: list[list[Any]] = [[vector.id, len(vector.y), len(vector.X[0]), vector.tags] for vector in chosen]
    if as_json:
        vectors = [dict(zip(header, row, strict=True)) for row in rows]
        print_json({"format": "pyl1-golden-list", "version": 1, "tags": golden.tags(), "vectors": vectors})
    else:
        print_table(header, [[*row[:3], " ".join(row[3])] for row in rows], right=(1, 2))


@command.command(cls=Command)
@_routine_option
@click.option(
    "--precision",
    type=click.Choice(PRECISIONS),
    help="That of the inputs and results.  [default: single; for quantile and minimax, double]",
)
@click.option(
    "--reference", type=click.Choice(REFERENCES), default="published", show_default=True, help="Whose results to give."
)
@click.option(
    "--skip-tag", "skip_tags", multiple=True, metavar="TAG", help="Leave out the vectors with this tag, such as large."
)
@click.option(
    "--output",
    "-o",
    type=OutputFile(),
    help="The file to write.  [default: standard output]",
)
def export(
    routine: str | None, precision: str | None, reference: str, skip_tags: tuple[str, ...], output: Path | None
) -> None:
    """Write the vectors as flat text, for other test runners."""
    require_known_tags(set(skip_tags) - {SAFEGUARD})
    if routine in GENERAL_ROUTINES and reference == "mended":
        raise InputError(f"the mended code has no {routine} routine; leave out --reference")
    precision = precision or ("double" if routine in GENERAL_ROUTINES else "single")
    mended_in = precision if reference == "mended" else None
    cases = (case for name in ([routine] if routine else ROUTINES) for case in stored_cases(name, mended_in))
    chosen = [case for case in cases if not any(has_tag(case, tag) for tag in skip_tags)]
    text = flat_text(chosen, precision, "optimum" if routine in GENERAL_ROUTINES else reference)
    if output:
        output.write_text(text, encoding="ascii", newline="\n")
    else:
        click.echo(text, nl=False)
