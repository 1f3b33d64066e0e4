"""Derives, without importing pyl1, the values that `pyl1 reproduce` holds pyl1's own against."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray

from evidence.reference import solvers
from evidence.reference.solvers import Floats, Problem

ROOT = Path(__file__).resolve().parents[2]

RUNS = 10_000
"""For each simulated cell and for the bootstrap."""
FIXED_SAMPLES = 20
CELLS = list(itertools.product((5, 10, 0), (20, 40, 100, 200, 500)))
"""The number of levels of x, or 0 for random x; and n."""
GROWTH_SIZES = list(itertools.product((2, 3, 5), (30, 50, 100)))
"""The coefficients and rows of the fixed problems beside Kim's Table 3.1."""
_BATCH = 20
"""HiGHS slows down on a program with many more blocks."""
_TIE = 1e-8
"""Residuals this close are of one level. HiGHS drops entries below 1e-9, such as the square of a tiny x."""

Values = dict[str, Any]


def load(name: str, degree: int | None = None) -> Problem:
    """A bundled data set: with its own columns, or as a polynomial in x."""
    table = np.loadtxt(ROOT / f"golden/datasets/{name}.csv", delimiter=",", skiprows=1)
    if degree:
        return Problem(np.vander(table[:, 0], degree + 1, increasing=True), table[:, -1])
    return Problem(np.column_stack([np.ones(len(table)), table[:, :-1]]), table[:, -1])


def _sums(residuals: Floats) -> list[float]:
    return [np.abs(residuals).sum(), float(residuals @ residuals)]


def _levels(residuals: Floats, last_error: float) -> list[NDArray[np.intp]]:
    """The rows of each size of residual, from the largest, down to one level after the fit is fixed."""
    order = np.argsort(-np.abs(residuals))
    sizes = np.abs(residuals)[order]
    starts = np.flatnonzero(np.diff(sizes, prepend=np.inf) < -_TIE)
    count = np.sum(sizes[starts] > last_error - _TIE) + 1
    return np.split(order, starts[1 : count + 1])[:count]


def examples() -> Values:
    """The middle of (23): the signed sum of the rows off the fit, in terms of the basis."""
    design, y = load("castillo-12", 2)
    basis = [0, 3, 4]
    signs = np.sign(np.round(y - design @ np.linalg.solve(design[basis], y[basis])))
    return {"Example 2: middle of (23)": np.linalg.solve(design[basis].T, signs @ design)}


def estimators() -> Values:
    values: Values = {}
    for label, name in (("(12)", "castillo-12"), ("Table 9", "castillo-table9")):
        design, y = problem = load(name, 2)
        squares, revised, sequential = (
            solve([problem])[0].coef for solve in (solvers.least_squares, solvers.rlsad, solvers.sli)
        )
        values |= {
            f"{label}: l1": np.abs(y - design @ revised).sum(),
            f"{label}: minimax": np.abs(y - design @ sequential).max(),
            f"{label}: l2": squares,
            f"{label}: rlsad": revised,
            f"{label}: sli": sequential,
        }
    return values | {"IMSL's example: rlsad": solvers.rlsad([load("imsl-example2", 2)])[0].coef}


def _linearised_calibration(x: Floats, y: Floats, coef: Floats) -> Problem:
    """For alpha + beta / (1 + gamma x^delta)."""
    alpha, beta, gamma, delta = coef
    power, logarithm = x**delta, np.log(np.where(x > 0, x, 1))
    share = 1 / (1 + gamma * power)
    in_gamma = -beta * share**2 * power
    jacobian = np.column_stack([np.ones(len(x)), share, in_gamma, in_gamma * gamma * logarithm])
    return Problem(jacobian, y - alpha - beta * share)


def calibration() -> Values:
    """Each search starts from the coefficients that the paper prints."""
    design, y = load("castillo-table3")
    printed_x = design[:, 1]
    at = partial(_linearised_calibration, printed_x, y)
    squares = solvers.fit_curve(solvers.least_squares, at, np.array([0.444, 7.551, 0.133, 0.958]))
    values = {"L2: sum of squares": _sums(at(squares).y)[1], "L2: coefficients": squares}
    for label, x in (("as printed", printed_x), ("x = 0 as 0.01", np.where(printed_x == 0, 0.01, printed_x))):
        at = partial(_linearised_calibration, x, y)
        sequential = solvers.fit_curve(solvers.sli, at, np.array([-12.545, 22.578, 0.194, 0.251]))
        revised = solvers.fit_curve(solvers.rlsad, at, np.array([0.8731, 7.2425, 0.1064, 1.2356]))
        residuals = at(sequential).y
        levels = _levels(residuals, solvers.sli([at(sequential)])[0].last_error)
        values |= {
            f"{label}, SLI: coefficients": sequential,
            f"{label}, SLI: levels": [abs(residuals[rows[0]]) for rows in levels],
            f"{label}, RLSAD: L1 sum, sum of squares": _sums(at(revised).y),
            f"{label}, RLSAD: coefficients": revised,
        }
    return values


def moments(sample: Floats) -> list[float]:
    """The mean, the standard deviation and the skewness."""
    mean, deviation = sample.mean(), sample.std(ddof=1)
    skewness = np.mean((sample - mean) ** 3) / deviation**3 if deviation else 0.0
    return [float(f"{mean:.7g}"), float(f"{deviation:.4g}"), round(skewness, 2)]


