"""Each solver's lowest-level public call. Peers get their design ready made, and are asked for no standard errors."""

import functools
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import SECONDS_OF_REPEATS, timed

import pyl1
from pyl1._base.inputs import Floats
from pyl1._solver.program import with_ones

Timing = tuple[float, Floats]


def ours(X: Floats, y: Floats) -> Timing:
    return timed(lambda: pyl1.fit(X, y).coef)


def least_squares(X: Floats, y: Floats) -> Timing:
    design = with_ones(X, True)
    return timed(lambda: np.linalg.lstsq(design, y)[0])


def quantreg(method: str, X: Floats, y: Floats) -> Timing:
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([y, with_ones(X, True).T]).tofile(file.name)
        arguments = [
            Path(__file__).with_name("quantreg.R"),
            file.name,
            len(y),
            X.shape[1] + 1,
            method,
            SECONDS_OF_REPEATS,
        ]
        done = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True)
    if "no package called" in done.stderr:
        raise ImportError("quantreg")
    seconds, *coef = map(float, done.stdout.split())
    return seconds, np.array(coef)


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


PEERS: dict[str, Callable[[Floats, Floats], Timing]] = {
    **{f"R {method}": functools.partial(quantreg, method) for method in ("br", "fn", "pfn")},
    **{f"pinball {method}": functools.partial(pinball, method) for method in ("br", "fn", "pfn")},
    "pyqreg2 ipm": functools.partial(pyqreg, False),
    "pyqreg2 pre": functools.partial(pyqreg, True),
    "statsmodels": statsmodels,
    "scikit-learn": scikit_learn,
    "palb": palb,
    "classic": classic,
}
