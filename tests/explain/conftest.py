import functools

import pytest
from support import program

from pyl1 import golden
from pyl1._tools.explain import examples, render_page

QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"width": 1280, "height": 720}


@pytest.fixture(scope="session")
def vectors():
    return {case.id: case for case in golden.load()}


@pytest.fixture(scope="session")
def stories():
    return examples("double")


@pytest.fixture(scope="session")
def built_in(tmp_path_factory, stories):
    path = tmp_path_factory.mktemp("explain") / "page.html"
    path.write_text(render_page(stories), encoding="utf-8")
    assert path.stat().st_size < 1_000_000
    return path


@pytest.fixture(scope="module")
def windows():
    """Gives a browser's window by its name. A tab opens far sooner than a window, so a blank one keeps each open."""
    from playwright.sync_api import sync_playwright

    @functools.cache
    def window(name):
        if name == "chromium":
            browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET_CHROMIUM)
        else:  # this channel drives the system's own Firefox, by WebDriver BiDi
            browser = playwright.firefox.launch(
                executable_path=program("firefox-esr", "firefox"), channel="moz-firefox"
            )
        context = browser.new_context(viewport=LAPTOP)
        context.new_page()
        return context

    with sync_playwright() as playwright:
        yield window


@pytest.fixture
def screen():
    """The browser's name, and the size of its window."""
    return "chromium", LAPTOP


@pytest.fixture
def visit(windows, screen):
    """Opens a page at an address. The test then fails on any console message, script error or network request."""
    (name, size), trouble, pages = screen, [], []

    def open_page(path, address="", **options):
        window = windows(name)
        pages.append(page := window.browser.new_page(**options) if options else window.new_page())
        if size != LAPTOP:
            page.set_viewport_size(size)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        is_own = (path.as_uri(), "data:")
        page.on("request", lambda request: request.url.startswith(is_own) or trouble.append(request.url))
        page.goto(f"{path.as_uri()}#{address}")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []
