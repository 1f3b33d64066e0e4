"""L1 and quantile regression as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("pyl1.sklearn needs scikit-learn 1.6 or later: pip install scikit-learn") from error

from ._base.inputs import Floats, real_number
from ._models import fit

__all__ = ["L1Regressor"]


class L1Regressor(RegressorMixin, BaseEstimator):
    """Least absolute deviations, or another quantile, with no penalty.

    Fitting sets `coef_`, `intercept_`, `objective_` and `n_iter_`. A column that depends on earlier ones gets
    coefficient 0 and a `pyl1.RankWarning`.
    """

    def __init__(self, quantile: float = 0.5, *, fit_intercept: bool = True) -> None:
        self.quantile = quantile
        self.fit_intercept = fit_intercept

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        X, y = validate_data(self, X, y, y_numeric=True, dtype=np.float64)
        quantile = real_number(self.quantile, "quantile")
        if not 0 < quantile < 1:
            raise ValueError(f"quantile must lie strictly between 0 and 1, not {self.quantile!r}")
        weights = np.full(len(y), sample_weight) if np.isscalar(sample_weight) else sample_weight
        found = fit(X, y, tau=quantile, weights=weights, intercept=self.fit_intercept)
        self.intercept_ = float(found.coef[0]) if self.fit_intercept else 0.0
        self.coef_ = found.coef[int(self.fit_intercept) :]
        self.objective_, self.n_iter_ = found.objective, found.iterations
        return self

    def predict(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False) @ self.coef_ + self.intercept_
