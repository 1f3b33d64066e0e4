"""The mended routines against exact optima, and the twin against the Fortran."""

import doctest
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import highs_l1, l1_objective, with_ones

from evidence.mutation.undone_mends import edited_twin
from pyl1 import InputError, datasets, exact, golden, mended
from pyl1._tools.verify.mended import first_difference
from pyl1.golden._safeguards import safeguard_cases
from pyl1.mended import _routines

ENGINES = [("fortran", "double"), ("fortran", "single"), ("python", "double"), ("python", "exact"), ("python", 80)]
AWKWARD = {
    "one row": ([[3, 4]], [7], 0),
    "no predictor": (np.zeros((3, 0)), [1, 2, 5], 4),
    "fewer rows than columns": ([[1, 2, 3, 4], [2, 0, 1, 9]], [5, -1], 0),
    "a constant column": ([[2], [2], [2], [2]], [0, 1, 4, 9], 12),
    "a column of zeros": ([[0, 8], [0, 6], [0, 0]], [1, 2, 2], 0.75),
    "a doubled column": ([[8, 16], [6, 12], [0, 0]], [1, 2, 2], 0.75),
    "repeated rows": ([[8], [6], [0]] * 4, [1, 2, 2] * 4, 3),
    "every y alike": ([[1, 5], [2, 3], [4, 4], [0, 0]], [6, 6, 6, 6], 0),
}


@st.composite
def tied_tables(draw):
    columns = draw(st.integers(1, 4))
    row = st.lists(st.integers(-1, 2), min_size=columns + 1, max_size=columns + 1)
    table = np.array(draw(st.lists(row, min_size=1, max_size=16)))
    return table[:, :-1], table[:, -1]


def assert_proved(X, y, run, tolerance=0):
    """By weak duality alone."""
    design, y = np.array(with_ones(X) if np.size(X) else [[1]] * len(y), dtype=object), np.array(y, dtype=object)
    dual, coef = (np.array([Fraction(str(v)) for v in part]) for part in (run.dual, run.coef))
    assert run.status == "optimal"
    assert abs(dual).max() <= 1
    assert abs(dual @ design).max() <= tolerance
    assert abs(l1_objective(design, y, coef) - Fraction(dual @ y)) <= tolerance


@pytest.mark.parametrize(("engine", "precision"), ENGINES)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_are_solved_and_proved(name, engine, precision, fortran):
    X, y, minimum = AWKWARD[name]
    run, tolerance = mended.bl1(X, y, engine=engine, precision=precision), 1e-5 if precision == "single" else 1e-13
    assert_proved(X, y, run, tolerance)
    assert np.array(run.dual, dtype=float) @ y == pytest.approx(minimum, abs=tolerance)


@settings(max_examples=60)
@given(tied_tables())
def test_in_exact_arithmetic_the_proof_is_exact(table):
    run = mended.bl1(*table, engine="python", precision="exact", trace=True)
    assert_proved(*table, run)
    assert len(run.basis) == np.linalg.matrix_rank(with_ones(table[0]))
    assert [step.iteration for step in run.trace] == list(range(1, run.iterations + 1))
    assert set(run.trace[-1].basis) == set(run.basis)


@pytest.mark.parametrize("name", datasets.names())
def test_the_papers_data_in_rationals_and_at_many_bits(name):
    data = datasets.load(name)
    X, y = data.exact_X, data.exact_y
    minimum = exact.l1(X, y).objective
    assert l1_objective(with_ones(X), y, mended.bl1(X, y, engine="python", precision="exact").coef) == minimum
    if len(y) < 20:
        run = mended.bl1(X, y, engine="python", precision=200)
        assert run.status == "optimal"
        assert l1_objective(with_ones(X), y, [mpmath.nstr(b, 60) for b in run.coef]) - minimum < 1e-50


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1"])
def test_the_twin_has_the_fortrans_bits_at_every_step(routine, precision, fortran):
    small = [vector for vector in golden.load(routine) if "large" not in vector.tags]
    for case in (*small, *safeguard_cases(routine, precision)):
        runs = (case.run_mended(precision, engine, trace=True) for engine in ("fortran", "python"))
        assert first_difference(*runs) is None, case.id


@pytest.mark.parametrize("kind", ["normal", "integers", "indicators"])
def test_larger_problems_agree_with_highs(kind, fortran):
    draw = np.random.default_rng(7)
    X = {"normal": draw.normal(size=(600, 12)), "integers": draw.integers(0, 3, (600, 12))}.get(kind)
    X = np.eye(12)[draw.integers(12, size=600)] if X is None else X
    y = X.sum(axis=1) + draw.integers(-2, 3, 600)
    run = mended.bl1(X, y)
    assert_proved(X, y.tolist(), run, 1e-10)
    assert run.dual @ y == pytest.approx(highs_l1(with_ones(X), y), rel=1e-9)


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-300, 1e-290), (1e300, 1e305), (1e-150, 1e150)])
def test_units_do_not_matter(x_unit, y_unit, fortran):
    run = mended.bl1s(np.array([8, 6, 0]) * x_unit, np.array([1, 2, 2]) * y_unit)
    assert run.status == "optimal"
    assert run.coef == pytest.approx([2 * y_unit, -0.125 * y_unit / x_unit], rel=1e-14, abs=0)


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-300, 1e300), (1e300, 1e-300)])
def test_a_slope_that_no_double_holds_is_unproved(x_unit, y_unit, fortran):
    assert mended.bl1s(np.array([8, 6, 0]) * x_unit, np.array([1, 2, 2]) * y_unit).status == "unproved"