def weibull_fits() -> Values:
    design, y = problem = load("castillo-table4", 2)
    squares, revised, sequential = (
        solve([problem])[0].coef for solve in (solvers.least_squares, solvers.rlsad, solvers.sli)
    )
    return {
        "L2: sum of squares": _sums(y - design @ squares)[1],
        "L2: coefficients": squares,
        "SLI: largest error": np.abs(y - design @ sequential).max(),
        "SLI: coefficients": sequential,
        "RLSAD: L1 sum, sum of squares": _sums(y - design @ revised),
        "RLSAD: coefficients": revised,
    }


def weibull_bootstrap(runs: int = RUNS) -> Values:
    """The moments of each coefficient's squared deviation. A repeated row changes no SLI fit, so it is left out."""
    design, y = load("castillo-table4", 2)
    draw, coefs = np.random.RandomState(0), []
    for _ in range(runs // _BATCH):
        resamples = map(np.unique, draw.randint(len(y), size=(_BATCH, len(y))))
        coefs += [answer.coef for answer in solvers.sli([Problem(design[rows], y[rows]) for rows in resamples])]
    squared = (coefs - np.mean(coefs, axis=0)) ** 2
    return {f"SLI: bootstrap variance of {name}": moments(each) for name, each in zip("abc", squared.T, strict=True)}


def _extremes(problem: Problem, levels: int) -> Problem:
    """The highest and the lowest y at each level of x, since no other row can move an SLI fit."""
    by_level = problem.y.reshape(-1, levels)
    return Problem(np.tile(problem.design[:levels], (2, 1)), np.concatenate([by_level.max(0), by_level.min(0)]))


def simulate(table: int, levels: int, rows: int, runs: int) -> Floats:
    """The table's columns for each run. NumPy promises that RandomState's numbers never change."""
    draw = np.random.RandomState([table, levels, rows])
    truth, is_sli = np.array([0, 1] if table in (5, 6) else [0, 1, -2]), table in (5, 7)
    results = []
    for _ in range(runs // _BATCH):
        problems = []
        for _ in range(_BATCH):
            x = np.resize(np.linspace(0, 1, 2 * levels + 1)[1::2], rows) if levels else draw.random(rows)
            design: Floats = np.vander(x, len(truth), increasing=True)
            problems.append(Problem(design, design @ truth + 0.1 * draw.standard_normal(rows)))
        if is_sli:
            answers = solvers.sli([_extremes(problem, levels) for problem in problems] if levels else problems)
        else:
            answers = solvers.rlsad(problems)
        for (design, y), (coef, unique, last_error) in zip(problems, answers, strict=True):
            row = [figure for b, true in zip(coef, truth, strict=True) for figure in (b, (b - true) ** 2)]
            if is_sli:
                row.append(len(_levels(y - design @ coef, last_error)))
            results.append([*row, 100 * unique])
    return np.array(results)


def cell(table: int, levels: int, rows: int, runs: int = RUNS) -> Values:
    """The first runs are the fixed samples, which `pyl1 reproduce` draws too."""
    results = simulate(table, levels, rows, runs)
    label = f"{levels} levels, n={rows}" if levels else f"random x, n={rows}"
    return {
        f"{label}: fixed samples": results[:FIXED_SAMPLES].mean(axis=0),
        f"{label}: moments": [moments(column) for column in results.T],
    }


def simulated(table: int) -> Values:
    cells = Parallel()(delayed(cell)(table, levels, rows) for levels, rows in CELLS)
    return {what: values for found in cells for what, values in found.items()}


def kim_iterations() -> Values:
    """In 40 digits. The last steps magnify rounding, so in doubles the ninth decimal would depend on the BLAS."""
    values: Values = {}
    for label, name in (("as printed", "kim"), ("corrected", "kim-corrected")):
        with mpmath.workdps(40):
            precise = solvers.bkiml1(*map(np.vectorize(mpmath.mpf), load(name)))
        columns = [{symbol: np.array(entries, dtype=float) for symbol, entries in one.items()} for one in precise]
        values[f"{label}: iterations"] = len(columns) - 1
        values[f"{label}: result"] = columns[-1]["b"]
        for iteration, column in enumerate(columns):
            values |= {f"{label}: {symbol}, {iteration}": entries for symbol, entries in column.items()}
    return values


def kim_growth() -> Values:
    """Problems of standard normal numbers, with y in the first column."""
    tables = [np.random.RandomState([m, n]).standard_normal((n, m)) for m, n in GROWTH_SIZES]
    problems = [Problem(np.column_stack([np.ones(len(table)), table[:, 1:]]), table[:, 0]) for table in tables]
    return {
        "BKIML1: iterations on fixed problems": [len(solvers.bkiml1(*problem)) - 1 for problem in problems],
        "BL1S and BL1: iterations on fixed problems": list(map(solvers.bl1_iterations, problems)),
        "Algorithm 3: iterations on fixed problems": list(map(solvers.algorithm3_iterations, problems)),
    }


SECTIONS: dict[str, Callable[[], Values]] = {
    "examples": examples,
    "estimators": estimators,
    "6.2": calibration,
    "6.3": lambda: weibull_fits() | weibull_bootstrap(),
    **{f"table{number}": partial(simulated, number) for number in (5, 6, 7, 8)},
    "kim-table2.1": kim_iterations,
    "kim-table3.1": kim_growth,
}
