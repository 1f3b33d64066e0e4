"""What the tests share with scripts/ and benchmarks/ lives in evidence/, and imports go only that way."""

import re
import subprocess
import sys

from support import ROOT


def imported(path):
    return re.findall(
        r"^ *(?:from|import) (\w+)(?:[\w.]* import | as |[\w.]*$)", path.read_text(encoding="utf-8"), re.M
    )


def importers(folders, names):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    return [str(path.relative_to(ROOT)) for path in paths if names.intersection(imported(path))]


def test_neither_the_tests_nor_the_evidence_import_a_script():
    folders = {"scripts", "benchmarks"}
    scripts = {path.stem for folder in folders for path in (ROOT / folder).glob("*.py")} - {"evidence"}
    assert importers(["tests", "evidence"], folders | scripts) == []
    assert {str(ROOT / folder) for folder in folders}.isdisjoint(sys.path)


def test_the_package_does_not_import_the_evidence():
    assert importers(["pyl1"], {"evidence"}) == []
    assert importers(["scripts"], {"evidence"}) != []


def test_a_script_finds_the_evidence_from_any_folder_with_nothing_installed(tmp_path):
    command = [sys.executable, "-S", ROOT / "scripts/floors.py"]
    assert "numpy==" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
