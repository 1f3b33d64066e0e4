"""Each coefficient against tau. matplotlib is imported only when a picture is asked for."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Floats, Rows
from .._base.text import printable
from .inference import Inference
from .result import Fit

MOST_PANELS = 24
# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE = "#0072b2", "#d55e00"


def coefficients_against_tau(fits: Sequence[Fit], bands: Sequence[Inference], places: Rows) -> Any:
    """A new pyplot figure with a panel for each of those coefficients."""
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("a plot needs matplotlib: pip install matplotlib")
    if not len(places):
        raise InputError("there are no coefficients to draw; name some in terms")
    from matplotlib import pyplot

    shown = places[:MOST_PANELS]
    figure = pyplot.figure(figsize=size_for(len(shown)), layout="constrained")
    draw_coefficients(figure, panels_of(figure, len(shown)), fits, bands, shown)
    if len(shown) < len(fits[0].coef):
        figure.suptitle(f"{len(shown)} of {len(fits[0].coef):,} coefficients")
    return figure


def _grid(count: int) -> tuple[int, int]:
    across = min(count, 3 if count != 4 else 2)
    return -(-count // across), across


def size_for(panels: int) -> tuple[float, float]:
    """The figure's width and height, in inches."""
    down, across = _grid(panels)
    return 4 * across, 3.2 * down + 0.6


def panels_of(figure: Any, count: int) -> list[Any]:
    return [figure.add_subplot(*_grid(count), place + 1) for place in range(count)]


def draw_coefficients(
    figure: Any, panels: Sequence[Any], fits: Sequence[Fit], bands: Sequence[Inference], places: Rows
) -> None:
    """Fills the first panels, and adds the legend. There is a band for each fit, or none at all."""
    order = np.argsort([fit.tau for fit in fits])
    taus, coef = np.array([fit.tau for fit in fits])[order], np.array([fit.coef for fit in fits])[order]
    is_in_doubt = np.array([band.is_in_doubt for band in bands])[order] if bands else np.zeros(coef.shape, dtype=bool)
    legend: dict[str, Any] = {}
    for place, axes in zip(places, panels, strict=False):
        axes.plot(taus, coef[:, place], "o-", color=BLUE, markersize=4, label="estimate")
        if bands:
            low, high = np.array([band.intervals[place] for band in bands])[order].T
            methods = ", ".join(dict.fromkeys(band.method for band in bands))
            _draw_band(axes, taus, low, high, f"{100 * bands[0].level:g}% interval ({methods})")
        if (is_doubted := is_in_doubt[:, place]).any():
            axes.plot(taus[is_doubted], coef[is_doubted, place], "x", color=ORANGE, markersize=9, label="in doubt")
        axes.set(xlabel="tau", ylabel="coefficient")
        axes.set_title(printable(fits[0].names[place]), parse_math=False)  # a user's name is not mathematics
        legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3, frameon=False)


def _draw_band(axes: Any, taus: Floats, low: Floats, high: Floats, label: str) -> None:
    """An infinite limit runs to the panel's edge."""
    points = np.column_stack([np.tile(taus, 2), np.append(low, high)])
    axes.update_datalim(points[np.isfinite(points[:, 1])])
    axes.autoscale_view()
    edges = axes.set_ylim(axes.get_ylim())
    axes.fill_between(taus, low.clip(*edges), high.clip(*edges), color=BLUE, alpha=0.2, linewidth=0, label=label)
