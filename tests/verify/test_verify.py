import doctest
import json
import multiprocessing
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest
from support import DOCTEST_FLAGS, ROOT, commands_shown

import pyl1
from pyl1 import golden, mended
from pyl1._base.workers import results_in_order
from pyl1._tools.verify import methods, verify
from pyl1.classic._twin import bl1, lwmed


def test_the_verdicts_on_the_papers_data(cli, monkeypatch):
    runs = []

    def verify_once(*arguments):
        runs[:] = runs or [verify(*arguments)]
        return runs[0]

    monkeypatch.setattr("pyl1._cli.verify.verify", verify_once)
    result, as_text = cli("verify", "--json"), cli("verify")
    if "fortran" in runs[0].sources:
        shown = dict(commands_shown(ROOT / "README.md"))["scripts/run verify"]
        assert doctest.OutputChecker().check_output(shown, as_text.err + as_text.out, DOCTEST_FLAGS), as_text.out
    verdicts = {entry["name"]: entry["verdict"]["double"] for entry in result.json["datasets"]}
    assert result.status == 0
    assert {name: verdict for name, verdict in verdicts.items() if verdict != "optimal"} == {
        "castillo-12-quadratic": "published code prints NaN or infinity",
        "castillo-table3-quadratic": "published code never stops",
        "castillo-table4-quadratic": "published code never stops",
        "castillo-table9-quadratic": "published code never stops",
    }
    assert len(verdicts) == 11
    assert result.json["mended_verdicts"]["double"] == {"optimal": len(golden.load())}
    for entry in result.json["datasets"]:
        assert entry["mended"]["double"]["objective"] == pytest.approx(float(Fraction(entry["minimum"])), rel=1e-12)
    assert result.json["abridged"] == [vector.id for vector in golden.load() if "large" in vector.tags]
    assert all(entry["excess"].get("double", 0) < 1e-12 for entry in result.json["datasets"])


def flip_last_bit(vector):
    coef = vector["listing"]["single"]["coef"]
    coef[0] = f"{int(coef[0], 16) ^ 1:08x}"


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (flip_last_bit, "coefficient bits"),
        (lambda vector: vector["listing"]["double"].update(iterations=6), "5 iterations against 6"),
        (lambda vector: vector["listing"]["double"].update(steps=[]), "recorded steps"),
        (lambda vector: vector["y"].__setitem__(0, "38.6"), "certificate"),
        (lambda vector: vector["optimum"].update(objective="9"), "certificate"),
        (lambda vector: vector["optimum"].update(unique=False), "uniqueness"),
        (lambda vector: vector["optimum"].update(basis=[1, 2, 3]), "mpmath"),
    ],
)
def test_a_tampered_vector_fails(cli, tmp_path, tamper, message):
    folder = shutil.copytree(ROOT / "golden/vectors", tmp_path / "vectors")
    for path in folder.iterdir():
        document = json.loads(path.read_text())
        del document["vectors"][1:]
        if document["vectors"][0]["id"] == "bl1-kim":
            tamper(document["vectors"][0])
        path.write_text(json.dumps(document))
    result = cli("verify", "--vectors", folder)
    assert result.status == 1
    assert "bl1-kim: " in result.out
    assert message in result.out


@pytest.mark.parametrize("routine", ["quantile", "minimax"])
@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (lambda vector: vector["y"].__setitem__(vector["optimum"]["basis"][0] - 1, "99"), "certificate"),
        (lambda vector: vector.update(weights=["0.5"] * len(vector["y"])), "certificate"),
        (lambda vector: vector["optimum"]["dual"].pop(), "certificate"),
        (lambda vector: vector["optimum"].update(basis=[1, 1, 1]), "basis"),
        (lambda vector: vector["optimum"].update(unique=not vector["optimum"]["unique"]), "uniqueness"),
        (lambda vector: vector.update(tags=["extreme"]), "against its tag"),
    ],
)
def test_a_tampered_general_vector_fails(cli, tmp_path, routine, tamper, message):
    folder = shutil.copytree(ROOT / "tests/released/vectors-1", tmp_path / "vectors")
    document = json.loads((ROOT / f"golden/vectors/{routine}.json").read_text())
    del document["vectors"][1:]
    tamper(document["vectors"][0])
    (folder / f"{routine}.json").write_text(json.dumps(document))
    (found,) = cli("verify", "--vectors", folder, "--json").json["disagreements"]
    assert found.startswith(routine) and message in found


def few_vectors(tmp_path, tamper):
    """A folder with a small vector of each routine, and one large one."""
    for path in (ROOT / "golden/vectors").iterdir():
        document = json.loads(path.read_text())
        if path.stem == "bl1s-built":
            document["vectors"] = [vector for vector in document["vectors"] if vector["id"] == "bl1s-1000-rows"]
            tamper(document["vectors"][0])
        del document["vectors"][1:]
        if path.stem not in ("lwmed-built", "bl1-built"):
            (tmp_path / path.name).write_text(json.dumps(document))
    return tmp_path


