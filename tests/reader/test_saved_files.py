"""Files as people save them, through the command line. "Clean" is the fit of CLEAN."""

import bz2
import datetime
import gzip
import io
import itertools
import json
import lzma
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import run_python, shared

from pyl1 import exact

pytestmark = pytest.mark.usefixtures("either_parser")

X, Y = [1, 2, 4, 7, 9], [3, 6, 8, 15, 20]
CLEAN_FIT = (5, [0.875, 2.125])


def table(header, row="{x},{y}", below=""):
    rows = (row.format(x=x, y=y, i=i, n=i + 1, g="abcde"[i]) for i, (x, y) in enumerate(zip(X, Y, strict=True)))
    return "".join(f"{line}\n" for line in (*filter(None, [header]), *rows)) + below


CLEAN, LABELLED = table("x,y"), table("g,x,y", "{g},{x},{y}")


@pytest.fixture
def fit(cli):
    def run(content, *options, name="data", command="fit"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli(command, name, *options, "--json")

    return run


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def workbook(rows, change=lambda book: None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(saved)
    return saved.getvalue()


def parquet(options=None, **columns):
    saved = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), saved, **options or {})
    return saved.getvalue()


def hide_a_first_sheet(book):
    sheet = book.create_sheet("old", 0)
    sheet.append([5, 5])
    sheet.sheet_state, book.active = "hidden", 1


