import re
from pathlib import Path

import pytest
from support import ROOT, shared

from pyl1._cli import reproduce

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


def discrepancies(section):
    """Those that the section cites. None may be cited without a bound, or be missing from the page."""
    figures = section["figures"]
    assert figures and all(figure["verdict"] != "DIFFERS" for figure in figures)
    excused = [figure for figure in figures if figure["verdict"].startswith("see")]
    assert all(figure["reference"] and float(figure["tolerance"]) >= 0 for figure in excused)
    numbers = {int(figure["verdict"].split()[-1]) for figure in figures if "discrepancy" in figure["verdict"]}
    assert numbers <= set(map(int, re.findall(r"^## (\d+)\.", (ROOT / "docs/discrepancies.md").read_text(), re.M)))
    return numbers


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("examples", {1}),
        ("estimators", set()),
        ("6.2", {3}),
        ("6.3", {5}),
        ("table6", {7, 8, 9, 10}),
        ("table10", set()),
        ("table11", set()),
        ("kim-table2.1", {12}),
        ("kim-table3.1", set()),
    ],
)
def test_only_the_known_discrepancies_differ(cli, fortran, name, known):
    result = cli("reproduce", name, "--runs", 100, "-j", 1, "--json")
    assert (result.status, result.json["ok"]) == (0, True)
    section = result.json["sections"][name]
    assert discrepancies(section) == known
    uncompared = [figure["what"] for figure in section["figures"] if figure["verdict"] == "not compared"]
    assert len(uncompared) == (7 if name == "kim-table3.1" else 0)


@pytest.mark.parametrize(
    ("name", "levels", "rows", "known"),
    [("table5", 5, 100, {6}), ("table7", 5, 20, set()), ("table7", 0, 20, {9}), ("table8", 5, 100, {8})],
)
def test_a_cell_of_the_other_simulations(cli, only_cell, name, levels, rows, known):
    only_cell(levels, rows)
    assert discrepancies(cli("reproduce", name, "-j", 1, "--json").json["sections"][name]) == known


@pytest.mark.parametrize(("name", "label", "known"), [("6.2", "x = 0 as 0.01", 3), ("kim-table2.1", "corrected", 12)])
def test_a_verdict_says_when_the_data_were_corrected(cli, name, label, known):
    figures = cli("reproduce", name, "--json").json["sections"][name]["figures"]
    corrected = [figure for figure in figures if figure["what"].startswith(label) and figure["printed"]]
    assert {figure["verdict"] for figure in corrected} == {f"agrees on corrected data, see discrepancy {known}"}
    assert sum("corrected" in figure["verdict"] for figure in figures) == len(corrected)
    assert f"{len(corrected)} agree with the papers on corrected data" in cli("reproduce", name).out


@pytest.mark.parametrize("form", ["csv", "nist"])
def test_section_6_1_from_either_kind_of_file(cli, form):
    path = shared("data/chwirut2.csv")
    if form == "nist":
        rows = (" ".join(line.split(",")[::-1]) for line in path.read_text().splitlines()[1:])
        Path("c.dat").write_text("\n".join(["Data:  1 Response", "b1 = 0.1 0.15", "", "Data:  y    x", *rows]))
    result = cli("reproduce", "6.1", "--chwirut2", path if form == "csv" else "c.dat", "--json")
    assert discrepancies(result.json["sections"]["6.1"]) == set()


def test_without_chwirut2_it_says_so(cli, monkeypatch):
    assert cli("reproduce", "6.1").refused("--chwirut2")
    monkeypatch.setitem(reproduce._GROUPS, "castillo", ["6.1", "table10"])
    result = cli("reproduce", "castillo")
    assert result.out.endswith("Section 6.1 was skipped.\nOK: of 5 figures, 0 differ unexplained.\n")


def test_data_that_the_model_cannot_take_are_refused(cli):
    Path("c.csv").write_text("x,y\n" + "-0.5,1\n" * 54)
    assert cli("reproduce", "6.1", "--chwirut2", "c.csv").refused("NaN or infinity")
