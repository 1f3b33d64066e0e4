"""pyl1 check --routine quantile --batch -- python examples/solvers/scikit_learn.py"""

from numpy import ndarray
from protocol import serve
from sklearn.linear_model import QuantileRegressor


def quantile(X: ndarray, y: ndarray, tau: float, weights: ndarray) -> ndarray:
    # By default it adds a penalty and an intercept.
    return QuantileRegressor(quantile=tau, alpha=0, fit_intercept=False).fit(X, y, sample_weight=weights).coef_


if __name__ == "__main__":
    serve(quantile=quantile)
