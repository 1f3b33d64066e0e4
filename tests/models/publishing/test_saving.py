"""A saved fit predicts what the live fit does, and a file can do nothing else."""

import builtins
import copy
import json
import math
import os

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyl1
from pyl1._models import save_fits, saving

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.RoundingWarning")

RANDOM, ROWS = np.random.default_rng(0), 180
DATA = pd.DataFrame(
    {
        "x": RANDOM.uniform(1, 9, ROWS),
        "z": RANDOM.normal(size=ROWS),
        "k": RANDOM.integers(1, 5, ROWS),
        "g": RANDOM.choice(["a", "b", "c"], ROWS),
        "one": "only",
        "firm": [f"f{row % 55}" for row in range(ROWS)],
        "flag": RANDOM.random(ROWS) < 0.5,
        "day": pd.Timestamp("2024-01-01 08:00") + pd.to_timedelta(RANDOM.integers(0, 10**7, ROWS), "s"),
        "stamp": 1_700_000_000_000_000_000 + RANDOM.integers(0, 1000, ROWS),
        "dose (mg)": RANDOM.random(ROWS),
        "y": RANDOM.normal(size=ROWS) + 10,
    }
)
DATA = DATA.assign(
    zoned=DATA.day.dt.tz_localize("UTC") + pd.to_timedelta(DATA.k, "h"),
    end=DATA.day + pd.to_timedelta(DATA.x, "D"),
    wait=pd.to_timedelta(DATA.z, "D"),
    band=pd.cut(DATA.x, 3),
    month=DATA.day.dt.normalize().map(lambda day: day.replace(day=1)).astype("category"),
)
NEW = DATA[:40].assign(x=DATA.x[:40].clip(2, 8).mask(DATA.k[:40] == 1), firm=DATA.firm[:40].mask(DATA.k[:40] == 2))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


def assert_same_bits(fit, new, path):
    fit.save(path)
    saved = pyl1.load(path)
    expected = fit.predict(new)
    assert np.isfinite(expected).any()
    np.testing.assert_array_equal(saved.predict(new), expected, strict=True)
    assert (saved.names, saved.coef.tolist(), saved.tau) == (fit.names, fit.coef.tolist(), fit.tau)


@pytest.mark.parametrize(
    "options",
    [{}, {"intercept": False}, {"tau": 0.9}, {"norm": 1.5}, {"norm": math.inf}, {"penalty": 2}, {"weights": DATA.k}],
    ids=lambda options: ",".join(options),
)
def test_arrays(path, options):
    X = DATA[["x", "z"]].to_numpy()
    assert_same_bits(pyl1.fit(X, DATA.y, **options), X[::2] * 1.1, path)


def test_a_sparse_matrix_and_no_matrix(path):
    X = sparse.random_array((ROWS, 30), density=0.2, rng=1)
    assert_same_bits(pyl1.fit(X, DATA.y), X, path)
    assert_same_bits(pyl1.fit(None, DATA.y), NEW, path)


@pytest.mark.parametrize("columns", ["x g flag day zoned wait band month one", "x firm g"])
@pytest.mark.parametrize("intercept", [True, False])
def test_frames(path, columns, intercept):
    assert_same_bits(pyl1.fit(DATA[columns.split()], DATA.y, intercept=intercept), NEW, path)