ROWS = [["x", "y"], *map(list, zip(X, Y, strict=True))]
GIVE_THE_CLEAN_FIT = {
    **{
        f"row numbers in {name}": (table(f"{name},x,y", "{n},{x},{y}"), "rows' numbers")
        for name in ["#", "id", "No.", "Obs", "X"]
    },
    "row numbers from 0": (table("Unnamed: 0,x,y", "{i},{x},{y}"), "leaving out Unnamed: 0"),
    "filtered row numbers": (table("rownames,x,y", "{y},{x},{y}"), "leaving out rownames"),
    "row numbers last": (table("x,y,id", "{x},{y},100{n}"), "leaving out id"),
    "row numbers twice": (table(",index,x,y", "{i},{i},{x},{y}"), "leaving out index"),
    "row numbers with no header": (table("", "{n} {x} {y}"), "unnamed first column"),
    "an array's frame": (table(",0,1", "{i},{x},{y}"), "--no-header"),
    "years": (table("2019,2020"), "--no-header"),
    "years downward, below a title": (table("Sales\ncountry;2020;2015", "{g};{x};{y}"), "line 2 as the columns' names"),
    "a year beside a word": (table("dose,2020"), "--no-header"),
    "a total": (LABELLED + "All,23,52\n", "leaving out line(s) 7"),
    "a total on top": (LABELLED.replace("y\n", "y\nTotal,23,52\n"), "leaving out line(s) 2"),
    "a mean": (LABELLED + "All,4.6,10.4\n", "leaving out line(s) 7"),
    "subtotals": (LABELLED.replace("c,", "North total,3,9\nc,") + "South total,20,43\nTotal,23,52\n", "4, 8, 9"),
    "summary statistics": (LABELLED + "Mean,4.6,10.4\nStd. Dev.,3.4,6.9\nMax,9,20\n", "leaving out line(s) 7, 8, 9"),
    "a logger's header": (table("TOA5,Station,CR1000,7\nx,y\nmm,degC\nAvg,Smp"), "line 2 for the columns' names"),
    "a line that groups the columns": (table("Place,Values,\ng,x,y", "{g},{x},{y}"), "line(s) 1"),
    "a fence": (f"```csv\n\n{CLEAN}```\n", "below the table, on line 9"),
    "a source with a year": (CLEAN + "\nSource: ONS, 2024\n", "below the table, on line 8"),
    "a remark beside the table": (table("x,y,,", "{x},{y},,").replace("1,3,,", "1,3,rate,0.05"), "column3, column4"),
    "a cover sheet": (workbook(ROWS, lambda book: book.create_sheet("Cover", 0).append(["Year", 2024])), "'Sheet'"),
    "parquet with a named index": (pd.DataFrame({"x": X, "y": Y}, pd.Index(Y, name="who")).to_parquet(), "out who"),
    "a total in x": (CLEAN + "Total:,52\n", "leaving out line(s) 7"),
    "a total with a row number": (table("id,g,x,y", "{n},{g},{x},{y}", "6,Sum,23,52\n"), "leaving out id"),
    "a total below dates": (table("day,x,y", "2024-01-0{x},{x},{y}", "Total,23,52\n"), "leaving out line(s) 7"),
    "dates with dots": (table("date,x,y", "0{x}.01.2024,{x},{y}"), "date column(s) date"),
    **{
        f"the unit {unit}": (table("x,y", f"{{x}} {unit},{{y}}"), f"unit '{unit}'")
        for unit in ("mg/L", "m²", "tonnes", "%")
    },
    **{
        f"the currency {sign}": (table("x,y", f"{{x}},{sign}{{y}}"), "dropping the unit")
        for sign in ("₹", "US$", "EUR ")
    },
    "units in both": (table("x;y", "{x},0 apples;{y} °C"), "unit '°C' from y"),
    "a row of units": (table("x y\nmg kg/m2", "{x} {y}"), "line(s) 2 only describe them"),
    "a row of units with commas": (table("x,y\ns,°C"), "line(s) 2 only describe them"),
    "a rule under the header": (table("x   y\n--- ---", "{x} {y}"), "line(s) 2"),
    "a rule above and below": (table("x,y\n---,---", below="----------\n"), "below the table, on line 8"),
    **{
        f"an empty column in {header}": (table(header, row), "leaving out the empty column(s) z")
        for header, row in [("z,x,y", ",{x},{y}"), ("x,z,y", "{x},NA,{y}"), ("x,y,z", "{x},{y},")]
    },
    "an empty column that one row lacks": (table("x,y,z", "{x},{y},").replace("4,8,", "4,8"), "empty column(s) z"),
    "an empty column in a workbook": (workbook([["x", "y", "z"], *ROWS[1:]]), "empty column(s) z"),
    "empty columns in parquet": (parquet(x=X, y=Y, z=[None] * 5, w=[float("nan")] * 5), "empty column(s) z, w"),
    "a remark beside most rows": (table("x y", "{x} {y} Provisional").replace("3 Provisional", "3"), "column3"),
    "a title with a comma": (table("Trial, autumn\n\nx,y"), "line(s) 1"),
    "footnotes": (CLEAN + "\nNotes:\n1. Measured at noon\n2. Twice, by hand\n", "lines 8, 9, 10"),
    "footnotes below blanks": (table("x y", "{x} {y}", "\nNotes:\n1. Measured at noon\n2. Twice\n"), "lines 8, 9, 10"),
    "a comment among the rows": (CLEAN.replace("4,8", "# 3,100\n4,8"), "among the rows, on line(s) 4"),
    "a code page": (table("größe,y").encode("cp1252"), "as cp1252"),
    "gzip": (gzip.compress(CLEAN.encode("utf-16")), None),
    "bzip2": (bz2.compress(CLEAN.encode()), None),
    "xz": (lzma.compress(CLEAN.encode()), None),
    "zip": (zipped(**{"in/data.csv": CLEAN, "__MACOSX/._data.csv": "\0"}), "in/data.csv"),
    "a zipped workbook": (zipped(book=workbook(ROWS)), "book"),
    "parquet": (parquet(x=pa.array(X, pa.float32()), y=list(map(str, Y))), None),
    "parquet with pandas' index": (parquet(x=X, y=Y, __index_level_0__=[9, 4, 7, 1, 0]), "__index_level_0__"),
    "a hidden sheet": (workbook(ROWS, hide_a_first_sheet), "sheet 'Sheet'"),
    "a sheet that starts further in": (
        workbook([[], *([None, i or None, *row] for i, row in enumerate(ROWS))]),
        "unnamed",
    ),
    "a hidden row": (workbook(ROWS, lambda book: setattr(book.active.row_dimensions[3], "hidden", True)), "hides"),
}


@pytest.mark.parametrize("form", GIVE_THE_CLEAN_FIT)
def test_an_ordinary_file_gives_the_clean_fit_and_a_note(fit, form):
    content, note = GIVE_THE_CLEAN_FIT[form]
    result = fit(content)
    assert (result.json["n"], result.json["coef"]) == CLEAN_FIT
    assert note in result.err if note else result.err == ""
    assert result.err == "".join(f"pyl1: note: {line}\n" for line in result.json["notes"])
    assert fit(content, "--exact").json["objective"] == "3"


