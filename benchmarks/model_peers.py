"""Each solver's call for a model. As in `peers.py`, a peer gets its design ready made, in the form that it likes best.

Each gives its time, and a row of coefficients for each tau or each resample.
"""

import functools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from models import Model
from peers import Timing, highs_on_the_dual, run_in_r
from scipy import sparse
from timing import SECONDS_OF_REPEATS, timed

import pyl1
from pyl1._base.inputs import Floats

Peer = Callable[[Model], Timing]
# A peer that takes only a dense design is left out past this many cells.
_MOST_DENSE_CELLS = 12_000_000


def ours(model: Model) -> Timing:
    """The whole call. For the bootstrap that includes the fit itself, and the doubts about its intervals."""
    X, y, penalty, taus, resamples = model
    if resamples:
        return timed(lambda: pyl1.fit(X, y).bootstrap(resamples).samples)
    return timed(lambda: np.array([fit.coef for fit in pyl1.fit(X, y, tau=taus, penalty=penalty or 0)]))


def _design(model: Model, is_dense: bool) -> tuple[Any, Floats]:
    """With the ones, and with a row for each penalty, which is right at the median."""
    rows, columns = model.X.shape
    design, y = sparse.hstack([sparse.csr_array(np.ones((rows, 1))), sparse.csr_array(model.X)], format="csr"), model.y
    if model.penalty:
        design = sparse.vstack([design, model.penalty * sparse.eye_array(columns, columns + 1, k=1)], format="csr")
        y = np.concatenate([y, np.zeros(columns)])
    return design.toarray(order="F") if is_dense else design, y


def quantreg(method: str, model: Model) -> Timing:
    design, y = _design(model, is_dense=False)
    with tempfile.NamedTemporaryFile() as file:
        header = [*design.shape, design.nnz, len(model.taus), model.resamples]
        np.concatenate([header, model.taus, y, design.data, design.indices + 1, design.indptr + 1]).tofile(file.name)
        seconds, coef = run_in_r(Path(__file__).with_name("quantreg_models.R"), file.name, method, SECONDS_OF_REPEATS)
    return seconds, coef.reshape(-1, design.shape[1])


def one_fit_at_a_time(solve: Callable[[Any, Floats, float], Floats], model: Model, is_dense: bool = True) -> Timing:
    design, y = _design(model, is_dense)
    if not model.resamples:
        return timed(lambda: np.array([solve(design, y, tau) for tau in model.taus]))
    draws = np.random.default_rng(0).integers(len(y), size=(model.resamples, len(y)))
    return timed(lambda: np.array([solve(np.asfortranarray(design[rows]), y[rows], 0.5) for rows in draws]))


def pinball(method: str, design: Floats, y: Floats, tau: float) -> Floats:
    from pinball.linear.solvers import get_solver

    return get_solver(method).solve(design, y, tau).coefficients


def pyqreg(preprocess: bool, design: Floats, y: Floats, tau: float) -> Floats:
    from pyqreg import QuantReg

    model = QuantReg(y, design)
    return model.fit_preproc_ipm(tau, np.random.default_rng(0)) if preprocess else model.fit_ipm(tau)


def highs(method: str, model: Model) -> Timing:
    return one_fit_at_a_time(functools.partial(highs_on_the_dual, method), model, is_dense=False)


def scikit_learn(model: Model) -> Timing:
    from sklearn.linear_model import QuantileRegressor

    regressor = QuantileRegressor(alpha=model.penalty / (2 * len(model.y)))
    seconds, _ = timed(lambda: regressor.fit(model.X, model.y))
    return seconds, np.append(regressor.intercept_, regressor.coef_)[None]


def peers_for(model: Model) -> dict[str, Peer]:
    """All that could be the fastest."""

    def in_r(*methods: str) -> dict[str, Peer]:
        return {f"R {method}": functools.partial(quantreg, method) for method in methods}

    def in_python(name: str, solve: Callable[..., Floats], setting: Any) -> dict[str, Peer]:
        return {name: functools.partial(one_fit_at_a_time, functools.partial(solve, setting))}

    preprocessing = in_python("pyqreg2 pre", pyqreg, True) | in_python("pinball pfn", pinball, "pfn")
    if model.resamples:
        return in_r("pwxy", "pxy") | preprocessing
    if len(model.taus) > 1:
        return in_r("pfnb", "qfnb") | preprocessing
    peers = in_r("sfn") | {f"HiGHS {method}": functools.partial(highs, method) for method in ("ds", "ipm")}
    peers["scikit-learn"] = scikit_learn
    if np.prod(model.X.shape) <= _MOST_DENSE_CELLS:
        peers |= in_r("fn") | in_python("pyqreg2 ipm", pyqreg, False) | in_python("pinball fn", pinball, "fn")
    return peers
