"""Runs the examples in the docs: `pycon` blocks as doctests, and `console` blocks in a shell."""

import doctest
import os
import re
import subprocess

import pytest
from support import ROOT, program, require

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.S | re.M)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


def quantreg():
    found = subprocess.run([program("Rscript"), "-e", "find.package('quantreg')"], capture_output=True)
    require(found.returncode == 0, "R's quantreg")


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@pages_with("console")
def test_shell_examples(page, tmp_path, fortran):
    program("pyl1")
    for folder in ("examples", "fortran"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M):
        if "Rscript" in command:
            quantreg()
        done = subprocess.run(
            command.replace("scripts/run", "pyl1"),
            shell=True,
            cwd=tmp_path,
            env=os.environ | {"PYTHONUTF8": "1"},
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert doctest.OutputChecker().check_output(shown, done.stdout, FLAGS), f"$ {command}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
