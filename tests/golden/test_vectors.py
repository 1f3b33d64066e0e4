import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction

import jsonschema
import pytest
from support import ROOT

from pyl1 import datasets, golden
from pyl1.golden._internal import DIFFICULTIES, altered, difficulty, kinds_of, make_case, why_extreme


def test_the_files_follow_their_schema():
    schema = json.loads((ROOT / "golden/schema.json").read_text())
    documents = {path.stem: json.loads(path.read_text()) for path in (ROOT / "golden/vectors").iterdir()}
    for document in documents.values():
        jsonschema.Draft202012Validator(schema).validate(document)
    assert [documents[routine]["version"] for routine in ("lwmed", "bl1s", "bl1")] == [1, 1, 1]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(documents["lwmed-built"] | {"version": 1}, schema)


def test_a_folder_of_version_1_loads_whole(tmp_path):
    shutil.copy(ROOT / "golden/vectors/bl1s.json", tmp_path)
    plain = [vector for vector in golden.load("bl1s") if not {"recipe", "long"} & set(vector.tags)]
    assert golden.load("bl1s", folder=tmp_path) == plain


def test_the_sizes_reach_the_listings_own_and_beyond():
    shapes = {routine: [vector.shape for vector in golden.load(routine)] for routine in ("lwmed", "bl1s", "bl1")}
    assert {(1000, 4), (1000, 5), (100, 20)} <= set(shapes["bl1"])
    assert all(max(own)[0] > 65_536 for own in shapes.values())
    for vector in golden.load():
        assert ("large" in vector.tags) == (vector.shape[0] >= 1000 or vector.shape[1] >= 20)


def built_entry(id):
    document = json.loads((ROOT / f"golden/vectors/{id.partition('-')[0]}-built.json").read_text())
    return next(entry for entry in document["vectors"] if entry["id"] == id)


@pytest.mark.parametrize("id", ["bl1-300-rows", "bl1-1000-by-5"])
def test_a_recipe_and_a_packed_dual_mean_what_the_schema_says(id):
    entry, vector = built_entry(id), next(vector for vector in golden.load("bl1") if vector.id == id)
    recipe, dual = entry["recipe"], entry["optimum"]["dual"]
    state, rows = recipe["seed"], []

    def draw(reach):
        nonlocal state
        state = state * 48271 % 2147483647
        return state % (2 * reach + 1) - reach

    for _ in range(recipe["rows"]):
        x = [draw(recipe["reach"]) for _ in recipe["coef"][1:]]
        y = sum(b * value for b, value in zip(recipe["coef"], [1, *x], strict=True)) + draw(recipe["noise"])
        rows.append([Fraction(value, 10 ** recipe["decimals"]) for value in (*x, y)])
    rows += [list(map(Fraction, row)) for row in recipe["last_rows"]]
    assert [list(map(Fraction, (*x, y))) for x, y in zip(vector.X, vector.y, strict=True)] == rows
    bits = "".join(f"{byte:08b}" for byte in bytes.fromhex(dual["signs"]))
    d = [Fraction(dual["others"].get(str(row + 1), 2 * int(bits[row]) - 1)) for row in range(len(rows))]
    assert tuple(d) == vector.optimum.dual
    assert sum(multiplier * row[-1] for multiplier, row in zip(d, rows, strict=True)) == vector.optimum.objective


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda entry: entry["recipe"].update(rows=10**9), "past the limit"),
        (lambda entry: entry["recipe"].update(rows=5), "not those of 8 rows"),
        (lambda entry: entry["recipe"].update(seed=0), "seed"),
        (lambda entry: entry["recipe"].update(last_rows=[["1"]]), "as many numbers"),
        (lambda entry: entry["recipe"].pop("noise"), "lacks 'noise'"),
        (lambda entry: entry.update(y=["1"]), "both a recipe and data"),
        (lambda entry: entry["optimum"]["dual"]["others"].update({"0": "1"}), "names row 0"),
    ],
)
def test_a_damaged_recipe_is_refused(tmp_path, damage, cause):
    damage(entry := built_entry("bl1-300-rows"))
    (tmp_path / "bl1.json").write_text(json.dumps({"format": "pyl1-vectors", "version": 2, "vectors": [entry]}))
    with pytest.raises(ValueError, match=cause):
        golden.load("bl1", folder=tmp_path)


def test_the_list_names_its_format_and_the_export_leaves_out_by_tag(cli):
    listed = cli("golden", "list", "--routine", "lwmed", "--json").json
    assert (listed["format"], listed["version"]) == ("pyl1-golden-list", 1)
    exported = cli("golden", "export", "--routine", "lwmed", "--skip-tag", "large").out
    small = [entry["id"] for entry in listed["vectors"] if "large" not in entry["tags"]]
    assert re.findall("^case (.*)", exported, re.M) == small
    assert cli("golden", "export", "--skip-tag", "huge").refused("there is no tag 'huge'")


