"""What only a long file shows: faults below the sample, limits, and pyarrow's part."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pyl1._base.errors import InputError
from pyl1._data.reader import body, storage

ROWS = 40_000
X = np.arange(ROWS) % 997
Y = X * 16 + np.arange(ROWS) % 8 / 8


def text(header, row):
    return header + "\n" + "".join(row.format(x=x, y=y) + "\n" for x, y in zip(X.tolist(), Y.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        lambda: text("x,y", "{x},{y}"),
        lambda: text('"x","y"', '"{x}","{y}"').replace("\n", "\r\n"),
        lambda: text("x;y", "{x};{y}").replace(".", ","),
        lambda: text("  x \t y", "  {x} \t {y} "),
        lambda: text("x,y", "{x},{y}\n\n,\n# note"),
        lambda: text("x,note,y", '{x},"two\nlines",{y}'),
        lambda: text("x,y", '{x} kg,"${y:,}"'),
        lambda: text("x,y,z", "{x},{y},NA"),
    ],
    ids=["plain", "quoted", "decimal commas", "blanks", "comments", "line breaks", "units", "gaps"],
)
def test_pyarrow_parses_every_row_of_a_regular_file(read, monkeypatch, content):
    monkeypatch.delattr(body.TextGrid, "_parse_with_csv")
    table = read(content(), x="x", y="y")
    assert np.array_equal(table.design().X[:, 0], X)
    assert np.array_equal(table.design().y, Y)


@pytest.mark.parametrize("step", [1, -1], ids=["long lines first", "long lines last"])
def test_no_row_is_lost_when_the_first_lines_misjudge_how_many_follow(read, step):
    remarks = (["long " * 40] * (ROWS // 10) + ["a"] * (ROWS - ROWS // 10))[::step]
    rows = zip(X.tolist(), remarks, Y.tolist(), strict=True)
    table = read("x,remark,y\n" + "".join(f"{x},{remark},{y}\n" for x, remark, y in rows), x="x,remark", y="y")
    assert np.array_equal(table.design().X, np.column_stack([X, np.array(remarks) != "a"]))
    assert np.array_equal(table.design().y, Y)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("1,abc", r"line 40002, column 2 \(y\): 'abc' is not a number"),
        ("1,", r"line 40002, column 2 \(y\): the value is missing"),
        ("1,inf", "line 40002, column 2"),
        ("1,2,3", "line 40002 has 3 cell"),
        ('1,"2\n3,4', "line 40002: a quotation mark is never closed"),
        ("1,0." + "1" * 5000, "line 40002, .*limit of 4,000 characters"),
        ("1," + "x" * 200_000, "line 40002: a cell is past the limit"),
        ("1," * 600_000, "line 40002 is past the limit"),
        ("1,2\0", "not a text file"),
    ],
    ids=lambda value: value[:12],
)
def test_a_late_fault_is_placed(read, last, cause):
    with pytest.raises(InputError, match=cause):
        read(text("x,y", "{x},{y}") + last + "\n5,6\n")


def test_what_the_first_rows_left_open_is_settled_by_later_ones(read):
    whole = text("x\ty", "{x}\t{x}")
    assert read(whole + "1\t2,5\n").response.values[-1] == 2.5
    with pytest.raises(InputError, match="line 40002.*could be 1234 or 1.234"):
        read(whole + "1\t1,234\n")
    assert "cp1252" in read(text("g,x,y", "a,{x},{y}").encode() + "é,1,2\n".encode("cp1252")).notes[0]
    with pytest.raises(InputError, match="line 40002, column 3: this column has no name"):
        read(text("x,y,", "{x},{y},") + "1,2,3\n")
    counted = "id,x,y\n" + "".join(f"{row},{row % 7},{row % 5}\n" for row in range(ROWS))
    assert (read(counted).x_names, read(counted + "7,1,1\n").x_names) == (["x"], ["id", "x"])


def test_a_named_column_that_is_empty_at_the_top_is_judged_by_its_later_rows(read):
    top = text("x,y,z", "{x},{y},")
    assert (read(top).y_name, read(top).notes) == ("y", ["leaving out the empty column(s) z"])
    assert read(top + "1,2,late\n").notes == ["leaving out the text column(s) z; y is y"]
    for content in (top + "1,2,3\n4,5,6\n", pd.DataFrame({"x": X, "y": Y, "z": [None] * (ROWS - 2) + [3, 6]})):
        table = read(content if isinstance(content, str) else content.to_parquet(), drop_missing=True)
        assert (table.x_names, table.response.values.tolist()) == (["x", "y"], [3, 6])


def test_late_lines_may_have_blanks_for_tabs_or_asterisks_for_numbers(read):
    table = read(text("g\tx\ty", "a\t{x}\t{y}") + "b 1 2\nc\t3\t****\nd 5   6\n", drop_missing=True)
    assert table.response.values.tolist() == [*Y, 2, 6]


@pytest.mark.parametrize("cell", ["\nb", "\r\nb", "\n\nb", " \nb", "\n# b", "b\n", ",\nb"], ids=repr)
def test_a_quoted_cell_may_start_or_end_with_a_line_break(read, cell):
    rows = text("g,x,y", "a,{x},{y}")
    table = read(rows + f'"{cell}",1,2\na,3,4\n', x="g,x")
    assert table.response.values.tolist() == [*Y, 2, 4]
    assert table.predictors[0].labels()[-2:].tolist() == [cell.strip(), "a"]


def test_rows_keep_their_numbers_past_gaps_and_totals(read):
    table = read(text("g,x,y", "a,{x},{y}") + f"b,,1\nc,1,1\nTotal,{X.sum() + 1},{Y.sum() + 2}\n", drop_missing=True)
    assert (len(table.rows), table.rows[-1]) == (ROWS + 1, ROWS + 1)


@pytest.fixture
def bytes_read(monkeypatch):
    """Of the file itself, in a list of one."""
    count = [0]

    class Counting(storage.io.FileIO):
        def readinto(self, buffer):
            count[0] += (size := super().readinto(buffer))
            return size

        def readall(self):
            count[0] += len(data := super().readall())
            return data

    monkeypatch.setattr(storage, "open", lambda path, _: storage.io.BufferedReader(Counting(path)), raising=False)
    return count


@pytest.mark.parametrize(
    ("line", "lines", "limits", "cause"),
    [
        ("1.25," * 4999 + "1\n", 1000, {}, "5,000 columns, past the limit"),
        ("1.25 " * 4999 + "1\n", 1000, {}, "5,000 columns, past the limit"),
        ("1", 25_000_000, {}, "line 1 is past the limit"),
        ("1.25,2.5\n", 2_500_000, {"most_rows": 1000}, "more than 1,000 rows"),
    ],
    ids=["columns", "columns with blanks", "a line", "rows"],
)
def test_a_file_past_a_limit_is_refused_without_being_loaded(read, bytes_read, line, lines, limits, cause):
    with pytest.raises(InputError, match=cause):
        read(line * lines, **limits)
    assert 0 < bytes_read[0] < len(line) * lines / 5


def test_a_packed_file_is_held_to_the_limit(read, monkeypatch, tmp_path):
    monkeypatch.setattr(storage, "LIMIT_MB", 1)
    monkeypatch.setattr(storage, "_UNPACKED_AT_ONCE", 1000)
    rows = b"1,2\n" * 300_000
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.csv", rows)
    understated = gzip.compress(rows) + gzip.compress(b"1,2\n")  # the trailer gives only the last part's size
    for content in (gzip.compress(rows), understated, Path(tmp_path / "big.zip").read_bytes()):
        with pytest.raises(InputError, match="unpacked, it is past the limit of 1 MB"):
            read(content)
    assert len(read(gzip.compress(rows[:4000])).rows) == 1000


def test_long_runs_of_digits_are_refused_by_their_length(read):
    with pytest.raises(InputError, match="line 2, column 2 .*past the limit of 4,000 characters"):
        read("x,y\n" + f"1,{'7' * 20_000}a\n" * 3)
