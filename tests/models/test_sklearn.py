import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import QuantileRegressor
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, PolynomialFeatures
from sklearn.utils.estimator_checks import parametrize_with_checks

from pyl1.sklearn import L1Regressor

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@parametrize_with_checks([L1Regressor(), L1Regressor(alpha=0.01)])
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


@pytest.mark.parametrize("alpha", [0.002, 0.05, 1.0])
@pytest.mark.parametrize("width", [4, 120])
def test_alpha_is_that_of_the_quantile_regressor(alpha, width):
    draw = np.random.default_rng(2)
    X, weights = draw.standard_normal((60, width)), draw.integers(0, 4, 60)
    y = X[:, 0] + draw.standard_normal(60)
    ours, theirs = (
        m.fit(X, y, weights) for m in (L1Regressor(0.3, alpha=alpha), QuantileRegressor(quantile=0.3, alpha=alpha))
    )
    reached = [
        mean_pinball_loss(y, m.predict(X), sample_weight=weights, alpha=0.3) + alpha * np.abs(m.coef_).sum()
        for m in (ours, theirs)
    ]
    assert reached[0] == pytest.approx(reached[1], rel=1e-8)
    assert ours.objective_ == pytest.approx(2 * weights.sum() * reached[0])


def test_a_one_hot_encoder_of_many_levels():
    level, y = np.arange(9000)[:, None] % 3000, np.random.default_rng(0).standard_normal(9000)
    pipeline = make_pipeline(OneHotEncoder(), L1Regressor()).fit(level, y)
    assert pipeline.predict(level[:3000]) == pytest.approx(np.median(y.reshape(3, 3000), axis=0), abs=1e-14)


@pytest.mark.filterwarnings("ignore:X (does not have valid|has) feature names")
@pytest.mark.parametrize("fitted", [[0, 1], ["a", "b"], ["0", "1"]])
@pytest.mark.parametrize("new", [[1, 0], [5, 7]])
def test_columns_labelled_with_integers_go_by_position(fitted, new):
    X = np.array([[0, 0], [1, 0], [0, 1], [2, 3]])
    model = L1Regressor().fit(pd.DataFrame(X, columns=fitted), X @ [1, 10])
    assert model.predict(pd.DataFrame([[2, 3]], columns=new)) == pytest.approx([32])
