import json
import random
import re

import pytest
from support import ROOT

from pyl1 import golden
from pyl1._tools.equivalence import Bounds
from pyl1._tools.listing import Listing, changes, printed_runs, read_routines
from pyl1.golden._case import make_case, outcome_of
from pyl1.golden._random import random_cases


def fixed_form(paper, names=None):
    """The listing as a .f file, with long statements continued."""
    lines = []
    for name, statements in read_routines(paper).items():
        for label, text, _ in statements if names is None or name in names else ():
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
    monkeypatch.setattr(golden, "load", lambda routine=None, folder=None: [] if routine else some)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", [1, 2])
def test_a_thousand_fresh_problems_and_half_of_the_vectors(cli, paper, fortran, monkeypatch, seed):
    half = golden.load()[seed - 1 :: 2]  # the two runs together meet every vector
    monkeypatch.setattr(golden, "load", lambda routine=None, folder=None: [] if routine else half)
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


def altered(paper, tmp_path, before, after, routine=None):
    """The paper's own text with one statement changed, and that statement's line."""
    lines = paper.read_text(encoding="utf-8").split("\n")
    statements = [one for name, body in read_routines(paper).items() for one in body if routine in (None, name)]
    line = next(one.line for one in statements if before in one.text)
    lines[line - 1] = lines[line - 1].replace(before, after)
    (tmp_path / "altered.txt").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "altered.txt", line


def test_the_programs_as_printed_print_what_pyl1_computes(paper):
    runs = list(printed_runs(read_routines(paper)))
    assert [(run.program, run.agrees) for run in runs] == [("BL1S", True)] * 2 + [("BL1", True)] * 3
    assert list(changes(read_routines(paper))) == []


# Every statement that the callable form cuts out, or replaces.
CUT_OUT = [
    ("BL1S", "(N=1000)", "(N=1000/2)"),
    ("BL1S", "Y(I),X2(I)", "X2(I),Y(I)"),
    ("BL1S", "READ(5,", "READ(7,"),
    ("BL1S", "2F10.3", "2F10.2"),
    ("BL1S", "2F10.3", "2F9.3"),
    ("BL1S", "70,B1,B2", "70,B2,B1"),
    ("BL1S", "'B1='", "'B0='"),
    ("BL1S", "3X,'B2=',F13.5", "3X,'B2=',F13.4"),
    ("BL1S", "STOP", "STOP 1"),
    ("BL1", "M2=M-2", "M2=M-3"),
    ("BL1", "M1=M-1", "M1=M-2"),
    ("BL1", "Y(I),(X(I,J),J=1,M1)", "(X(I,J),J=1,M1),Y(I)"),
    ("BL1", "10F10.3", "10F10.4"),
    ("BL1", "10F10.3", "9F10.3"),
    ("BL1", "10F10.3", "11F10.3"),
    ("BL1", "(B(J),J=1,M)", "(B(J),J=1,M1)"),
    ("BL1", "1X,F13.5", "1X,F14.5"),
    ("BL1", "LM,ITER", "ITER,LM"),
    ("BL1", "1X,I13", "1X,I12"),
]


@pytest.mark.parametrize(("routine", "before", "after"), CUT_OUT)
@pytest.mark.exhaustive
def test_a_change_to_a_statement_that_is_cut_out_shows_and_is_placed(paper, tmp_path, routine, before, after):
    path, line = altered(paper, tmp_path, before, after, routine)
    routines = {name: body for name, body in read_routines(path).items() if name == routine or "BL1" not in name}
    assert not all(run.agrees for run in printed_runs(routines))
    assert [(change.routine, change.line) for change in changes(routines)] == [(routine, line)]


@pytest.mark.usefixtures("integer_vectors")
def test_verify_fails_on_such_a_change_and_names_it(cli, paper, tmp_path):
    path, line = altered(paper, tmp_path, "70,B1,B2", "70,B2,B1")
    result = cli("verify", "--listing", path)
    assert result.status == 1
    assert f"differs is in BL1S, label 60+2, line {line}: PRINT 70,B2,B1 is changed" in result.out
    assert "BL1S as printed, with N=3, reads these cards" in result.out