@pytest.mark.parametrize(
    ("content", "rows", "terms", "note"),
    [
        (table("day,x,y", "{n},{x},{y}"), 5, ["day", "x"], None),
        (table("id,y", "{n},{y}"), 5, ["id"], "id is fitted as a predictor"),
        (table("id,x,y", "{y},{x},{n}"), 5, ["id", "x"], "id is fitted as a predictor"),
        (table("0,1"), 6, ["column1"], "give --header"),
        (table("2019,2020", "201{x},{y}"), 6, ["column1"], "give --header"),
        (table("2019,7", "{x},{y}"), 6, ["column1"], None),
        (table("d,y", "2024010{x},{y}"), 5, ["d"], "if it holds dates"),
        ('"3" 1.5 2\n"1" 2.5 4\n"4" 3.5 7\n"2" 4.5 8\n', 4, ["column1", "column2"], "only numbers the rows"),
        (table("Date,y", "4530{x},{y}"), 5, ["Date"], "if it holds dates"),
        (table("t,y", "10:00:0{x},{y}"), 5, [], "no predictor is left"),
        (table("y,x"), 5, ["y"], "give --y y"),
        (table('"","x"', '"{n}",{y}'), 5, [], "unnamed first column"),
        (table("# Station North\n# monthly means, from the daily ones", "{x} {y}"), 5, ["column1"], "line(s) 1, 2"),
        (table("# n = 5", "{x} {n} {y}"), 5, ["column1", "column2"], "line(s) 1"),
        (table("# t, y", "{x} {y}"), 5, ["t"], "from the comment on line 1"),
        (LABELLED.replace("c,", "Total,"), 5, ["x"], "line 4 is fitted as a row"),
        (LABELLED.replace("e,", "All,"), 5, ["x"], "line 6 is fitted as a row"),
        (LABELLED.replace("c,", "Total Recall,"), 5, ["x"], "text column(s) g"),
        ("y\n1\n2\n3\n4\n10\n", 5, [], "line 6 is fitted as a row"),
        ("x,y\n1,2\n2,4\n3,6\n4,8\n10,20\n", 5, ["x"], "line 6 is fitted as a row"),
        ("y\n1\n\n5\n3\n", 3, [], "empty line(s) 3"),
        (table("street,x,y", "{x} {g}{g}{g}{g},{x},{y}"), 5, ["x"], "text column(s) street"),
        ('x,y,note\n0,0,a\n0,1,a\n0,2,a\n1,2,"\n3,4,"\n5,9,a\n7,7,b\n', 6, ["x"], "joins lines 5 to 6"),
    ],
)
def test_data_stay_data_and_a_doubt_is_noted(fit, content, rows, terms, note):
    result = fit(content)
    assert (result.json["n"], result.json["names"][1:]) == (rows, terms)
    assert note in result.err if note else result.err == ""


@pytest.mark.parametrize(
    ("content", "cause", "ways_on"),
    [
        (CLEAN + "23,52\n", "line 7: this row is the sum", {"--totals drop": 5, "--totals keep": 6}),
        (table("x,y\n23,52"), "line 2: this row is the sum", {"--totals drop": 5, "--totals keep": 6}),
        (LABELLED + "Total,2024,52\n", "line 7: the row 'Total'", {"--totals drop": 5, "--totals keep": 6}),
        (LABELLED + "Median,4,8\n", "line 7: the row 'Median'", {"--totals drop": 5, "--totals keep": 6}),
        (table("d,y", "0{x}/01/2024,{y}"), "line 3, column 1 (d)", {"--date-order dmy": 5, "--date-order mdy": 5}),
        (CLEAN + "23,52\n4.6,10.4\n", "line 7: this row is the sum", {"--totals drop": 5, "--totals keep": 7}),
        (table("x,y\n23,52\n7,17"), "(lines 2, 3)", {"--totals drop": 5, "--totals keep": 7}),
        (CLEAN.replace("4,8", "3,9\n4,8") + "20,43\n", "(lines 4, 8)", {"--totals drop": 5, "--totals keep": 7}),
        (table("x,y\n3,9").replace("4,8", "20,43\n4,8"), "(lines 2, 5)", {"--totals drop": 5, "--totals keep": 7}),
        (table("Calibration data", "{x}.5 {n} {y}"), "line 1 has 2 cell(s)", {"--skip-lines 1": 5}),
        ("x\ty\n1\t1.200\n2\t950\n3\t2.400\n", "could be 1.200 or 1200", {"--decimal ,": 3}),
        (table("x,y", below="10,:\n11,..\n12,#DIV/0!\n"), "line 7, column 2", {"--missing drop": 5}),
        (table("x,y", below="10,***\n---,1\n*,\u2014\u2014\n"), "line 7, column 2", {"--missing drop": 5}),
        (table("x y", "{x} {y}", "******** 1\n2 -----\n"), "line 7, column 1", {"--missing drop": 5}),
        (CLEAN + "10,21,Provisional\n11,25,Provisional\n", "line 7 has 3 cell(s)", {"--ignore-remarks": 7}),
        (CLEAN + "10,21 Provisional\n11,25 (not final)\n12,26*\n", "line 7, column 2", {"--ignore-remarks": 8}),
        (table("x y", "{x} {y}", "10 21 Provisional\n"), "line 7 has 3 cell(s)", {"--ignore-remarks": 6}),
        (table("g x y", "{g} {x} {y}", "f 10 21 Provisional\n"), "line 7 has 4 cell(s)", {"--ignore-remarks": 6}),
        (table("g\ty", "{g}\t{y}").replace("c\t", "c "), "line 4 has 1 cell(s)", {"--format whitespace": 5}),
        (table("Trial,autumn\nx,y"), "line 2", {"--skip-lines 1": 5}),
        (zipped(a=CLEAN, b=CLEAN + "5,5\n"), "holds a, b", {"--sheet b": 6}),
    ],
)
def test_an_ambiguous_file_is_refused_with_each_way_on(fit, content, cause, ways_on):
    refusal = fit(content)
    assert refusal.refused(cause)
    for option, rows in ways_on.items():
        assert option.split()[0] in refusal.err
        assert fit(content, *option.split()).json["n"] == rows


