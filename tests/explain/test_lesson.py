"""Whatever the lesson says of a placement of points must be true. Its scripts run here in Node.js."""

import itertools
import json
import random
import re
import subprocess
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, l1_objective, program

import pyl1
from pyl1._tools.explain import tell
from pyl1._tools.explain.alignment import notes
from pyl1.golden._case import make_case

PAGE = ROOT / "pyl1/_tools/explain/page"
PARTS, EXERCISES = (notes("lesson.toml")[kind] for kind in ("parts", "exercises"))
WIDTH, HEIGHT, MOST_POINTS = 12, 10, 12
JUDGE = """
const results = JSON.parse(require("fs").readFileSync(0)).map(compare);
for (const found of results) {
  for (const run of [found.published, found.mended]) run.words = verdictOf(run, found.minimum);
}
console.log(JSON.stringify({ results, GRID }));
"""
MARK = """console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0)).map((attempt) => mark(...attempt))));"""
FAILURES = {"cycle": "Never stops.", "not_finite": "Prints NaN or infinity.", "out_of_bounds": "Indexes out of bounds."}


def in_node(script, given):
    names = ("port/published.js", "port/mended.js", "verdicts.js", "exercises.js")
    command = [program("node"), "-e", "".join((PAGE / name).read_text() for name in names) + script]
    done = subprocess.run(command, input=json.dumps(given), text=True, capture_output=True, check=True, timeout=300)
    return json.loads(done.stdout)


def compared(placements):
    said = in_node(JUDGE, placements)
    assert said["GRID"] == {"width": WIDTH, "height": HEIGHT, "mostPoints": MOST_POINTS}
    return said["results"]


def moved(part):
    number, *spot = part["move"]
    return [spot if row == number else point for row, point in enumerate(part["points"], 1)]


