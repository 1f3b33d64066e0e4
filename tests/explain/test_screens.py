"""What a student does with the page, in Chromium, in Firefox, and at a phone's width."""

import re

import numpy as np
import pytest
from page_support import address_of, after, centre, click_link, follow, marked, points, spot
from support import LISTING, shared

from pyl1 import exact
from pyl1._tools.explain import render_page, tell
from pyl1._tools.explain.alignment import notes
from pyl1.golden._case import make_case, routine_for

pytestmark = pytest.mark.exhaustive

SIZES = {"laptop": {"width": 1280, "height": 720}, "phone": {"width": 360, "height": 740}}
PRICES = [[50, 181000], [72, 249000], [95, 330000], [120, 405000], [140, 512000]]
EIGHT_DIGITS = [["1.2345678", 87654321], [2, "0.12345678"], [5, 3]]
# Neither outside the code's own frame, nor outside the window, nor under the buttons that stay at its top.
IN_VIEW = """() => {
    const frame = byId("scroller").getBoundingClientRect(), buttons = byId("player").getBoundingClientRect();
    const [from, to] = [Math.max(frame.top, buttons.bottom, 0) - 1, Math.min(frame.bottom, innerHeight) + 1];
    const boxes = all(".line.current").map(line => line.getBoundingClientRect());
    return boxes.length > 1 && boxes.every(({ top, bottom, height }) => height > 0 && from <= top && bottom <= to);
}"""


@pytest.fixture(
    params=[("chromium", "laptop"), ("chromium", "phone"), ("firefox", "laptop")], ids="-".join, scope="module"
)
def screen(request):
    name, size = request.param
    return name, SIZES[size]


def story(id, table):
    X, y = [row[:-1] for row in table], [row[-1] for row in table]
    names = ["area", "age"][: len(X[0])]
    return tell(id, id, names, "price", make_case(id, routine_for(len(names)), X, y), "double")


def hundred_rows():
    return np.random.default_rng(0).integers(0, 1000, (100, 3))


