"""Kim's BKIML1: affine scaling on the dual problem, which amounts to reweighted least squares."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import inputs
from .._base.display import html_table
from .._base.errors import InputError
from .._base.inputs import Cells
from .._data import read_face_values
from ._numbers import Software, arithmetic


@dataclass(frozen=True, eq=False)
class KimStep:
    """One iteration of `bkiml1`. It is a column of Table 2.1 in Kim's paper.

    Attributes
    ----------
    iteration : int
        Iteration 0 is least squares.
    coef : ndarray
        The coefficients so far, intercept first.
    scaled_residuals : ndarray
        The residuals of this step's weighted least-squares fit: the paper's e-tilde.
    direction : ndarray
        The projected gradient: the paper's p.
    dual : ndarray
        One multiplier for each row: the paper's w.
    objective : number
        The sum of absolute residuals at `coef`, which is above the minimum.
    dual_objective : number
        The product of y and `dual`, which is below the minimum.

    Examples
    --------
    >>> from pyl1 import classic, datasets
    >>> kim = datasets.load("kim-corrected")
    >>> run = classic.bkiml1(kim.X, kim.y)
    >>> round(float(run.trace[1].dual_objective), 4)
    7.6515
    """

    iteration: int
    coef: Any
    scaled_residuals: Any = field(repr=False)
    direction: Any = field(repr=False)
    dual: Any = field(repr=False)
    objective: Any
    dual_objective: Any


@dataclass(frozen=True, eq=False)
class KimRun:
    """What `bkiml1` returns.

    Attributes
    ----------
    status : {"stopped", "rank_deficient", "not_converged", "not_finite"}
        "stopped" means only that the projected gradient fell below delta.
    coef : ndarray or None
        Intercept first; None unless it stopped.
    iterations : int
        The steps after least squares.
    trace : tuple of KimStep
        Every iteration, or only the last.

    Examples
    --------
    >>> from pyl1 import classic, datasets
    >>> kim = datasets.load("kim-corrected")
    >>> run = classic.bkiml1(kim.X, kim.y)
    >>> run.status, run.iterations
    ('stopped', 6)
    """

    status: str
    coef: Any
    iterations: int
    trace: tuple[KimStep, ...] = field(repr=False)

    def _repr_html_(self) -> str:
        rows = [
            (step.iteration, f"{float(step.objective):.7g}", f"{float(step.dual_objective):.7g}") for step in self.trace
        ]
        return html_table(f"BKIML1: {self.status}", ("iteration", "objective", "dual objective"), rows)


def bkiml1(
    X: Any,
    y: Any,
    *,
    precision: str | int = "double",
    alpha: Any = "0.97",
    delta: Any = "1e-6",
    intercept: bool = True,
    max_iterations: int = 200,
    trace: bool = True,
) -> KimRun:
    """Fit by Kim's algorithm BKIML1 as published.

    It is a sequence of weighted least-squares fits that approach the L1 fit.

    Parameters
    ----------
    X : array, list or data frame
        The predictors, one column each, with no column of ones. There must be more rows than columns.
    y : array, list or series
        The response.
    precision : "double" or int, default "double"
        The arithmetic: that of the hardware, or so many bits.
    alpha : number or str, default "0.97"
        Each step goes this share of the way to the nearest bound of the dual.
    delta : number or str, default "1e-6"
        It stops when no entry of the projected gradient exceeds this. It is in the units of y.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    max_iterations : int, default 200
        After so many, the status is "not_converged".
    trace : bool, default True
        Whether to keep every iteration, or only the last.

    Returns
    -------
    KimRun
        Its status "stopped" does not mean optimal.

    Examples
    --------
    >>> from pyl1 import classic, datasets
    >>> kim = datasets.load("kim-corrected")
    >>> run = classic.bkiml1(kim.X, kim.y)
    >>> run.coef.round(3)
    array([ 2., -2.,  5.])
    """
    numbers = arithmetic(precision)
    context = numbers.context if isinstance(numbers, Software) else None
    if context is None and precision != "double":
        raise InputError(f"precision must be 'double' or a number of bits, not {precision!r}")

    def read(data: Any, name: str, dimensions: int) -> Cells:
        if isinstance(numbers, Software):
            return np.frompyfunc(numbers.number, 1, 1)(inputs.fractions(data, name, dimensions))
        return inputs.finite_floats(data, name, dimensions)

    X, y, _ = read_face_values(X, y, intercept=inputs.true_or_false(intercept, "intercept"))
    X, y, (alpha,), (delta,) = read(X, "X", 2), read(y, "y", 1), read([alpha], "alpha", 1), read([delta], "delta", 1)
    inputs.require_coefficients(X.shape[1], intercept)
    if not (0 < alpha < 1 and delta > 0):
        raise InputError("alpha must lie strictly between 0 and 1, and delta must be positive")
    design, dual = np.column_stack([0 * y + 1, X]) if intercept else X, 0 * abs(y)
    least_share = 8 * (context.eps if context else 2.0**-52)

    steps: list[KimStep] = []
    with np.errstate(all="ignore"):
        for iteration in range(inputs.whole_number(max_iterations, "max_iterations", 0) + 1):
            slack = 1 - abs(dual)
            solved = _least_squares(design * slack[:, None], y * slack, 0 if iteration else least_share)
            if solved is None:
                return KimRun("not_converged" if iteration else "rank_deficient", None, iteration, tuple(steps))
            coef, scaled = solved
            direction = slack * scaled
            step = KimStep(iteration, coef, scaled, direction, dual, abs(y - design @ coef).sum(), y @ dual)
            steps[0 if not trace else len(steps) :] = [step]
            if not step.objective < np.inf:
                return KimRun("not_finite", None, iteration, tuple(steps))
            if abs(direction).max() < delta:
                return KimRun("stopped", coef, iteration, tuple(steps))
            moving = direction != 0
            room = np.where(direction > 0, 1 - dual, 1 + dual)[moving]
            dual = dual + direction * (alpha * (room / abs(direction[moving])).min())
    return KimRun("not_converged", None, iteration, tuple(steps))


def _least_squares(design: Cells, y: Cells, least_share: Any) -> tuple[Cells, Cells] | None:
    """Coefficients and residuals by Householder reflections, in any kind of number.

    None if a column has no more than that share of its length outside the span of the earlier ones.
    """
    table, m = np.column_stack([design, y]), design.shape[1]
    mirrors = []
    for j in range(m):
        mirror = table[j:, j].copy()
        length = (mirror @ mirror) ** 0.5
        if length <= least_share * (design[:, j] @ design[:, j]) ** 0.5 < np.inf:
            return None
        mirror[0] += length if mirror[0] >= 0 else -length
        mirrors.append(mirror / (length * abs(mirror[0])) ** 0.5)
        table[j:, j:] -= np.outer(mirrors[j], mirrors[j] @ table[j:, j:])
    coef, residuals = table[:m, m].copy(), table[:, m].copy()
    residuals[:m] *= 0
    for j in reversed(range(m)):
        coef[j] = (coef[j] - table[j, j + 1 : m] @ coef[j + 1 :]) / table[j, j]
        residuals[j:] -= mirrors[j] * (mirrors[j] @ residuals[j:])
    return coef, residuals
