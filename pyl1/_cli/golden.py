"""`pyl1 golden`."""

from pathlib import Path
from typing import Any

import click

from .. import golden
from ..check._internal import flat_text
from ..golden._internal import PRECISIONS, ROUTINES, require_known_tags
from .output import help_examples, json_option, print_json, print_table

_routine_option = click.option("--routine", type=click.Choice(ROUTINES), help="One routine's vectors.  [default: all]")


@click.group(
    "golden",
    short_help="List or export the stored test cases.",
    epilog=help_examples("golden list --routine lwmed", "golden export --routine bl1s --skip-tag large -o vectors.txt"),
)
def command() -> None:
    """List or export the golden vectors: inputs, their exact optima, and what the printed listing returned."""


@command.command("list")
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


@command.command()
@_routine_option
@click.option(
    "--precision",
    type=click.Choice(PRECISIONS),
    default="single",
    show_default=True,
    help="That of the inputs and results.",
)
@click.option(
    "--skip-tag", "skip_tags", multiple=True, metavar="TAG", help="Leave out the vectors with this tag, such as large."
)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write.  [default: standard output]",
)
def export(routine: str | None, precision: str, skip_tags: tuple[str, ...], output: Path | None) -> None:
    """Write the vectors as flat text, for other test runners."""
    require_known_tags(skip_tags)
    text = flat_text([vector for vector in golden.load(routine) if not set(skip_tags) & set(vector.tags)], precision)
    if output:
        output.write_text(text)
    else:
        click.echo(text, nl=False)
