"""Drives the page in headless Chromium."""

import re

import numpy as np
import pytest
from page_support import address_of, centre, follow, marked, points, spot
from support import LISTING, ROOT, shared

from pyl1._base.shipped import MENDED_FORTRAN, MENDED_METHOD
from pyl1._tools.explain import tracer

READS_WELL = "gap => run.steps.every((_, k) => k % gap || (go(k), !/undefined|{/.test(document.body.innerText)))"
# The line 1 + 0.4 x is 5.8, 3.2 and 2.6 from the other points. The distances from 1 + 7 x / 11 add up to 112 / 11.
TIE = "Stops above the minimum. Sum of distances 11.6, not 10.182. Fault 7"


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
    state, address = page.inner_text("#state"), address_of(page)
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
        ("broken-tie", 7, "if median == previous:"),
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
    assert page.locator("#rows tr").last.locator("td").all_text_contents() == ["2.5", "4", "4", "2.5"]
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
    assert page.locator("#rows th[scope=col]").all_text_contents()[1:4] == names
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


def test_released_links_and_every_mend(visit, built_in):
    page = visit(built_in, "run=cycle&step=120")
    assert marked(page, "current") == ["at_zero = zero"] * 2
    follow(page, "step=3")
    assert marked(page, "current") == ["confirmed = 0"] * 2
    follow(page, "faults")
    links = page.locator("#faults-view a[href*='place=']").evaluate_all("links => links.map(link => link.hash)")
    addresses = [link.partition("&run=")[0] for link in links]  # with no run named, it finds one that gets there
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
    assert page.inner_text("#state") == visit(built_in, address_of(page)).inner_text("#state")
    page.click(".fortran >> text=if (k == 0) exit")
    assert marked(page, "selected") == ["if (k == 0) exit", "if k == 0:", "break"]


def test_the_lesson_by_mouse(visit, built_in):
    page = visit(built_in)
    assert page.inner_text("#part-text").startswith("Which line") and not page.is_visible("#code")
    page.click("text=5. A tie")
    assert "Reaches the minimum" in page.inner_text("#published-result")
    page.mouse.move(*centre(page, 5))
    page.mouse.down()
    page.mouse.move(*spot(page, 10.2, 4.8), steps=3)
    page.mouse.up()
    assert TIE in page.inner_text("#published-result")
    assert "Reaches the minimum. Sum of distances 10.182" in page.inner_text("#mended-result")
    page.click("#next-pivot")
    page.click("#next-pivot")
    assert page.locator(".handle.pivot, .handle.median").all_text_contents() == ["3", "5"]
    assert re.search(r"fault 7.*a turn about point 1 would lead down", page.inner_text("#pivot-sentence"))
    page.mouse.click(*spot(page, 6, 10))
    assert points(page)[6:] == ["6,10"]
    assert "your own" in page.inner_text("#part-task") and not page.is_visible("#make-move")
    page.click("#remove-point")
    page.click("#reset-points")
    page.click("#make-move")
    assert TIE in page.inner_text("#published-result")


def test_a_clicker_gives_the_whole_lesson(visit, built_in):
    page, told = visit(built_in), ""
    for _ in range(34):
        page.keyboard.press("PageDown")
        told += page.inner_text("#pivot-sentence")
    assert address_of(page).startswith("lesson=exercise-5")
    assert re.search(r"Here it goes wrong \(fault 7\).*Here it enters a loop that it never leaves \(fault 9\)", told)


def test_the_numbered_addresses_keep_their_parts(visit, built_in):
    page, names = visit(built_in, "lesson=1&points=0,2;5,3;10,4&code=mended&pivot=2"), []
    assert page.inner_text("#pivot-position").startswith("Iteration 2 of")
    for number in (1, 2, 3, 4):
        follow(page, f"lesson={number}")
        names.append(page.inner_text("#parts [aria-pressed=true]")[3:])
    assert names == ["The line", "Pivot by pivot", "A tie", "No end"]


