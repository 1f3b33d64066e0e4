"""The options that turn a table into a regression model."""

from collections.abc import Callable
from typing import Any

import click

from .._base.errors import InputError
from .._data.reader import Request
from .files import LoadedFile, read

MOST_EXACT_ROWS, MOST_EXACT_CELLS, MOST_EXACT_TERMS = 100_000, 1_000_000, 100

_OPTIONS = [
    click.option("--formula", metavar="TEXT", help="The model, such as 'log(y) ~ x * g'. It is run as Python code."),
    click.option(
        "--degree", type=click.IntRange(1, 30), default=1, metavar="K", help="Add each predictor's powers up to K."
    ),
    click.option("--intercept/--no-intercept", default=True, help="Whether to fit an intercept.  [default: yes]"),
    click.option("--weights", metavar="COL", help="A column of weights, none negative."),
]


def model_options(command: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_model(file: str, request: Request, exact: bool, options: dict[str, Any]) -> LoadedFile:
    """`options` holds the values of the model's options, among others."""
    formula, degree, intercept, weights = (options[name] for name in ("formula", "degree", "intercept", "weights"))
    if formula is not None and (request.x is not None or request.y is not None or degree > 1):
        raise InputError("--formula names the response and every term, so it goes with no --x, --y or --degree")
    limits: Any = {"most_rows": MOST_EXACT_ROWS, "most_cells": MOST_EXACT_CELLS // degree} if exact else {}
    model = {"formula": formula, "intercept": intercept, "weights": weights, "groups": options.get("cluster")}
    data = read(file, request, degree, exact=exact, **model, **limits)
    head = data.table.port_input
    if head and head.routine == "lwmed" and not (weights or request.x or formula):
        raise InputError(
            f"{data.name} holds LWMED's values and weights, not a regression; "
            "give --weights weight for their weighted median, or --x weight to fit a line all the same"
        )
    if head and head.has_weights and not (weights or request.x or formula):
        problem = f"--tau {head.tau}" if head.tau else "--norm inf"
        raise InputError(
            f"{data.name} holds weights and a whole design; to fit it, give --weights weight --no-intercept {problem}"
        )
    if exact and len(data.terms) > MOST_EXACT_TERMS:
        raise InputError(f"{len(data.terms)} terms are past the limit of {MOST_EXACT_TERMS} for exact work")
    if exact and (cells := len(data.design.y) * len(data.terms)) > MOST_EXACT_CELLS:
        raise InputError(f"the terms have {cells:,} cells, past the limit of {MOST_EXACT_CELLS:,} for exact work")
    return data
