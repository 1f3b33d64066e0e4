"""Drives the page in headless Chromium. Every test also fails on a console error or a network request."""

import re

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from support import LISTING, ROOT, program, shared

from pyl1._base.shipped import MENDED_FORTRAN
from pyl1._tools.explain import render_page, tracer

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
READS_WELL = "gap => run.steps.every((_, k) => k % gap || (go(k), !/undefined|{/.test(document.body.innerText)))"
TIE = "Stops above the minimum. Sum of distances 13.2, not 9.778. Fault 7"


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def built_in(tmp_path_factory, stories):
    path = tmp_path_factory.mktemp("explain") / "page.html"
    path.write_text(render_page(stories), encoding="utf-8")
    assert path.stat().st_size < 1_000_000
    return path


@pytest.fixture(scope="module")
def window(browser):
    """A tab opens far sooner than a window. The blank one keeps this window open between tests."""
    context = browser.new_context()
    context.new_page()
    return context


@pytest.fixture
def visit(browser, window):
    trouble, pages = [], []

    def open_page(path, address="", **options):
        pages.append(page := browser.new_page(**options) if options else window.new_page())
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


def address_of(page):
    """Asked of the page itself, since Playwright's copy of it lags behind a click."""
    return page.evaluate("location.href")


def test_stepping_with_buttons_keys_and_the_address(visit, built_in):
    page = visit(built_in)
    page.click("nav >> text=Code")
    assert page.input_value("#run") == "kim"
    page.click("#next-line")
    assert marked(page, "current") == ["dropped = no_row"] * 2
    assert page.locator("#scalars .changed").text_content() == "droppedKR0"
    for _ in range(5):
        page.keyboard.press("Shift+ArrowRight")
    assert page.inner_text("#sentence").startswith("LWMED picks row 4 to join pivots 7, 5")
    state, address = page.inner_text("#state"), address_of(page).partition("#")[2]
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
    assert page.get_attribute(".python .selected >> text=pivot", "title") == "In the listing: K1"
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
    assert page.evaluate(READS_WELL, 199)
    page.click("text=See its mend >> visible=true")
    page.wait_for_selector(f".block.current.mend[data-mends~='{fault}']")
    assert (page.input_value("#run"), page.inner_text("#which-code [aria-pressed=true]")) == (run, "Mended")
    assert page.evaluate(READS_WELL, 199)


def test_a_saved_input_for_lwmed(visit, cli, tmp_path):
    (tmp_path / "saved.txt").write_text("lwmed single 3 1\n-1 2\n0 3\n4 2.5\n")
    assert cli("explain", "saved.txt", "-o", "page.html").status == 0
    page = visit(tmp_path / "page.html")
    assert page.locator("#rows tr").last.locator("td").all_text_contents() == ["4", "2.5", "4"]
    page.click("#to-fault")
    assert "(fault 4)" in page.inner_text("#sentence")
    page.keyboard.press("End")
    assert page.locator("#pictures polygon.median").count() == 3
    assert page.evaluate(READS_WELL, 2)
    page.click("#which-code >> text=Mended")
    page.keyboard.press("End")
    assert page.inner_text("#sentence") == "The mended LWMED returns row 2."
    assert page.evaluate(READS_WELL, 5)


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
    monkeypatch.setattr(tracer, "MOST_STEPS", 3000)
    names = ["</script><img src=x onerror=alert(1)>", "{{7*7}}", "<!--"]
    np.savetxt("<b>.csv", np.random.default_rng(0).random((150, 3)), delimiter=",", header=",".join(names), comments="")
    assert cli("explain", "<b>.csv", "-o", "page.html").status == 0
    page = visit(tmp_path / "page.html")
    assert page.locator("#rows th[scope=col]").all_text_contents()[-3:] == names
    assert (page.locator("img").count(), page.locator("option").first.text_content()) == (0, "<b>.csv")
    assert "cut at the limit" in page.inner_text("#cuts")
    page.keyboard.press("End")
    assert page.inner_text("#sentence").startswith("The run ends after")
    page.click("#which-code >> text=Mended")
    page.keyboard.press("End")
    assert page.inner_text("#sentence").endswith("with status ‘optimal’.")
    assert page.is_visible("#no-variables") and "cut at the limit" in page.inner_text("#cuts")


def test_the_page_runs_the_very_files_that_are_checked(built_in):
    for name in ("published", "mended"):
        source = (ROOT / f"pyl1/_tools/explain/page/port/{name}.js").read_bytes()
        assert b'-port">' + source + b"</script>" in built_in.read_bytes()


def follow(page, address):
    page.evaluate("to => new Promise(done => { onhashchange = () => done(); location.hash = to; })", address)


def test_released_links_and_every_mend(visit, built_in):
    page = visit(built_in, "run=cycle&step=120")
    assert marked(page, "current") == ["at_zero = zero"] * 2
    follow(page, "step=3")
    assert marked(page, "current") == ["confirmed = 0"] * 2
    follow(page, "faults")
    addresses = page.locator("#faults-view a[href^='#mend']").evaluate_all("links => links.map(link => link.hash)")
    reached = set()
    for address in addresses:
        follow(page, address)
        tag, line, is_in_view = page.evaluate("""() => {
            const line = document.querySelector(".line.current"), view = byId("scroller").getBoundingClientRect();
            const { top, bottom } = line.getBoundingClientRect();
            const tag = line.closest(".block").querySelector(".tag").textContent;
            return [tag, line.dataset.line, view.top < top && bottom < view.bottom];
        }""")
        fault = re.search(r"\d+", address)[0]
        assert tag.startswith("Mends") and fault in re.findall(r"\d+", tag) and is_in_view, address
        reached.add((int(fault), line))
    tags = re.findall(r"^ +! \[Mends ([\d, ]+)\] [A-Z]", MENDED_FORTRAN.read_text(), re.M)
    assert sorted(fault for fault, _ in reached) == sorted(int(number) for tag in tags for number in tag.split(","))