@pytest.mark.parametrize(
    "terms",
    [
        "1",
        "x * g * z + flag + `dose (mg)` + one + 2.5:k:x",
        "g:C(k) + x:g + band + month - 1",
        "log(x) + np.sqrt(x):exp(z) + I(x**2 / 3 - -z) + {x // 2 % 3} + exp10(z) + abs(z) + np.sin(2 * np.pi * x)",
        "I((g == 'a') & ~(x > 4)) + I(g.isin(['b', 'z']) * x) + np.where(z > 0, z, 0) + x.clip(upper=5)",
        "np.clip(x, 3, np.inf) + x.round(1) + z.abs() + x.between(3, 5) + I((z > 0).astype(int)) + np.maximum(x, 6)",
        "center(x):scale(z) + standardize(log(x)) + I(center(z)**2) + scale(k, center=False)",
        "poly(x, 3):g + poly(z, 2, raw=True) + poly(center(k), degree=1)",
        "bs(x, df=5) * g + bs(z, knots=[0], degree=1, include_intercept=True, extrapolation='clip')",
        "bs(x, df=4, include_intercept=True) + bs(z, df=2, degree=0) - 1",
        "cr(x, df=4, constraints='center'):z:k + cc(z, df=3) + cr(day, df=3)",
        "C(g, Treatment('b')):x + C(k, Sum) + C(flag, contr.helmert) + C(band, contr.poly) + C(one, Sum)",
        "C(g, levels=['c', 'a', 'b']) + C(x > 4) + C(np.where(z > 0, 'up', 'down')) + C(np.digitize(x, [3, 6]))",
        "C(g, [[1, 0], [0.3, 2], [-1, 1]]) + C(k, contr.diff):z + k",
        "I(end - day) + wait",
        "ns(x, df=3):g + ns(z, knots=[0], intercept=True) + sqrt(k) + bs(day, knots=[60, 30]) - 1",
        "C(k.map({1: 'u', 2: 'v', 3: 'v'})) + C(np.where(z > -1, x // 5, np.nan), Sum)",
        "g.map({'a': 1, 'b': 1, 'c': 2.5}) + C(k.map({1: 'u', 2: 'u', 3: 'v', 4: 'w'})) + np.where(z > -1, x, np.nan)",
        "C(np.digitize(k, [1, 3], right=True)) + C(g.map({'a': 'u', 'b': 'u', 'c': 'v'})):x",
        "firm + log(x) * g",
        "x:C(firm) + poly(z, 2) - 1",
        "I((stamp - 1700000000000000000) / 10):g + log(x):z + firm",
    ],
)
def test_formulas(path, terms):
    assert_same_bits(pyl1.fit_formula(f"log(y) ~ {terms}", DATA, missing="drop"), NEW, path)


def test_the_constants_of_a_context_are_saved_and_its_functions_are_known_by_what_they_are(path):
    context = {"cut": np.float64(4), "knots": [3, 5], "chosen": ["a"], "log": np.sqrt, "order": 2}
    fit = pyl1.fit_formula(
        "y ~ I(x > cut) + bs(x, knots=knots, degree=order) + g.isin(chosen) + log(k)", DATA, context=context
    )
    assert_same_bits(fit, NEW, path)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("log(x)", r"cannot hold log\(x\); work that out as a column"),
        ("g.str.upper()", r"cannot hold g.str.upper\(\)"),
        ("I(x - x.mean())", "depends on the other rows"),
    ],
)
def test_code_is_refused_at_saving_and_the_old_file_stays(path, term, cause):
    path.write_text("old")
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit_formula(f"y ~ {term}", DATA, context={"log": lambda x: x * x}).save(path)
    assert path.read_text() == "old"


def test_a_failed_write_leaves_the_old_file_and_no_other(path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space.*fit.json"):
        pyl1.fit(DATA.x, DATA.y).save(path)
    assert (path.read_text(), os.listdir(path.parent)) == ("old", ["fit.json"])


def test_a_list_predicts_a_column_for_each_tau(path):
    fits = pyl1.fit(DATA[["x", "g"]], DATA.y, tau=[0.75, 0.25])
    for some in (fits, fits[:1]):
        save_fits(some, path)
        np.testing.assert_array_equal(
            pyl1.load(path).predict(NEW), np.transpose([fit.predict(NEW) for fit in some]), strict=True
        )
    with pytest.raises(pyl1.InputError, match="the same terms"):
        save_fits([pyl1.fit_formula("y ~ center(x)", rows) for rows in (DATA, DATA[:50])], path)


def test_no_row_is_saved(path):
    pyl1.fit_formula("y ~ log(x) + z", DATA).save(path)
    assert not any(f"{value:.15f}"[:9] in path.read_text() for value in [*DATA.x, *DATA.y, *DATA.z])


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "fit.json"
    pyl1.fit_formula("y ~ I(x * 2) + g + day + poly(z, 2) + C(k, Sum) + bs(x, df=3) + cr(z, df=3)", DATA).save(path)
    return json.loads(path.read_text())


def changed(document, place, value, path):
    """With the field at that place replaced, or taken out if the value is Ellipsis."""
    document = owner = copy.deepcopy(document)
    for key in place[:-1]:
        owner = owner[key]
    if value is ...:
        del owner[place[-1]]
    else:
        owner[place[-1]] = value
    path.write_text(json.dumps(document))
    return path


def call(function, *arguments):
    return {"call": function, "of": [one if isinstance(one, dict) else {"constant": one} for one in arguments]}


def nested(function, depth, *others):
    return call(function, nested(function, depth - 1, *others), *others) if depth else {"variable": 0}


FACTOR = ("formula", "factors", 0)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (("version",), 2, "version 2, and this pyl1 reads up to version 1; upgrade"),
        (("version",), "1", "version must be a whole number"),
        (("format",), "pyl1-fit", "is not a saved fit"),
        (("formula",), ..., "formula is missing"),
        (("formula",), "y ~ open('ran', 'w')", "formula must be an object"),
        (("formula",), None, "names must be one for each column"),
        (("fits", 0, "coef", 0), math.nan, r"fits\[0\].coef must be finite"),
        (("fits", 0, "coef", 0), 10**500, r"fits\[0\].coef must be finite"),
        (("fits", 0, "coef", 0), ..., r"fits\[0\].coef must be a list of 16, not of 15"),
        (("fits", 0, "tau"), 1, "between 0 and 1"),
        (("variables", 1, "levels"), ["a", "a", "b"], "all different"),
        (("variables", 0, "degree"), 10**9, "1 to 30"),
        (("formula", "products", 0, "factors"), [0, 99], "places among the factors"),
        (("formula", "products", 0, "factors"), [0, 1], "one column for each name"),
        (("formula", "products", 0), ..., "those that the products use"),
        ((*FACTOR, "sparse"), True, "sparse only as indicators"),
        ((*FACTOR, "of"), call("eval", "open('ran', 'w')"), "one that this format has, not 'eval'"),
        ((*FACTOR, "of"), call("load", "ran"), "not 'load'"),
        ((*FACTOR, "of"), call("log", 1, 2), "a list of 1, not of 2"),
        ((*FACTOR, "of"), {"variable": -1}, "a whole number, 0 to"),
        ((*FACTOR, "of"), {"constant": "a" * 2000}, "short text"),
        ((*FACTOR, "of"), nested("negative", 160), "nested more than"),
        ((*FACTOR, "of"), nested("**", 3, 100), "modest degree"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused(document, path, place, value, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.load(changed(document, place, value, path))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "as JSON"),
        ('{"format": "pyl1-sa', "as JSON"),
        ("[" * 10**5, "as JSON"),
        ('{"a": 1, "a": 1}', "twice"),
        ("[]", "not a saved"),
    ],
    ids=range(5),
)
def test_what_is_not_a_document_is_refused(path, text, cause):
    path.write_text(text)
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.load(path)


