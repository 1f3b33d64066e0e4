import random
import re
import subprocess

import pytest

from pyl1 import classic, golden
from pyl1._tools.listing import Listing, read_routines
from pyl1.golden._case import outcome_of
from pyl1.golden._random import random_cases


def fixed_form(paper, names=None):
    """The listing as a .f file, with long statements continued."""
    lines = []
    for name, statements in read_routines(paper).items():
        for label, text in statements if names is None or name in names else ():
            lines += ["C comment", f"{label:5} {text[:40]}", *([f"     &{text[40:]}"] if text[40:] else [])]
    return "\n".join(lines) + "\n"


@pytest.fixture(scope="module")
def listing(paper):
    with Listing(paper) as compiled:
        yield compiled


@pytest.fixture
def integer_vectors(monkeypatch):
    """`verify` meets only these."""
    some = [vector for vector in golden.load() if "integer" in vector.tags]
    monkeypatch.setattr(golden, "load", lambda folder: some)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", [1, 2])
def test_a_thousand_fresh_problems_and_half_of_the_vectors(cli, paper, fortran, monkeypatch, seed):
    half = golden.load()[seed - 1 :: 2]  # the two runs together meet every vector
    monkeypatch.setattr(golden, "load", lambda folder: half)
    report = cli("verify", "--listing", paper, "--random", 1050, "--seed", seed, "--json").json
    assert report["disagreements"] == []
    assert report["sources"] == ["fortran", "python", "listing"]
    assert report["cases"] == len(half) + 1050
    assert len(report["verdicts"]["double"]) >= 5


@pytest.mark.parametrize("routine", ["bl1s", "bl1"])
def test_any_start_rows(listing, routine):
    choose = random.Random(0).choices
    for case in random_cases(routine, 70, seed=3):
        start = choose(range(len(case.y)), k=len(case.X[0]))
        assert outcome_of(case.run("single", start=start)).difference(listing.run(case, "single", start)) is None


def test_the_edits_change_nothing_that_the_program_prints(paper, tmp_path):
    """Against the program itself, with only N and M changed, reading its own cards."""
    choose = random.Random(1).uniform
    rows = [[f"{choose(-99, 99):10.3f}" for _ in range(4)] for _ in range(25)]
    source = fixed_form(paper, ("BL1", "LWMED", "COL1", "COL2", "COL3")).replace("N=1000,M=5", "N=25,M=4")
    (tmp_path / "bl1.f").write_text(source)
    subprocess.run(["gfortran", "-std=legacy", "-finit-local-zero", "-o", "bl1", "bl1.f"], cwd=tmp_path, check=True)
    cards = "".join("".join(row) + "\n" for row in rows)
    printed = subprocess.run([tmp_path / "bl1"], input=cards, text=True, capture_output=True, timeout=20).stdout.split()
    run = classic.bl1([row[1:] for row in rows], [row[0] for row in rows])
    assert printed == [*(f"{b:.5f}" for b in run.coef), *(str(row + 1) for row in run.basis), str(run.iterations)]


def test_a_plain_fortran_file_reads_like_the_paper(paper, tmp_path):
    def squeezed(path):
        return {name: [(s.label, s.squeezed) for s in body] for name, body in read_routines(path).items()}

    (tmp_path / "plain.f").write_text(fixed_form(paper).lower(), encoding="utf-16", newline="\r\n")
    assert squeezed(tmp_path / "plain.f") == squeezed(paper)


@pytest.mark.parametrize(
    ("pattern", "replacement", "status", "message"),
    [
        (r"\.GE\.", ".GT.", 1, "listing against the recorded listing"),
        (r"(?m)^      II=0$", "777   GO TO 777", 1, "keeps hanging"),
        (r"(?m)^      II=0$", "      CALL ABORT", 1, "crashes"),
        (r"(?m)^      II=0$", "      II=(", 2, "does not compile"),
    ],
)
@pytest.mark.usefixtures("integer_vectors")
def test_altered_code_fails_and_cannot_take_pyl1_down(cli, paper, tmp_path, pattern, replacement, status, message):
    (tmp_path / "altered.f").write_text(re.sub(pattern, replacement, fixed_form(paper)))
    result = cli("verify", "--listing", "altered.f")
    assert result.status == status
    assert message in result.out + result.err


def test_a_file_without_the_routines_is_refused(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("PROGRAM BL1S\nStep 0) Initialization.\nEND\n")
    assert cli("verify", "--listing", "notes.txt").refused("does not hold the Fortran of LWMED, BL1S or BL1")
    assert cli("verify", "--listing", "absent.txt").refused("cannot read absent.txt")


@pytest.mark.parametrize(
    "names", [("LWMED",), ("LWMED", "BL1S"), ("LWMED", "BL1", "COL1", "COL2", "COL3")], ids=["lwmed", "bl1s", "bl1"]
)
@pytest.mark.usefixtures("integer_vectors")
def test_a_file_may_hold_only_some_routines(cli, paper, tmp_path, names):
    (tmp_path / "some.f").write_text(fixed_form(paper, names))
    result = cli("verify", "--listing", "some.f")
    assert result.status == 0
    assert f"match the listing's {' and '.join(names[:2])}, compiled here" in result.out
    assert "The file holds no BL1" in result.out
    if names == ("LWMED",):
        (tmp_path / "some.f").write_text(fixed_form(paper, names).replace(".GE.", ".LT."))
        assert cli("verify", "--listing", "some.f").status == 1


def test_a_routine_that_could_not_run_is_not_passed_over(cli, paper, tmp_path):
    (tmp_path / "alone.f").write_text(fixed_form(paper, ("BL1", "LWMED", "COL1")))
    assert cli("verify", "--listing", "alone.f").refused("holds BL1 but not COL2, COL3")
    (tmp_path / "cut.f").write_text(fixed_form(paper, ("LWMED", "BL1S")).removesuffix("      END\n"))
    assert cli("verify", "--listing", "cut.f").refused("BL1S has no END")
