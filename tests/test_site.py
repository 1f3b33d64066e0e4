"""The manual's site: its build is strict, and it is searched without a network, read on a phone, and copied from."""

import re
import shutil
import subprocess
from urllib.parse import quote, unquote

import pytest
from support import ROOT, blocks, program

from evidence import api_page

pytestmark = pytest.mark.exhaustive

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
LISTING = "fortran/mended/src/mended.f90"
# What would make a table hard to read. Sentences must fit the screen, and figures must scroll past their rows' names.
FLAWS_OF_TABLES = """() => [...document.querySelectorAll("table.docutils")].flatMap(table => {
    const frame = table.closest(".table-wrapper"), flaws = [];
    frame.scrollLeft = frame.scrollWidth;
    const view = frame.getBoundingClientRect();
    for (const row of table.tBodies[0].rows) {
        const [first, last] = [row.firstElementChild, row.lastElementChild].map(cell => cell.getBoundingClientRect());
        if (first.width && first.left < view.left - 1) flaws.push("the row's name is out of sight");
        if (frame.scrollLeft && first.width > view.width / 2) flaws.push("the row's name hides the rest");
        if (last.right > view.right + 1) flaws.push("the last column cannot be reached");
        for (const cell of [...row.cells].slice(1))
            if (cell.innerText.length > 100 && cell.offsetWidth < 0.8 * view.width) flaws.push("a sentence is cramped");
    }
    if (frame.scrollLeft && table.classList.contains("sentences")) flaws.push("sentences scroll sideways");
    return [...new Set(flaws)].map(flaw => `${table.closest("section").id}: ${flaw}`);
})"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([ROOT / "scripts/build-docs", folder], check=True)
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """It must ask for nothing but files, and its scripts must not fail."""
    page, addresses, errors = browser.new_page(viewport=DESKTOP), [], []
    page.on("request", lambda request: addresses.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert [address for address in addresses if not address.startswith("file:")] == errors == []


def search(page, site, words):
    """Each result's title and its item in the list."""
    page.goto(f"{(site / 'search.html').as_uri()}?q={quote(words)}")
    page.get_by_text("Search finished").wait_for()
    return {item.locator("a").inner_text(): item for item in page.locator("ul.search li").all()}


def copied(page, element):
    """What is pasted after selecting that element and pressing Ctrl-C."""
    element.evaluate("element => getSelection().selectAllChildren(element)")
    page.keyboard.press("ControlOrMeta+c")
    box = page.evaluate_handle("document.body.appendChild(document.createElement('textarea'))")
    box.focus()
    page.keyboard.press("ControlOrMeta+v")
    return box.input_value()


def test_the_site_opens_at_the_manuals_first_page(page, site):
    page.goto((site / "index.html").as_uri())
    page.wait_for_url((site / "docs/index.html").as_uri())


def test_the_search_finds_a_function_and_a_page_and_shows_excerpts(page, site):
    results = search(page, site, "RLSAD")
    assert [title for title, item in results.items() if item.locator("p.context").count() != 1] == []
    assert results["pyl1.rlsad"].locator("p.context").inner_text().startswith("Fit by RLSAD, the revised")
    assert "RLSAD" in results["Glossary"].locator("p.context .highlighted").all_inner_texts()


def test_an_excerpt_shows_another_form_of_the_word_and_its_link_leads_to_it(page, site):
    result = search(page, site, "degenerating")["Glossary"]
    assert result.locator("p.context .highlighted").first.inner_text().lower() == "degenerate"
    assert len(shown := result.locator("p.context").inner_text()) < 300
    result.locator("a").click()
    assert set(re.findall(r"\w+", shown)) <= set(re.findall(r"\w+", page.locator("section:target").inner_text()))


