"""Pictures of fits."""

import contextlib
import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.errors import ConvergenceError, InputError
from .._base.inputs import Floats
from .._base.text import printable
from .._data import Design, NumberTerm
from .._models import estimator_of_norm
from .files import Data

MOST_POINTS, MOST_CURVES = 20_000, 64
_FORMATS = (".png", ".svg", ".pdf")
_BLUE, _ORANGE = "#0072b2", "#d55e00"


def _checked(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _FORMATS:
        raise InputError(f"--plot takes a file that ends in {', '.join(_FORMATS)}, not {str(path)!r}")
    if path and importlib.util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")
    return path


plot_option = click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), callback=_checked, metavar="PNG", help="Draw it."
)


def draw(path: Path, data: Data, fits: Sequence[tuple[str, Floats]], marked: Sequence[int] = ()) -> None:
    """Each labelled set of coefficients over the data, or its residuals unless there is just one numeric predictor."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False, "axes.formatter.use_mathtext": False}):
        figure = Figure(figsize=(8, 5), layout="constrained")
        axes, rows = figure.subplots(), len(data.design.y)
        shown = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_POINTS])
        picture = _curves if data.design.encoding.is_curve else _residuals
        picture(axes, data, fits[:MOST_CURVES], shown, list(marked))
        cuts = [f"{len(shown):,} of {rows:,} rows"] * (rows > MOST_POINTS)
        cuts += [f"{MOST_CURVES} of {len(fits):,} fits"] * (len(fits) > MOST_CURVES)
        axes.set_title(printable(data.name) + (f" (showing {' and '.join(cuts)})" if cuts else ""))
        entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(path, dpi=120)


def _colours(fits: Sequence[tuple[str, Floats]]) -> dict[str, str]:
    others = ("#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
    return {label: (_BLUE, *others)[k % 6] for k, label in enumerate(dict(fits))}


def _curves(axes: Any, data: Data, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
    design, encoding, y = data.design, data.design.encoding, data.design.y
    (term,) = encoding.terms
    assert isinstance(term, NumberTerm)
    column = next(column for column in (*data.table.predictors, data.table.response) if column.name == term.name)
    x = term.doubles(column)[:, 0]
    axes.plot(x[shown], y[shown], "o", color="#555555", markersize=4 if len(shown) < 500 else 1.5, label="data")
    in_use = x[design.rows_in_use()]
    grid, colours = np.linspace(in_use.min(), in_use.max(), 200), _colours(fits)
    rows = encoding.doubles([term.column_of(grid)])
    for label, coef in fits:
        axes.plot(
            grid, design.predict(rows, coef), color=colours[label], alpha=1 if len(fits) < 4 else 0.6, label=label
        )
    with contextlib.suppress(InputError, ConvergenceError):  # it is only there to compare with
        axes.plot(grid, design.predict(rows, _least_squares(design)), "--", color=_ORANGE, label="least squares")
    if marked:
        axes.plot(x[marked], y[marked], "o", markersize=11, fillstyle="none", color=_BLUE, label="basis rows")
    unit = "".join(f", in days from {date.origin}" for date in encoding.dates)
    axes.set(xlabel=printable(term.name + unit), ylabel=printable(data.table.y_name))


def _least_squares(design: Design) -> Floats:
    estimator = estimator_of_norm(2)
    return estimator.solve(estimator.program(design)).coef


def _residuals(axes: Any, data: Data, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
    y, colours = data.design.y, _colours(fits)
    axes.axhline(0, color="#555555", linewidth=1)
    for label, coef in fits:
        fitted = data.design.predict(data.design.X, coef)
        size = 4 if len(shown) < 500 else 1.5
        axes.plot(fitted[shown], (y - fitted)[shown], "o", color=colours[label], markersize=size, label=label)
        if marked:
            style = {"markersize": 11, "fillstyle": "none", "color": _ORANGE, "label": "basis rows"}
            axes.plot(fitted[marked], (y - fitted)[marked], "o", **style)
    axes.set(xlabel=printable(f"fitted {data.table.y_name}"), ylabel="residual")
