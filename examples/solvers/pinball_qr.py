"""pyl1 check --routine quantile --batch -- python examples/solvers/pinball_qr.py br|fn"""

import sys

from numpy import ndarray
from pinball import QuantileRegressor
from protocol import serve


def quantile(X: ndarray, y: ndarray, tau: float, weights: ndarray) -> ndarray:
    return QuantileRegressor(tau, method=sys.argv[1], fit_intercept=False).fit(X, y, sample_weight=weights).coef_


if __name__ == "__main__":
    serve(quantile=quantile)
