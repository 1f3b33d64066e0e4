"""Pictures of fits."""

import contextlib
import importlib.util
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.errors import ConvergenceError, InputError
from .._base.inputs import Floats, Rows
from .._base.text import printable
from .._data import Design, NumberTerm
from .._models import (
    BLUE,
    MOST_PANELS,
    ORANGE,
    Fit,
    Inference,
    draw_coefficients,
    estimator_of_norm,
    panels_of,
    size_for,
)
from .files import LoadedFile
from .paths import OutputFile

MOST_POINTS, MOST_CURVES = 20_000, 64
_FORMATS = (".png", ".svg", ".pdf")


def _checked(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _FORMATS:
        raise InputError(f"--plot takes a file that ends in {', '.join(_FORMATS)}, not {str(path)!r}")
    if path and importlib.util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: pip install matplotlib")
    return path


plot_option = click.option(
    "--plot",
    type=OutputFile(),
    callback=_checked,
    metavar="FILE",
    help="Save a plot of the data and the fit, as .png, .svg or .pdf. It needs matplotlib.",
)


@contextlib.contextmanager
def _figure(path: Path, width: float, height: float) -> Iterator[Any]:
    """It is saved at the end. Users' text is not read as mathematics."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False, "axes.formatter.use_mathtext": False}):
        yield (figure := Figure(figsize=(width, height), layout="constrained"))
        figure.savefig(path, dpi=120)


def draw(path: Path, data: LoadedFile, fits: Sequence[tuple[str, Floats]], marked: Sequence[int] = ()) -> None:
    """Each labelled set of coefficients over the data, or its residuals unless there is just one numeric predictor."""
    with _figure(path, 8, 5) as figure:
        axes, rows = figure.subplots(), len(data.design.y)
        picture = _curves if data.design.encoding.is_curve else _residuals
        picture(axes, data, fits[:MOST_CURVES], _rows_shown(rows), list(marked))
        cuts = [f"{MOST_POINTS:,} of {rows:,} rows"] * (rows > MOST_POINTS)
        cuts += [f"{MOST_CURVES} of {len(fits):,} fits"] * (len(fits) > MOST_CURVES)
        axes.set_title(printable(data.name) + (f" (showing {' and '.join(cuts)})" if cuts else ""))
        entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)


def _rows_shown(rows: int) -> Rows:
    return np.sort(np.random.default_rng(0).permutation(rows)[:MOST_POINTS])


def draw_against_tau(path: Path, data: LoadedFile, fits: Sequence[Fit], bands: Sequence[Inference]) -> None:
    """A panel for each coefficient, with its intervals if there are any; and one of the curves, for one predictor."""
    names, has_curves = fits[0].names[:MOST_PANELS], data.design.encoding.is_curve
    coef = [fit.coef for fit in sorted(fits, key=lambda fit: fit.tau)]
    with _figure(path, *size_for(len(names) + has_curves)) as figure:
        panels = panels_of(figure, len(names) + has_curves)
        draw_coefficients(figure, panels, fits, bands, np.arange(len(names)))
        if has_curves:
            curves = [("quantiles", row) for row in coef[:MOST_CURVES]]
            _curves(panels[-1], data, curves, _rows_shown(len(data.design.y)), [])
            panels[-1].set_title("the quantiles; least squares dashed")
        cut = f" (showing {len(names)} of {len(fits[0].names):,} coefficients)" * (len(fits[0].names) > len(names))
        figure.suptitle(printable(f"{data.name}: quantiles of {data.table.y_name}") + cut)


def _colours(fits: Sequence[tuple[str, Floats]]) -> dict[str, str]:
    others = ("#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
    return {label: (BLUE, *others)[k % 6] for k, label in enumerate(dict(fits))}


def _curves(axes: Any, data: LoadedFile, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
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
        axes.plot(grid, design.predict(rows, _least_squares(design)), "--", color=ORANGE, label="least squares")
    if marked:
        axes.plot(x[marked], y[marked], "o", markersize=11, fillstyle="none", color=BLUE, label="basis rows")
    unit = "".join(f", in days from {date.origin}" for date in encoding.dates)
    axes.set(xlabel=printable(term.name + unit), ylabel=printable(data.table.y_name))


def _least_squares(design: Design) -> Floats:
    estimator = estimator_of_norm(2)
    return estimator.solve(estimator.program(design)).coef


def _residuals(axes: Any, data: LoadedFile, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
    y, colours = data.design.y, _colours(fits)
    axes.axhline(0, color="#555555", linewidth=1)
    for label, coef in fits:
        fitted = data.design.predict(data.design.X, coef)
        size = 4 if len(shown) < 500 else 1.5
        axes.plot(fitted[shown], (y - fitted)[shown], "o", color=colours[label], markersize=size, label=label)
        if marked:
            style = {"markersize": 11, "fillstyle": "none", "color": ORANGE, "label": "basis rows"}
            axes.plot(fitted[marked], (y - fitted)[marked], "o", **style)
    axes.set(xlabel=printable(f"fitted {data.table.y_name}"), ylabel="residual")
