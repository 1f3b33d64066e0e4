"""Any file ends in a table or a clear error, and in the same one from either parser."""

import random

import numpy as np
import pytest

from pyl1._base.errors import InputError
from pyl1._data.reader import Request, body, read_table

NUMBERS = ["0", "1", "2", "3", "-4.5", "1e3", "2019", "2020", "7,5", "1.234", "1,234.5", " 6", '"8"', "0.1-118"]
ODDITIES = [
    *["", "", "NA", "-", "x", "y", "id", "Total", "All", "#", "# x", "TRUE", "kg", "3 kg", "$5", "5%", "inf", "1e999"],
    *["2024-01-31", "1/2/24", "31.02.2024", '"', '""', '"a\nb"', '"a,b"', ' "1"', "é", "\ufeff", "\u2212" + "1"],
    *["Data:", "Notes:", "1. A note", "sep=;", "bl1 single 2 1", "\r", "\t", " ", "\x1a", "---", "(m)", "\u00a0"],
    *['"\na"', '"a\n"', '"\n# a"', "***", "2 P", "1 2"],
]
OPTIONS = [
    *[{}] * 8,
    *[{"header": True}, {"header": False}, {"decimal": ","}, {"skip_lines": 1}, {"totals": "drop"}, {"exact": True}],
    *[{"x": "1"}, {"y": "1"}, {"weights": "1"}, {"format": "cards"}, {"formula": "y ~ ."}, {"formula": "y ~ C(x)"}],
    {"ignore_remarks": True},
]


def made_up_file(dice):
    delimiter, width, noise = dice.choice(",,;\t |"), dice.randint(1, 4), dice.choice([0.02, 0.1, 0.4])
    kinds = [dice.choice([NUMBERS[:6]] * 4 + [NUMBERS, [dice.choice(ODDITIES)]]) for _ in range(width)]

    def row():
        cells = [dice.choice(ODDITIES if dice.random() < noise else kind) for kind in kinds]
        return delimiter.join((cells * 2)[: dice.randint(0, 5)] if dice.random() < noise else cells)

    header = [delimiter.join(["id", "g", "x", "y"][-width:])] * (dice.random() < 0.6)
    prose = [dice.choice(ODDITIES) for _ in range(dice.choice([0, 0, 0, 1, 2]))]
    lines = [*prose[:1], *header, *(row() for _ in range(dice.randint(0, 8))), *prose[1:]]
    return (
        dice.choice(["\n", "\r\n"])
        .join(lines + [""] * dice.randint(0, 2))
        .encode(dice.choice(["utf-8"] * 9 + ["utf-16"]))
    )


def outcome(path, request):
    try:
        table = read_table(str(path), request)
        design = table.design()
    except InputError as error:
        assert len(str(error)) > 10
        return None
    assert len(design.y) == len(table.rows) > 0
    assert np.isfinite(design.X).all()
    assert np.isfinite(design.y).all()
    return design.names, design.X.tolist(), design.y.tolist(), table.rows.tolist()


SEEDS_A_PART = 1500
PARTS = [
    pytest.param(first, marks=[pytest.mark.exhaustive] * (first >= 1500)) for first in range(0, 12_000, SEEDS_A_PART)
]


@pytest.mark.parametrize("first", PARTS)
def test_made_up_files(tmp_path, monkeypatch, first):
    path, tables, seeds = tmp_path / "data", 0, range(first, first + SEEDS_A_PART)
    for seed in seeds:
        dice = random.Random(seed)
        path.write_bytes(content := made_up_file(dice))
        request = Request(drop_missing=dice.random() < 0.5, **dice.choice(OPTIONS))
        # A skipped line can leave half a quoted cell, and a chunk may then be cut within another.
        monkeypatch.setattr(body, "_FEWEST_CHUNKS", 1 if request.skip_lines else 2)
        found = []
        for small in (1 << 18, 0):
            monkeypatch.setattr(body, "SMALL_BYTES", small)
            try:
                found.append(outcome(path, request))
            except Exception as error:
                raise AssertionError(f"seed {seed}: {content!r}, {request}") from error
        assert found[0] == found[1], f"seed {seed}: {content!r}, {request}"
        tables += found[0] is not None
    assert len(seeds) / 5 < tables < len(seeds)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("delimiter", ",\t ")
def test_pyarrow_takes_rows_that_lack_or_add_empty_cells(tmp_path, monkeypatch, delimiter, ending):
    tails = [["a", "b"], ['"c,d"', "b"], ["a"], ["a", "b"], [], ["a", "b", "", ""], ["a", "b"], ["a", "b", ""]]
    rows = [["x", "y", "note", "more"], *([str(i), str(i * i % 7), *tails[i % 8]] for i in range(40))]
    path, request = tmp_path / "uneven.txt", Request(x="x", y="y")
    path.write_bytes("".join(delimiter.join(row) + ending for row in rows).encode())
    monkeypatch.setattr(body, "SMALL_BYTES", 0)
    with monkeypatch.context() as patch:
        patch.delattr(body.TextGrid, "_parse_with_csv")
        assert outcome(path, request)[1:3] == ([[i] for i in range(40)], [i * i % 7 for i in range(40)])
    for place, cells in ((21, ["20"]), (22, ["21", "0", "a", "b", "", "9"])):
        path.write_text("".join(delimiter.join(row) + "\n" for row in [*rows[:place], cells, *rows[place:]]))
        with pytest.raises(InputError, match=f"line {place + 1} has"):
            read_table(str(path), request)
