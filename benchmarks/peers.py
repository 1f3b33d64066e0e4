"""Each solver's lowest-level public call. Peers get their design ready made, and are asked for no standard errors.

statsmodels alone has no way to leave those out.
"""

import functools
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linprog
from timing import SECONDS_OF_REPEATS, timed

import pyl1
from pyl1._base.inputs import Floats
from pyl1._base.matrices import with_ones

Timing = tuple[float, Floats]


def ours(X: Floats, y: Floats) -> Timing:
    return timed(lambda: pyl1.fit(X, y).coef)


def least_squares(X: Floats, y: Floats) -> Timing:
    design = with_ones(X, True)
    return timed(lambda: np.linalg.lstsq(design, y)[0])


def normal_equations(X: Floats, y: Floats) -> Timing:
    """The quickest way to least squares, which squares the condition number."""
    design = with_ones(X, True)
    return timed(lambda: np.linalg.solve(design.T @ design, y @ design))


def one_pass(X: Floats, y: Floats) -> Timing:
    """X times a vector. No method can take less."""
    return timed(lambda: X @ X[0])[0], X[0]


def run_in_r(*arguments: object) -> Timing:
    done = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True)
    if "no package called" in done.stderr:
        raise ImportError("quantreg")
    seconds, *coef = map(float, done.stdout.split())
    return seconds, np.array(coef)


def quantreg(method: str, X: Floats, y: Floats) -> Timing:
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([y, with_ones(X, True).T]).tofile(file.name)
        script = Path(__file__).with_name("quantreg.R")
        return run_in_r(script, file.name, len(y), X.shape[1] + 1, method, SECONDS_OF_REPEATS)


def highs_on_the_dual(method: str, design: Any, y: Floats, tau: float) -> Floats:
    """That program has an equation for each column, where the primal has one for each row."""
    balance = {"A_eq": design.T, "b_eq": np.zeros(design.shape[1])}
    return -linprog(-y, **balance, bounds=(2 * tau - 2, 2 * tau), method=f"highs-{method}").eqlin.marginals


def highs(X: Floats, y: Floats) -> Timing:
    design = with_ones(X, True)
    return timed(lambda: highs_on_the_dual("ds", design, y, 0.5))


def pinball(method: str, X: Floats, y: Floats) -> Timing:
    from pinball.linear.solvers import get_solver

    solver, design = get_solver(method), with_ones(X, True)
    return timed(lambda: solver.solve(design, y, 0.5).coefficients)


def pyqreg(preprocess: bool, X: Floats, y: Floats) -> Timing:
    from pyqreg import QuantReg

    model, draw = QuantReg(y, with_ones(X, True)), np.random.default_rng(0)
    return timed(lambda: model.fit_preproc_ipm(0.5, draw) if preprocess else model.fit_ipm(0.5))


def statsmodels(X: Floats, y: Floats) -> Timing:
    from statsmodels.regression.quantile_regression import QuantReg

    model = QuantReg(y, with_ones(X, True))
    return timed(lambda: model.fit().params)


def scikit_learn(X: Floats, y: Floats) -> Timing:
    from sklearn.linear_model import QuantileRegressor

    seconds, model = timed(lambda: QuantileRegressor(alpha=0).fit(X, y))
    return seconds, np.append(model.intercept_, model.coef_)


def palb(X: Floats, y: Floats) -> Timing:
    from palb_py import l1line_xy

    seconds, line = timed(lambda: l1line_xy(X[:, 0], y))
    return seconds, np.array([line.intercept, line.slope])


def classic(X: Floats, y: Floats) -> Timing:
    routine = pyl1.classic.bl1s if X.shape[1] == 1 else pyl1.classic.bl1
    seconds, run = timed(lambda: routine(X, y, precision="double"))
    if run.status != "stopped":
        raise ArithmeticError(run.status)
    return seconds, run.coef


YARDSTICKS = {"lstsq": least_squares, "normal equations": normal_equations, "one pass": one_pass}
PEERS: dict[str, Callable[[Floats, Floats], Timing]] = {
    **{f"R {method}": functools.partial(quantreg, method) for method in ("br", "fn", "pfn")},
    **{f"pinball {method}": functools.partial(pinball, method) for method in ("br", "fn", "pfn")},
    "pyqreg2 ipm": functools.partial(pyqreg, False),
    "pyqreg2 pre": functools.partial(pyqreg, True),
    "statsmodels": statsmodels,
    "scikit-learn": scikit_learn,
    "HiGHS ds": highs,
    "palb": palb,
    "classic": classic,
}
