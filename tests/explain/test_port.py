"""The JavaScript that the lesson runs is a port like any other, and `pyl1 check` is its judge."""

import re
import subprocess

import numpy as np
import pytest
from support import ROOT, program

from pyl1._base.shipped import MENDED_FORTRAN
from pyl1.check._protocol import parse_answer, request
from pyl1.golden._case import to_bits

PORT = ROOT / "pyl1/_tools/explain/page/port"


def driver(*arguments):
    return [program("node"), ROOT / "examples/driver.js", *arguments]


def check(cli, reference, routine, precision, *file):
    options = ["--routine", routine, "--reference", reference, "--precision", precision, "--batch", "--shrink", 0]
    # The vectors of thousands of rows pass too, but they would take most of the time.
    return cli("check", *options, "--skip-tag", "large", "--", *driver(reference, *file))


@pytest.mark.parametrize(
    ("reference", "routine", "precision"),
    [
        *[("published", routine, precision) for routine in ("lwmed", "bl1s") for precision in ("single", "double")],
        *[("mended", routine, "double") for routine in ("lwmed", "bl1s", "bl1")],
    ],
)
def test_it_is_faithful(cli, reference, routine, precision):
    result = check(cli, reference, routine, precision)
    assert result.status == 0, result.out
    assert "Not checked" not in result.out


@pytest.mark.parametrize(
    ("reference", "old", "new"),
    [
        ("published", "centre >= Math.abs", "centre > Math.abs"),
        ("mended", "weights[row] > weights[median]", "weights[row] >= weights[median]"),
    ],
)
def test_a_slip_is_caught(cli, tmp_path, reference, old, new):
    (tmp_path / "slipped.js").write_text((PORT / f"{reference}.js").read_text().replace(old, new))
    result = check(cli, reference, "bl1s", "double", "slipped.js")
    assert result.status == 1
    assert " wrong" in result.out.splitlines()[-1]


def test_it_names_the_same_mends_as_the_fortran():
    texts = (PORT / "mended.js").read_text(), MENDED_FORTRAN.read_text().partition("\ncontains\n")[2]
    ours, theirs = (sorted(re.findall(r"\[Mends [\d, ]+\]", text)) for text in texts)
    assert ours == theirs


@pytest.mark.parametrize("precision", ["single", "double"])
def test_it_fails_just_as_the_listing_does(vectors, precision):
    """A check leaves these vectors out, but the lesson shows such runs."""
    cases = [case for case in vectors.values() if case.routine != "bl1" and "large" not in case.tags]
    failing = [(case, run) for case in cases if (run := case.run(precision)).status != "stopped"]
    assert {run.status for _, run in failing} == {"cycle", "not_finite", "out_of_bounds"}
    requests = "".join(request(case, precision) for case, _ in failing)
    done = subprocess.run(driver("published"), input=requests, text=True, capture_output=True, check=True, timeout=60)
    for (case, run), said in zip(failing, done.stdout.split("end\n")[:-1], strict=True):
        if case.routine == "lwmed":
            assert said == "row 0\n", case.id
            continue
        answer = parse_answer(said, precision)
        steps = [tuple(row for row in rows if row >= 0) for _, rows in answer.steps]
        assert (answer.status, steps) == (run.status, [step.basis for step in run.trace]), case.id
        if run.status == "not_finite":
            assert to_bits(np.array(answer.coef, run.coef.dtype)) == to_bits(run.coef), case.id
