"""`pyl1 solutions`."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.numerals import digits
from .._base.progress import progress
from .._data.reader import Request
from ..exact import SolutionSet, TooManyVerticesError, solution_set
from ..exact._internal import MOST_VERTICES
from .files import LoadedFile, file_options
from .model import model_options, read_model
from .output import help_examples, json_option, print_json, print_table, say
from .paths import Command, InputFile
from .plots import draw, plot_option

_MOST_SHOWN = 64


@click.command(
    "solutions",
    cls=Command,
    short_help="List every optimal fit, when there are several.",
    epilog=help_examples("solutions castillo-12"),
)
@click.argument("file", type=InputFile())
@model_options
@click.option(
    "--norm",
    type=click.Choice(["1", "inf"], case_sensitive=False),
    default="1",
    show_default=True,
    help="inf is minimax.",
)
@click.option("--tau", default="1/2", metavar="T", help="A quantile strictly between 0 and 1.")
@click.option(
    "--max-vertices",
    type=click.IntRange(1),
    default=MOST_VERTICES,
    show_default=True,
    metavar="N",
    help="The most to list.",
)
@plot_option
@file_options
@json_option
def command(file: str, request: Request, plot: Path | None, as_json: bool, **options: Any) -> int:
    """List every optimal L1 or minimax fit, exactly.

    The optima are the weighted means of the vertices. Past --max-vertices it gives only each coefficient's range,
    and exits 2. FILE is a table, - for standard input, or a bundled data set's name.
    """
    data = read_model(file, request, True, options)
    X, y, weights = data.design.face_values(data.design.complete_rows())
    settings = {name: options[name] for name in ("norm", "tau", "max_vertices")}
    refusal = None
    try:
        with progress("Walking the edges") as tell:
            found = solution_set(X, y, weights=weights, intercept=data.design.intercept, progress=tell, **settings)
    except TooManyVerticesError as error:
        found, refusal = error.solutions, error
    if as_json:
        head = {"format": "pyl1-solutions", "version": 1, "norm": options["norm"], "n": len(y)}
        head |= {"names": data.design.names} | vars(found) | {"unique": found.unique, "complete": refusal is None}
        print_json(head | data.report())
    else:
        _print(data, found, "L1" if options["norm"] == "1" else "minimax")
    if refusal:
        raise refusal
    if plot:
        curves = [("extreme optimal fits", np.array(vertex, dtype=float)) for vertex in found.vertices]
        draw(plot, data, curves)
    return 0


def _print(data: LoadedFile, found: SolutionSet, kind: str) -> None:
    count = f"not unique: {len(found.vertices):,} vertices" if len(found.vertices) > 1 else "not unique"
    decimal = f" = {digits(found.objective)}" * (found.objective.denominator > 1)
    say(f"{data.name}: the {kind} minimum is {found.objective}{decimal}; {'unique' if found.unique else count}\n")
    numbers = range(1, len(data.design.names) + 1)
    if found.vertices:
        rows = [[number, *vertex] for number, vertex in enumerate(found.vertices[:_MOST_SHOWN], 1)]
        print_table(["vertex", *data.design.names], rows, right=numbers)
        if len(found.vertices) > _MOST_SHOWN:
            say(f"... and {len(found.vertices) - _MOST_SHOWN:,} more (--json lists them all)")
        say()
    ranges = [
        [name, *ends, *(digits(end, 7) if isinstance(end, Fraction) else end for end in ends)]
        for name, ends in zip(data.design.names, found.ranges, strict=True)
    ]
    print_table(["term", "least", "greatest", "from about", "to about"], ranges, right=range(1, 5))
    if found.free_directions:
        say("\nThe columns are dependent: any multiple of these may be added.\n")
        rows = [[number, *direction] for number, direction in enumerate(found.free_directions, 1)]
        print_table(["direction", *data.design.names], rows, right=numbers)
    say(f"\n{data.columns_used()}")