def placements(count, seed):
    """A third are the lesson's own with a point or two moved. In the rest, few distinct x or y make ties common."""
    draw = random.Random(seed)
    for _ in range(count // 3):
        points = moved(draw.choice([part for part in PARTS if "move" in part]))
        for row in draw.sample(range(len(points)), draw.randint(1, 2)):
            points[row] = [draw.randint(0, WIDTH), draw.randint(0, HEIGHT)]
        yield points
    for _ in range(count - count // 3):
        xs, ys = (draw.sample(range(top + 1), draw.choice([1, 2, 3, 3, 4, 5, 8, top + 1])) for top in (WIDTH, HEIGHT))
        yield [[draw.choice(xs), draw.choice(ys)] for _ in range(draw.randint(2, MOST_POINTS))]


def assert_true(points, found):
    """Returns the published code's verdict and fault."""
    x, y = map(list, zip(*points, strict=True))
    design, minimum = [[1, value] for value in x], pyl1.exact.l1(x, y).objective
    assert found["minimum"] == pytest.approx(minimum, abs=1e-11), points

    def verdict(run):
        if run.status in FAILURES:
            return FAILURES[run.status]
        # On this grid a coefficient is a ratio of small whole numbers, which its float identifies.
        line = [Fraction(value).limit_denominator(WIDTH) for value in run.coef]
        assert line == pytest.approx(run.coef, abs=1e-12), points
        return "Reaches the minimum." if l1_objective(design, y, line) == minimum else "Stops above the minimum."

    story = tell("", "", ["x"], "y", make_case("", "bl1s", [[a] for a in x], y), "double")
    result, mended = story.result, pyl1.mended.bl1s(x, y)
    assert found["published"]["words"][0] == verdict(result.run), points
    assert found["mended"]["words"][0] == verdict(mended) == "Reaches the minimum.", points
    assert ("check failed" in found["mended"]["words"][1]) == (mended.status == "unproved"), points
    fault = result.diagnosis and {"number": result.diagnosis.fault.number, "iteration": result.diagnosis.step.iteration}
    assert found["published"]["fault"] == fault, points
    strikes = [{"number": strike.fault.number, "iteration": strike.step.iteration} for strike in story.strikes]
    assert found["published"]["strikes"] == strikes, points

    # The lesson tells a mended run as a level line and then, unless all x are equal, turns to a lowest corner.
    turns = found["mended"]["turns"]
    assert all(turn["isBest"] for turn in turns), points
    assert [turn["pivot"] is None for turn in turns] == [k == 0 or len(set(x)) == 1 for k in range(len(turns))], points
    for before, after in itertools.pairwise(turns[1:]):  # as the last part says
        assert after["sum"] < before["sum"] - 1e-9 or after["line"] == pytest.approx(before["line"]), points
    assert turns[-1]["line"] == pytest.approx(mended.coef, abs=1e-12), points
    fitted = np.dot(design, np.linalg.lstsq(design, y)[0])
    assert np.dot(design, found["squares"]["line"]) == pytest.approx(fitted, abs=1e-9), points
    return verdict(result.run), fault and fault["number"]


def test_the_verdicts_on_seeded_grids():
    chosen = [[[0, 0], [0, 0]], [[3, 1], [3, 9]], [[0, 0], [12, 10]], [[k, 5] for k in range(12)], [[4, 4]] * 12]
    grids = [*chosen, *placements(600, seed=0)]
    seen = Counter(map(assert_true, grids, compared(grids)))
    assert {verdict for verdict, _ in seen} == {"Reaches the minimum.", "Stops above the minimum.", *FAILURES.values()}
    assert {fault for _, fault in seen} == {None, 2, 3, 4, 5, 7, 8, 9, 10}


def test_one_point():
    """The listing starts at row n / 2, which is then row 0."""
    (found,) = compared([[[3, 7]]])
    assert found["published"]["words"][0] == "Indexes out of bounds."
    assert (found["mended"]["words"][0], found["mended"]["line"]) == ("Reaches the minimum.", [7, 0])
    assert found["squares"]["line"] == [7, 0]


@pytest.mark.parametrize("part", [part for part in PARTS if "before" in part], ids=lambda part: part["name"])
def test_each_part_shows_what_it_says(part):
    grids, endings = [part["points"]], [part["before"]]
    if "move" in part:
        number, x, y = part["move"]
        assert f"point {number} " in part["task"] and f"({x}, {y})" in part["task"]
        grids.append(moved(part))
        endings.append(part["after"])
    results = compared(grids)
    assert [assert_true(*pair)[1] or "minimum" for pair in zip(grids, results, strict=True)] == endings
    if endings == ["minimum"] * 2:  # the L1 line stays where it is, and least squares does not
        lines = [[found[method]["line"] for found in results] for method in ("published", "mended", "squares")]
        assert [before == pytest.approx(after) for before, after in lines] == [True, True, False]


def test_each_term_is_explained_before_it_is_used():
    pages = [" ".join(page.get(key, "") for key in ("text", "task", "outcome", "terms")) for page in PARTS + EXERCISES]
    terms = {term.lower(): place for place, text in enumerate(pages) for term in re.findall(r"\*(.+?)\*", text)}
    assert {"residual", "weighted median", "pivot", "iteration", "bl1s", "fault", "mend", "basis"} <= set(terms)
    early = [term for term, place in terms.items() if re.search(rf"\b{term}\b", " ".join(pages[:place]), re.I)]
    assert early == []


def best_among(candidates, cost):
    (best,) = (value for value in candidates if cost(value) == min(map(cost, candidates)))
    return best


def answer_by_brute_force(exercise):
    if exercise["asks"] == "median":
        pairs = list(zip(exercise["values"], exercise["weights"], strict=True))
        return best_among(exercise["values"], lambda number: sum(w * abs(v - number) for v, w in pairs))
    points = exercise["points"]
    x0, y0 = points[exercise.get("through", [exercise.get("pivot")])[0] - 1]
    slopes = {number: Fraction(y - y0, x - x0) for number, (x, y) in enumerate(points, 1) if x != x0}

    def distances(slope):
        return sum(abs(y - y0 - slope * (x - x0)) for x, y in points)

    return (
        distances(slopes[exercise["through"][1]]) if "through" in exercise else best_among(slopes.values(), distances)
    )


@pytest.mark.parametrize("exercise", [one for one in EXERCISES if "answer" in one], ids=lambda one: one["id"])
def test_only_the_right_number_is_marked_right(exercise):
    answer = Fraction(answer_by_brute_force(exercise))
    assert answer == exercise["answer"]
    right = [
        str(answer),
        f" {float(answer)} ",
        f"{2 * answer.numerator} / {2 * answer.denominator}",
        f"{float(answer)}".replace(".", ","),
    ]
    near = [f"{float(answer) + gap:.3f}" for gap in (-0.001, 0.001)]
    wrong = [
        *near,
        *(str(k) for k in range(15) if k != answer),
        f"-{answer}",
        f"{answer}x",
        f"{answer}/1/1",
        "",
        "0/0",
        "1/0",
    ]
    marks = in_node(MARK, [[exercise, [], text] for text in right + wrong])
    assert [mark["isRight"] for mark in marks] == [True] * len(right) + [False] * len(wrong)


@pytest.mark.parametrize("exercise", [one for one in EXERCISES if "move" in one], ids=lambda one: one["id"])
def test_only_a_move_with_that_ending_is_marked_right(exercise):
    number, x, y = exercise["move"]
    assert f"point {number} to ({x}, {y})" in exercise["solution"]
    grids = [moved(exercise), *(moved(exercise | {"move": [number, x, other]}) for other in range(HEIGHT + 1))]
    wanted = {"above": "Stops above the minimum.", "cycle": "Never stops."}[exercise["asks"]]
    expected = [assert_true(*pair)[0] == wanted for pair in zip(grids, compared(grids), strict=True)]
    assert expected[0] and not all(expected)
    shifted = [[a + 1, b] for a, b in moved(exercise)]  # it has that ending too, but not by one move
    marks = in_node(MARK, [[exercise, grid, ""] for grid in (*grids, exercise["points"], shifted)])
    assert [mark["isRight"] for mark in marks] == [*expected, False, False]
