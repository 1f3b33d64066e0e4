"""The worked examples and sections 6.1 to 6.3 of Castillo and others (2008)."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ... import datasets, exact
from ..._base.inputs import Floats
from ..._base.levels import Level
from ..._models import fit, rlsad, sli
from ..._models.curve import fit_curve
from .estimators import UNIQUENESS
from .figures import (
    CURVE_TOLERANCE,
    LINEAR_TOLERANCE,
    Figure,
    Moments,
    ReferenceValues,
    Section,
    Settings,
    SimulatedValue,
    estimate,
    numbers,
    on_corrected_data,
    reference_of,
    words,
)
from .record import recorded

_VERTICES_17 = "4 3/2 3/2; -4 27/2 -5/2; 16 -29/2 11/2; 8 -5/2 3/2; -2 13/2 1/2; -10 37/2 -7/2; 10 -19/2 9/2; 2 5/2 1/2"
_VERTICES_21 = "-12 35/2 -5/2; 0 3/2 3/2; 6 5/2 1/2; 18 -27/2 9/2"
_VERTICES_40 = "0.03331 0.97333 -2.01458; 0.05563 0.91667 -1.97917; 0.03725 0.92833 -1.95833; 0.06700 0.78667 -1.81667"
_BOOTSTRAP_RUNS = 1000


def _spelt(values: Iterable[Any]) -> str:
    return " ".join(map(str, values))


def _vertices(name: str, printed: str, found: exact.SolutionSet) -> list[Figure]:
    texts = sorted(printed.split("; "), key=lambda text: list(map(Fraction, text.split())))
    figures = [words(f"{name}: vertices", str(len(texts)), str(len(found.vertices)))]
    for number, (text, vertex) in enumerate(zip(texts, found.vertices, strict=False), 1):
        what = f"{name}: vertex {number}"
        figures.append(numbers(what, text, vertex) if "." in text else words(what, text, _spelt(vertex)))
    return figures


def _levels(
    name: str,
    errors: str,
    rows: str,
    levels: Sequence[Level] | None,
    reference: ReferenceValues | None = None,
    known: int | None = None,
) -> list[Figure]:
    found = levels or ()
    ours = "; ".join(_spelt(row + 1 for row in level.rows) for level in found)
    return [
        numbers(f"{name}: levels", errors, [level.error for level in found], reference, known=known),
        words(f"{name}: their rows", rows, ours),
    ]


def _bounded(section: str, tolerance: float, what: str, printed: str, ours: Any, known: int | None = None) -> Figure:
    """A printed figure that has a recorded reference too."""
    return numbers(what, printed, ours, reference_of(section, what, tolerance), known=known)


def examples(_: Settings) -> Section:
    six, fifty = datasets.load("castillo-12-quadratic"), datasets.load("castillo-table9-quadratic")
    X, y = six.exact_X, six.exact_y
    absolute, largest = exact.solution_set(X, y), exact.solution_set(X, y, norm=math.inf)
    simulated = exact.solution_set(fifty.exact_X, fifty.exact_y, norm=math.inf)
    sequential, revised = exact.sli(X, y), exact.rlsad(X, y)
    design = np.column_stack([np.ones(6), six.X])
    residuals = six.y - design @ np.array(revised.coef, float)
    middle = (design[2] - design[1] - design[5]) @ np.linalg.inv(design[[0, 3, 4]])
    figures = [
        words("(12): L1 minimum", "14", str(absolute.objective)),
        *_vertices("(17)", _VERTICES_17, absolute),
        words("(12): minimax error", "4", str(largest.objective)),
        *_vertices("(21)", _VERTICES_21, largest),
        words("Example 1: Proposition 1", "not unique", UNIQUENESS[exact.proposition1(X, y, [0, "3/2", "3/2"])]),
        words("Example 1: Proposition 2", "not unique", UNIQUENESS[exact.proposition2(X, y, [0, "3/2", "3/2"])]),
        words("Example 2: Proposition 3", "not unique", UNIQUENESS[exact.proposition3(X, y, [16, "-29/2", "11/2"])]),
        _bounded("examples", LINEAR_TOLERANCE, "Example 2: middle of (23)", "-1 -2 -6", middle, known=1),
        words("Example 3: least squares is an L1 fit", "True", str(exact.proposition4(X, y))),
        numbers("Example 3: RLSAD's sum of squares", "42", residuals @ residuals),
        words("RLSAD", "3 2 1", _spelt(revised.coef)),
        words("(27): SLI", "3 2 1", _spelt(sequential.coef)),
        numbers("RLSAD in floating point", "3 2 1", rlsad(six.X, six.y).coef, within=LINEAR_TOLERANCE),
        numbers("SLI in floating point", "3 2 1", sli(six.X, six.y).coef, within=LINEAR_TOLERANCE),
        *_levels("SLI", "4 2 1", "5 6; 3 4; 1 2", sequential.levels),
        numbers("Table 9: minimax error", "0.19050", [simulated.objective]),
        *_vertices("(40)", _VERTICES_40, simulated),
    ]
    return Section(
        "Castillo: the worked examples", figures, ["The fits are in exact arithmetic, unless said otherwise."]
    )


def ultrasonic_model(x: Floats, decay: float, offset: float, slope: float) -> Floats:
    return np.exp(-decay * x) / (offset + slope * x)


def calibration_model(x: Floats, alpha: float, beta: float, gamma: float, delta: float) -> Floats:
    return alpha + beta / (1 + gamma * x**delta)


def ultrasonic(settings: Settings) -> Section:
    title = "Castillo 6.1: NIST's Chwirut2 data"
    if settings.chwirut2 is None:
        return Section(title, [], ["Skipped: pyl1 does not ship these data. Give the file with --chwirut2."])
    x, y = settings.chwirut2
    squares, sequential, revised = (
        fit_curve(ultrasonic_model, x, y, [0.1, 0.01, 0.02], method=m) for m in ("l2", "sli", "rlsad")
    )
    figures = [
        numbers("L2: sum of squares", "513.05", [squares.objective]),
        numbers("L2: coefficients", "0.16658 0.00517 0.01215", squares.coef),
        numbers("SLI: coefficients", "-0.01029 0.00361 0.01662", sequential.coef),
        *_levels("SLI", "8.55 8.003 7.703", "1 28; 6 36 39; 29", sequential.levels),
        numbers("RLSAD: L1 sum, sum of squares", "105.49 521.16", [revised.objective, np.sum(revised.residuals**2)]),
        numbers("RLSAD: coefficients", "0.15110 0.00499 0.01283", revised.coef),
    ]
    return Section(title, figures, ["Each optimum is local, from the start (0.1, 0.01, 0.02)."])


def calibration(_: Settings) -> Section:
    data, start = datasets.load("castillo-table3"), [1, 7, 0.1, 1]
    printed_x, compare = data.X[:, 0], partial(_bounded, "6.2", CURVE_TOLERANCE)

    def robust_fits(name: str, x: Floats, known: int | None) -> list[Figure]:
        sequential, revised = (fit_curve(calibration_model, x, data.y, start, method=m) for m in ("sli", "rlsad"))
        sums = [revised.objective, np.sum(revised.residuals**2)]
        levels = reference_of("6.2", f"{name}, SLI: levels", CURVE_TOLERANCE)
        return [
            compare(f"{name}, SLI: coefficients", "-12.545 22.578 0.194 0.251", sequential.coef, known),
            *_levels(f"{name}, SLI", "1.041 1.012 0.937", "9 10; 1 4 8 11; 12", sequential.levels, levels, known),
            compare(f"{name}, RLSAD: L1 sum, sum of squares", "3.36785 5.2842", sums, known),
            compare(f"{name}, RLSAD: coefficients", "0.8731 7.2425 0.1064 1.2356", revised.coef, known),
        ]

    squares = fit_curve(calibration_model, printed_x, data.y, start, method="l2")
    figures = [
        compare("L2: sum of squares", "4.31", squares.objective),
        compare("L2: coefficients", "0.444 7.551 0.133 0.958", squares.coef),
        *robust_fits("as printed", printed_x, known=3),
        *on_corrected_data(robust_fits("x = 0 as 0.01", np.maximum(printed_x, 0.01), known=None), 3),
    ]
    return Section(
        "Castillo 6.2: the calibration data of Table 3",
        figures,
        ["Each optimum is local, from the start (1, 7, 0.1, 1)."],
    )


def weibull(settings: Settings) -> Section:
    data, compare = datasets.load("castillo-table4-quadratic"), partial(_bounded, "6.3", LINEAR_TOLERANCE)
    squares, sequential, revised = fit(data.X, data.y, norm=2), sli(data.X, data.y), rlsad(data.X, data.y)
    resampled = sequential.bootstrap(
        _BOOTSTRAP_RUNS, seed=settings.seed, jobs=settings.jobs, progress=settings.progress or False
    )
    figures = [
        compare("L2: sum of squares", "0.044", squares.objective**2),
        compare("L2: coefficients", "0.149 -0.730 0.171", squares.coef, known=5),
        compare("SLI: largest error", "0.0578", sequential.objective),
        compare("SLI: coefficients", "0.170 -0.801 0.200", sequential.coef, known=5),
        words("SLI: iterations", "2", str(len(sequential.levels or ()))),
        compare("RLSAD: L1 sum, sum of squares", "1.515 0.046", [revised.objective, np.sum(revised.residuals**2)]),
        compare("RLSAD: coefficients", "0.159 -0.727 0.161", revised.coef, known=5),
        words("SLI: bootstrap runs", str(_BOOTSTRAP_RUNS), str(len(resampled.samples))),
    ]
    squared = (resampled.samples - resampled.samples.mean(axis=0)) ** 2
    errors = squared.std(axis=0) / math.sqrt(len(squared))
    for name, text, variance, error in zip(
        "abc", ("0.0066", "0.0398", "0.0115"), resampled.variances, errors, strict=True
    ):
        what = f"SLI: bootstrap variance of {name}"
        ours = SimulatedValue(variance, error, _BOOTSTRAP_RUNS)
        figures.append(estimate(what, text, _BOOTSTRAP_RUNS, ours, Moments(*recorded("6.3", what))))
    return Section("Castillo 6.3: the Weibull data of Table 4", figures)
