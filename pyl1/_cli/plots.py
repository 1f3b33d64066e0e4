"""Pictures of fits."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.text import printable
from .._solver import OrthonormalBasis
from .model import Model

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


def draw(path: Path, model: Model, title: str, fits: Sequence[tuple[str, Floats]], marked: Sequence[int] = ()) -> None:
    """Each labelled set of coefficients over the data, or its residuals if there are several predictors."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(8, 5), layout="constrained")
        axes, rows = figure.subplots(), len(model.table.values)
        shown = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_POINTS])
        picture = _curves if len(model.table.x_names) == 1 else _residuals
        picture(axes, model, fits[:MOST_CURVES], shown, list(marked))
        cuts = [f"{len(shown):,} of {rows:,} rows"] * (rows > MOST_POINTS)
        cuts += [f"{MOST_CURVES} of {len(fits):,} fits"] * (len(fits) > MOST_CURVES)
        axes.set_title(printable(title) + (f" (showing {' and '.join(cuts)})" if cuts else ""))
        entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(path, dpi=120)


def _predict(model: Model, X: Floats, coef: Floats) -> Floats:
    return model.powers(X) @ coef[int(model.intercept) :] + (coef[0] if model.intercept else 0)


def _colours(fits: Sequence[tuple[str, Floats]]) -> dict[str, str]:
    others = ("#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
    return {label: (_BLUE, *others)[k % 6] for k, label in enumerate(dict(fits))}


def _curves(axes: Any, model: Model, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
    X, y, weights = model.table.columns()
    axes.plot(X[shown], y[shown], "o", color="#555555", markersize=4 if len(shown) < 500 else 1.5, label="data")
    grid, colours = np.linspace(X.min(), X.max(), 200)[:, None], _colours(fits)
    for label, coef in fits:
        axes.plot(
            grid, _predict(model, grid, coef), color=colours[label], alpha=1 if len(fits) < 4 else 0.6, label=label
        )
    used = slice(None) if weights is None else weights > 0
    frame = OrthonormalBasis(
        model.powers(X[used]), model.intercept, None if weights is None else np.sqrt(weights[used])
    )
    least_squares = frame.coef(frame.least_squares(y[used])[0])
    axes.plot(grid, _predict(model, grid, least_squares), "--", color=_ORANGE, label="least squares")
    if marked:
        axes.plot(X[marked], y[marked], "o", markersize=11, fillstyle="none", color=_BLUE, label="basis rows")
    axes.set(xlabel=printable(model.table.x_names[0]), ylabel=printable(model.table.y_name))


def _residuals(axes: Any, model: Model, fits: Sequence[tuple[str, Floats]], shown: Any, marked: list[int]) -> None:
    (X, y, _), colours = model.table.columns(), _colours(fits)
    axes.axhline(0, color="#555555", linewidth=1)
    for label, coef in fits:
        fitted = _predict(model, X, coef)
        size = 4 if len(shown) < 500 else 1.5
        axes.plot(fitted[shown], (y - fitted)[shown], "o", color=colours[label], markersize=size, label=label)
        if marked:
            style = {"markersize": 11, "fillstyle": "none", "color": _ORANGE, "label": "basis rows"}
            axes.plot(fitted[marked], (y - fitted)[marked], "o", **style)
    axes.set(xlabel=printable(f"fitted {model.table.y_name}"), ylabel="residual")
