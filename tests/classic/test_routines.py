import math
import operator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from support import l1_objective, with_ones

import pyl1
from pyl1 import classic, datasets, golden
from pyl1._tools.verify.cross_check import trace_difference
from pyl1.classic._numbers import Extended
from pyl1.golden._random import random_cases

engines = pytest.mark.parametrize("engine", ["fortran", "python"])


@engines
@pytest.mark.parametrize(
    ("columns", "y", "expected"),
    [
        ([[8, 6, 0]], [1, 2, 2], 1),
        ([[8, 6, 0]], [4, 0, 4], "cycle"),
        ([[3, 2, 4, 2]], [4, 1, 1, 1], "not_finite"),
        ([[4, 0, 0]], [1, 3, 3], "out_of_bounds"),
        ([[2, 0, 4, 1], [8, 6, 2, 7]], [3, 5, 1, 5], 2),
        ([[1, 6, 4, 2], [6, 3, 4, 1]], [4, 4, 1, 4], "cycle"),
    ],
)
def test_the_listings_faults_are_kept(engine, columns, y, expected):
    X = np.transpose(columns)
    run = (classic.bl1s if len(columns) == 1 else classic.bl1)(X, y, engine=engine, precision="double")
    if isinstance(expected, str):
        assert run.status == expected
    else:
        assert run.status == "stopped"
        assert l1_objective(with_ones(X), y, run.coef) == pytest.approx(expected, abs=1e-13)


@engines
def test_kims_example_takes_the_listings_path(engine):
    kim = datasets.load("kim")
    run = classic.bl1(kim.X, kim.y, engine=engine, trace=True)
    assert (run.status, run.basis, run.iterations, run.coef.dtype) == ("stopped", (6, 4, 3), 5, np.float32)
    assert [step.iteration for step in run.trace] == [1, 2, 3, 4, 5]
    assert "stopped" in run._repr_html_()


def test_exact_arithmetic_reaches_kims_exact_minimum():
    kim = datasets.load("kim")
    run = classic.bl1(kim.exact_X, kim.exact_y, engine="python", precision="exact")
    assert l1_objective(with_ones(kim.exact_X), kim.exact_y, run.coef) == Fraction(
        3255875760755986331, 357017230979250000
    )


@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1"])
@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_twins_whole_trace_is_the_fortrans(fortran, routine, precision):
    for case in random_cases(routine, 140, seed=5):
        assert trace_difference(case.run(precision, "fortran"), case.run(precision, "python")) is None, case.id


@pytest.mark.parametrize(("bits", "precision"), [(24, "single"), (53, "double")])
def test_mpmath_at_ieee_widths_returns_the_listings_result(bits, precision):
    at_the_ends_of_the_range = {"scaled", "subnormal"}  # mpmath's exponent has no limit
    for vector in golden.load():
        if len(vector.y) >= 12 or at_the_ends_of_the_range & set(vector.tags):
            continue
        run, listing = vector.run(bits, "python"), vector.listing[precision]
        assert run.status == listing.status, vector.id
        if run.status == "stopped":
            assert (tuple(map(float, run.coef)), run.basis) == (listing.coef, listing.basis)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "lt", "le", "eq", "ge", "gt"])
def test_extended_rationals_follow_ieee(name):
    def extended(value):
        return Extended(Fraction(value) if value and math.isfinite(value) else value)

    values = [0.0, -0.0, 0.5, -0.5, 4.0, -4.0, math.inf, -math.inf, math.nan]
    operation = getattr(operator, name)
    for left in values:
        for right in values:
            with np.errstate(all="ignore"):
                expected = float(operation(np.float64(left), np.float64(right)))
            found = operation(extended(left), extended(right))
            assert repr(float(getattr(found, "value", found))) == repr(expected), (left, right)


def test_a_decimal_is_rounded_to_single_precision_once():
    just_past_halfway = "1.00000005960464477539062500000001"  # 1 + 2^-24 and a little
    assert classic.lwmed_run([just_past_halfway], [1]).coef[0] == 1 + 2.0**-23


