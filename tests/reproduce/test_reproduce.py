import re
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT, shared

from pyl1._reproduce import SECTIONS, Settings, _castillo, _simulations

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


def discrepancies(section):
    verdicts = Counter(figure["verdict"] for figure in section["figures"])
    assert verdicts["agrees"] and not verdicts["DIFFERS"]
    numbers = {int(verdict.split()[-1]) for verdict in verdicts if verdict.startswith("see")}
    assert numbers <= set(map(int, re.findall(r"^## (\d+)\.", (ROOT / "docs/discrepancies.md").read_text(), re.M)))
    return numbers


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("examples", {1}),
        ("6.2", {3}),
        ("6.3", {5}),
        ("table6", {7}),
        ("table10", set()),
        ("table11", set()),
        ("kim-table2.1", {12}),
        ("kim-table3.1", set()),
    ],
)
def test_only_the_known_discrepancies_differ(cli, fortran, name, known):
    result = cli("reproduce", name, "--runs", 100, "-j", 1, "--json")
    assert result.status == 0
    assert known <= discrepancies(result.json["sections"][name]) <= known | ({8, 9} if name == "table6" else set())


def test_a_cell_of_the_sli_simulation():
    """Table 7, 5 levels, n = 20: 38.82% unique, with 3.050 iterations."""
    *_, levels, unique = _simulations._batch(7, 5, 20, 0, range(300)).T
    assert (levels.mean(), unique.mean()) == (pytest.approx(3.05, abs=0.2), pytest.approx(38.82, abs=9))


@pytest.mark.parametrize("form", ["csv", "nist"])
def test_section_6_1_from_either_kind_of_file(cli, form):
    path = shared("data/chwirut2.csv")
    if form == "nist":
        rows = (" ".join(line.split(",")[::-1]) for line in path.read_text().splitlines()[1:])
        Path("c.dat").write_text("\n".join(["Data:  1 Response", "b1 = 0.1 0.15", "", "Data:  y    x", *rows]))
    result = cli("reproduce", "6.1", "--chwirut2", path if form == "csv" else "c.dat", "--json")
    assert discrepancies(result.json["sections"]["6.1"]) == set()


def test_without_chwirut2_it_says_so(cli):
    assert cli("reproduce", "6.1").refused("--chwirut2")
    assert "Skipped" in SECTIONS["6.1"](Settings()).notes[0]


def test_a_wrong_result_fails(cli, monkeypatch):
    monkeypatch.setattr(_castillo.exact, "rlsad", _castillo.exact.l1)
    result = cli("reproduce", "examples")
    assert (result.status, "DIFFERS" in result.out) == (1, True)
