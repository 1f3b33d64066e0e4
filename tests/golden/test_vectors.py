import json
import subprocess
import sys

import jsonschema
import pytest
from support import ROOT

from pyl1 import datasets, golden


def test_the_files_follow_their_schema():
    schema = json.loads((ROOT / "golden/schema.json").read_text())
    for routine in ("lwmed", "bl1s", "bl1"):
        jsonschema.validate(json.loads((ROOT / f"golden/vectors/{routine}.json").read_text()), schema)


def test_the_set_is_large_small_and_explained():
    vectors = golden.load()
    assert len({vector.id for vector in vectors}) == len(vectors) >= 300
    assert {tag for vector in vectors for tag in vector.tags} <= set(golden.tags())
    assert sum(path.stat().st_size for path in (ROOT / "golden").rglob("*")) < 3_000_000


def test_regenerating_changes_nothing(paper):
    done = subprocess.run([sys.executable, ROOT / "scripts/regenerate_golden.py", "--check"], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_the_vectors_take_every_branch_of_the_twin(tmp_path):
    script = tmp_path / "run_vectors.py"
    script.write_text(
        "from pyl1 import golden\n"
        "for vector in golden.load():\n"
        "    vector.run('double', 'python')\n"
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
        ('{"format": "pyl1-vectors", "version": 2}', "version 2"),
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