def test_the_weighted_median_and_one_turn(visit, built_in):
    page = visit(built_in, "lesson=median")
    assert "reached at the value 4," in page.inner_text("#pivot-sentence")
    page.click("[aria-label='More weight at 9']")
    assert "any number from 4 to 7" in page.inner_text("#pivot-sentence")
    page.click("[aria-label='More weight at 9']")
    assert (page.locator(".brick").count(), page.locator(".brick.middle + text").text_content()) == (7, "4th")
    assert "reached at the value 7," in page.inner_text("#pivot-sentence") and "from 4 to 7" in page.inner_text(
        "#part-task"
    )
    page.click("#next-pivot")
    # About (5, 3) the slopes in order weigh 4, 5, 5, 6, 4 and 3, so the third, 2/5 to (10, 5), passes half.
    assert page.locator("#slopes .middle").all_text_contents() == ["\u25c66", "0.4", "5", "14"]
    page.mouse.click(*centre(page, 6))
    # About (10, 5) the best line is through (0, 2): 5.7 + 0.5 + 1.6 + 1.3 + 1.7.
    assert page.inner_text("#pivot-sentence").endswith("slope is 0.3, to point 1. The sum is 10.8.")
    assert "the sum falls" in page.inner_text("#part-task")


def test_the_lesson_shows_the_method_that_is_tested(visit, built_in):
    assert visit(built_in, "lesson=method").inner_text("#method") == MENDED_METHOD.read_text().strip()


def test_the_lesson_by_keyboard_down_to_no_points(visit, built_in):
    page = visit(built_in, "lesson=tie")
    page.focus("#make-move")
    for key in ["Tab"] * 5 + ["ArrowDown"]:
        page.keyboard.press(key)
    assert TIE in page.inner_text("#published-result")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    assert points(page)[4] == "12,5"
    for _ in range(6):
        page.keyboard.press("Delete")
        assert not re.search(r"undefined|null|= NaN", page.inner_text("#lesson-view"))
    assert page.locator(".verdict").all_text_contents() == ["There are no points."] * 3
    page.keyboard.press("Enter")
    assert points(page) == ["6,5"]
    assert "It needs two points" in page.inner_text("#published-result")


def test_the_lesson_by_touch_on_a_phone(visit, built_in):
    page = visit(built_in, "lesson=tie", viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    screen = page.context.new_cdp_session(page)
    path = [("touchStart", spot(page, 10, 6)), ("touchMove", spot(page, 10, 2)), ("touchMove", spot(page, 10, 5))]
    for kind, (x, y) in path:
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_selector(f"text={TIE}")
    assert page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [0, 390]
    page.touchscreen.tap(*spot(page, 8, 1))
    page.wait_for_selector("text=Remove point 7")
    page.touchscreen.tap(*centre(page, 2))
    page.tap("#remove-point")
    assert points(page) == ["0,1", "5,3", "7,7", "10,5", "11,8", "8,1"]


def test_the_lesson_tells_every_pivot_of_awkward_points(visit, built_in):
    page = visit(built_in, "lesson=9&pivot=-3&points=1,1;<b>;13,2;2,11;1.5,2;-1,0;" + "3,3;" * 20)
    assert points(page) == ["1,1", *["3,3"] * 11]
    grids = np.random.default_rng(0).integers(0, 3, (12, 5, 2)).tolist()
    grids += [[[2, 2]], [[2, 2], [2, 2]], [[2, 2], [2, 5], [2, 3]], [[1, 1], [2, 2]]]
    script = """grids => grids.flatMap(points => {
        const told = (id, changes) => {
            startPage(parts.find(part => part.id === id), { points, ...changes });
            return byId("lesson-side").innerText + byId("board").innerHTML;
        };
        const turns = ["published", "mended"].flatMap(followed => [0, 1, 2, 3].map(turn => ({ followed, turn })));
        const states = [...turns, { compared: 0 }, { compared: 1 }];
        return [told("line"), told("turn"), ...states.map(state => told("tie", state))];
    })"""
    unreadable = r"undefined|null|NaN(?! or infinity)|Infinity|point 0"
    assert [told for told in page.evaluate(script, grids) if re.search(unreadable, told)] == []
