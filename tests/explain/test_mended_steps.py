"""Stepping through the mended routines: the pairs of lines, the sentences, the record and the pictures."""

import re

import pytest
from support import brute_force_l1, l1_objective, residuals

from pyl1._base.shipped import MENDED_FORTRAN, MENDED_TWIN
from pyl1._tools.audit.register import faults
from pyl1._tools.explain import tell, tracer
from pyl1._tools.explain.alignment import MENDED, CodeBlock, align, mended_blocks, notes
from pyl1._tools.explain.mended_recorder import record_mended
from pyl1.golden._case import make_case


def recorded(case, precision="double"):
    run = case.run_mended(precision, trace="rows")
    return run, record_mended(case, precision, run)


def test_every_line_of_a_block_is_shown_once():
    """A block runs from its tag to the next tag or function."""
    for path, language in ((MENDED_FORTRAN, "fortran"), (MENDED_TWIN, "python")):
        shown = [line.number for b in mended_blocks() for pair in b.pairs if (line := getattr(pair, language))]
        is_tagged, expected = False, set()
        for number, text in enumerate(path.read_text().splitlines(), 1):
            is_tag = bool(re.match(r"\s*[!#] \[", text))
            is_tagged = is_tag or (is_tagged and not re.match(r"\s*(def |contains|end (function|subroutine))", text))
            if is_tagged and text.strip() and not is_tag:
                expected.add(number)
        assert len(shown) == len(set(shown))
        assert expected <= set(shown)


@pytest.mark.parametrize(
    ("side", "old", "new"),
    [
        (0, "if (k == 0) exit", "if (k == 1) exit"),
        (0, "      listed = 0\n", ""),
        (1, "            listed = kept\n", ""),
        (1, "listed = kept\n", "listed = kept\n            kept = 0\n"),
        (1, "need = need - below", "need = need - tied"),
        (1, "[Mends 11]", "[Mends 10]"),
    ],
)
def test_a_line_without_a_counterpart_is_caught(side, old, new):
    texts = [MENDED_FORTRAN.read_text(), MENDED_TWIN.read_text()]
    texts[side] = texts[side].replace(old, new, 1)
    with pytest.raises(ValueError):
        align(MENDED, *texts)


def test_every_line_has_its_sentence_and_every_note_its_block():
    written = {(function, title) for function, titles in notes("mended_notes.toml").items() for title in titles}
    assert written == {(block.function, block.title) for block in mended_blocks()}
    for block in mended_blocks():
        sentences = block.sentences()
        for line in block.python:
            ways = 2 if re.search(r":$|= (weighted_select|certify|bl1)\(", line.text) else 1
            assert len(sentences[line.number]) == ways, line


def test_a_missing_sentence_is_named():
    block = mended_blocks()[0]
    with pytest.raises(ValueError, match="lines but"):
        CodeBlock(MENDED, block.function, block.tag, block.title, block.pairs * 2).sentences()
    with pytest.raises(ValueError, match="no entry for the block 'New.'"):
        CodeBlock(MENDED, block.function, block.tag, "New.", block.pairs).sentences()


def test_every_fault_has_a_mend():
    assert {number for block in mended_blocks() for number in block.mends} == {f.number for f in faults().values()}


def test_the_record_tells_the_run_that_the_fortran_makes(vectors):
    ids = [*(fault.vector for fault in faults().values()), "bl1-kim", "lwmed-smallest-04", "bl1s-weightless-median"]
    cases, spoken = [vectors[id] for id in ids], set()
    cases.append(make_case("ties", "bl1s", [[x] for x in (0, 1, 5, 8, 9, 10, 11, 5)], [2, 8, 3, 6, 6, 4, 7, 3]))
    for case in cases:
        run, recording = recorded(case, "single")
        basis, bases = {}, []
        for step in recording.steps:
            basis |= {place: int(row) - 1 for name, place, row in step.changes if name == "basis"}
            bases += [(step.iteration, set(basis.values()) - {-1})] * step.is_median
            spoken.add(step.source.id)
        if case.routine == "lwmed":
            assert recording.steps[-1].fields == [str(run.basis[0] + 1)], case.id
        else:
            assert bases == [(step.iteration, set(step.basis)) for step in run.trace], case.id
    # Only rounding can leave an edge with no median.
    assert len(spoken) >= sum(len(block.python) for block in mended_blocks()) - 1


@pytest.mark.parametrize("routine", ["lwmed", "bl1s"])
def test_past_the_cut_it_steps_by_iteration(monkeypatch, routine):
    monkeypatch.setattr(tracer, "MOST_STEPS", 10)
    run, recording = recorded(make_case("", routine, [[8], [6], [1], [3]], [1, 2, 2, 7]))
    assert [step.iteration for step in recording.steps if step.is_median] == list(range(1, run.iterations + 1))
    assert recording.steps[-1].fields == [str(run.iterations), "optimal"]


def test_the_pictures_while_the_basis_is_short_and_with_a_dependent_column():
    X, y = [[1, 2, 7], [2, 4, 1], [3, 6, 4], [5, 10, 4], [8, 16, 0], [9, 18, 3]], [3, 1, 4, 1, 5, 9]
    story = tell("", "", [], "", make_case("", "bl1", X, y), "double")
    design, iterations = story.case.regression()[0], story.mended_iterations()
    assert [iteration.edge.axis for iteration in iterations[:3]] == [0, 1, 3]
    for iteration in iterations:
        left = residuals(design, y, iteration.coef)
        assert all(abs(left[row - 1]) < 1e-12 for row in (*iteration.pivots, iteration.median))
        assert (iteration.coef[2], iteration.objective) == (0, pytest.approx(l1_objective(design, y, iteration.coef)))
    assert iteration.objective == pytest.approx(brute_force_l1([[1, a, c] for a, _, c in X], y)[0])


def test_an_unproved_answer_is_not_called_the_minimum():
    """The slope is past the range of single precision."""
    story = tell("", "", ["x"], "y", make_case("", "bl1s", [["0"], ["1e-30"]], ["0", "1e30"]), "single")
    assert "failed its check" in story.mended_outcome
