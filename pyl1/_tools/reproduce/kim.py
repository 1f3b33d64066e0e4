"""Tables 2.1 and 3.1 of Kim's paper."""

import itertools
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import classic, datasets
from ..._base.inputs import Floats
from ..._models import fit
from .figures import (
    DIFFERS,
    LINEAR_TOLERANCE,
    NOT_COMPARED,
    Figure,
    ReferenceValues,
    Section,
    Settings,
    numbers,
    on_corrected_data,
    reference_of,
    unprinted_numbers,
    verdict,
)
from .record import printed_tables

_SYMBOLS = {
    "coef": "b",
    "scaled_residuals": "e",
    "direction": "p",
    "dual": "w",
    "objective": "|e|",
    "dual_objective": "y'w",
}
_TABLE_ERROR, _TABLE_OBJECTIVE_ERROR = 4e-4, 1e-4
"""How far Table 2.1 is from the reference on the corrected data, rounded up. Its last digits are not right."""

_WIDTHS, _HEIGHTS = (2, 5, 10, 15, 20, 50, 100, 200), (30, 50, 100, 200, 400)
_FIXED_SIZES = tuple(itertools.product((2, 3, 5), (30, 50, 100)))
_KIM_ITERATIONS, _KIM_TIME = (5.2571, 0.0314, 0.1000), (0.004129, 1.5118, 1.2210)
_LAW_FACTOR = 1.3
"""Between Kim's law of iterations and ours. He does not give his generator's settings, so the problems differ."""
_VERTEX_EXCESS = 1e-8
"""The share by which a vertex's objective may miss the minimum. BL1's rounding reached 4e-11 on 5,000 problems."""
_INTERIOR_EXCESS = 1e-3
"""The same for BKIML1, which stops short of the vertex: by up to 5e-5 on those problems."""


def _table(name: str, label: str, known: int | None) -> list[Figure]:
    """Every printed entry gets a figure, even one of an iteration that the run did not reach."""
    data = datasets.load(name)
    run = classic.bkiml1(data.X, data.y)

    def reference(what: str) -> ReferenceValues:
        return reference_of("kim-table2.1", what, LINEAR_TOLERANCE)

    count, result = f"{label}: iterations", f"{label}: result"
    figures = [numbers(count, "6", run.iterations, reference_of("kim-table2.1", count, 0), within=0.5)]
    for field, symbol in _SYMBOLS.items():
        table = np.array([line.split() for line in printed_tables()["kim"][field].splitlines()])
        within = _TABLE_OBJECTIVE_ERROR if field.endswith("objective") else _TABLE_ERROR
        for iteration, column in enumerate(table.T):
            what = f"{label}: {symbol}, {iteration}"
            ours = getattr(run.trace[iteration], field) if iteration < len(run.trace) else None
            figures.append(numbers(what, " ".join(column), ours, reference(what), known=known, within=within))
    return [*figures, unprinted_numbers(result, run.coef, reference(result))]


def iterations(_: Settings) -> Section:
    figures = _table("kim", "as printed", 12) + on_corrected_data(_table("kim-corrected", "corrected", None), 12)
    notes = [
        "The corrected data have y1 = 38.55523 in place of 38.55223. Each row is a quantity and an iteration.",
        f"Agreement with the table is within {_TABLE_ERROR}, or {_TABLE_OBJECTIVE_ERROR} for the two objectives.",
    ]
    return Section("Kim, Table 2.1: the iterations of BKIML1", figures, notes)


class _Algorithm(NamedTuple):
    solve: Callable[[Floats, Floats], Any]
    widest: int
    tallest: int
    excess: float


def _bidabad(X: Floats, y: Floats) -> Any:
    return (classic.bl1s if X.shape[1] == 1 else classic.bl1)(X, y, precision="double")


def _objective(X: Floats, y: Floats, coef: Floats | None) -> float:
    return np.nan if coef is None else np.abs(y - coef[0] - X @ coef[1:]).sum()


