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
from .._models import Fit, Inference, estimator_of_norm
from .files import LoadedFile
from .paths import OutputFile

MOST_POINTS, MOST_CURVES, MOST_PANELS = 20_000, 64, 24
_FORMATS = (".png", ".svg", ".pdf")
_BLUE, _ORANGE = "#0072b2", "#d55e00"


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


def _draw_band(axes: Any, taus: Floats, low: Floats, high: Floats, label: str) -> None:
    """An infinite limit runs to the panel's edge."""
    points = np.column_stack([np.tile(taus, 2), np.append(low, high)])
    axes.update_datalim(points[np.isfinite(points[:, 1])])
    axes.autoscale_view()
    edges = axes.set_ylim(axes.get_ylim())
    axes.fill_between(taus, low.clip(*edges), high.clip(*edges), color=_BLUE, alpha=0.2, linewidth=0, label=label)


def draw_against_tau(path: Path, data: LoadedFile, fits: Sequence[Fit], bands: Sequence[Inference]) -> None:
    """A panel for each coefficient, with its intervals if there are any; and one of the curves, for one predictor."""
    names, has_curves = fits[0].names[:MOST_PANELS], data.design.encoding.is_curve
    count = len(names) + has_curves
    across = min(count, 3 if count != 4 else 2)
    down, order = -(-count // across), np.argsort([fit.tau for fit in fits])
    taus, coef = np.array([fit.tau for fit in fits])[order], np.array([fit.coef for fit in fits])[order]
    is_doubted = np.array([bool(band.doubts) for band in bands] or [False] * len(fits))[order]
    with _figure(path, 4 * across, 3.2 * down + 0.6) as figure:
        panels = [figure.add_subplot(down, across, place + 1) for place in range(count)]
        for place, (name, axes) in enumerate(zip(names, panels, strict=False)):
            axes.plot(taus, coef[:, place], "o-", color=_BLUE, markersize=4, label="estimate")
            if bands:
                low, high = np.array([band.intervals[place] for band in bands])[order].T
                label = (
                    f"{100 * bands[0].level:g}% interval ({', '.join(dict.fromkeys(band.method for band in bands))})"
                )
                _draw_band(axes, taus, low, high, label)
            if is_doubted.any():
                axes.plot(taus[is_doubted], coef[is_doubted, place], "x", color=_ORANGE, markersize=9, label="in doubt")
            axes.set(title=printable(name), xlabel="tau", ylabel="coefficient")
        if has_curves:
            curves = [("quantiles", row) for row in coef[:MOST_CURVES]]
            _curves(panels[-1], data, curves, _rows_shown(len(data.design.y)), [])
            panels[-1].set_title("the quantiles; least squares dashed")
        cut = f" (showing {len(names)} of {len(fits[0].names):,} coefficients)" * (len(fits[0].names) > len(names))
        figure.suptitle(printable(f"{data.name}: quantiles of {data.table.y_name}") + cut)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _colours(fits: Sequence[tuple[str, Floats]]) -> dict[str, str]:
    others = ("#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
    return {label: (_BLUE, *others)[k % 6] for k, label in enumerate(dict(fits))}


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
        axes.plot(grid, design.predict(rows, _least_squares(design)), "--", color=_ORANGE, label="least squares")
    if marked:
        axes.plot(x[marked], y[marked], "o", markersize=11, fillstyle="none", color=_BLUE, label="basis rows")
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
            style = {"markersize": 11, "fillstyle": "none", "color": _ORANGE, "label": "basis rows"}
            axes.plot(fitted[marked], (y - fitted)[marked], "o", **style)
    axes.set(xlabel=printable(f"fitted {data.table.y_name}"), ylabel="residual")
