"""Tables 2.1 and 3.1 of Kim's paper."""

import itertools
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import classic, datasets
from .._base.inputs import Floats
from .._fit import fit
from ._figures import NOT_COMPARED, Figure, Section, Settings, numbers, printed_tables, verdict, words

_SYMBOLS = {
    "coef": "b",
    "scaled_residuals": "e",
    "direction": "p",
    "dual": "w",
    "objective": "|e|",
    "dual_objective": "y'w",
}
_WIDTHS, _HEIGHTS = (2, 5, 10, 15, 20, 50, 100, 200), (30, 50, 100, 200, 400)
_KIM_ITERATIONS, _KIM_TIME = (5.2571, 0.0314, 0.1000), (0.004129, 1.5118, 1.2210)


def iterations(_: Settings) -> Section:
    figures = []
    for name, label, known in (("kim", "as printed", 12), ("kim-corrected", "corrected", None)):
        data = datasets.load(name)
        run = classic.bkiml1(data.X, data.y)
        figures.append(words(f"{label}: iterations", "6", str(run.iterations), known))
        for field, symbol in _SYMBOLS.items():
            table = np.array([line.split() for line in printed_tables()["kim"][field].splitlines()])
            for step, column in zip(run.trace, table.T, strict=False):
                ours, within = np.atleast_1d(getattr(step, field)), 1e-4 if field.endswith("objective") else 4e-4
                figures.append(numbers(f"{label}: {symbol}, {step.iteration}", " ".join(column), ours, known, within))
    notes = [
        "The corrected data have y1 = 38.55523 in place of 38.55223. Each row is a quantity and an iteration.",
        "Agreement is within 0.0004, or 0.0001 for the two objectives.",
    ]
    return Section("Kim, Table 2.1: the iterations of BKIML1", figures, notes)


def _bidabad(X: Floats, y: Floats) -> Any:
    return (classic.bl1s if X.shape[1] == 1 else classic.bl1)(X, y, precision="double")


def _law(constant: float, in_m: float, in_n: float) -> str:
    return f"{constant:.4g} m^{in_m:.3f} n^{in_n:.3f}"


def growth(settings: Settings) -> Section:
    """Least squares on the logarithms, over problems with a known optimum. A run that misses it is left out."""
    widths, repeats = (_WIDTHS, 25) if settings.full else (_WIDTHS[:5], 2)
    algorithms: dict[str, tuple[Callable[..., Any], int]] = {
        "BKIML1": (classic.bkiml1, 200),
        "BL1S and BL1": (_bidabad, 20),
        "Algorithm 3": (classic.algorithm3, 5),
        "pyl1.fit": (fit, 200),
    }
    cells = [(m, n, repeat) for m, n, repeat in itertools.product(widths, _HEIGHTS, range(repeats)) if m < n]
    measured: dict[str, list[list[float]]] = {name: [] for name in algorithms}
    missed = dict.fromkeys(algorithms, 0)
    for count, (m, n, _) in enumerate(cells, 1):
        X, y, coef, _basis = datasets.generate(
            n, np.resize([2.0, -2.0, 5.0], m), seed=settings.seed * 10**4 + count, mean=5, noise=1.5
        )
        for name, (solve, widest) in algorithms.items():
            if m <= widest and (name != "Algorithm 3" or n <= 100):
                start = time.perf_counter()
                run = solve(X, y)
                spent = time.perf_counter() - start
                if run.coef is not None and np.abs(run.coef - coef).max() < 0.01:
                    measured[name].append([m, n, 1000 * spent, max(run.iterations, 1)])
                else:
                    missed[name] += 1
        if settings.progress:
            settings.progress(count, len(cells))

    figures = []
    for name, rows in measured.items():
        logs = np.log(rows)
        milliseconds, steps = (fit(logs[:, :2], logs[:, column], norm=2) for column in (2, 3))
        laws = [_law(np.exp(found.coef[0]), *found.coef[1:]) for found in (milliseconds, steps)]
        figures.append(
            Figure(f"{name}: milliseconds", _law(*_KIM_TIME) if name == "BKIML1" else "", laws[0], NOT_COMPARED)
        )
        if name == "BKIML1":
            gaps = np.log(_KIM_ITERATIONS[0]) + logs[:, :2] @ _KIM_ITERATIONS[1:] - steps.fitted
            figures.append(
                Figure(
                    f"{name}: iterations", _law(*_KIM_ITERATIONS), laws[1], verdict(np.abs(gaps).max() < np.log(1.3))
                )
            )
        else:
            figures.append(Figure(f"{name}: iterations", "", laws[1], NOT_COMPARED))
    notes = [
        f"{repeats} problems for each m up to {widths[-1]} and n up to 400.",
        "BL1 is run up to m = 20, and Algorithm 3 up to m = 5 and n = 100.",
        "The laws of iterations agree if they are within 30% at every size. Kim's times are those of an IBM 370/158.",
        *(f"{name} missed the optimum {count} time(s)." for name, count in missed.items() if count),
    ]
    return Section("Kim, Table 3.1: growth with the size of the problem", figures, notes)
