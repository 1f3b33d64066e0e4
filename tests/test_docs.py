"""Runs the examples in the docs: `pycon` blocks as doctests, and `console` blocks as commands."""

import contextlib
import doctest
import io
import os
import re
import shlex
import subprocess

import pytest
from support import DOCTEST_FLAGS, ROOT, blocks, commands_shown, program, require

from pyl1._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# It is slow, so tests/verify holds its own run of this to what the README shows.
WHOLE_VERIFICATION = "scripts/run verify"


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


def quantreg():
    found = subprocess.run([program("Rscript"), "-e", "find.package('quantreg')"], capture_output=True)
    require(found.returncode == 0, "R's quantreg")


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=DOCTEST_FLAGS).run(test).failed == 0


def output_of(command):
    """A plain call of pyl1 runs in this process, since starting another would take most of its time."""
    if re.fullmatch(r"pyl1 (?:[\w ,./=-]|'[^']*'|\"[\w ,.-]*\")*", command):
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed), pytest.raises(SystemExit):
            main(shlex.split(command)[1:])
        return printed.getvalue()
    options = {"env": os.environ | {"PYTHONUTF8": "1"}, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, shell=True, text=True, **options).stdout


@pages_with("console")
def test_shell_examples(page, tmp_path, monkeypatch, fortran):
    program("pyl1")
    monkeypatch.chdir(tmp_path)
    for folder in ("examples", "fortran"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for command, shown in commands_shown(page):
        if "Rscript" in command:
            quantreg()
        if (page.name, command) != ("README.md", WHOLE_VERIFICATION):
            printed = output_of(command.replace("scripts/run", "pyl1"))
            assert doctest.OutputChecker().check_output(shown, printed, DOCTEST_FLAGS), f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