@pytest.fixture(scope="session")
def own_data(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "page.html"
    tables = {"prices": PRICES, "digits": EIGHT_DIGITS, "hundred": hundred_rows()}
    path.write_text(render_page([story(*entry) for entry in tables.items()], opens_on_lesson=False), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def with_listing(tmp_path_factory, stories):
    path = tmp_path_factory.mktemp("listing") / "page.html"
    path.write_text(render_page(stories[:1], shared(LISTING)), encoding="utf-8")
    return path


def part(page):
    return int(page.inner_text("#parts [aria-pressed=true]")[0])


def shown(page):
    return page.inner_text("main:not([hidden])"), address_of(page)


def test_back_and_page_up_leave_a_part(visit, built_in):
    page = visit(built_in)
    for go_back in (
        lambda: page.click("#previous-pivot"),
        lambda: page.keyboard.press("PageUp"),
        lambda: after(page, "history.back()"),
    ):
        page.click("#parts >> text=2.")
        assert part(page) == 2
        go_back()
        assert part(page) == 1


def test_back_resumes_the_part_that_next_left(visit, built_in):
    page = visit(built_in, "lesson=pivots&points=8,1;6,2;0,2&pivot=2")
    page.keyboard.press("PageDown")
    last, sentence = shown(page), page.locator("#pivot-sentence").bounding_box()
    assert "both reach" not in last[0] and sentence["y"] + sentence["height"] <= page.viewport_size["height"] + 1
    page.keyboard.press("PageDown")
    assert part(page) == 5
    page.keyboard.press("PageUp")
    assert shown(page) == last


def test_a_part_makes_its_point_before_it_steps(visit, built_in):
    page = visit(built_in)
    page.keyboard.press("PageDown")
    assert points(page)[1] == "1,10" and "The L1 line has not moved" in page.inner_text("#part-task")
    page.keyboard.press("PageDown")
    assert part(page) == 2
    follow(page, "lesson=tie")
    page.keyboard.press("PageDown")
    assert "Stops above the minimum" in page.inner_text("#published-result") and "pivot=" not in address_of(page)
    page.keyboard.press("PageDown")
    assert page.inner_text("#pivot-position") == "Iteration 1 of 2"


def test_a_copied_address_keeps_the_mended_view(visit, built_in):
    page = visit(built_in, "lesson=pivots")
    page.click("#followed >> text=Mended")
    page.click("#previous-pivot")
    assert visit(built_in, address_of(page)).inner_text("#followed [aria-pressed=true]") == "Mended"
    page = visit(built_in, "run=cycle")
    page.click("#which-code >> text=Mended")
    assert visit(built_in, address_of(page)).inner_text("#which-code [aria-pressed=true]") == "Mended"


def test_back_forward_and_reload_restore_everything(visit, built_in):
    page, seen = visit(built_in, "lesson=median"), []
    for links, buttons in [
        ([], ["[aria-label='More weight at 1']"]),
        ([], ["#parts >> text=5.", "#next-pivot", "#next-pivot"]),
        (["#published-result a"], ["#next-pivot"]),
        (["nav >> text=Code"], ["#next-iteration"]),
        ([], ["#which-code >> text=Mended", "#next-line"]),
    ]:
        for link in links:
            click_link(page, link)
        for button in buttons:
            page.click(button)
        seen.append(shown(page))
    for expected in reversed(seen[:-1]):
        after(page, "history.back()")
        assert shown(page) == expected
    for expected in seen[1:]:
        after(page, "history.forward()")
        assert shown(page) == expected
        page.reload()
        assert shown(page) == expected


def test_the_address_catches_up_with_a_held_key(visit, built_in):
    page = visit(built_in, "run=fault-7&step=1")
    page.evaluate("() => { for (let k = 0; k < 230; k++) address.set('code', `#run=fault-7&step=${k + 2}`); }")
    page.wait_for_function("() => location.hash === '#run=fault-7&step=231'")


def test_a_stray_point_is_undone_and_a_near_one_picked(visit, built_in):
    page = visit(built_in, "lesson=tie")
    start = points(page)
    page.mouse.click(*spot(page, 5.6, 3.3))
    assert (points(page), page.inner_text("#remove-point")) == (start, "Remove point 3")
    page.mouse.click(*spot(page, 8, 1))
    strayed = points(page)
    assert strayed == [*start, "8,1"]
    page.mouse.move(*centre(page, 4))
    page.mouse.down()
    page.mouse.move(*spot(page, 5, 9), steps=4)
    page.mouse.up()
    assert points(page)[3] == "5,9"
    for button, expected in [("#undo", strayed), ("#reset-points", start), ("#undo", strayed), ("#undo", start)]:
        page.click(button)
        assert points(page) == expected


STRUCK_LINES = {
    1: "weights[row] = weights[row] * divisor[row]",
    2: "values[row] = (y[row] - y[pivot]) / weights[row]",
    3: "return median",
    4: "if not above <= below:",
    5: "if not above <= below:",
    6: "if kept == 0:",
    7: "if median == previous:",
    8: "if median == previous:",
    9: "if median == previous:",
    10: "values[row] = (y[row] - y[pivot]) / weights[row]",
    11: "if m == 2:",
    12: "values[row] = (y[row] - y[pivot]) / weights[row]",
    13: "column[row] = column[row] / divisor[row]",
}


def test_every_fault_opens_where_it_strikes_and_its_mend_keeps_the_data(visit, built_in):
    page = visit(built_in, "faults")
    for number, line in STRUCK_LINES.items():
        follow(page, page.get_attribute(f"#about-fault-{number} >> text=Watch it strike", "href"))
        assert marked(page, "current")[-1] == line and page.evaluate(IN_VIEW), number
        assert re.search(rf"\(fault {number}\).*should", page.inner_text("#sentence")), number
        data = page.locator("#rows .typed").all_text_contents()
        follow(page, page.get_attribute("#fault-mends a", "href"))
        assert page.locator("#rows .typed").all_text_contents() == data, number
        assert page.inner_text("#which-code [aria-pressed=true]") == "Mended"
        assert re.search(r"part.*The published code.*mended code.*The mend", page.inner_text("#run-parting"), re.S)


def test_a_mend_never_changes_the_data(visit, built_in):
    page = visit(built_in, "run=wrong-median")
    click_link(page, "#fault-mends a")
    assert page.input_value("#run") == "wrong-median"
    assert "takes row 2, for an objective of 2. The mended code takes row 1, for 1." in page.inner_text("#run-parting")
    follow(page, "lesson=tie&points=7,0;4,1;6,1")
    click_link(page, "#published-result a")
    assert (points(page), page.inner_text("#followed [aria-pressed=true]")) == (["7,0", "4,1", "6,1"], "Mended")
    assert page.locator("#board .published, #board .mended").count() == 2
    follow(page, "lesson=tie")
    page.click("#make-move")
    click_link(page, "#published-result a")
    parting = "same fit, with objective 11.6, and there they part. The published code stops above the minimum."
    assert parting in page.inner_text("#lesson-parting")


def test_the_list_of_faults_keeps_its_place(visit, built_in):
    page, link = visit(built_in, "faults"), "#about-fault-9 >> text=Watch it strike"
    page.locator(link).scroll_into_view_if_needed()
    place = page.evaluate("scrollY")
    assert place > 1000
    for go_back in (lambda: after(page, "history.back()"), lambda: click_link(page, "nav >> text=Faults")):
        click_link(page, link)
        assert page.input_value("#run") == "fault-9"
        go_back()
        assert page.evaluate("scrollY") == pytest.approx(place, abs=1)


def test_the_first_of_two_faults_comes_first(visit, built_in):
    page = visit(built_in, "run=wrong-stop")
    assert page.inner_text("#fault-title").startswith("Fault 4") and "fault 7" in page.inner_text("#fault-remark")
    for number in (4, 7):
        page.click("#to-fault")
        assert f"(fault {number})" in page.inner_text("#sentence")
        assert page.inner_text("#fault-title").startswith(f"Fault {number}")


def test_scaled_numbers_are_labelled(visit, own_data):
    page = visit(own_data, "run=prices&code=mended&step=40")
    assert "divides price by 2^16" in page.inner_text("#units")
    assert page.locator("#rows .typed").all_text_contents() == [str(value) for row in PRICES for value in row]
    assert page.evaluate("[short(63343412.4), short(1234.5678)]") == ["63343412", "1234.6"]
    page.click("#which-code >> text=Published")
    assert not page.is_visible("#units")


def test_the_coefficients_of_a_hundred_rows(visit, own_data):
    page = visit(own_data, "run=hundred&code=mended")
    page.keyboard.press("End")
    expected = [float(value) for value in exact.l1(hundred_rows()[:, :2], hundred_rows()[:, 2]).coef]
    for place in ("#outcome", "#fit-past-cut"):
        numbers = re.findall(r"-?\d+\.?\d*", page.inner_text(place).replace("\u2212", "-"))
        assert page.is_visible(place) and list(map(float, numbers[-3:])) == pytest.approx(expected, rel=1e-6)


def test_a_cell_shows_what_was_typed(visit, own_data):
    page = visit(own_data, "run=digits")
    assert page.locator("#rows .typed").all_inner_texts() == [str(value) for row in EIGHT_DIGITS for value in row]


def test_an_arrow_key_steps_after_a_choice_from_the_menu(visit, built_in):
    page = visit(built_in, "run=kim")
    page.focus("#run")
    page.select_option("#run", "cycle")
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert (page.input_value("#run"), address_of(page)) == ("cycle", "run=cycle&step=2")


def test_the_marked_lines_stay_in_view_beside_the_listing(visit, with_listing):
    page = visit(with_listing, "run=kim")
    # Each line of the run is tried once, at the first step that reaches it.
    hidden = f"""() => {{
        const ids = run.steps.map((_, k) => lineAt(k).id);
        return ids.filter((id, k) => ids.indexOf(id) === k && (stepTo(k), !({IN_VIEW})()));
    }}"""
    assert page.evaluate(hidden) == []


def test_the_page_marks_each_exercise(visit, built_in):
    page = visit(built_in)
    for exercise in notes("lesson.toml")["exercises"]:
        follow(page, f"lesson={exercise['id']}")
        if "answer" in exercise:
            page.fill("#answer", str(exercise["answer"] + 1))
        page.click("#exercise button")
        assert "Not yet" in page.inner_text("#marking")
        if "answer" in exercise:
            page.fill("#answer", str(exercise["answer"]))
        else:
            number, *place = exercise["move"]
            start, end = centre(page, number), spot(page, *place)
            page.mouse.move(*start)
            page.mouse.down()
            page.mouse.move(*end)
            page.mouse.up()
        page.click("#exercise button")
        assert "Right" in page.inner_text("#marking"), exercise["id"]
    follow(page, "lesson=exercise-1&answer=6")
    assert "Right" in page.inner_text("#marking")
    page.fill("#answer", "7")
    assert page.text_content("#marking") == ""


def test_no_view_is_wider_than_the_window(visit, built_in):
    page = visit(built_in, "names")
    parts = [f"lesson={part['id']}&pivot=1" for part in notes("lesson.toml")["parts"]]
    for address in [*parts, "lesson=line", "lesson=exercise-2", "mend=13", "run=fault-1", "faults", "port"]:
        follow(page, address)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
