"""A sparse matrix of any format is checked before SciPy's compiled code, or ours, reads it."""

import numpy as np
import pytest
from scipy import sparse

import pyl1
from pyl1.sklearn import L1Regressor

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")

DENSE = np.array([[1.0, 0], [0, 1], [2, 0], [1, 3]])
Y = DENSE @ [2, 5]


def changing(name, change):
    return lambda X: setattr(X, name, change(getattr(X, name)))


DAMAGE = [
    ("csc", changing("indices", lambda rows: rows + 1), "row indices run from 1 to 4, but its 4 rows"),
    ("csr", changing("indices", lambda columns: columns - 1), "column indices run from -1"),
    ("csr", changing("indices", lambda columns: columns + 0.5), "must hold integers"),
    ("csr", changing("indptr", lambda pointers: pointers + 1), "must start at 0"),
    ("csr", changing("indptr", lambda pointers: pointers[[0, 2, 1, 3, 4]]), "never fall"),
    ("csc", changing("indptr", lambda pointers: 2 * pointers), "end within its 5 indices"),
    ("csc", changing("indptr", lambda pointers: pointers[:-1]), "its shape needs 3"),
    ("csc", changing("data", lambda data: data[:-1]), "5 indices, but data has length 4"),
    ("bsr", changing("indices", lambda blocks: blocks + 2), "block column indices"),
    ("bsr", changing("data", lambda data: np.ones((len(data), 3, 1))), "do not tile"),
    ("coo", changing("row", lambda rows: rows + 1), "row indices"),
    ("coo", changing("data", lambda data: data[:-1]), "5 indices"),
    ("dia", changing("offsets", lambda offsets: offsets[:-1]), "offsets, but data"),
    ("dia", changing("offsets", lambda offsets: 0 * offsets), "repeated"),
    ("dia", changing("offsets", lambda offsets: offsets.astype(np.int64) + 2**32), "far outside"),
    ("lil", lambda X: X.rows[0].append(1), "not as many indices as values"),
    ("lil", lambda X: X.rows[0].__setitem__(0, 2), "column indices"),
    ("lil", changing("rows", lambda rows: rows[:-1]), "a list for each"),
    ("dok", lambda X: X._dict.update({(4, 0): 1.0}), "row indices"),
]


@pytest.fixture(scope="module")
def uses():
    fit, model = pyl1.fit(DENSE, Y), L1Regressor().fit(DENSE, Y)
    return [
        lambda X: pyl1.fit(X, Y),
        lambda X: pyl1.fit_path(X, Y),
        lambda X: pyl1.exact.l1(X, Y),
        lambda X: pyl1.fit(DENSE, Y, intercept=False, constraints=(X, 0, 100)),
        lambda X: L1Regressor().fit(X, Y),
        fit.predict,
        model.predict,
    ]


@pytest.mark.parametrize(("layout", "damage", "cause"), DAMAGE)
def test_a_damaged_matrix_is_refused_everywhere(uses, layout, damage, cause):
    X = sparse.coo_array(DENSE).asformat(layout)
    damage(X)
    for use in uses:
        with pytest.raises(pyl1.InputError, match=f"damaged sparse matrix: .*{cause}"):
            use(X)


@pytest.mark.parametrize("layout", ["csr", "csc", "bsr", "coo", "dia", "lil", "dok"])
def test_a_sound_matrix_of_each_format_is_read(layout):
    fit = pyl1.fit(DENSE, Y)
    for kind in (sparse.coo_array, sparse.coo_matrix):
        assert fit.predict(kind(DENSE).asformat(layout)) == pytest.approx(Y)
        assert fit.predict(kind((1, 2)).asformat(layout)) == pytest.approx([0])


@pytest.mark.parametrize("layout", ["csr", "coo", "dok"])
def test_one_dimension_is_a_column_of_x_or_a_row_of_constraints(layout):
    x, slope = (sparse.coo_array(np.array(values)).asformat(layout) for values in ([0, 1, 2], [0, 1]))
    assert pyl1.fit(x, [1, 3, 5], constraints=(slope, 1, 1)).coef == pytest.approx([2, 1])