def test_a_huge_file_is_neither_read_nor_written(path, monkeypatch):
    with path.open("wb") as file:
        file.truncate(257 << 20)
    with pytest.raises(pyl1.InputError, match="past the limit of 256 MB"):
        pyl1.load(path)
    monkeypatch.setattr(saving, "LIMIT_MB", 0)
    with pytest.raises(pyl1.InputError, match="cannot be saved: it would be past the limit"):
        pyl1.fit(DATA.x, DATA.y).save(path)


def test_an_expression_cannot_take_unbounded_time_or_memory(document, path):
    def predicted(expression):
        return pyl1.load(changed(document, FACTOR, {"kind": "number", "exact": False, "of": expression}, path)).predict(
            DATA[:1]
        )

    assert not np.isfinite(predicted(call("**", 9, call("**", 9, 99))))
    with pytest.raises(pyl1.InputError, match="takes numbers, not labels"):
        predicted(call("*", {"variable": 1}, 10**12))


def test_a_product_with_no_columns_cannot_hide_a_huge_one(document, path):
    first, formula = len(document["formula"]["factors"]), copy.deepcopy(document["formula"])
    factors = [{"kind": "powers", "degree": 2000}, {"kind": "indicators", "levels": [1], "reference": 0}]
    formula["factors"] += [factor | {"of": {"variable": 0}} for factor in factors]
    formula["products"].append({"scale": 1, "factors": [first, first, first, first + 1]})
    with pytest.raises(pyl1.InputError, match="no more entries than columns"):
        pyl1.load(changed(document, ("formula",), formula, path))


def places_in(value, place=()):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        if isinstance(key, str) or isinstance(item, dict) or key == 0:
            yield (*place, key)
            yield from places_in(item, (*place, key))


def test_any_field_that_is_spoilt_gives_an_input_error_and_runs_nothing(document, path, monkeypatch):
    new = {name: DATA[name].to_numpy()[:2] for name in ("x", "g", "day", "z", "k")}
    pyl1.load(changed(document, ("response",), "y", path)).predict(new)  # for its imports
    refused = 0
    with monkeypatch.context() as patch:
        for name in ("eval", "exec", "compile"):
            patch.setattr(builtins, name, None)
        for place in list(places_in(document)):
            for value in (..., "__import__('os')"):
                try:
                    pyl1.load(changed(document, place, value, path)).predict(new)
                except pyl1.InputError:
                    refused += 1
    assert refused > 200
