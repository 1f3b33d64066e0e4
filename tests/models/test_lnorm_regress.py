"""lnorm_regress, held to the examples and keywords of IMSL's manual."""

import numpy as np
import pytest

from pyl1 import datasets, lnorm_regress

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")
EXAMPLE = datasets.load("imsl-example2")


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (1, [0.5, 0.5, 6, 6.247627]),
        (1.5, [0.389580, 0.555032, 3.712153, 1.058666]),
        (2, [-0.125, 0.75, 2.936835, 1.4375]),
        (2.5, [-0.437925, 0.869055, 2.540117, 0.789389]),
    ],
)
@pytest.mark.parametrize("eps", [None, 0.001])
def test_the_manuals_example_2_as_recomputed(p, expected, eps):
    found = lnorm_regress(EXAMPLE.X, EXAMPLE.y, criterion="llp", p=p, eps=eps)
    assert [*found.coef, found.resid_norm, found.scale] == pytest.approx(expected, abs=1e-6)
    assert found.r_matrix.ravel() == pytest.approx([2.828427, 8.485281, 0, 3.464102], abs=1e-6)
    assert (found.rank, found.df, found.nmissing, found.sea, found.resid_max) == (2, 6, 0, None, None)


def test_lav_lmv_and_missing_rows():
    x, y = [*EXAMPLE.X[:, 0], np.nan, 1], [*EXAMPLE.y, 1, np.nan]
    lav, lmv = lnorm_regress(x, y), lnorm_regress(x, y, criterion="LMV", no_intercept=True)
    assert (lav.coef.tolist(), lav.sea, lav.nmissing, lav.residuals) == ([0.5, 0.5], 6, 2, None)
    # Rows (4, 5) and (2, 0) are the extremes: 5 - 4 b = 2 b.
    assert [*lmv.coef, lmv.resid_max] == pytest.approx([5 / 6, 5 / 3])
    assert np.isnan(lnorm_regress(x, y, criterion="llp", p=1.5).residuals).tolist() == [False] * 8 + [True] * 2


@pytest.mark.parametrize("p", [1, 1.2, 2, 3])
def test_a_weight_scales_its_row_and_a_frequency_repeats_it(p):
    draw = np.random.default_rng(4)
    x, y, weights, counts = draw.random(9), draw.random(9), draw.uniform(0.5, 9, 9), draw.integers(1, 4, 9)
    found = lnorm_regress(x, y, criterion="llp", p=p, weights=weights, frequencies=counts)
    table = np.repeat(np.column_stack([np.ones(9), x, y]) * np.sqrt(weights)[:, None], counts, axis=0)
    spelt = lnorm_regress(table[:, :2], table[:, 2], criterion="llp", p=p, no_intercept=True)
    for name in ("coef", "resid_norm", "scale", "df", "r_matrix"):
        assert getattr(found, name) == pytest.approx(getattr(spelt, name), rel=1e-6), name
    assert found.residuals == pytest.approx(y - found.coef[0] - found.coef[1] * x)


def test_a_zero_residual_does_not_collapse_the_scale():
    assert lnorm_regress([-1, -1, 0, 1, 1], [1, -1, 0, 1, -1], criterion="llp", p=1.5).scale == pytest.approx(
        0.8 / 0.25
    )


def test_the_tolerance_decides_dependence():
    x = np.arange(8.0)
    X = np.column_stack([x, x + 1e-4 * np.sin(x)])
    strict, loose = (lnorm_regress(X, EXAMPLE.y, criterion="llp", p=2, tolerance=t) for t in (None, 1e-6))
    assert (strict.rank, loose.rank, loose.coef[2], loose.r_matrix[2].tolist()) == (3, 2, 0, [0, 0, 0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({name: 0.5}, f"{name} goes with") for name in ("p", "eps", "tolerance", "weights", "frequencies")),
        ({"criterion": "llp"}, "needs p"),
        ({"criterion": "llp", "p": 0.9}, "at least 1"),
        ({"criterion": "llp", "p": 2, "eps": -1}, "eps"),
        ({"criterion": "llp", "p": 2, "frequencies": [-1] * 8}, "negative"),
        ({"criterion": "l2"}, "criterion"),
    ],
)
def test_keywords_that_do_not_go_together(options, cause):
    with pytest.raises(ValueError, match=cause):
        lnorm_regress(EXAMPLE.X, EXAMPLE.y, **options)