def zero_for_every_formula(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", archive.read(name)) for name in archive.namelist()}
    return zipped(**parts)


FORMULAS = workbook([["x", "z", "y"], *([x, y, f"=2*A{row}"] for row, (x, y) in enumerate(ROWS[1:], 2))])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FORMULAS, "line 2, column 3 (y): the workbook's formulas"),
        (zero_for_every_formula(FORMULAS), "the workbook's formulas"),
        (table("x,y", "{x},{y} kg", "10,500 g\n"), "line 7, column 2 (y): '500 g' does not have the unit of '3 kg'"),
        (table("x,y", "{x},{y} mg/L", "10,5\n"), "line 7, column 2 (y): '5' does not have the unit"),
        (table("x,y", "{x},({y})"), "'(3)' is not a number"),
        (table("x,y", "{x},{y}-"), "'3-' is not a number"),
        (table("d,y", "2024-02-{x},{y}", "2024-02-30,1\n"), "line 7, column 1 (d): there is no such date"),
        (table("d,y", "2024-02-0{x} 10:00,{y}", "2024-02-11 10:00Z,1\n"), "time zone"),
        (gzip.compress(CLEAN.encode())[:-9], "cannot be unpacked"),
        (parquet(x=X, y=Y)[:-30], "not a readable Parquet"),
        (parquet(x=X, y=[3, None, 8, 15, 20]), "row 2, column 2 (y): the value is missing"),
        (parquet(x=X, y=[3, 6, float("inf"), 15, 20]), "row 3, column 2 (y)"),
        (b"<stata_dta><header>", "Stata file; save it as CSV"),
        (gzip.compress(b"X\n\0\0\0\3"), "R data file"),
        (json.dumps([{"x": 1, "y": 2}] * 3), "JSON"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(fit, content, cause):
    assert fit(content).refused(cause)


def test_a_formula_without_a_value_matters_only_if_it_is_used(fit):
    assert fit(FORMULAS, "--x", "x", "--y", "z").json["coef"] == CLEAN_FIT[1]


def test_a_typed_number_is_never_parsed_again(fit):
    rows = [["x", "y"], [1, 1.125], [2, 2.125], ["2,5", 2.625], [4, 4.125]]
    assert fit(workbook(rows), "--exact").json["coef"] == ["1/8", "1"]
    columns = {"x": ["1", "2", "2,5", "4"], "y": [1.125, 2.125, 2.625, 4.125]}
    assert fit(parquet(**columns), "--exact").json["coef"] == ["1/8", "1"]


@pytest.mark.parametrize(
    "header",
    [
        "power,temp\nkW,Deg C\nAvg,Avg",
        "power,temp\nkW,degrees F\nAvg,Max",
        "power,temp\nhorses,Reaumur\nAvg,Avg",
        "power,temp\nmean,mean",
    ],
)
def test_the_names_are_found_in_a_header_of_several_lines(fit, header):
    report = fit(table(header)).json
    assert (report["columns"]["predictors"], report["columns"]["response"]) == (["power"], "temp")
    assert (report["n"], report["coef"]) == CLEAN_FIT


@pytest.mark.parametrize("labels", [False, True])
def test_any_lines_may_have_blanks_where_the_others_have_tabs(read, labels):
    lines = (LABELLED if labels else CLEAN).splitlines()
    for gaps in itertools.product(["\t", "  "], repeat=len(lines)):
        found = read("".join(line.replace(",", gap) + "\n" for line, gap in zip(lines, gaps, strict=True)))
        assert (found.x_names, found.y_name) == (["x"], "y"), gaps
        assert (found.predictors[0].values.tolist(), found.response.values.tolist()) == (X, Y), gaps


def test_a_title_and_a_note_are_no_rows_of_a_table_with_tabs(fit):
    assert fit(table("Survey 2020\ng\ty", "{g}\t{y}", "\nCensus 2021\n")).json["n"] == 5


@pytest.mark.parametrize("gap", [" ", ",", "\t"])
def test_rs_write_table_of_one_column(fit, gap):
    report = fit(table('"x"', f'"{{n}}"{gap}{{y}}')).json
    assert (report["columns"]["response"], report["n"], report["coef"]) == ("x", 5, [8])


def test_a_remark_is_ignored_and_its_number_is_kept(fit):
    for content in (CLEAN.replace("20", "20 Provisional"), CLEAN.replace("20", "20,Provisional")):
        result = fit(content, "--ignore-remarks")
        assert (result.json["n"], result.json["coef"]) == CLEAN_FIT
        assert "ignoring the remarks" in result.err
    assert fit(CLEAN.replace("20", "20,5 kg"), "--ignore-remarks").refused("line 6 has 3 cell(s)")


@pytest.mark.parametrize(("gap", "where"), [(" ", "in y"), (",", "beyond the last column")])
def test_the_note_names_each_remark_and_all_its_lines(fit, gap, where):
    content = CLEAN + "10,21 est\n11,25 (not final)\n12,21 est\n".replace(" e", f"{gap}e").replace(" (", f"{gap}(")
    note = f"ignoring the remarks {where}: 'est' on line(s) 7, 9; '(not final)' on line(s) 8"
    assert fit(content, "--ignore-remarks").json["notes"] == [note]


@pytest.mark.parametrize("words", ["k", "M", "bn", "million", "Mio.", "(in thousands)", "million est"])
@pytest.mark.parametrize(
    "content", [CLEAN + "10,1.2 {}\n", CLEAN + "10,1.2,{}\n", CLEAN.replace("1,3", "1,3 {}")], ids=range(3)
)
def test_a_word_of_magnitude_is_no_remark(fit, content, words):
    for options in ([], ["--ignore-remarks"]):
        refusal = fit(content.format(words), *options)
        assert refusal.refused(f"{words!r} may scale")
        assert "--ignore-remarks" not in refusal.err


def test_a_magnitude_that_the_whole_column_shares_is_its_unit(fit):
    assert fit(table("x,y", "{x},{y} million"), "--ignore-remarks").json["coef"] == CLEAN_FIT[1]


@pytest.mark.parametrize(
    ("content", "cause", "is_remark"),
    [
        ("x,y\n1,2 est\n2,3\n4,7\n5,8\n", "line 2, column 2 (y): '2 est' is not a number", True),
        ("x,y\n1,2 est\n2,3\n", "line 2, column 2 (y): '2 est' is not a number", True),
        ("x,y\n1,2 est\n2,3 est\n4,7\n", "line 4, column 2 (y): '7' does not have the unit", True),
        ("x,y\n1,2\n2,3%\n4,7%\n", "line 2, column 2 (y): '2' does not have the unit", False),
        ("x,y\n1,200 g\n2,3 kg\n4,7 kg\n", "line 2, column 2 (y): '200 g' does not have the unit", False),
    ],
)
def test_the_odd_cell_is_blamed_even_if_it_comes_first(fit, content, cause, is_remark):
    refusal = fit(content)
    assert refusal.refused(cause)
    assert ("--ignore-remarks" in refusal.err) == is_remark
    assert not is_remark or fit(content, "--ignore-remarks").status == 0


@pytest.mark.parametrize(
    ("header", "predictors"),
    [
        ("Dose,Body,Blood\n,weight,pressure\nmg,kg,mmHg", ["Dose", "weight"]),
        ("Dose,Measured,\n,weight,pressure", ["Dose", "weight"]),
        (",weight,pressure\nmg,kg,mmHg", ["mg", "weight"]),
        (",Body,Blood\n,weight,pressure", ["weight"]),
        ("Trial, autumn\n,weight,pressure", ["weight"]),
    ],
)
def test_a_first_column_is_unnamed_only_if_every_line_of_the_header_leaves_it_so(fit, header, predictors):
    report = fit(f"{header}\n10,70,120\n25,72,125\n15,69,131\n50,80,133\n").json
    assert report["columns"]["predictors"] == predictors


def test_a_short_line_of_names_above_a_full_line_of_units_is_refused(fit):
    content = "Dose Body Blood\n weight pressure\nmg kg mmHg\n10 70 120\n25 72 125\n15 69 131\n50 80 133\n"
    assert fit(content).refused("give --skip-lines 2")
    assert fit(content, "--skip-lines", 2).json["columns"]["predictors"] == ["mg", "kg"]


@pytest.mark.parametrize("options", [[], ["--x", "Dose (mg)"], ["--x", "Dose\n(mg)", "--y", "Blood\npressure"]])
@pytest.mark.parametrize(
    "content",
    [table('"Dose\n(mg)","Blood \r\npressure"'), parquet(**{"Dose\n(mg)": X, "Blood\npressure": Y})],
    ids=["csv", "parquet"],
)
def test_a_line_break_in_a_name_is_a_space(fit, content, options):
    report = fit(content, *options).json
    assert (report["names"][1], report["columns"]["response"]) == ("Dose (mg)", "Blood pressure")


@pytest.mark.parametrize("options", [[], ["--x", "t"], ["--formula", "y ~ t"], ["--formula", "y ~ ."]])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_parquet_durations_count_in_days_from_zero(fit, unit, options):
    """y is 10 and the hours."""
    frame = pd.DataFrame({"t": pd.to_timedelta([-1, 0, None, 2, 50], unit="h").as_unit(unit), "y": [9, 10, 0, 12, 60]})
    report = fit(frame.to_parquet(), "--exact", "--missing", "drop", *options).json
    assert (report["coef"], report["objective"]) == (["10", "24"], "0")
    assert "reading the durations of t as days" in report["notes"]


def test_parquet_durations_keep_their_nanoseconds_and_are_no_response(fit):
    content = parquet(t=pa.array([2**62, 2**62 + 1], pa.duration("ns")), y=[0, 1])
    assert fit(content, "--exact").json["coef"] == [str(-(2**62)), str(86_400 * 10**9)]
    assert fit(content, "--y", "t").refused("t holds durations")


def test_columns_that_are_left_out_are_called_what_they_are(fit):
    times = {"day": DAYS, "at": pd.to_datetime(DAYS), "month": pd.period_range("2024-01", periods=5, freq="M")}
    frame = pd.DataFrame({"g": list("abcde"), **times, "t": pd.to_timedelta(X, unit="h"), "x": X, "y": Y})
    assert fit(frame.to_parquet()).json["notes"] == [
        "leaving out the text column(s) g and the date column(s) day, at, month and the duration column(s) t; y is y"
    ]


def test_a_parquet_category_is_the_response_only_if_it_is_named_or_alone(fit):
    frame = pd.DataFrame({"v": BY_LEVEL, "g": pd.Categorical([1, 2, 3] * 3)})
    result = fit(frame.to_parquet())
    assert (result.json["coef"], "since g is a category" in result.err) == ([10, 40, 10], True)
    for result in (fit(frame.to_parquet(), "--y", "g", "--x", ""), fit(frame[["g"]].to_parquet())):
        assert (result.json["coef"], "levels of the category g as numbers" in result.err) == ([2], True)


def test_an_empty_column_that_is_asked_for_is_refused(fit):
    assert fit(table("x,z,y", "{x},,{y}"), "--x", "x,z").refused("column 2 (z): the value is missing")


def test_asterisks_with_no_number_among_them_are_levels(fit):
    report = fit("stars,y\n*,1\n**,3\n***,9\n*,1\n", "--x", "stars").json
    assert (report["n"], report["coef"]) == (4, [1, 2, 8])


# Each level's three values are 1 apart, so its median leaves 2.
BY_LEVEL = [9, 49, 19, 10, 50, 20, 11, 51, 21]


@pytest.mark.parametrize("options", [[], ["--exact"], ["--x", "g"], ["--formula", "y ~ g"]])
@pytest.mark.parametrize("levels", [[1, 2, 3], [0.5, 2.0, 10.0], [2**60, 2**60 + 1, 2**60 + 2]])
def test_a_parquet_category_of_numbers_stays_a_category(fit, levels, options):
    report = fit(pd.DataFrame({"g": pd.Categorical(levels * 3), "y": BY_LEVEL}).to_parquet(), *options).json
    assert (float(report["objective"]), list(map(float, report["coef"]))) == (6, [10, 40, 10])


def test_levels_keep_the_order_of_numbers_when_they_are_also_the_groups(fit):
    content = "t,y\n" + "".join(f"{t},{y}\n" for t, y in zip([2, 9, 10] * 3, BY_LEVEL, strict=True))
    assert fit(content, "--formula", "y ~ C(t)", "--cluster", "t").json["coef"] == [10, 40, 10]


@pytest.mark.parametrize("is_pandas_loaded", [True, False])
def test_parquet_periods_count_in_days_from_their_starts(fit, is_pandas_loaded):
    """pyarrow knows the type of periods only once pandas has registered it."""
    months = pd.DataFrame({"when": pd.period_range("2024-01", periods=4, freq="M"), "y": [0, 31, 60, 91]})
    report = fit(months.to_parquet(), "--exact").json
    if not is_pandas_loaded:
        report = json.loads(run_python("from pyl1._cli import main; main('fit data --exact --json'.split())").stdout)
    assert (report["coef"], report["columns"]["dates"]["when"]["origin"]) == (["0", "1"], "2024-01-01")


@pytest.mark.parametrize(("origin", "unit"), [("1500-01-01", "us"), ("2024-01-01T00:00:00.000000001", "ns")])
def test_parquet_int96_dates_neither_wrap_nor_lose_nanoseconds(fit, origin, unit):
    when = np.datetime64(origin, unit) + np.array([0, 1, 3], "m8[D]")
    report = fit(parquet({"use_deprecated_int96_timestamps": True}, when=when, y=[5, 7, 11]), "--exact").json
    assert (report["coef"], report["columns"]["dates"]["when"]["origin"]) == (["5", "2"], origin)


def test_a_failed_page_checksum_is_refused(fit):
    sound = parquet({"write_page_checksum": True, "compression": "none", "write_statistics": False}, x=X, y=Y)
    assert fit(sound).json["coef"] == CLEAN_FIT[1]
    assert fit(sound.replace((15).to_bytes(8, "little"), (16).to_bytes(8, "little"), 1)).refused("checksum")


@pytest.mark.parametrize("store_schema", [True, False])
def test_dictionary_coded_text_is_measured_before_it_is_expanded(fit, store_schema):
    """5,000 rows of the same 500 kB are 2,500 MB."""
    note = pa.DictionaryArray.from_arrays([0] * 5000, ["a" * 500_000])
    content = parquet({"store_schema": store_schema}, note=note, x=range(5000), y=range(5000))
    pool = pa.default_memory_pool()
    before = pool.max_memory()
    assert fit(content).refused("unpacked, it is past the limit of 1024 MB")
    assert pool.max_memory() - before < 100e6


@pytest.mark.parametrize("save", [pd.DataFrame.to_parquet, lambda frame: frame.to_csv(index=False)], ids=["pq", "csv"])
def test_integers_that_doubles_round_get_the_warning(fit, save):
    large = 2**60 + np.array(X)
    assert "warning: doubles round x" in fit(save(pd.DataFrame({"x": large, "y": Y}))).err
    assert "warning: doubles round y" in fit(save(pd.DataFrame({"x": Y, "y": large}))).err
    assert fit(save(pd.DataFrame({"x": 2**58 * np.array(X) + 1, "y": Y}))).err == ""  # negligible beside the range
    ids = pd.DataFrame({"g": [5, 2**60, 2**60 + 1] * 3, "y": BY_LEVEL})
    assert fit(save(ids), "--formula", "y ~ C(g)").json["objective"] == 6


DAYS = [datetime.date(2023, 12, 30) + datetime.timedelta(days) for days in (0, 1, 3, 6, 15)]
ON_A_LINE = [5, 7, 11, 17, 35]


def dated(form):
    return "when,y\n" + "".join(f'"{day.strftime(form)}",{y}\n' for day, y in zip(DAYS, ON_A_LINE, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *map(dated, ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%B %d, %Y"]),
        *map(dated, ["%Y-%m-%dT00:00:00", "%m/%d/%Y 12:00 AM"]),
        workbook([["when", "y"], *zip(DAYS, ON_A_LINE, strict=True)]),
        parquet(when=DAYS, y=ON_A_LINE),
        parquet(when=pd.to_datetime(DAYS).as_unit("ns"), y=ON_A_LINE),
    ],
    ids=lambda content: content[7:30] if isinstance(content, str) else "",
)
def test_a_date_that_is_the_only_predictor_counts_in_days(fit, content):
    result = fit(content, "--exact")
    assert (result.json["coef"], result.json["objective"]) == (["5", "2"], "0")
    assert result.json["columns"]["dates"] == {"when": {"unit": "days", "origin": "2023-12-30"}}
    assert "when is counted in days from 2023-12-30" in result.err


def test_a_named_date_with_times_and_zones(fit):
    rows = ["2024-01-01T06:00:00+06:00,0,0", "2024-01-01T08:00:00Z,1,8", "2024-01-01T20:30:00-04:30,5,25"]
    report = fit("t,z,y\n" + "\n".join(rows), "--x", "t", "--exact").json
    assert (report["coef"], report["columns"]["dates"]["t"]["origin"]) == (["0", "24"], "2024-01-01T00:00:00Z")


def test_true_and_false_are_one_and_zero_when_named(fit):
    content = "treated,x,y\nTRUE,1,13\nFALSE,2,5\nTrue,4,19\nfalse,7,15\n"
    assert fit(content, "--x", "treated,x", "--exact").json["coef"] == ["1", "10", "2"]
    assert "leaving out the TRUE or FALSE column(s) treated" in fit(content).err


def test_levels_that_are_spelt_alike_are_noted(fit):
    assert "both 'NORTH' and 'north'" in fit("g,y\nnorth,1\nNORTH,2\nsouth,3\nnorth,2\n", "--x", "g").err


def test_fortran_drops_the_e_of_a_long_exponent(fit):
    result = fit("1 0.03-118\n2 0.06-118\n4 0.12-118\n", "--exact")
    assert Fraction(result.json["coef"][1]) == Fraction("0.03e-118")
    assert "as Fortran does" in result.err


def test_a_commented_header_is_the_header_that_was_asked_for(fit):
    report = fit(table("# x y", "{x}\t{y}"), "--header").json
    assert (report["n"], report["names"]) == (5, ["intercept", "x"])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["身高", "体重"]),
        ("gbk", ["时间", "销售额"]),
        ("gbk", ["x", "产量"]),
        ("cp932", ["身長", "体重"]),
        ("cp949", ["시간", "가격"]),
        ("cp950", ["時間", "溫度"]),
        ("cp1251", ["Доза", "вес"]),
        ("cp1252", ["année", "größe"]),
    ],
)
def test_a_code_page_is_guessed_and_noted(fit, encoding, names):
    result = fit(table(",".join(names)).encode(encoding))
    assert [*result.json["columns"]["predictors"], result.json["columns"]["response"]] == names
    assert f"as {encoding}, a guess that --encoding overrides" in result.err


