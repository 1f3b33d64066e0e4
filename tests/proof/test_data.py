"""`verify --proof --data`: a proof is about someone's data."""

import json
from fractions import Fraction

import pytest
from support import ROOT

TABLE = "y,x,g,w,unused\n2,1,a,1,5\n1,2,b,3,4\n5,4,a,0,8\n6,7,b,2,1\n12.5,9,a,1,1\n7,10,b,1,0\n"
CHECK = ("verify", "--proof", "p.json", "--data", "t.csv")
FIT = ("fit", "t.csv", "--exact", "--y", "y", "--x")


@pytest.fixture
def table(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    "command",
    [
        (*FIT, "x"),
        (*FIT, "x,g", "--weights", "w", "--tau", "0.25,0.5"),
        (*FIT, "x", "--degree", 2, "--no-intercept"),
        (*FIT, "x", "--penalty", "0.5"),
        (*FIT, "x,g", "--penalty", 2, "--weights", "w", "--no-intercept"),
        ("audit", "t.csv", "--y", "y", "--x", "x"),
        ("audit", "t.csv", "--y", "y", "--x", "x", "--coef", "1,1"),
    ],
    ids=lambda command: " ".join(map(str, command)),
)
def test_a_proof_matches_its_file_however_that_is_spelt_and_no_other(cli, table, command):
    cli(*command, "--proof", "p.json")
    table.write_text(TABLE.replace("12.5", "12.50").replace(",5\n", ",99\n").replace("\n", "\r\n"), newline="")
    result = cli(*CHECK)
    assert (result.status, "Its numbers are those of t.csv" in result.out) == (0, True)
    assert ("adds a penalty" in result.out) == ("--penalty" in command)
    table.write_text(TABLE.replace("12.5,9", "12.5,9.000000000000000000001").replace("7,10", "8,10"))
    result = cli(*CHECK)
    assert (result.status, "OK" in result.out) == (1, False)
    assert "data row 5, column x: the file has 9.000000000000000000001, and the proof 9" in result.out


@pytest.mark.parametrize(
    ("text", "flaw"),
    [
        (TABLE + "1,1,a,1,1\n", "the file has 7 rows, and the proof 6"),
        (TABLE.removesuffix("7,10,b,1,0\n"), "the file has 5 rows, and the proof 6"),
        (TABLE.replace("b,3", "b,4"), "data row 2, column w"),
        (TABLE.replace("6,7", "6.5,7"), "data row 4, column y"),
    ],
)
def test_the_first_difference_is_named(cli, table, text, flaw):
    cli(*FIT, "x", "--weights", "w", "--proof", "p.json")
    table.write_text(text)
    report = cli(*CHECK, "--json").json
    assert (report["ok"], report["proved"], report["data"]["matches"]) == (False, [], False)
    assert flaw in report["flaws"][0]


def test_without_data_the_verdict_says_what_it_covers(cli, table):
    cli(*FIT, "x", "--proof", "p.json")
    assert "covers only the numbers inside the proof" in cli(*CHECK[:3]).out
    assert "covers only" in cli(*CHECK[:3], "--json").json["covers"]
    assert (
        cli(*CHECK, "--x", "x,unused").status
        == cli(*CHECK, "--no-intercept").status
        == cli(*CHECK, "--weights", "w").status
        == 1
    )
    assert cli("verify", "--data", "t.csv").refused("goes with --proof")
    assert cli(*CHECK[:3], "--y", "y").refused("does not go with --y")


def test_a_recorded_formula_is_never_run(cli, table):
    cli("fit", "t.csv", "--exact", "--formula", "y ~ log(x) + g", "--proof", "p.json")
    assert cli(*CHECK).refused("if you trust it, give it with --formula")
    assert cli(*CHECK, "--formula", "y ~ log(x) + g").status == 0


def test_a_recorded_penalty_cannot_hide_rows(cli, table, tmp_path):
    cli(*FIT, "x", "--weights", "w", "--no-intercept", "--proof", "p.json")
    proof = json.loads((tmp_path / "p.json").read_text())
    proof["recorded"]["penalty"] = "2"
    (tmp_path / "p.json").write_text(json.dumps(proof))
    table.write_text("".join(TABLE.splitlines(keepends=True)[:-2]))
    assert cli(*CHECK).status == 1


def test_a_median_that_a_check_saved(cli, tmp_path):
    (tmp_path / "saved.txt").write_text("lwmed double 3 1\n5 1\n6 -2\n8 5\n")
    cli("audit", "saved.txt", "--proof", "p.json")
    assert cli(*CHECK[:4], "saved.txt").status == 0
    (tmp_path / "saved.txt").write_text("lwmed double 3 1\n5 1\n6 3\n8 5\n")
    assert "data row 2, column weight" in cli(*CHECK[:4], "saved.txt").out


@pytest.mark.parametrize("name", ["proof-1-fit.json", "proof-1-audit.json"])
def test_a_released_proof_can_be_tied_to_its_data(cli, tmp_path, name):
    proof = json.loads((ROOT / "tests/released" / name).read_text())
    data, record = proof["data"], proof["recorded"]
    weights = [[weight] for weight in data["weights"]] if data["weights"] else [[]] * len(data["y"])
    lines = [[*record["names"][data["intercept"] :], record["y"], *["w"] * bool(data["weights"])]]
    lines += [
        [str(float(Fraction(cell))) for cell in (*row, y, *w)]
        for row, y, w in zip(data["X"], data["y"], weights, strict=True)
    ]
    (tmp_path / "t.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    options = ["--weights", "w"] * bool(data["weights"])
    assert cli("verify", "--proof", ROOT / "tests/released" / name, "--data", "t.csv", *options).status == 0