def flip_a_sign(vector):
    dual = vector["optimum"]["dual"]
    dual["signs"] = f"{int(dual['signs'][0], 16) ^ 1:x}{dual['signs'][1:]}"


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (flip_last_bit, "coefficient bits"),
        (flip_a_sign, "certificate"),
        (lambda vector: vector["recipe"].update(seed=2), "certificate"),
        (lambda vector: vector["optimum"].update(unique=False), "uniqueness"),
        (lambda vector: vector["optimum"].update(basis=[1, 2]), "mpmath"),
    ],
)
def test_a_tampered_large_vector_fails_without_the_slow_checks(cli, tmp_path, fortran, tamper, message):
    result = cli("verify", "--vectors", few_vectors(tmp_path, tamper))
    assert result.status == 1
    assert message in result.out


def test_the_twin_meets_large_vectors_only_when_asked(cli, tmp_path, fortran, monkeypatch):
    folder = few_vectors(tmp_path, lambda vector: None)
    assert cli("verify", "--vectors", folder, "--large").status == 0
    monkeypatch.setattr(lwmed, "span", lambda first, last: range(first, min(last, 255) + 1))
    quick, slow = cli("verify", "--vectors", folder), cli("verify", "--vectors", folder, "--large")
    assert (quick.status, slow.status) == (0, 1)
    assert "were run in Fortran alone" in quick.out


def reciprocal_division(first, last, divisor, column):
    for row in range(first, last + 1):
        column[row] = column[row] * (1 / divisor[row])


@pytest.mark.parametrize(("module", "name", "broken"), [(bl1, "col3", reciprocal_division), (lwmed, "zero", None)])
def test_a_broken_twin_fails(cli, monkeypatch, module, name, broken):
    monkeypatch.setattr(module, name, broken)
    some = golden.load("bl1")[:8]
    monkeypatch.setattr(golden, "load", lambda routine=None, folder=None: [] if routine else some)
    result = cli("verify")
    assert result.status == 1
    assert "FAILED" in result.out


def test_bad_usage_gets_one_line(cli):
    assert cli("verify", "--precision", "half").refused("--precision")
    assert cli("nothing").refused("No such command")


@pytest.mark.parametrize("name", methods.NAMES[1:])
def test_another_method_that_misses_the_optimum_fails(monkeypatch, name):
    monkeypatch.setitem(methods._METHODS, name, lambda X, y: pyl1.fit(X, y, tau=0.2))
    kim = next(vector for vector in golden.load("bl1") if vector.id == "bl1-kim")
    assert verify([kim]).disagreements == [f"bl1-kim: {name} misses the optimum"]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda run, engine: replace(run, coef=run.coef * 1.01), "mended: it says optimal, but"),
        (lambda run, engine: replace(run, status="unproved"), "mended: unproved"),
        (lambda run, engine: replace(run, dual=-run.dual) if engine == "python" else run, "bits of the dual"),
        (lambda run, engine: replace(run, trace=run.trace[::-1]) if engine == "python" else run, "at iteration 1"),
    ],
)
def test_a_broken_mended_routine_fails(cli, monkeypatch, fortran, wrong, message):
    right, kim = mended.bl1, [vector for vector in golden.load("bl1") if vector.id == "bl1-kim"]
    monkeypatch.setattr(mended, "bl1", lambda *data, **options: wrong(right(*data, **options), options["engine"]))
    monkeypatch.setattr(golden, "load", lambda routine=None, folder=None: [] if routine else kim)
    result = cli("verify")
    assert result.status == 1
    assert message in result.out


def test_the_workers_return_every_result_in_order_and_pass_on_an_error():
    others = set(multiprocessing.active_children())
    assert list(results_in_order(lambda place: place**2, 101)) == [place**2 for place in range(101)]
    with pytest.raises(ZeroDivisionError):
        list(results_in_order(lambda place: 1 / (place - 70), 101))
    assert set(multiprocessing.active_children()) <= others


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda vector: vector["optimum"].update(basis=[float("inf"), 1, 2]), "infinity"),
        (lambda vector: vector["optimum"].update(basis=[1.5, 2, 3]), "not whole"),
        (lambda vector: vector["X"][1].pop(), "ragged"),
        (lambda vector: vector["y"].pop(), "y has"),
        (lambda vector: vector["y"].__setitem__(2, "n/a"), "y at row 2"),
    ],
)
def test_a_damaged_vector_is_refused_by_its_number(cli, tmp_path, damage, cause):
    path = few_vectors(tmp_path, lambda vector: None) / "bl1.json"
    document = json.loads(path.read_text())
    damage(document["vectors"][0])
    path.write_text(json.dumps(document))
    result = cli("verify", "--vectors", tmp_path)
    assert result.refused("bl1.json: vector 1 is malformed") and cause in result.err
