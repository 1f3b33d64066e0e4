"""Nothing that the caller does to their arrays after a fit alters its results silently."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pyl1

ROWS = 20_000
LAZY_RESULTS = {
    "dual": lambda fit: fit.dual,
    "unique": lambda fit: fit.unique,
    "errors": lambda fit: fit.standard_errors("kernel"),
    "bootstrap": lambda fit: fit.bootstrap(2).samples,
    "exact": lambda fit: fit.exact(),
}


def data(rows=ROWS):
    random = np.random.default_rng(0)
    X = random.normal(size=(rows, 2))
    return X, X @ [3, 1] + random.normal(size=rows), random.uniform(1, 2, rows)


@pytest.mark.parametrize("result", ["dual", "errors"])
def test_weights_are_the_fits_own(result):
    X, y, weights = data()
    expected, fit = LAZY_RESULTS[result](pyl1.fit(X, y, weights=weights)), pyl1.fit(X, y, weights=weights)
    weights[:] = 7
    assert np.array_equal(LAZY_RESULTS[result](fit), expected)


@pytest.mark.parametrize("result", LAZY_RESULTS)
@pytest.mark.parametrize("layout", ["C", "F", "strided", "frame"])
@pytest.mark.parametrize("changed", ["X", "y"])
def test_a_change_of_one_bit_in_a_large_array_is_noticed(result, layout, changed):
    X, y, _ = data()
    X = np.repeat(X, 2, axis=1)[:, ::2] if layout == "strided" else np.array(X, order="C" if layout == "C" else "F")
    fit = pyl1.fit(pd.DataFrame(X, copy=False) if layout == "frame" else X, y)
    array = X[:, 1] if changed == "X" else y
    array[-1] = np.nextafter(array[-1], 0)
    with pytest.raises(pyl1.InputError, match=f"{changed} has been changed since the fit"):
        LAZY_RESULTS[result](fit)


@pytest.mark.filterwarnings("ignore::pyl1.RankWarning")
def test_a_change_that_moves_no_fitted_value_is_noticed():
    X, y, _ = data()
    X[:, 1] = X[:, 0]
    fit = pyl1.fit(X, y)
    X[:, 1] = y
    with pytest.raises(pyl1.InputError, match="changed since the fit"):
        fit.standard_errors()


@pytest.mark.filterwarnings("ignore::pyl1.RoundingWarning")
@pytest.mark.parametrize(
    "make", [np.array, lambda t: {"t": t}, lambda t: pd.DataFrame({"t": t, "z": t % 3 / 2}, copy=False)]
)
def test_the_exact_view_of_large_integers_is_a_copy(make):
    t = 2**60 + 4096 * np.arange(6) + [0, 1, 0, 3, 0, 1]
    X = t if make is np.array else make(t)
    fit, expected = pyl1.fit(X, [1, 3, 2, 5, 4, 9]), pyl1.exact.l1(X, [1, 3, 2, 5, 4, 9]).objective
    t[2] += 1000
    assert fit.exact().objective == expected


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda fit: pickle.loads(pickle.dumps(fit))])
def test_a_copy_of_a_fit_is_not_taken_for_a_change(duplicate):
    X, y, _ = data(2 * ROWS)
    fit = pyl1.fit(np.asfortranarray(X)[::2], y[::2])
    assert np.array_equal(duplicate(fit).dual, fit.dual)


def test_workers_see_a_memory_map_as_the_caller_does(tmp_path):
    X, y, _ = data()
    np.save(tmp_path / "X.npy", X.T.copy())
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r").T
    for rows in (slice(None), slice(None, None, -1)):
        fit = pyl1.fit(mapped[rows], y[rows])
        assert np.array_equal(fit.bootstrap(4, jobs=2).samples, fit.bootstrap(4, jobs=1).samples)


def test_a_fit_in_a_thread_that_outlives_the_main_one(tmp_path):
    script = """if True:
        import threading, numpy as np, pyl1
        def work():
            threading.main_thread().join()
            X = np.random.default_rng(0).normal(size=(600_000, 3))
            print(pyl1.fit(X, X @ [1, 2, 3] + np.arange(len(X)) % 3 - 1).coef.round(6) + 0)
        threading.Thread(target=work).start()
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("[0. 1. 2. 3.]", "")
