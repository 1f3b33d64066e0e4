import numpy as np
import pytest
from sklearn.linear_model import QuantileRegressor
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures
from sklearn.utils.estimator_checks import parametrize_with_checks

from pyl1.sklearn import L1Regressor

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@parametrize_with_checks([L1Regressor()])
def test_estimator_checks(estimator, check):
    check(estimator)


def test_it_agrees_with_the_unpenalised_quantile_regressor():
    X, y, weights = np.split(np.random.default_rng(0).random((80, 5)), [3, 4], axis=1)
    ours, theirs = (
        m.fit(X, y[:, 0], weights[:, 0]) for m in (L1Regressor(0.3), QuantileRegressor(quantile=0.3, alpha=0))
    )
    assert [ours.intercept_, *ours.coef_] == pytest.approx([theirs.intercept_, *theirs.coef_], abs=1e-8)


def test_a_grid_search_over_a_pipeline():
    draw = np.random.default_rng(1)
    x = draw.uniform(-1, 1, (200, 1))
    pipeline = make_pipeline(PolynomialFeatures(include_bias=False), L1Regressor())
    grid = {"polynomialfeatures__degree": [1, 2], "l1regressor__quantile": [0.1, 0.5]}
    search = GridSearchCV(pipeline, grid, scoring="neg_mean_absolute_error").fit(
        x, x[:, 0] ** 2 + draw.normal(0, 0.1, 200)
    )
    assert search.best_params_ == {"polynomialfeatures__degree": 2, "l1regressor__quantile": 0.5}