@engines
def test_lwmed_returns_a_row_or_none(engine):
    assert classic.lwmed([5, 1, 3], [1, -1, 1], engine=engine) == 2
    assert classic.lwmed([1], [0], engine=engine) is None


@engines
def test_inputs_are_left_alone(engine):
    values, weights = np.array([3.0, 1.0, 2.0]), np.array([-1.0, -2.0, -3.0])
    classic.lwmed(values, weights, engine=engine, precision="double")
    classic.bl1s(values, weights, engine=engine, precision="double")
    assert (values.tolist(), weights.tolist()) == ([3, 1, 2], [-1, -2, -3])


def test_large_runs_from_several_threads_agree(fortran):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20_000, 3)), rng.normal(size=20_000)
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda _: classic.bl1(X, y, precision="double"), range(6)))
    assert {(run.status, run.coef.tobytes()) for run in runs} == {("stopped", runs[0].coef.tobytes())}


@engines
@pytest.mark.parametrize(
    ("X", "y", "options", "cause"),
    [
        ([], [], {}, "empty"),
        ([[], []], [1, 2], {}, "no columns"),
        ([[1, 2], [3], [4, 5]], [1, 2, 3], {}, "ragged"),
        ([[1, "a"], [3, 4], [4, 5]], [1, 2, 3], {}, "row 0, column 1: 'a' is not a number"),
        ([1, 2, 3j], [1, 2, 3], {}, "not a number"),
        ([1, 2, 3], [1, math.nan, 3], {}, "y at row 1: NaN"),
        ([1, 2, math.inf], [1, 2, 3], {}, "infinity"),
        ([1, 2, 1e300], [1, 2, 3], {}, "too large for single"),
        ([1, 2, 3], [1, 2], {}, "lengths differ"),
        ([[1, 2], [3, 4]], [1, 2], {}, "too few rows"),
        ([1, 2, 3], [1, 2, 3], {"start": 3}, "out of range"),
        ([1, 2, 3], [1, 2, 3], {"start": -1}, "out of range"),
        ([1, 2, 3], [1, 2, 3], {"start": 1.5}, "row numbers"),
        ([1, 2, 3], [1, 2, 3], {"start": [0, 1]}, "one row for each"),
        ([1, 2, 3], [1, 2, 3], {"precision": "half"}, "precision"),
        (None, [1, 2, 3], {}, "sequence of numbers"),
    ],
)
def test_bad_input_is_refused_by_name(engine, X, y, options, cause):
    with pytest.raises(ValueError, match=cause):
        classic.bl1(X, y, engine=engine, **options)


def test_other_misuse_is_refused_by_name():
    with pytest.raises(ValueError, match="engine='python'"):
        classic.bl1s([1, 2], [1, 2], precision="exact")
    with pytest.raises(ValueError, match="engine must be"):
        classic.bl1s([1, 2], [1, 2], engine="c")
    with pytest.raises(ValueError, match="one column"):
        classic.bl1s([[1, 2]] * 3, [1, 2, 3])
    with pytest.raises(ValueError, match="lengths differ"):
        classic.lwmed([1, 2], [1])


@pytest.mark.parametrize("engine", ["fortran", "python"])
def test_a_run_may_be_given_a_limit(engine):
    """The listing takes five iterations on Kim's data."""
    kim = datasets.load("kim")
    short, enough = (classic.bl1(kim.X, kim.y, engine=engine, max_iterations=limit) for limit in (3, 5))
    assert (short.status, short.coef, short.iterations) == ("unfinished", None, 3)
    assert (enough.status, enough.iterations) == ("stopped", 5)
    assert classic.bl1s([8, 6, 0], [4, 0, 4], engine=engine, max_iterations=10**12).status == "cycle"
    with pytest.raises(pyl1.InputError, match="max_iterations"):
        classic.bl1s([8, 6, 0], [4, 0, 4], max_iterations=0)
