"""A failing input that `pyl1 check` saved opens in the other commands."""

import sys
from fractions import Fraction
from pathlib import Path

import pytest
from support import brute_force_l1

from pyl1 import golden
from pyl1._data.reader import Request, read_table
from pyl1._tools.audit import faults
from pyl1.check._protocol import request

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")

LINE = "bl1s single 3 1\n1.0 8.0\n2.0 6.0\n2.0 0.0\n"


@pytest.mark.parametrize(
    "name", ["tied-column", "degenerate-stop", "one-predictor", "zero-skipped", "empty-side", "range"]
)
def test_audit_and_explain_run_its_own_routine(cli, name):
    fault = faults()[name]
    case = next(case for case in golden.load(fault.vector.partition("-")[0]) if case.id == fault.vector)
    Path("saved.txt").write_text(request(case, fault.precision))
    report, story = cli("audit", "saved.txt", "--json").json, cli("explain", "saved.txt", "--json").json
    assert (report["routine"], report[fault.precision]["fault"]["number"]) == (case.routine, fault.number)
    assert (story["routine"], story["precision"], story["fault"]) == (case.routine, fault.precision, fault.number)


def test_what_check_saves_opens(cli):
    """The port answers 0 for every coefficient, whatever it is asked."""
    port = [sys.executable, "-S", "-c", "print('coef 0 0')"]
    Path("d.csv").write_text("8,1\n6,2\n0,2\n")
    assert cli("check", "--routine", "bl1s", "--level", "optimal", "--data", "d.csv", "--", *port).status == 1
    saved = next(Path("pyl1-failures").iterdir())
    rows = [list(map(Fraction, line.split())) for line in saved.read_text().splitlines()[1:]]
    least = brute_force_l1([[1, x] for _, x in rows], [y for y, _ in rows])[0]
    for command in ("audit", "explain"):
        report = cli(command, saved, "--json").json
        assert (report["routine"], report["minimum"]) == ("bl1s", least)


def test_its_precision_is_only_a_default(cli):
    Path("saved.txt").write_text(LINE)
    assert "BL1S in single" in cli("explain", "saved.txt", "--text").out
    assert "BL1S in double" in cli("explain", "saved.txt", "--text", "--precision", "double").out


@pytest.mark.parametrize(
    "text",
    [
        LINE,
        "\ufeff" + LINE.replace("\n", "\r\n"),
        LINE.replace(" ", ","),
        LINE.replace(" ", "\t"),
        f"# mine\n\n{LINE}\n",
        LINE.replace("3 1", "3.00E+00 1.0"),
    ],
    ids=["as saved", "Windows", "commas", "tabs", "a comment", "counts from a spreadsheet"],
)
def test_fit_takes_y_first(cli, text):
    Path("saved.txt").write_bytes(text.encode())
    assert cli("fit", "saved.txt", "--exact", "--json").json["coef"] == ["2", "-1/8"]
    assert cli("fit", "saved.txt", "--json").json["coef"] == [2, -0.125]


def test_a_first_line_with_as_many_cells_as_a_row_is_no_row(tmp_path):
    (tmp_path / "saved.txt").write_text("bl1 double 2 3\n1 2 3 4\n5 6 7 8\n")
    table = read_table(str(tmp_path / "saved.txt"), Request())
    assert (table.x_names, table.design().X.tolist()) == (["x1", "x2", "x3"], [[2, 3, 4], [6, 7, 8]])


@pytest.mark.parametrize(
    "text",
    ["routine,precision,n,time\nbl1,single,1,2\nbl1,double,3,4\n", "BL1 single precision, 2 runs\nn,time\n1,2\n3,4\n"],
    ids=["labels", "a title"],
)
def test_a_table_about_the_routines_is_no_ports_input(tmp_path, text):
    (tmp_path / "times.csv").write_text(text)
    table = read_table(str(tmp_path / "times.csv"), Request())
    assert (table.y_name, table.design().y.tolist()) == ("time", [2, 4])


def test_values_and_weights_are_not_taken_for_a_regression(cli):
    Path("saved.txt").write_text("lwmed single 3 1\n7 1\n8 1\n9 5\n")
    for command in ("fit", "solutions"):
        result = cli(command, "saved.txt")
        assert (result.status, "--weights weight" in result.err) == (2, True)
    assert cli("fit", "saved.txt", "--weights", "weight", "--json").json["coef"] == [9]


def test_explain_takes_more_predictors_than_from_a_table(cli):
    rows = [" ".join(str(pow(i + 2, j + 1, 101)) for j in range(12)) for i in range(13)]
    Path("saved.txt").write_text("\n".join(["bl1 double 13 11", *rows]))
    assert len(cli("explain", "saved.txt", "--json").json["steps"][0]["pivots"]) == 11


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LINE[:-8], "announces 3 row(s) of input for a port, but 2 follow"),
        (LINE + "4 5\n", "but 4 follow"),
        (LINE[:-5], "line 4 has 1 cell(s)"),
        (LINE.replace("6.0", "six"), "line 3, column 2 (x1): 'six'"),
        (LINE.replace("3 1", "3"), "numbers of rows and of predictors"),
        (LINE.replace("3 1", "3.5 1"), "numbers of rows and of predictors"),
        ("bl1 single NA 3\n1 2 3 4\n5 6 7 8\n", "numbers of rows and of predictors"),
        ("bl1s single 0 1\n", "0 follow"),
        ("bl1s single 1 2\n1 2 3\n", "cannot take 2 columns"),
        ("bl1 single 999999999 2\n1 2 3\n", "limit"),
    ],
)
def test_a_damaged_one_is_refused(cli, text, cause):
    Path("saved.txt").write_text(text)
    assert cli("audit", "saved.txt").refused(cause)
