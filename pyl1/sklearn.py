"""L1 and quantile regression as a scikit-learn estimator."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("pyl1.sklearn needs scikit-learn 1.6 or later: pip install scikit-learn") from error

from ._base.inputs import Floats, real_number, unmasked
from ._base.matrices import is_sparse, stored_values
from ._data import is_frame, read_design, read_restrictions, require_aligned, require_sound
from ._models import estimator_of_norm, make_fit, restricted

__all__ = ["L1Regressor"]


class L1Regressor(RegressorMixin, BaseEstimator):
    """Least absolute deviations, or another quantile, with an L1 penalty if one is asked for.

    X may be sparse. A data frame is read as `pyl1.fit` reads it, so it may hold categories and dates. A column that
    depends on earlier ones, or that categories absorb, gets coefficient 0 and a `pyl1.RankWarning`.

    Parameters
    ----------
    quantile : float, default 0.5
        Strictly between 0 and 1.
    fit_intercept : bool, default True
        Whether to fit an intercept.
    alpha : float, default 0.0
        The penalty, on the scale of scikit-learn's QuantileRegressor, whose own default is 1. The fit minimises the
        weighted mean of the pinball loss, plus alpha times the sum of the coefficients' sizes.

    Attributes
    ----------
    coef_ : ndarray
        One for each of `names_`.
    names_ : list of str
        The design's columns. A categorical column has one for each category but the first.
    intercept_ : float
        0 if none was fitted.
    objective_ : float
        On the scale of `pyl1.fit`: what `alpha` describes, times twice the total weight.
    n_iter_ : int
        The solver's steps.

    Examples
    --------
    >>> from pyl1.sklearn import L1Regressor
    >>> L1Regressor().fit([[1], [2], [3], [4], [5]], [2, 4, 6, 8, 100]).coef_
    array([2.])
    """

    def __init__(self, quantile: float = 0.5, *, fit_intercept: bool = True, alpha: float = 0.0) -> None:
        self.quantile = quantile
        self.fit_intercept = fit_intercept
        self.alpha = alpha

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"alpha": 0.0} | state)  # one that was pickled without it

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array, sparse matrix or data frame
            One row for each sample, and one column for each feature.
        y : array or series
            The target.
        sample_weight : array, series or float, optional
            None may be negative. A row of weight zero takes no part.

        Returns
        -------
        L1Regressor
            Itself.

        Examples
        --------
        >>> from pyl1.sklearn import L1Regressor
        >>> L1Regressor().fit([[0], [0], [1]], [1, 2, 5], sample_weight=[1, 3, 1]).intercept_
        2.0
        """
        require_aligned(X=X, y=y, sample_weight=sample_weight)
        if _is_data_frame(X):
            validate_data(self, X, y, skip_check_array=True)
        else:
            X, y = validate_data(self, _as_array(X), unmasked(y), accept_sparse="csr", y_numeric=True, dtype=np.float64)
        quantile = real_number(self.quantile, "quantile")
        if not 0 < quantile < 1:
            raise ValueError(f"quantile must lie strictly between 0 and 1, not {self.quantile!r}")
        if not 0 <= (alpha := real_number(self.alpha, "alpha")) < np.inf:
            raise ValueError(f"alpha must be finite, and zero or more, not {self.alpha!r}")
        weights = np.full(len(y), sample_weight) if np.isscalar(sample_weight) else sample_weight
        design = read_design(X, y, weights, self.fit_intercept, "raise")
        total_weight = len(design.y) if design.weights is None else design.weights.sum()
        penalty = read_restrictions(design.encoding, design.intercept, float(2 * alpha * total_weight), None, None)
        found = make_fit(design, restricted(estimator_of_norm(1, quantile), penalty))
        self.intercept_ = float(found.coef[0]) if design.intercept else 0.0
        self.coef_ = found.coef[int(design.intercept) :]
        self.names_, self._encoding = list(design.encoding.names), design.encoding
        self.objective_, self.n_iter_ = found.objective, found.iterations
        return self

    def predict(self, X: Any) -> Floats:
        """The fitted quantile at new rows.

        Parameters
        ----------
        X : array, sparse matrix or data frame
            The same columns as in `fit`, in the same order.

        Returns
        -------
        ndarray
            One value a row.

        Examples
        --------
        >>> from pyl1.sklearn import L1Regressor
        >>> L1Regressor().fit([[1], [2], [3], [4], [5]], [2, 4, 6, 8, 100]).predict([[10]])
        array([20.])
        """
        check_is_fitted(self)
        encoding = getattr(self, "_encoding", None)  # there is none if coef_ was set by hand
        if encoding is None or not (_is_data_frame(X) or encoding.is_named):
            return validate_data(self, _as_array(X), accept_sparse="csr", reset=False) @ self.coef_ + self.intercept_
        validate_data(self, X, reset=False, skip_check_array=True)
        # scikit-learn has compared any names. Other labels, such as integers, mean nothing to it: it goes by position.
        if _is_data_frame(X):
            encoding = copy.copy(encoding)
            encoding.is_named = False
        rows = encoding.transform(X)
        if not np.isfinite(stored_values(rows)).all():
            raise ValueError("X has NaN or infinity; fill in or drop those rows first")
        return rows @ self.coef_ + self.intercept_


def _as_array(X: Any) -> Any:
    """Ready for scikit-learn, which would ignore a mask, and convert a sparse matrix without checking its indices."""
    if is_sparse(X):
        require_sound(X, "X")
    return unmasked(X)


def _is_data_frame(X: Any) -> bool:
    """scikit-learn takes no dict of columns."""
    return is_frame(X) and not isinstance(X, Mapping)
