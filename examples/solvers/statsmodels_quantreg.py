"""pyl1 check --routine quantile --batch -- python examples/solvers/statsmodels_quantreg.py"""

from numpy import ndarray
from protocol import serve
from statsmodels.regression.quantile_regression import QuantReg


def quantile(X: ndarray, y: ndarray, tau: float, weights: ndarray) -> ndarray:
    if (weights != 1).any():
        raise NotImplementedError("QuantReg takes no weights")
    return QuantReg(y, X).fit(q=tau).params


if __name__ == "__main__":
    serve(quantile=quantile)
