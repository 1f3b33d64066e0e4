import ast
import hashlib
import re
from pathlib import Path

import numpy as np
import pytest
from support import LISTING, brute_force_l1, l1_objective, shared

from pyl1._base.shipped import CLASSIC_FORTRAN, CLASSIC_TWIN
from pyl1._tools.audit.register import faults
from pyl1._tools.explain import examples, recorder, tell
from pyl1._tools.explain.alignment import FILES, align, blocks, share_out
from pyl1._tools.explain.strikes import step_of
from pyl1._tools.listing import read_routines
from pyl1.golden._case import make_case


def source(file):
    return (CLASSIC_FORTRAN / f"{file}.f90").read_text(), (CLASSIC_TWIN / f"{file}.py").read_text()


@pytest.mark.parametrize("file", FILES)
def test_every_executable_line_is_in_a_pair(file):
    fortran, python = source(file)
    pairs = [pair for block in align(file, fortran, python) for pair in block.pairs]
    # Outside the blocks there is only storage being set up.
    paired = {pair.python.number for pair in pairs if pair.python}
    for function in [node for node in ast.parse(python).body if isinstance(node, ast.FunctionDef)]:
        for node in [node for node in ast.walk(function) if isinstance(node, ast.stmt) and node.lineno not in paired]:
            assert node is function or re.search(r"^['\"]|= \(?(filled|matrix|CycleWatch)\(", ast.unparse(node))
    unpaired = [
        line for n, line in enumerate(fortran.splitlines(), 1) if n not in {pair.fortran.number for pair in pairs}
    ]
    passive = r"\s*($|!|(end |pure )?(module|function|subroutine)|use |implicit|private|public|contains|allocate|.*::)"
    allocation = r"\s*if \(status (== 0\) allocate |/= 0\) status = no_memory$|== no_memory\) return$)"
    assert [line for line in unpaired if not re.match(f"{passive}|{allocation}", line)] == []


@pytest.mark.parametrize(
    ("side", "old", "new"),
    [
        (0, "      previous = no_row\n", ""),
        (1, "    previous = no_row\n", ""),
        (1, "pivot = median", "pivot = previous"),
        (0, "[Step 4,", "[Step 5,"),
    ],
)
def test_a_line_without_a_counterpart_is_caught(side, old, new):
    texts = list(source("bl1s"))
    texts[side] = texts[side].replace(old, new)
    with pytest.raises(ValueError):
        align("bl1s", *texts)


def test_the_listing_is_shared_out_whole_and_in_the_right_places():
    routines = read_routines(shared(LISTING))
    shares = share_out(routines)
    assert sum(map(len, shares.values())) == sum(map(len, routines.values()))
    for block, statements in shares.items():
        texts = {pair.python.number: pair.python.text.strip() for pair in block.pairs if pair.python}
        for place, numbers in block.printed_twins.items():
            if statements[place].squeezed.startswith("IF("):
                assert any(re.match("(el)?if|while|for", texts[number]) for number in numbers), (block.title, place)


def test_the_record_tells_the_run_that_pyl1_makes(vectors):
    spoken = set()
    for case in [case for case in vectors.values() if case.routine != "lwmed" and case.shape[0] < 7]:
        steps, run = recorder.record(case, "single").steps, case.run("single", "python")
        order, orders = [0] * len(case.y), []
        for step in steps:
            for _, place, row in (change for change in step.changes if change[0] == "order"):
                order[place - 1] = int(row)
            orders += [tuple(row - 1 for row in order)] * step.is_median
            spoken.add(step.source.id)
        assert orders == [step.order for step in run.trace], case.id
    assert len(spoken) >= sum(len(block.sentences()) for block in blocks()) - 6


# Taken from the page of version 0.1.0: each run's number of steps, and a digest of how their Python lines begin.
RELEASED = {
    "kim": (1579, "1fe9b7fe91ffbbbe"),
    "castillo-12": (381, "0672a7fe9301d0aa"),
    "castillo-12-quadratic": (1002, "52bb9c5787d4ee60"),
    "cycle": (699, "cc6815a4eaa3cabb"),
    "wrong-stop": (409, "28f2f35351534153"),
}


def test_every_released_link_keeps_its_line(stories):
    for id, expected in RELEASED.items():
        story = next(story for story in stories if story.id == id)
        lines = [step.source.text.partition("(")[0] for step in recorder.record(story.case, "double").steps]
        assert (len(lines), hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]) == expected, id


