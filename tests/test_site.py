"""The manual's site: its build is strict, and it is searched without a network."""

import shutil
import subprocess

import pytest
from support import ROOT, program

pytestmark = pytest.mark.exhaustive


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([ROOT / "scripts/build-docs", folder], check=True)
    return folder


def test_the_search_finds_a_function_and_a_page_without_a_network(site):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page, addresses = playwright.chromium.launch(executable_path=program("chromium")).new_page(), []
        page.on("request", lambda request: addresses.append(request.url))
        page.goto(f"{(site / 'search.html').as_uri()}?q=RLSAD")
        page.get_by_text("Search finished").wait_for()
        assert {"pyl1.rlsad", "Glossary"} <= set(page.locator("ul.search a").all_inner_texts())
        page.goto((site / "index.html").as_uri())
        assert [address for address in addresses if not address.startswith("file:")] == []


def test_a_link_to_a_line_of_source_leads_to_that_line(site):
    assert 'href="source/fortran/mended/src/mended.f90.html#L-78"' in (site / "faults.html").read_text()
    assert 'id="L-78"' in (site / "source/fortran/mended/src/mended.f90.html").read_text()


@pytest.mark.parametrize("link", ["index.md#no-such-heading", "no-such-page.md", "../no-such-file.c"])
def test_a_dead_link_fails_the_build(tmp_path, link):
    shutil.copytree(ROOT / "docs/site", tmp_path / "docs/site")
    (tmp_path / "docs/index.md").write_text(f"# A page\n\n[Dead]({link})\n")
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "scripts/build-docs", tmp_path / "scripts")
    (tmp_path / "scripts/setup").symlink_to(program("true"))
    done = subprocess.run([tmp_path / "scripts/build-docs"], text=True, capture_output=True)
    assert done.returncode != 0
    assert "no-such" in done.stderr