@pytest.mark.parametrize("engine", ["fortran", "python"])
@pytest.mark.parametrize(
    ("X", "y", "precision"),
    [
        ([[0, 0], [1, 0], [0, 1], [1e16, 1e16], [1e16, 1e16]], [0, 1, -1, 1, -1], "double"),
        ([[0, 0], [1, 0], [0, 1], [9999999, 9999999], [9999999, 9999999]], [0, 1, -1, 1, -1], "single"),
        ([[1e20], [2], [0]], [2e20, 5, 0], "double"),
        ([[0, 1], [2, 0], [0, 0], [0, 0]], [1e20, 5, 0, 2], "double"),
        ([[1e20], [6], [5], [4], [0], [1]], [1e20, 12, 5, 4, 7, 9], "double"),
        ([[1], [0], [0], [0]], [1e300, 1e-30, 2e-30, 3e-30], "double"),
        ([[0, 0], [1e-30, 0], [2e-30, 0], [1e300, 1e300]], [0, 1, 2, 0], "double"),
    ],
)
def test_a_few_huge_entries_never_get_a_poor_fit_called_optimal(X, y, precision, engine, fortran):
    run = mended.bl1(X, y, precision=precision, engine=engine)
    objective = l1_objective(with_ones(X), y, run.coef.tolist())
    assert run.status == "unproved" or objective <= exact.l1(X, y).objective * Fraction(1001, 1000)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_column_computed_from_others_is_dependent(precision, fortran):
    draw = np.random.default_rng(5)
    X, y = draw.normal(size=(200, 2)) * (draw.random((200, 2)) < 0.7), draw.normal(size=200)
    run = mended.bl1(np.column_stack([X, X @ [0.1, 0.7]]), y, precision=precision)
    assert (run.status, run.coef[3]) == ("optimal", 0)
    assert abs(y - run.coef[0] - X @ run.coef[1:3]).sum() == pytest.approx(highs_l1(with_ones(X), y), rel=1e-6)


@pytest.mark.parametrize(
    "edit",
    [
        (
            "            descend()\n",
            "            dual[:] = merge(1, 0, residual > zero) - merge(1, 0, residual < zero)\n",
        ),
        ("coef[:] = scale(fit, y_shift - shifts)", "coef[:] = scale(fit, y_shift - shifts) * (1 + 1e-11)"),
        ("if not largest > noise * absolute_dot(spans, inverse[:, k]):", "if k == m:"),
    ],
    ids=["no descent", "coefficients a little off", "a column dropped"],
)
def test_the_certificate_catches_a_planted_wrong_answer(edit):
    draw = np.random.default_rng(3)
    X, y = draw.normal(size=(40, 5)), draw.normal(size=40)
    statuses = [edited_twin(edits, "double").regression("bl1", X, y, 0, False).status for edits in ([], [edit])]
    assert statuses == [0, 1]


def test_a_median_that_is_wrong_is_unproved():
    twin = edited_twin([("median = heavier", "pass")], "double")
    assert twin.median(np.array([0.0, 1, 2]), np.array([3.0, 2, 2]))[:2] == (1, 1)


@pytest.mark.parametrize("engine", ["fortran", "python"])
@pytest.mark.parametrize(
    ("values", "weights", "row"),
    [
        ([0, 1], [2, 1], 0),
        ([0, -1], [2, -3], 1),
        ([5, 7], [0, 0], 0),
        ([1, 2, 3], [1e308, 1e308, 1e308], 1),
        ([1, 2, 3, 4], [1e20, 1, 2, 1e20], 2),
    ],
)
def test_medians(values, weights, row, engine, fortran):
    assert mended.lwmed(values, weights, engine=engine) == row


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mended.bl1([[1], [np.nan]], [1, 2]), "row 1"),
        (lambda: mended.bl1([[1], [2]], [1, 2, 3]), "3"),
        (lambda: mended.bl1([], []), "empty"),
        (lambda: mended.bl1s([[1, 2]], [1]), "one column"),
        (lambda: mended.bl1(np.zeros((1, 2001)), [1]), "limit"),
        (lambda: mended.bl1([1], [1], precision="exact"), "engine='python'"),
        (lambda: mended.bl1([1], [1e39], precision="single"), "too large"),
        (lambda: mended.bl1([1], [1], trace="all"), "rows"),
        (lambda: mended.lwmed([1, 2], [1, np.inf]), "row 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_calls_share_no_state_and_leave_their_input_alone(fortran):
    draw = np.random.default_rng(0)
    X, y = np.asfortranarray(draw.integers(0, 4, (2000, 4)), dtype=float), draw.normal(size=2000)
    kept = X.copy(), y.copy()
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: mended.bl1(X, y).dual.tobytes(), range(12)))) == 1
    assert (kept[0] == X).all() and (y == kept[1]).all()


def test_the_docstrings_examples(fortran):
    results = doctest.testmod(_routines)
    assert results.attempted and not results.failed
