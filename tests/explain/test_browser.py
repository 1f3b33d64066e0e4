"""Drives the page in headless Chromium. Every test also fails on a console error or a network request."""

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from support import LISTING, program, shared

from pyl1._explain import _recorder, examples, render_page

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def built_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("explain") / "page.html"
    path.write_text(render_page(examples("double")), encoding="utf-8")
    assert path.stat().st_size < 2_000_000
    return path


@pytest.fixture
def visit(browser):
    trouble, pages = [], []

    def open_page(path, address="", **options):
        pages.append(page := browser.new_page(**options))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("request", lambda request: request.url.startswith(path.as_uri()) or trouble.append(request.url))
        page.goto(f"{path.as_uri()}#{address}")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


def marked(page, kind):
    return page.locator(f".line.{kind} code").all_text_contents()


def test_stepping_with_buttons_keys_and_the_address(visit, built_in):
    page = visit(built_in)
    assert page.input_value("#run") == "kim"
    page.click("#next-line")
    assert marked(page, "current") == ["dropped = no_row"] * 2
    assert page.locator("#scalars .changed").text_content() == "dropped0"
    for _ in range(5):
        page.keyboard.press("Shift+ArrowRight")
    assert page.inner_text("#sentence").startswith("LWMED picks row 4 to join pivots 7, 5")
    state, address = page.inner_text("#state"), page.url.partition("#")[2]
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#function") == "lwmed"
    page.keyboard.press("End")
    assert "2.00031, \u22122.00003, 4.99999" in page.inner_text("#scalars")
    page.click("#previous-iteration")
    assert page.inner_text("#state") == state == visit(built_in, address).inner_text("#state")
    assert page.locator("#pictures polygon.median").count() == 3


def test_selecting_a_line_marks_its_twin(visit, built_in):
    page = visit(built_in, "run=castillo-12")
    page.click(".python >> text=pivot = n // 2")
    assert marked(page, "selected") == ["pivot = n / 2", "pivot = n // 2"]
    page.click(".fortran >> text=if (median == previous) then")
    page.keyboard.press("ArrowDown")
    assert marked(page, "selected") == ["exit", "break"]


@pytest.mark.parametrize(
    ("run", "fault", "line"),
    [
        ("castillo-12-quadratic", 1, "weights[row] = weights[row] * divisor[row]"),
        ("cycle", 9, "if median == previous:"),
        ("wrong-stop", 7, "if median == previous:"),
    ],
)
def test_each_fault_is_pointed_out(visit, built_in, run, fault, line):
    page = visit(built_in, "run=nothing&step=-7")
    page.select_option("#run", run)
    page.click("#to-fault")
    assert f"(fault {fault})" in page.inner_text("#sentence")
    assert marked(page, "current")[1] == line
    assert f"faults.md#fault-{fault}" in page.text_content("#fault-entry")
    assert page.evaluate("run.steps.every((_, k) => k % 53 || (go(k), !/undefined|{/.test(document.body.innerText)))")


def test_a_saved_input_for_lwmed(visit, cli, tmp_path):
    (tmp_path / "saved.txt").write_text("lwmed single 3 1\n-1 2\n0 3\n4 2.5\n")
    assert cli("explain", "saved.txt", "-o", "page.html").status == 0
    page = visit(tmp_path / "page.html")
    assert page.locator("#rows tr").last.locator("td").all_text_contents() == ["4", "2.5", "4"]
    page.click("#to-fault")
    assert "(fault 4)" in page.inner_text("#sentence")
    page.keyboard.press("End")
    assert page.locator("#pictures polygon.median").count() == 3
    assert page.evaluate("run.steps.every((_, k) => (go(k), !/undefined|{/.test(document.body.innerText)))")


def test_a_phone_in_the_dark(visit, built_in):
    page = visit(built_in, "run=cycle&step=90", viewport={"width": 360, "height": 740}, color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    dark = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.click("#theme")
    assert dark != page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"


def test_the_listing_is_a_third_column(visit, cli, tmp_path):
    assert cli("explain", "castillo-12", "--listing", shared(LISTING), "-o", "page.html").status == 0
    page = visit(tmp_path / "page.html", "step=3")
    assert [text.replace(" ", "")[-3:] for text in marked(page, "current")] == ["n/2", "//2", "N/2"]


def test_names_stay_text_and_a_long_run_says_that_it_is_cut(visit, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(_recorder, "MOST_STEPS", 3000)
    names = ["</script><img src=x onerror=alert(1)>", "{{7*7}}", "<!--"]
    np.savetxt("<b>.csv", np.random.default_rng(0).random((150, 3)), delimiter=",", header=",".join(names), comments="")
    assert cli("explain", "<b>.csv", "-o", "page.html").status == 0
    page = visit(tmp_path / "page.html")
    assert page.locator("#rows th[scope=col]").all_text_contents()[-3:] == names
    assert (page.locator("img").count(), page.locator("option").first.text_content()) == (0, "<b>.csv")
    assert "cut at the limit" in page.inner_text("#cuts")
    page.keyboard.press("End")
    assert page.inner_text("#sentence").startswith("The run ends after")