def test_stepping_through_the_mended_code(visit, built_in):
    page = visit(built_in, "run=kim&code=mended")
    page.keyboard.press("End")
    assert marked(page, "current") == ["end function bl1", "return status, iterations"]
    assert "2.00031, \u22122.00003, 4.99999" in page.inner_text("#scalars")
    assert page.locator("#state .listing").count() == 0
    assert page.inner_text("#state") == visit(built_in, address_of(page).partition("#")[2]).inner_text("#state")
    page.click(".fortran >> text=if (k == 0) exit")
    assert marked(page, "selected") == ["if (k == 0) exit", "if k == 0:", "break"]


def centre(page, number):
    box = page.locator(".handle").nth(number - 1).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def spot(page, x, y):
    """On the screen, while points 1 and 2 are where part 3 puts them: at (0, 2) and (1, 8)."""
    return (centre(page, 1) + (centre(page, 2) - centre(page, 1)) * [x, (y - 2) / 6]).tolist()


def points(page):
    return address_of(page).partition("points=")[2].partition("&")[0].split(";")


def test_the_lesson_by_mouse(visit, built_in):
    page = visit(built_in)
    assert page.inner_text("#part-text").startswith("L1 regression") and not page.is_visible("#code")
    page.click("text=3. A tie")
    assert "Reaches the minimum" in page.inner_text("#published-result")
    page.mouse.move(*centre(page, 6))
    page.mouse.down()
    page.mouse.move(*spot(page, 10.2, 3.8), steps=3)
    page.mouse.up()
    assert TIE in page.inner_text("#published-result")
    assert "Reaches the minimum. Sum of distances 9.778" in page.inner_text("#mended-result")
    page.click("#next-pivot")
    page.click("#next-pivot")
    assert page.locator(".handle.pivot, .handle.median").all_text_contents() == ["3", "6"]
    assert re.search(r"fault 7.*a turn about point 1 would lead down", page.inner_text("#pivot-sentence"))
    told = page.inner_text("#lesson-view")
    page.click("#published-result a")
    page.wait_for_selector(".block.current.mend")
    assert page.input_value("#run") == "broken-tie"
    page.go_back()
    page.wait_for_selector("#board")
    assert page.inner_text("#lesson-view") == told
    page.mouse.click(*spot(page, 4, 9))
    assert points(page)[7:] == ["4,9"]
    assert "your own" in page.inner_text("#part-task") and not page.is_visible("#make-move")
    page.click("#remove-point")
    page.click("#reset-points")
    page.click("#make-move")
    assert TIE in page.inner_text("#published-result")


def test_a_clicker_gives_the_whole_lesson(visit, built_in):
    page, told = visit(built_in), ""
    for _ in range(45):
        page.keyboard.press("PageDown")
        told += page.inner_text("#pivot-sentence")
    assert "lesson=4" in address_of(page)
    assert re.search(r"Here it goes wrong \(fault 7\).*Here it enters a loop that it never leaves \(fault 9\)", told)


def test_the_lesson_by_keyboard_down_to_no_points(visit, built_in):
    page = visit(built_in, "lesson=3")
    page.focus("#make-move")
    for key in ["Tab"] * 6 + ["ArrowDown"]:
        page.keyboard.press(key)
    assert TIE in page.inner_text("#published-result")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    assert points(page)[5] == "12,4"
    for _ in range(7):
        page.keyboard.press("Delete")
        assert not re.search(r"undefined|null|= NaN", page.inner_text("#lesson-view"))
    assert page.locator(".verdict").all_text_contents() == ["There are no points."] * 3
    page.keyboard.press("Enter")
    assert points(page) == ["6,5"]
    assert "It needs two points" in page.inner_text("#published-result")


def test_the_lesson_by_touch_on_a_phone(visit, built_in):
    page = visit(built_in, "lesson=3", viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    screen = page.context.new_cdp_session(page)
    path = [("touchStart", spot(page, 10, 5)), ("touchMove", spot(page, 10, 2)), ("touchMove", spot(page, 10, 4))]
    for kind, (x, y) in path:
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_selector(f"text={TIE}")
    assert page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [0, 390]
    page.touchscreen.tap(*spot(page, 4, 9))
    page.wait_for_selector("text=Remove point 8")
    page.touchscreen.tap(*centre(page, 2))
    page.tap("#remove-point")
    assert points(page) == ["0,2", "5,3", "8,6", "9,6", "10,4", "11,7", "4,9"]


def test_the_lesson_tells_every_pivot_of_awkward_points(visit, built_in):
    page = visit(built_in, "lesson=9&pivot=-3&points=1,1;<b>;13,2;2,11;1.5,2;-1,0;" + "3,3;" * 20)
    assert points(page) == ["1,1", *["3,3"] * 11]
    grids = np.random.default_rng(0).integers(0, 3, (12, 5, 2)).tolist()
    grids += [[[2, 2]], [[2, 2], [2, 2]], [[2, 2], [2, 5], [2, 3]], [[1, 1], [2, 2]]]
    script = """grids => grids.flatMap(points => ["published", "mended"].flatMap(followed =>
        compare(points)[followed].turns.slice(0, 4).map((_, k) => {
            startPart(0, points, { followed, turn: k + 1 });
            return byId("pivots").textContent + byId("board").innerHTML;
        })))"""
    assert [
        told for told in page.evaluate(script, grids) if re.search(r"undefined|null|NaN|Infinity|point 0", told)
    ] == []
