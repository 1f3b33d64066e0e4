"""verify, check, golden, audit and explain work where pandas, pyarrow, SciPy and formulaic cannot be imported."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from support import ROOT, python_port

ABSENT = ("formulaic", "pandas", "pyarrow", "scipy")
# Python runs this as it starts, so it also holds in the processes that a command starts.
SITECUSTOMIZE = f"""
import sys

class Absent:
    def find_spec(self, name, path=None, target=None):
        if name in {ABSENT}:
            raise ModuleNotFoundError(f"No module named {{name!r}}", name=name)

sys.meta_path.insert(0, Absent())
"""
# Runs each line's code in that line's folder, and answers with a line of its exit status and its output.
SERVER = """
import contextlib, io, json, os, sys, traceback

for line in sys.stdin:
    folder, code = json.loads(line)
    os.chdir(folder)
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        status = 0
        try:
            exec(code, {})
        except SystemExit as leaving:
            status = leaving.code
        except Exception:
            status = "crashed"
            traceback.print_exc()
    print(json.dumps({"returncode": status, "stdout": out.getvalue(), "stderr": err.getvalue()}), flush=True)
"""

# Each pair of rows lies 1 above and 1 below y = 3 + 2x, so that line is optimal and the minimum is the number of rows.
LONG_ROWS = 6000
LONG = "site,remark,x,y\n" + "".join(
    f"s{row // 2 % 60},{'a long remark ' * 4},{row // 2},{3 + 2 * (row // 2) + (-1) ** row}\n"
    for row in range(LONG_ROWS)
)
# The best line is y = 2 - x/8, which misses the middle row by 3/4.
SHORT = "x,y\n8,1\n6,2\n0,2\n"
# Two rows a level, 2 apart: the minimum is 2 a level. With SciPy, a design of so many levels is stored sparse.
LEVELS = 55
GROUPED = "g,y\n" + "".join(f"g{level:02},{level + offset}\n" for level in range(LEVELS) for offset in (0, 2))


@pytest.fixture(scope="module")
def interpreter(tmp_path_factory):
    """One Python without those packages. The tests share it, since most take less time than its imports."""
    site = tmp_path_factory.mktemp("site")
    (site / "sitecustomize.py").write_text(SITECUSTOMIZE)
    command, environment = [sys.executable, "-P", "-c", SERVER], os.environ | {"PYTHONPATH": str(site)}
    with subprocess.Popen(command, env=environment, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        yield python


@pytest.fixture
def light(interpreter, tmp_path, monkeypatch):
    """Runs code in that Python, in a folder that holds the three tables."""
    monkeypatch.chdir(tmp_path)
    for name, text in {"long.csv": LONG, "short.csv": SHORT, "grouped.csv": GROUPED}.items():
        Path(name).write_text(text)

    def run(code):
        print(json.dumps([str(tmp_path), code]), file=interpreter.stdin, flush=True)
        return SimpleNamespace(**json.loads(interpreter.stdout.readline()))

    return run


@pytest.fixture
def pyl1(light):
    return lambda *arguments: light(f"from pyl1._cli import main; main({list(map(str, arguments))})")


def output_of(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_packages_really_cannot_be_imported(light):
    for package in ABSENT:
        assert f"No module named '{package}'" in light(f"import {package}").stderr
    output_of(light("import numpy"))


def test_verify(pyl1, fortran):
    Path("few").mkdir()
    for path in (ROOT / "golden/vectors").glob("*.json"):
        document = json.loads(path.read_text(encoding="utf-8"))
        Path("few", path.name).write_text(json.dumps(document | {"vectors": document["vectors"][:2]}))
    assert "OK: Fortran and Python match" in output_of(pyl1("verify", "--vectors", "few", "--all", "--random", 3))


def test_audit_of_a_file_that_pyarrow_would_parse_and_its_proof(pyl1, cli):
    assert len(LONG) > 1 << 18
    done = pyl1("audit", "long.csv", "--json", "--proof", "proof.json")
    assert json.loads(done.stdout)["minimum"] == LONG_ROWS
    with_pyarrow = cli("audit", "long.csv", "--json")
    assert (done.returncode, json.loads(done.stdout)) == (with_pyarrow.status, with_pyarrow.json)
    output_of(pyl1("verify", "--proof", "proof.json", "--data", "long.csv"))
    assert pyl1("verify", "--proof", "proof.json", "--data", "short.csv").returncode == 1


@pytest.mark.parametrize(
    ("options", "status", "minimum"),
    [
        (["long.csv", "--coef", "3.0,2.000"], 0, LONG_ROWS),
        (["short.csv", "--coef", "2.00,-0.10"], 1, 0.75),
        (["short.csv", "--coef", "2.375,-0.125", "--norm", "inf"], 0, 0.375),
        (["grouped.csv", "--x", "g", "--coef", ",".join(["1", *map(str, range(1, LEVELS))])], 0, 2 * LEVELS),
    ],
    ids=["right", "wrong", "minimax", "many levels"],
)
def test_audit_of_printed_coefficients(pyl1, options, status, minimum):
    done = pyl1("audit", *options, "--json")
    assert done.returncode == status, done.stderr
    assert json.loads(done.stdout)["minimum"] == minimum


@pytest.mark.parametrize(("slope", "status"), [(2, 0), (1, 1)])
def test_check_on_a_file(pyl1, slope, status):
    port = python_port(f"print('coef 3 {slope}')")
    done = pyl1("check", "--routine", "quantile", "--data", "long.csv", "--shrink", 0, "--", *port)
    assert done.returncode == status, done.stdout + done.stderr


def test_check_diagnoses_and_reports_failures(pyl1):
    options = ["--routine", "bl1s", "--id", "bl1s-castillo-12", "--report", "report.md", "--junit", "report.xml"]
    done = pyl1("check", *options, "--", *python_port("print('coef 0 0'); print('basis 1 2'); print('iterations 1')"))
    assert (done.returncode, done.stderr) == (1, "")
    assert "bl1s-castillo-12" in Path("report.md").read_text(encoding="utf-8")


def test_check_function(light):
    script = """
