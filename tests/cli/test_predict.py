"""`pyl1 fit --save` and `--table`, and `pyl1 predict`. The data lie exactly on their models."""

import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import pyl1


def rows_of(result):
    assert result.status == 0, result.err
    return list(csv.reader(io.StringIO(result.out)))


def predicted(cli, text, *flags):
    Path("new.csv").write_text(text)
    return [row[-1] and round(float(row[-1]), 9) for row in rows_of(cli("predict", "fit.json", "new.csv", *flags))[1:]]


@pytest.fixture
def shops(cli):
    """sold = 10 + 2 a day, and 5 more in the south."""
    lines = [f"2024-03-{1 + k:02},{['north', '=south'][k % 2]},{10 + 2 * k + 5 * (k % 2)}\n" for k in range(6)]
    Path("shops.csv").write_text("".join(["day,@shop,sold\n", *lines]))
    assert cli("fit", "shops.csv", "--x", "day,@shop", "--save", "fit.json").status == 0


def test_columns_go_by_name_gaps_keep_their_rows_and_text_stays_text(cli, shops):
    Path("new.csv").write_text("id;@shop;day\n7;=south;13.03.2024\n8;;13.03.2024\n")
    result = cli("predict", "fit.json", "new.csv")
    assert rows_of(result) == [
        ["row", "day", "'@shop", "predicted sold"],
        ["1", "2024-03-13", "'=south", "39"],
        ["2", "2024-03-13", "", ""],
    ]
    assert "no prediction in 1 row" in result.err
    assert cli("predict", "fit.json", "new.csv", "-o", "out.csv").out == ""
    assert Path("out.csv").read_text() == result.out


@pytest.mark.parametrize("text", ["day,@shop\n2024-03-11,north\n", "@shop\tday\nnorth\t2024-03-11 00:00\n"])
def test_new_rows_need_no_number(cli, shops, text):
    assert predicted(cli, text) == [30]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("day,@shop\n2024-03-11,north\n2024-03-11,east\n", "at row 2: the fit has not seen the level 'east'"),
        ("day,store\n2024-03-11,north\n", "there is no column '@shop'"),
        ("day,@shop\n45362,north\n", "'45362' is not a date"),
        ("day,@shop\n", "no rows"),
    ],
)
def test_bad_rows_are_refused_and_the_old_output_stays(cli, shops, text, cause):
    Path("new.csv").write_text(text)
    Path("out.csv").write_text("old")
    assert cli("predict", "fit.json", "new.csv", "-o", "out.csv").refused(cause)
    assert Path("out.csv").read_text() == "old"


def test_several_taus_and_powers(cli):
    Path("data.csv").write_text("x,y\n" + "".join(f"{x},{x * x + k}\n" for x in (1, 2, 4) for k in (0, 10, 20)))
    cli("fit", "data.csv", "--degree", 2, "--tau", "0.1,0.9", "--save", "fit.json")
    Path("new.csv").write_text("x\n1\n2\n3\n6\n")  # the last is no total
    header, *rows = rows_of(cli("predict", "fit.json", "new.csv"))
    assert header == ["row", "x", "predicted y at tau 0.1", "predicted y at tau 0.9"]
    assert list(map(float, rows[3])) == pytest.approx([4, 6, 36, 56])


def test_the_first_row_may_lack_its_only_number(cli):
    pyl1.fit_formula("y ~ x + g", {"x": [0, 1, 0], "g": list("aab"), "y": [0, 1, 10]}).save("fit.json")
    assert predicted(cli, "g,x\na,\nb,2\n") == ["", 12]
    assert predicted(cli, "g,x\na,\nb,\nb,2\na,3\na,\n") == ["", "", 12, 3, ""]


def test_the_fit_says_what_a_column_is(cli):
    months = pd.Categorical(pd.to_datetime(["2024-01-31"] * 3 + ["2024-02-29"]))
    data = {"code": pd.Categorical(["007", "7", "7", "7"]), "k": [1, 1, 2, 1], "month": months, "y": [0, 1, 11, 101]}
    pyl1.fit_formula("y ~ code + C(k) + month", data).save("fit.json")
    assert predicted(cli, "code,k,month\n007,2.0,31/01/2024\n7,1,29/02/2024\n") == [10, 101]
    pd.DataFrame(data).astype({"code": str, "month": "M8[s]"}).to_parquet("new.parquet")
    found = [float(row[-1]) for row in rows_of(cli("predict", "fit.json", "new.parquet"))[1:]]
    assert found == pytest.approx(data["y"])


def test_a_fit_without_names_goes_by_position(cli):
    pyl1.fit([[0, 0], [1, 0], [0, 1]], [0, 1, 10]).save("fit.json")
    assert predicted(cli, "a,b\n1,2\n") == [21]
    assert predicted(cli, "a,b,c\n1,2,3\n", "--x", "c,a") == [13]
    assert cli("predict", "fit.json", "new.csv").refused("name them in that order with --x")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--table", "t.txt"], ".csv, .md, .tex"),
        (["--fold", "g"], "goes with --table"),
        (["--table", "t.md", "--fold", "x"], "not a category"),
        (["--save", "a.csv", "--table", "a.csv"], "both name"),
        (["--save", "a", "--formula", "y ~ I(x - x.mean())"], "depends on the other rows"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_fit(cli, flags, cause):
    result = cli("fit", "castillo-table4", *flags)
    assert (result.refused(cause), result.out) == (True, "")


def test_the_table_has_errors_and_doubts_in_the_commands_words(cli):
    cli("fit", "castillo-table4", "--tau", "0.5,0.99", "--se", "kernel", "--table", "t.MD")
    text = " ".join(Path("t.MD").read_text().split())
    assert "| response | y | y |" in text
    assert "For tau = 0.99: --se kernel is not to be believed" in text
    cli("fit", "castillo-table4", "--penalty", 1, "--table", "t.csv")
    assert ",errors,none" in Path("t.csv").read_text()


@pytest.mark.parametrize("flags", [[], ["--tau", "0.25,0.75", "--se", "kernel"], ["--formula", "y ~ 1"]])
def test_every_axis_has_a_label(cli, monkeypatch, flags):
    panels = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: panels.extend(figure.axes))
    cli("fit", "castillo-table4", "--plot", "plot.png", *flags)
    assert panels and all(axes.get_xlabel() and axes.get_ylabel() for axes in panels)


def test_durations_in_parquet_predict_as_they_were_fitted(cli):
    pd.DataFrame({"wait": pd.to_timedelta([6, 12, 24, 48], unit="h"), "y": [1.0, 2, 4, 8]}).to_parquet("d.parquet")
    assert cli("fit", "d.parquet", "--x", "wait", "--save", "fit.json").status == 0
    lines = cli("predict", "fit.json", "d.parquet").out.splitlines()[1:]
    assert [float(line.rpartition(",")[2]) for line in lines] == pytest.approx([1, 2, 4, 8])


def test_lines_with_no_value_and_infinite_predictions_are_noted(cli):
    data = {"a": [1, 2, 4, 8], "b": [0, 1, 0, 1], "y": [0, 2, 2, 4]}
    pyl1.fit_formula("y ~ np.log2(a) + b", data).save("fit.json")
    Path("new.csv").write_text("a,b\n,\n2,0\n,\n0,1\n")
    result = cli("predict", "fit.json", "new.csv")
    assert "empty line(s) 2, 4" in result.err.replace(" and", ",")
    assert "infinite in 1 row: 2" in result.err