def test_each_name_of_the_api_page_leads_to_its_docstring(page, site):
    names = re.findall(r"^- \[`(pyl1[\w.]+)`\]", api_page.PAGE.read_text(encoding="utf-8"), re.M)
    page.goto((site / "docs/api.html").as_uri())
    links = page.locator("article li a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert names and links == [f"site/reference.html#{name}" for name in names]
    page.get_by_role("link", name="pyl1.fit", exact=True).click()
    page.wait_for_url("**/reference.html#pyl1.fit")
    assert {"Parameters:", "Returns:", "Raises:"} <= set(page.locator("dt:target + dd dt").all_text_contents())


def test_every_link_of_the_site_leads_to_a_page_and_an_anchor(site):
    texts = {file: file.read_text(encoding="utf-8") for file in site.rglob("*.html")}
    anchors = {file: {"", *re.findall(r' id="([^"]+)"', text)} for file, text in texts.items()}
    links = {
        (file, (file.parent / unquote(name)).resolve() if name else file, unquote(anchor))
        for file, text in texts.items()
        for name, anchor in re.findall(r'<a [^>]*href="(?!https?:)([^"#]*)#?([^"]*)"', text)
    }
    assert [link for link in links if not link[1].is_file() or link[2] not in anchors.get(link[1], {""})] == []
    from_the_manual = {target for file, target, _ in links if file.parent == site / "docs"}
    assert {site / "fortran/README.html", site / f"{LISTING}.html"} <= from_the_manual


def test_a_link_to_a_line_of_source_leads_to_that_line(page, site):
    page.goto((site / "docs/faults.html").as_uri())
    page.locator(f'a[href^="../{LISTING}.html#L-"]').first.click()
    line, number = page.locator(":target"), int(page.url.rpartition("-")[2])
    assert line.text_content() == (ROOT / LISTING).read_text(encoding="utf-8").splitlines(keepends=True)[number - 1]
    assert 0 <= line.bounding_box()["y"] < DESKTOP["height"]


@pytest.mark.parametrize("name", [LISTING, "examples/port.c"])
def test_a_listing_shows_line_numbers_and_is_copied_without_them(page, site, name):
    page.goto(f"{(site / f'{name}.html').as_uri()}#L-9")
    assert page.locator("#L-9").evaluate("line => getComputedStyle(line, '::before').content") == "counter(line)"
    assert copied(page, page.locator("pre")).rstrip() == (ROOT / name).read_text(encoding="utf-8").rstrip()


def test_the_code_in_a_page_is_copied_as_it_was_written(page, site):
    page.goto((site / "docs/installing.html").as_uri())
    written = blocks(ROOT / "docs/installing.md", "sh")[0]
    assert copied(page, page.locator(".highlight-sh pre").first).rstrip() == written.rstrip()
    assert [file.name for file in site.rglob("*.html") if 'class="linenos"' in file.read_text(encoding="utf-8")] == []


def test_every_page_and_table_can_be_read_on_a_phone(page, site):
    page.set_viewport_size(PHONE)
    flaws = {}
    for file in sorted(site.rglob("*.html")):
        if 'class="table-wrapper' in file.read_text(encoding="utf-8") or file.is_relative_to(site / "docs"):
            page.goto(file.as_uri())
            is_too_wide = page.evaluate("document.documentElement.scrollWidth > innerWidth")
            flaws[str(file.relative_to(site))] = page.evaluate(FLAWS_OF_TABLES) + ["the page is too wide"] * is_too_wide
    assert len(flaws) > 20
    assert {name: found for name, found in flaws.items() if found} == {}


def test_a_cell_is_named_by_its_column_only_on_a_phone(page, site):
    page.goto((site / "docs/traps.html").as_uri())
    table = page.locator("table.sentences").first
    name = table.locator("td:nth-child(2) .column-name").first
    assert name.text_content() == table.locator("th").nth(1).inner_text()
    assert not name.is_visible()
    page.set_viewport_size(PHONE)
    assert name.is_visible()


def test_a_dead_link_fails_the_build(tmp_path):
    """One build for all, since each takes seconds."""
    links = ["index.md#no-heading", "no-page.md", "../no-file.c", "../fortran/README.md#no-section"]
    shutil.copytree(ROOT / "docs/site", tmp_path / "docs/site", ignore=shutil.ignore_patterns("*.rst"))
    (tmp_path / "docs/index.md").write_text("# A page\n\n" + " ".join(f"[Dead]({link})" for link in links))
    (tmp_path / "fortran").mkdir()
    (tmp_path / "fortran/README.md").write_text("# Beside the code\n\n[Dead](no-source.f90), but not `a[0](code)`\n")
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "scripts/build-docs", tmp_path / "scripts")
    (tmp_path / "scripts/setup").symlink_to(program("true"))
    done = subprocess.run([tmp_path / "scripts/build-docs"], text=True, capture_output=True)
    assert done.returncode != 0
    assert set(re.findall(r"\bno-[a-z]+", done.stderr)) == {
        "no-heading",
        "no-page",
        "no-file",
        "no-section",
        "no-source",
    }
    assert done.stderr.count("WARNING") == 5