@pytest.mark.usefixtures("integer_vectors")
@pytest.mark.exhaustive
def test_a_changed_comparison_is_placed_and_gets_a_smallest_input(cli, paper, tmp_path):
    path, line = altered(paper, tmp_path, "TEST.GE.ABS", "TEST.GT.ABS")
    found = cli("verify", "--listing", path, "--json").json["listing"]
    assert [(one["routine"], one["place"], one["line"]) for one in found["changes"]] == [("LWMED", "label 100", line)]
    text = found["smallest_input"]["input"]
    routine, precision, rows, _ = text.split()[:4]
    cells = [line.split() for line in text.splitlines()[1:]]
    case = make_case("", routine, [row[1:] for row in cells], [row[0] for row in cells])
    with Listing(path) as changed, Listing(paper) as printed:
        assert changed.run(case, precision) != printed.run(case, precision)
    assert int(rows) <= 4


@pytest.mark.usefixtures("integer_vectors")
@pytest.mark.exhaustive
def test_a_change_that_no_case_shows_goes_through_the_proof(cli, paper, tmp_path, monkeypatch):
    monkeypatch.setattr("pyl1._tools.verify.listing.QUICK_BOUNDS", Bounds(3, 4))
    source = fixed_form(paper, ["LWMED"])
    (tmp_path / "magic.f").write_text(source.replace("      SZ=0.\n", "      SZ=0.\n      IF(YS(1).EQ.777.25) SZ=1.\n"))
    (tmp_path / "harmless.f").write_text(source.replace("LT=L(MID)", "LT=L((LO+HI)/2)"))
    magic, harmless = (cli("verify", "--listing", name) for name in ("magic.f", "harmless.f"))
    assert (magic.status, "is added" in magic.out, "777.25" in magic.out) == (1, True, True)
    assert (harmless.status, "LT=L((LO+HI)/2) is changed" in harmless.out) == (0, True)
    assert ["is proved harmless" in result.out for result in (magic, harmless)] == [False, True]


@pytest.mark.parametrize(
    ("before", "after", "bears_on_io"),
    [
        ("10F10.3", "BZ,10F10.3", True),  # a field with trailing blanks is misread
        ("FORMAT(1X,F13.5)", "FORMAT(F14.5)", True),  # no asterisks at 10,000,000
        ("70,B1,B2", "70,MERGE(0.,B1,B1.EQ.1234.5),B2", True),
        ("B1=Y(K1)-B2*X2(K1)", "B1=Y(K1)-B2*X2(K1)\nIF(B1.EQ.1234.5) STOP", True),
        ("II=0", "II=0\nIF(N.EQ.777) PRINT *,N", True),
        ("B1=Y(K1)-B2*X2(K1)", "B1=Y(K1)-(B2*X2(K1))", False),
    ],
)
def test_a_change_to_input_or_output_that_no_card_shows_is_told_apart(paper, tmp_path, before, after, bears_on_io):
    (change,) = changes(read_routines(altered(paper, tmp_path, before, after)[0]))
    assert change.bears_on_io == bears_on_io


@pytest.mark.usefixtures("integer_vectors")
@pytest.mark.exhaustive
def test_such_a_change_is_never_cleared_by_the_proof(cli, paper, tmp_path):
    source = fixed_form(paper, ["LWMED", "BL1S"]).replace("70,B1,B2", "70,MERGE(0.,B1,B1.EQ.1234.5),B2")
    (tmp_path / "print.f").write_text(source)
    for mode in ([], ["--equivalence", "--rows", 3, "--iterations", 4]):
        result = cli("verify", "--listing", "print.f", *mode)
        assert (result.status, "bears on what is read or printed" in result.out) == (1, True)


def test_the_sizes_may_be_changed_and_a_missing_statement_is_placed(paper, tmp_path):
    assert list(changes(read_routines(altered(paper, tmp_path, "N=1000,M=5", "N = 25, M = 4")[0]))) == []
    path, line = altered(paper, tmp_path, "W(K1)=0.", "")
    assert [(one.line, one.kind) for one in changes(read_routines(path))] == [
        (line + 1, "comes after a missing statement")
    ]


def test_the_record_holds_hashes_and_no_text():
    recorded = json.loads((ROOT / "golden/listing.json").read_text())["routines"]
    assert all(re.fullmatch("[0-9a-f]{16}", entry) for entries in recorded.values() for entry in entries)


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
def test_altered_code_fails_and_cannot_take_pyl1_down(
    cli, paper, tmp_path, monkeypatch, pattern, replacement, status, message
):
    if "hanging" in message:  # no run of it ever ends, so there is nothing to wait for
        monkeypatch.setattr("pyl1._tools.listing.runner.SECONDS_FOR_A_CASE", 0.1)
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