@pytest.mark.parametrize(("routine", "least"), [("quantile", 300), ("minimax", 150)])
def test_the_general_vectors_come_only_when_asked_for_and_cover_each_kind(cli, routine, least):
    vectors = golden.load(routine)
    tags = {tag for vector in vectors for tag in vector.tags}
    assert len({vector.id for vector in vectors}) == len(vectors) >= least
    assert {"paper", "not-unique", "large", *kinds_of(routine)} <= tags <= set(golden.tags())
    assert {vector.routine for vector in golden.load()} == {"lwmed", "bl1s", "bl1"}
    assert routine not in cli("golden", "list").out
    assert len(cli("golden", "list", "--routine", routine, "--json").json["vectors"]) == len(vectors)
    for vector in (vector for vector in vectors if "whole-rank" in vector.tags):
        assert (sum(map(Fraction, vector.weights)) * Fraction(vector.tau) * 10).denominator == 1


@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1", "quantile", "minimax"])
def test_every_vector_has_the_difficulty_that_the_rule_gives(routine):
    for vector in golden.load(routine):
        assert [tag for tag in vector.tags if tag in DIFFICULTIES] == [difficulty(altered(vector))]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({}, None),
        ({"tau": "0.01"}, None),
        ({"tau": "0.995"}, "tau"),
        ({"weights": [0, 1, 1e6, 1]}, None),
        ({"weights": [0, 1, 2e6, 1]}, "times another"),
        ({"weights": [1e-5] * 4}, "largest weight"),
        ({"weights": [0] * 4}, "no row"),
        ({"weights": [0, 0, 1, 1]}, "no more rows"),
        ({"y": [1e9, 2e9, 0, 0]}, "size 2e+09"),
        ({"y": [1e-5, 2e-5, 0, 0]}, "size 2e-05"),
        ({"y": [1e-7, 2, 0, 0]}, "both"),
        ({"y": [1e6, 1e6 + 1, 1e6, 1e6]}, "varies"),
        ({"y": [1, 1 + 1e-11, 0, 5]}, "agree"),
        ({"X": [[x, 2 * x] for x in (1, 2, 3, 4)]}, "dependent"),
    ],
)
def test_each_limit_of_ordinary_data(change, reason):
    plain = make_case("", "quantile", [[1, x] for x in (1, 2, 3, 4)], [3, 1, 4, 0])
    found = why_extreme(altered(plain, **change))
    assert found is None if reason is None else reason in found


def test_the_set_is_large_small_and_explained():
    vectors = golden.load()
    assert len({vector.id for vector in vectors}) == len(vectors) >= 300
    assert {tag for vector in vectors for tag in vector.tags} <= set(golden.tags())
    assert sum(path.stat().st_size for path in (ROOT / "golden").rglob("*")) < 3_000_000


@pytest.mark.exhaustive
def test_regenerating_changes_nothing(paper):
    done = subprocess.run([sys.executable, ROOT / "scripts/regenerate_golden.py", "--check"], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_the_vectors_take_every_branch_of_the_twin(tmp_path):
    script = tmp_path / "run_vectors.py"
    script.write_text(
        "from pyl1 import golden\n"
        "for vector in golden.load():\n"
        "    'large' in vector.tags or vector.run('double', 'python')\n"
        # The start option is pyl1's own, and no vector can use it.
        "golden.load('bl1s')[0].run('double', 'python', start=0)\n"
        "golden.load('bl1')[0].run('double', 'python', start=[0, 1])\n"
    )
    coverage = [sys.executable, "-m", "coverage"]
    include = "--include=*/_twin/lwmed.py,*/_twin/bl1s.py,*/_twin/bl1.py,*/_twin/columns.py"
    subprocess.run([*coverage, "run", "--branch", include, script], cwd=tmp_path, check=True)
    subprocess.run([*coverage, "json", "-q"], cwd=tmp_path, check=True)
    files = json.loads((tmp_path / "coverage.json").read_text())["files"]
    missed = {name.rpartition("/")[2]: file["missing_branches"] + file["missing_lines"] for name, file in files.items()}
    assert missed == {"lwmed.py": [], "bl1s.py": [], "bl1.py": [], "columns.py": []}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "not a pyl1 vector file"),
        ('{"format": "pyl1-vectors", "version": 3}', "version 3"),
        ('{"format": "pyl1-vectors", "version": 1, "vectors": []}', "no vectors"),
        ('{"format": "pyl1-vectors", "version": 1, "vectors": [{}]}', "vector 1 is malformed"),
    ],
)
def test_a_bad_vector_file_is_refused_by_name(tmp_path, text, cause):
    (tmp_path / "bl1.json").write_text(text)
    with pytest.raises(ValueError, match=cause):
        golden.load("bl1", folder=tmp_path)


def test_data_sets_have_sources_and_kims_differ_in_one_cell():
    assert all(datasets.load(name).source for name in datasets.names())
    printed, corrected = datasets.load("kim"), datasets.load("kim-corrected")
    assert (printed.y[0], corrected.y[0]) == (38.55223, 38.55523)
    assert (printed.exact_X, printed.exact_y[1:]) == (corrected.exact_X, corrected.exact_y[1:])
    with pytest.raises(ValueError, match="castillo-12"):
        datasets.load("nothing")


def test_the_list_may_be_narrowed_by_tag(cli):
    listed = cli("golden", "list", "--tag", "paper", "--json").json["vectors"]
    assert [entry["id"] for entry in listed] == [vector.id for vector in golden.load() if "paper" in vector.tags]
    assert cli("golden", "list", "--tag", "papers").refused("no tag 'papers'")