@pytest.mark.parametrize("name", faults())
def test_every_fault_points_to_a_step(vectors, name):
    fault = faults()[name]
    case = vectors[fault.vector]
    story, steps = tell("", "", [], "", case, fault.precision), recorder.record(case, fault.precision).steps
    assert steps[step_of(story.result.diagnosis, steps)].iteration == story.result.diagnosis.step.iteration


@pytest.mark.parametrize("precision", ["single", "double"])
def test_each_fault_has_an_example_that_shows_it_alone_with_no_row_to_spare(precision):
    found = {story.id: story for story in examples(precision)}
    for number in (fault.number for fault in faults().values()):
        story = found[f"fault-{number}"]
        assert [strike.fault.number for strike in story.strikes] == [number] and story.mended_is_optimal
        case, (rows, columns) = story.case, story.case.shape
        for row in range(rows) if rows > columns + (case.routine != "lwmed") else ():
            smaller = make_case("", case.routine, case.X[:row] + case.X[row + 1 :], case.y[:row] + case.y[row + 1 :])
            strikes = tell("", "", [], "", smaller, story.precision).strikes
            assert number not in [strike.fault.number for strike in strikes], (number, row)


def test_the_text_names_an_earlier_wrong_median_first(cli, tmp_path):
    """About (1, 1) the slopes -2, 0, 1, 1 weigh 1, 3, 1, 2, so the median is 0. The code takes 1, and stops later."""
    (tmp_path / "d.csv").write_text("0,0\n4,1\n0,3\n1,1\n3,3\n")
    assert re.findall(r"Fault (\d) strikes in iteration (\d)", cli("explain", "d.csv", "--text").out) == [
        ("4", "2"),
        ("7", "4"),
    ]


def test_the_examples_and_their_pictures(stories):
    assert [(story.result.run.status, story.result.diagnosis is None) for story in stories[:7]] == [
        *[("stopped", True)] * 2,
        ("not_finite", False),
        ("cycle", False),
        *[("stopped", False)] * 3,
    ]
    design, y = stories[0].case.regression()
    for iteration in stories[0].iterations():
        assert iteration.objective == pytest.approx(l1_objective(design, y, iteration.coef))
        assert iteration.edge.corners[iteration.edge.lowest] == pytest.approx(
            (iteration.coef[-1], iteration.objective, iteration.median)
        )
    assert iteration.objective == pytest.approx(brute_force_l1(design, y)[0])


def test_an_edge_with_ties_and_rows_that_do_not_move():
    """Each corner is the line through the pivot and that row, and the slopes are those just outside the corners."""
    x, y = [3, 3, 1, 5, 1, 7, 2, 3], [1, 4, "0.5", "1.5", -2, 9, 10**17, -1]
    story = tell("", "", ["x"], "y", make_case("", "bl1s", [[a] for a in x], y), "exact")
    design, y = story.case.regression()
    iteration = story.iterations()[0]
    pivot = iteration.pivots[0] - 1

    def height(slope):
        return l1_objective(design, y, [y[pivot] - slope * x[pivot], slope])

    slopes = sorted(((y[i] - y[pivot]) / (x[i] - x[pivot]), i + 1) for i in range(8) if x[i] != x[pivot])
    heights, (first, _), (last, _) = [height(slope) for slope, _ in slopes], slopes[0], slopes[-1]
    assert iteration.edge.corners == [(float(slope), float(height(slope)), row) for slope, row in slopes]
    assert heights[iteration.edge.lowest] == min(heights)
    assert iteration.edge.slopes == (height(first) - height(first - 1), height(last + 1) - height(last))


def test_text_writes_no_file_and_the_input_is_never_overwritten(cli):
    result = cli("explain", "--text")
    assert re.search(r"5 +7 5 +4 .* 9.11966\n", result.out)
    assert not list(Path().iterdir())
    assert "mended" not in result.out
    Path("d.csv").write_text("8,1\n6,2\n0,2\n")
    assert "mended BL1S in double precision reaches the minimum, 0.75," in cli("explain", "d.csv", "--text").out
    Path("d.csv").write_text("1,2\n2,3\n4,4\n")
    assert cli("explain", "d.csv", "-o", "d.csv").refused("also an input")
    np.savetxt("wide.txt", np.eye(12))
    assert cli("explain", "wide.txt").refused("limit")


def test_a_cycle_is_blamed_on_its_first_round(cli, tmp_path):
    """Rows 1 and 2 share their a. They are first the pivots together in iteration 2, and again every sixth."""
    (tmp_path / "m.csv").write_text("a,b,y\n1,2,3\n1,5,4\n2,2,9\n3,1,1\n4,4,4\n4,7,2\n6,2,8\n")
    assert "Fault 1 strikes in iteration 2" in cli("explain", "m.csv", "--text").out