import pyl1.check, pyl1.exact, pyl1.mended

def exact(X, y, tau, weights):
    return [float(b) for b in pyl1.exact.l1(X, y, tau=tau, weights=weights, intercept=False).coef]

def zeros(X, y, tau, weights):
    return 0 * X[0]

print(pyl1.check.check_function(pyl1.mended.bl1, "bl1", level="optimal", precision="double", tags="paper").ok)
for solve in (exact, zeros):
    print(pyl1.check.check_function(solve, "quantile", data=([[1, 8], [1, 6], [1, 0]], [1, 2, 2], 0.5, [1, 1, 1])).ok)
"""
    assert output_of(light(script)).split() == ["True", "True", "False"]


def test_explain(pyl1, cli):
    output_of(pyl1("explain", "long.csv", "-o", "light.html"))
    assert cli("explain", "long.csv", "-o", "full.html").status == 0
    assert Path("light.html").read_bytes() == Path("full.html").read_bytes()


@pytest.mark.parametrize("arguments", [["golden", "export", "--routine", "quantile", "--skip-tag", "large"], ["-h"]])
def test_the_same_text_as_with_every_package(pyl1, cli, arguments):
    assert output_of(pyl1(*arguments)).split() == cli(*arguments).out.split()


@pytest.mark.parametrize(
    ("arguments", "package"),
    [
        (["audit", "short.csv", "--coef", "2,0", "--formula", "y ~ x"], "formulaic"),
        (["audit", "short.parquet"], "pyarrow"),
        (["fit", "short.csv", "--penalty", "1"], "scipy"),
        (["reproduce"], "scipy"),
    ],
)
def test_what_needs_a_package_names_it(pyl1, arguments, package):
    pd.read_csv("short.csv").to_parquet("short.parquet")
    done = pyl1(*arguments)
    assert done.returncode == 2
    assert re.fullmatch(f"pyl1: .* needs {package}, which is not installed: pip install {package}\n", done.stderr)


def test_in_python_a_missing_package_is_an_ordinary_error(light):
    done = light("import pyl1; pyl1.fit([8, 6, 0], [1, 2, 2], penalty=1)")
    assert done.stderr.endswith("ModuleNotFoundError: No module named 'scipy'\n")


def test_the_small_install_lists_every_other_dependency():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    lines = (ROOT / "requirements-small.txt").read_text(encoding="utf-8").splitlines()
    listed = [line for line in lines if not line.startswith("#")]
    assert listed == [need for need in declared if need.partition(">=")[0] not in ABSENT]
    assert len(declared) == len(listed) + len(ABSENT)