@pytest.mark.parametrize("command", ["fit", "solutions", "audit", "explain"])
def test_every_command_says_which_columns_it_used(cli, fit, command, fortran):
    content = table("id,dose,site,effect", "{n},{x},{g},{y}")
    columns = fit(content, command=command).json["columns"]
    assert (columns["response"], columns["predictors"]) == ("effect", ["dose"])
    assert "response: effect; predictors: dose\n" in cli(command, "data", *["--text"] * (command == "explain")).out


def test_an_audit_takes_a_named_category(fit, fortran):
    content = "g,y\n" + "".join(
        f"{g},{y}\n" for g, y in zip("abc" * 3, [9, 49, 19, 10, 50, 20, 11, 51, 21], strict=True)
    )
    assert fit(content, "--x", "g", command="audit").json["minimum"] == 6


def test_extreme_weights_can_be_plotted(fit):
    assert fit("x,w,y\n1,1e300,2\n2,1e-300,3\n3,1e300,7\n4,1,9\n", "--weights", "w", "--plot", "p.png").status == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


SHARED_CLEAN = """clean.csv
rownames.csv unnamed0.csv id.csv hash_header.csv offset.xlsx pandas_array_index.csv years.csv
years_labelled.csv total_all.csv total_top.csv subtotal.csv date_dots.csv x_unit.csv y_degrees.csv y_rupees.csv
savetxt_tab.txt comment_prose.txt units_row.dat title_comma.csv footnote.csv clean.csv.gz clean.csv.zip clean.parquet
hidden_sheet.xlsx"""


def test_the_shared_tables(cli):
    for name in SHARED_CLEAN.split():
        report = cli("fit", shared(f"data/tables/{name}"), "--json").json
        assert (report["n"], report["coef"]) == CLEAN_FIT, name
    assert cli("fit", shared("data/tables/clean.dta")).refused("Stata")
    assert cli("fit", shared("data/tables/nist_like.dat"), "--y", "y", "--json").json["coef"] == CLEAN_FIT[1]


def test_every_nist_file(cli):
    paths = sorted(shared("data/nist").glob("*.dat"))
    assert len(paths) == 27
    for path in paths:
        first, last = map(int, re.search(r"Data +\(lines (\d+) to +(\d+)", path.read_text()).groups())
        rows = [line.split() for line in path.read_text().splitlines()[first - 1 : last]]
        minimum = exact.l1([row[1:] for row in rows], [row[0] for row in rows]).objective
        report = cli("fit", path, "--y", "y", "--json").json
        assert (report["n"], report["objective"]) == (len(rows), pytest.approx(float(minimum))), path.name
