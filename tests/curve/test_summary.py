"""A curve's summary."""

import numpy as np
import pytest

import pyl1

Y = np.random.default_rng(0).normal(size=100)


def test_a_constant_has_the_error_of_a_mean_and_its_doubts_are_notes():
    fit = pyl1.fit_curve(lambda x, height: height + 0 * x, np.arange(100), Y, [1], method="l2")
    with pytest.warns(pyl1.InferenceWarning, match="too few"):
        lines = fit.summary(runs=40).splitlines()
    name, *figures = lines[4].split()
    coef, error, lower, upper = map(float, figures)
    assert (name, coef, error) == ("height", pytest.approx(Y.mean(), abs=1e-6), pytest.approx(Y.std() / 10, rel=0.3))
    assert lower < coef < upper
    assert lines[-1].startswith("Note: 40 resamples are too few")
    for options, cause in [({"method": "nid"}, "only from method 'bootstrap'"), ({"run": 9}, "no option 'run'")]:
        with pytest.raises(pyl1.InputError, match=cause):
            fit.summary(**options)
