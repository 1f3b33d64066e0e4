import io
import sys
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

from pyl1._data.reader import Request, read_table

pytestmark = pytest.mark.usefixtures("either_parser")

CLEAN = "größe,b,y\n1.5,2,-3.25\n0.1,40,5\n7,8.125,1200.5\n"
ROWS = [[1.5, 2, -3.25], [0.1, 40, 5], [7, 8.125, 1200.5]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def values(table):
    return np.column_stack([column.values for column in table.columns.values()]).tolist()


def with_column(cells, first=False):
    pairs = zip(CLEAN.splitlines(), cells, strict=True)
    return "".join(f"{cell},{line}\n" if first else f"{line},{cell}\n" for line, cell in pairs)


SAVED_FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "lined up with tabs": CLEAN.replace(",", "\t").replace("2\t", "2\t\t"),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": EUROPEAN,
    "grouped": EUROPEAN.replace("1200", "1.200"),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "blanks and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()),
    "declared": "sep=;\n" + EUROPEAN,
    "titles": "Survey of 2020, first, and last, wave\nPage 1\n\n" + CLEAN,
    "spreadsheet title": "Survey,,\n2020,,\n,,\n" + CLEAN,
    "title over blanks": "Survey 2020 results\n" + CLEAN.replace(",", " "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments": "# made by hand\n" + CLEAN.replace("\n7", "\n# 1,2,3\n7"),
    "commented header": "# " + CLEAN.replace(",", " "),
    "units": CLEAN.replace("y\n", "y\n(m),(s),(kg)\n"),
    "footnote": CLEAN + "\nSource: the survey of 2020\n",
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "notes": with_column(["note", '"two\nlines, here"', "", "fine"]),
    "a note whose second line starts with #": with_column(["note", '"\n# a"', '"b\n# c"', '"\n# d"']),
    "a comment with one quotation mark": CLEAN.replace("\n7", '\n# 5" pipe\n7'),
    "dates": with_column(["day", "2020-01-01", "2020-01-02", "2020-01-03"], first=True),
    "labels": with_column(["id", "#a", "#2", "New York"], first=True),
    "pandas index": with_column(["", "0", "1", "2"], first=True),
    "R row names": with_column(["", '"1"', '"2"', '"3"'], first=True)[1:].replace(",", " "),
    "other spellings": CLEAN.replace("-3.25", "\u22123.25").replace("40", "4.0D+1"),
}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_as_people_save_it(read, form, exact):
    table = read(SAVED_FORMS[form], exact=exact)
    assert (table.x_names, table.y_name, values(table)) == (["größe", "b"], "y", ROWS)
    if exact:
        assert Fraction(table.design().face_values().X[1, 0]) == Fraction(1, 10)


def test_no_header_and_columns_by_number_or_in_another_case(read):
    assert values(read(CLEAN.partition("\n")[2], y="1", x="3")) == [[row[2], row[0]] for row in ROWS]
    assert values(read(CLEAN, y="GRÖSSE", x=" B ")) == [[row[1], row[0]] for row in ROWS]
    assert read("2019,2020\n1,2\n", header=True).y_name == "2020"


def test_what_is_passed_over_is_mentioned(read):
    assert read(CLEAN).notes == []
    for form, mention in (
        ("titles", "line(s) 1, 2"),
        ("dates", "day"),
        ("footnote", "line 6"),
        ("pandas index", "unnamed"),
    ):
        (note,) = read(SAVED_FORMS[form]).notes
        assert mention in note


def test_a_workbook(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [["Survey"], [], ["a", "b", "y", "note"], *([*row, "ok"] for row in ROWS)]:
        book.active.append(row)
    book.create_sheet("other").append([1, 2])
    book.save(saved)
    assert values(read(saved.getvalue())) == ROWS
    assert values(read(saved.getvalue(), sheet="Other")) == [[1, 2]]
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read(saved.getvalue()[:200])


def test_cards_have_y_first_and_implied_decimals(read):
    cards = "     12345     2.500\n-123456789        12\n       1.5\n"
    assert values(read(cards, format="cards")) == [[2.5, 12.345], [0.012, -123456.789], [0, 1.5]]
    wide = ("".join(f"{j:10.3f}" for j in range(10)) + "\n    10.000\n") * 2
    assert values(read(wide, format="cards")) == [[*range(1, 11), 0]] * 2


def test_standard_input_and_bundled_names(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(EUROPEAN.encode("utf-16"))))
    assert values(read_table("-", Request())) == ROWS
    assert read_table("castillo-12-quadratic", Request()).x_names == ["x", "x^2"]


def test_a_long_file_is_read_whole_and_a_late_fault_is_placed(read):
    numbers = np.arange(150_000).reshape(-1, 3) / 8
    text = "a;b;y\n" + "".join(";".join(map(str, row)).replace(".", ",") + "\n" for row in numbers.tolist())
    assert np.array_equal(values(read(text)), numbers)
    with pytest.raises(ValueError, match=r"line 50002, column 2 \(b\): '2.5' does not have the decimal mark"):
        read(text + "1;2.5;3\n")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "empty"),
        ("a,b\n", {}, "no numbers"),
        (b"\x00\x01\x02\x00\x00\x00", {}, "not a text file"),
        ("x,y\n1,2\n3,abc\n4,5\n", {}, r"line 3, column 2 \(y\): 'abc' is not a number"),
        ("x,y\n1,abc\n3,4\n4,5\n", {}, r"line 2, column 2 \(y\): 'abc' is not a number"),
        ("x,y\nabc,def\n3,4\n4,5\n", {}, "line 2: 'abc' is not a number"),
        ("1,abc\n3,4\n4,5\n", {}, "line 1, column 2: 'abc' stands beside numbers"),
        ("x,y\nNA,NA\n3,4\n", {}, "line 2, column 1 .*missing"),
        ("x,y\n1,2\n#N/A,4\n5,6\n", {}, "line 3, column 1 .*missing"),
        ("x,y\n1,\n2,\n", {"y": "y"}, "line 2, column 2 .*missing"),
        ("x,y\n1,2\n3,inf\n", {}, "line 3, column 2"),
        ("x,y\n1,2\n3,1e999\n", {}, "out of range"),
        ("x,y\n1,2\n3,1_0\n", {}, "not a number"),
        ("x,y\n1,$2\n3,4 kg\n", {}, r"line 3, .*'4 kg' does not have the unit of '\$2' on line 2"),
        ("x,y\n1,2\n3,4\n5,6,7\n", {}, "line 4 has 3 cell"),
        ("x,y\n1,2\n3,4\n5\n", {}, "line 4 has 1 cell"),
        ("x y\n1 2\n3 4\nabc 5\n", {}, "line 4, column 1"),
        ('x,y,z\n1,2,"a\n3,4,b\n5,6,c\n', {}, "never closed"),
        ("x\ty\n1,234\t2\n3,456\t4\n", {}, "could be 1234 or 1.234"),
        ("x;y\n1.234;2\n987;4\n", {}, "could be 1.234 or 1234"),
        ("y\n1,5\n2,5\n", {}, "line 1 has 1 cell"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,9\n", {}, "line 4: the row 'Total' looks like a summary"),
        ("     12345      2500\n      1000      2000\n", {}, "could be F10.3 cards"),
        ("x,y\n1,2\n", {"y": "z"}, "no column 'z'; the columns are x, y"),
        ("x,x,y\n1,2,3\n", {"x": "x"}, "names columns 1 and 2"),
        ("x,y\n1,2\n", {"x": "y", "y": "y"}, "twice"),
        ("w,y\n1,2\n-1,2\n", {"weights": "w"}, "line 3, column 1 .*negative"),
    ],
)
def test_nothing_is_silently_misread(read, content, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, **options)
