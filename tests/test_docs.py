"""Runs the examples in the docs, `pycon` blocks as doctests and `console` blocks as commands, and checks the links."""

import contextlib
import doctest
import functools
import io
import itertools
import os
import re
import shlex
import subprocess
from collections import Counter
from urllib.parse import unquote

import pytest
from markdown_it import MarkdownIt
from support import DOCTEST_FLAGS, ROOT, blocks, commands_shown, program, require

from pyl1._cli import main

CODE = sorted(
    path
    for folder in ("benchmarks", "evidence", "examples", "fortran", "golden", "pyl1", "scripts", "tests")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and {"__pycache__", "build"}.isdisjoint(path.relative_to(ROOT).parts)
)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *(path for path in CODE if path.suffix == ".md")]
# Code cites a section in one of three ways: PAGE#anchor; PAGE, "Heading"; or "Heading" in PAGE.
CITATION = re.compile(
    r'(?:"(?P<before>[^"\n]+)" in )?(?<![\w/])(?P<page>docs/[\w-]+\.md|(?:\w+/)+README\.md)'
    r'(?:#(?P<anchor>[\w-]++)(?![${])|, "(?P<after>[^"\n]+)")?'
)
# It is slow, so tests/verify holds its own run of this to what the README shows.
WHOLE_VERIFICATION = "scripts/run verify"


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=name_of)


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
        if (name_of(page), command) != ("README.md", WHOLE_VERIFICATION):
            printed = output_of(command.replace("scripts/run", "pyl1"))
            assert doctest.OutputChecker().check_output(shown, printed, DOCTEST_FLAGS), f"$ {command}\n{printed}"


def tokens_of(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def slug(heading):
    """As GitHub and MyST make it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@functools.cache
def anchors_of(file):
    """A page's headings, or the lines of any other file."""
    if file.suffix != ".md":
        return {f"L{number}" for number in range(1, len(file.read_bytes().splitlines()) + 1)}
    counts = Counter(
        slug("".join(part.content for part in text.children))
        for start, text in itertools.pairwise(tokens_of(file))
        if start.type == "heading_open"
    )
    return {name + f"-{repeat}" * bool(repeat) for name, count in counts.items() for repeat in range(count)}


def exists(file, anchor):
    """A folder does not count, since the site has no page for it."""
    return file.is_file() and (not anchor or anchor in anchors_of(file))


def dead_links(page):
    parts = [part for token in tokens_of(page) for part in token.children or ()]
    links = [unquote(part.attrs.get("href") or part.attrs.get("src") or "") for part in parts]
    places = [(link, *link.partition("#")) for link in links if link and not re.match("https?:", link)]
    return [link for link, name, _, anchor in places if not exists(page.parent / (name or page.name), anchor)]


def dead_citations(text):
    return [
        cited[0]
        for cited in CITATION.finditer(text)
        if not exists(ROOT / cited["page"], cited["anchor"] or slug(cited["before"] or cited["after"] or ""))
    ]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    assert dead_links(page) == []


def test_each_page_and_section_that_the_code_cites_exists():
    # The tests are left out: they make up pages, and fail by themselves if one that they read is gone.
    files = [path for path in CODE if path.suffix != ".md" and not path.is_relative_to(ROOT / "tests")]
    files += [*ROOT.glob("*.txt"), *ROOT.glob("*.toml"), *ROOT.glob("meson.*"), *ROOT.glob(".ci/*")]
    texts = {name_of(path): path.read_text(encoding="utf-8", errors="replace") for path in files}
    assert sum(len(CITATION.findall(text)) for text in texts.values()) > 20
    assert {name: dead for name, text in texts.items() if (dead := dead_citations(text))} == {}


def test_a_dead_link_is_caught(tmp_path):
    (tmp_path / "code").mkdir()
    (tmp_path / "code/a.c").write_text("one\ntwo\n")
    (tmp_path / "code/README.md").write_text("# The `a` file's use\n\n```sh\n# comment\n```\n\n## Twice\n\n## Twice\n")
    alive = ["#top", "code/a.c#L2", "code/README.md#the-a-files-use", "code/README.md#twice-1", "https://example.org"]
    dead = ["#bottom", "code/a.c#L3", "code/README.md#comment", "code/b.c", "code"]
    (tmp_path / "page.md").write_text("# Top\n\n`f[0](x)` " + " ".join(f"[it]({link})" for link in alive + dead))
    assert dead_links(tmp_path / "page.md") == dead


def test_a_dead_citation_is_caught():
    alive = ["docs/api.md", "docs/api.md#stored-formats", '"Stored formats" in docs/api.md', "docs/api.md#a-${number}"]
    dead = ["docs/none.md", "docs/api.md#none", 'docs/api.md, "None"', '"None" in docs/api.md', "pyl1/none/README.md"]
    assert dead_citations(". ".join(alive + dead)) == dead
