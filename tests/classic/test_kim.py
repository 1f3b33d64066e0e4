import itertools

import mpmath
import numpy as np
import pytest
from support import highs_l1, with_ones

from pyl1 import classic, datasets, exact


@pytest.mark.parametrize("precision", ["double", 200])
def test_table_2_1_needs_the_corrected_data(precision):
    data = datasets.load("kim-corrected")
    run = classic.bkiml1(data.exact_X, data.exact_y, precision=precision)
    printed = [0, 7.651545, 8.752752, 9.042275, 9.101018, 9.118243, 9.121284]
    assert (run.status, run.iterations) == ("stopped", 6)
    assert [float(step.dual_objective) for step in run.trace] == pytest.approx(printed, abs=1e-4)
    assert list(map(float, run.trace[1].coef)) == pytest.approx([3.415632, -2.022338, 4.883875], abs=4e-4)
    as_printed = datasets.load("kim")
    assert exact.l1(as_printed.exact_X, as_printed.exact_y).objective < printed[-1]


@pytest.mark.parametrize("seed", range(20))
def test_the_papers_theorems(seed):
    X, y, coef, _ = datasets.generate(12 + 5 * seed, np.arange(2 + seed % 4) - 1.5, seed=seed, mean=5)
    run, design = classic.bkiml1(X, y), np.array(with_ones(X))
    minimum = np.abs(y - design @ coef).sum()
    for step in run.trace:
        assert np.abs(step.dual).max() < 1 and np.abs(step.dual @ design).max() < 1e-8  # Theorem 2.1
        assert step.dual_objective <= minimum <= step.objective + 1e-9  # Corollary 2.1
    assert all(one.dual_objective < next.dual_objective for one, next in itertools.pairwise(run.trace))  # Lemma 2.1
    assert run.status == "stopped"  # Theorem 2.2
    assert run.trace[-1].objective == pytest.approx(minimum, rel=1e-4)


def test_more_bits_give_more_digits():
    data = datasets.load("kim")
    run = classic.bkiml1(data.exact_X, data.exact_y, precision=400, delta="1e-70")
    with mpmath.workprec(400):
        assert abs(run.trace[-1].objective - mpmath.mpf(3255875760755986331) / 357017230979250000) < 1e-40


@pytest.mark.parametrize("precision", ["double", 100])
def test_named_statuses(precision):
    x, y = np.arange(6.0), [3, 1, 4, 1, 5, 9]
    assert classic.bkiml1(np.column_stack([x, 3 * x + 1]), y, precision=precision).status == "rank_deficient"
    assert classic.bkiml1([[1, 2], [3, 5]], [1, 2], precision=precision).status == "rank_deficient"
    short = classic.bkiml1(x, y, precision=precision, max_iterations=1, trace=False)
    assert (short.status, short.coef, [step.iteration for step in short.trace]) == ("not_converged", None, [1])


@pytest.mark.parametrize(
    ("options", "cause"), [({"alpha": 1}, "alpha"), ({"delta": 0}, "delta"), ({"precision": "exact"}, "precision")]
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        classic.bkiml1([1, 2, 3], [1, 3, 2], **options)


@pytest.mark.parametrize(("rows", "m"), [(3, 2), (4, 2), (9, 4), (30, 5), (31, 8)])
def test_the_generators_optimum_is_the_true_and_only_one(rows, m):
    X, y, coef, basis = datasets.generate(rows, np.arange(m) - 2, seed=rows, mean=10, spread=np.arange(1, m))
    best = exact.l1(X, y)
    assert (best.basis, best.unique) == (basis, True)
    assert np.abs(y - np.array(with_ones(X)) @ coef).sum() == pytest.approx(highs_l1(with_ones(X), y))
    assert coef == pytest.approx(best.coef, abs=1e-9)