def _measure(algorithms: dict[str, _Algorithm], sizes: list[tuple[int, int]], settings: Settings) -> dict[str, Floats]:
    """For each algorithm and problem: m, n, milliseconds, iterations, and the objective's excess as a share."""
    measured: dict[str, list[list[float]]] = {name: [] for name in algorithms}
    for count, (m, n) in enumerate(sizes, 1):
        X, y, optimum, _basis = datasets.generate(
            n, np.resize([2.0, -2.0, 5.0], m), seed=settings.seed * 10**4 + count, mean=5, noise=1.5
        )
        for name, algorithm in algorithms.items():
            if m <= algorithm.widest and n <= algorithm.tallest:
                start = time.perf_counter()
                run = algorithm.solve(X, y)
                spent = time.perf_counter() - start
                excess = _objective(X, y, run.coef) / _objective(X, y, optimum) - 1
                measured[name].append([m, n, 1000 * spent, max(run.iterations, 1), excess])
        if settings.progress:
            settings.progress(count, len(sizes))
    return {name: np.array(rows) for name, rows in measured.items()}


def _law(constant: float, in_m: float, in_n: float) -> str:
    return f"{constant:.4g} m^{in_m:.3f} n^{in_n:.3f}"


def _laws(name: str, measured: Floats) -> list[Figure]:
    """Least squares on the logarithms. Of these laws only Kim's for iterations has a figure that it should equal."""
    logs = np.log(measured[:, :4])
    design = np.column_stack([np.ones(len(logs)), logs[:, :2]])
    figures = []
    for quantity, values, printed in (
        ("milliseconds", logs[:, 2], _KIM_TIME),
        ("iterations", logs[:, 3], _KIM_ITERATIONS),
    ):
        coef = fit(logs[:, :2], values, norm=2).coef
        judged = NOT_COMPARED if np.isfinite(coef).all() else DIFFERS
        if (name, quantity) == ("BKIML1", "iterations"):
            gaps = design @ (coef - [np.log(printed[0]), *printed[1:]])
            judged = verdict(np.abs(gaps).max() < np.log(_LAW_FACTOR))
        ours = _law(np.exp(coef[0]), *coef[1:])
        figures.append(Figure(f"{name}: {quantity}", _law(*printed) if name == "BKIML1" else "", ours, judged))
    return figures


def _fixed_problems(name: str, algorithm: _Algorithm) -> Figure:
    """The counts that the laws are made of, on problems that the reference solved too."""
    tables = (np.random.RandomState([m, n]).standard_normal((n, m)) for m, n in _FIXED_SIZES)
    counts = [algorithm.solve(table[:, 1:], table[:, 0]).iterations for table in tables]
    what = f"{name}: iterations on fixed problems"
    return unprinted_numbers(what, counts, reference_of("kim-table3.1", what, 0))


def growth(settings: Settings) -> Section:
    """On problems that are built around a certificate, so that the optimum is known without solving them."""
    widths, repeats = (_WIDTHS, 25) if settings.full else (_WIDTHS[:5], 2)
    algorithms = {
        "BKIML1": _Algorithm(classic.bkiml1, 200, 400, _INTERIOR_EXCESS),
        "BL1S and BL1": _Algorithm(_bidabad, 20, 400, _VERTEX_EXCESS),
        "Algorithm 3": _Algorithm(classic.algorithm3, 5, 100, _VERTEX_EXCESS),
        "pyl1.fit": _Algorithm(fit, 200, 400, _VERTEX_EXCESS),
    }
    sizes = [(m, n) for m, n, _ in itertools.product(widths, _HEIGHTS, range(repeats)) if m < n]
    figures = []
    for name, measured in _measure(algorithms, sizes, settings).items():
        worst, none = np.abs(measured[:, -1]).max(), ReferenceValues([0], algorithms[name].excess)
        figures += [*_laws(name, measured), unprinted_numbers(f"{name}: worst excess over the minimum", worst, none)]
        if name != "pyl1.fit":  # no paper fixes its path
            figures.append(_fixed_problems(name, algorithms[name]))
    notes = [
        f"{repeats} problems for each m up to {widths[-1]} and n up to 400. An excess is a share of the minimum.",
        "BL1 is run up to m = 20, and Algorithm 3 up to m = 5 and n = 100.",
        f"BKIML1's laws of iterations agree if they are within {_LAW_FACTOR - 1:.0%} at every size.",
        "The other laws are not compared: Kim's times are those of an IBM 370/158, and he ran none of the others.",
    ]
    return Section("Kim, Table 3.1: growth with the size of the problem", figures, notes)
