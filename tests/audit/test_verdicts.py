"""An offset in x or y must not turn a wrong fit into an optimal one, nor a right one into a fault."""

from fractions import Fraction
from pathlib import Path

import pytest
from support import brute_force_l1, l1_objective

from pyl1._tools.audit import audit
from pyl1.golden._case import make_case

CANNOT_TELL, ABOVE = "cannot tell at this precision", "published code stops above the minimum"


def write(x, y):
    Path("d.csv").write_text("x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))


def test_a_third_above_the_minimum_is_not_optimal(cli):
    write([8, 6, 0], [100001, 100002, 100002])
    result = cli("audit", "d.csv")
    assert (result.status, result.out.count(ABOVE)) == (1, 2)
    assert result.out.count("objective 1 is 0.25 (33.3%) above the minimum 0.75") == 2
    assert cli("audit", "d.csv", "--json").json["single"]["optimal_coef"] == [100002, -0.125]


def test_an_offset_that_single_precision_cannot_see_past(cli):
    write([8, 6, 0], [10**13 + 1, 10**13 + 2, 10**13 + 2])
    result = cli("audit", "d.csv", "--json")
    single, double = result.json["single"], result.json["double"]
    assert (result.status, double["verdict"], double["excess"], double["fault"]["number"]) == (1, ABOVE, 0.25, 5)
    assert (single["verdict"], single["optimal"], single["fault"]) == (CANNOT_TELL, False, None)
    assert "10000000000002 -0.125" in cli("audit", "d.csv").out
    story = cli("explain", "d.csv", "--precision", "single", "--text").out
    assert (CANNOT_TELL in story, "reaches" in story, "Fault" in story) == (True, False, False)


@pytest.mark.parametrize(
    ("y", "words"),
    [
        ([4000001, 4000002, 4000002], "is not optimal: its objective is 0.25"),
        ([10**13 + 1, 10**13 + 2, 10**13 + 2], "is optimal"),  # rows 1 and 3, which (1e13 + 2, -1/8) passes through
    ],
)
def test_the_last_rows_are_judged_exactly_when_the_coefficients_cannot_be(cli, y, words):
    write([8, 6, 0], y)
    result = cli("audit", "d.csv")
    single = " ".join(result.out.partition("double precision:")[0].split())
    assert (result.status, CANNOT_TELL in single, "fault" in single) == (1, True, False)
    assert f"where it stops, {words}" in single


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("column", ["x", "y"])
def test_offsets(precision, column):
    verdicts = {"wrong": set(), "right": set()}
    for offset in [sign * 10**power for power in range(19) for sign in (1, -1)]:
        for kind, x, y in ("wrong", [8, 6, 0], [1, 2, 2]), ("right", [1, 2, 4, 7, 11], [3, 1, 8, 6, 14]):
            x, y = ([value + offset * (name == column) for value in part] for name, part in (("x", x), ("y", y)))
            result, design = audit(make_case("", "bl1s", [[a] for a in x], y), precision), [[1, a] for a in x]
            verdicts[kind].add(result.verdict)
            if result.optimal:
                reached = l1_objective(design, y, result.run.coef.tolist())
                assert reached <= brute_force_l1(design, y)[0] * Fraction(1001, 1000), offset
            if kind == "wrong" and abs(offset) <= {"single": 10**5, "double": 10**13}[precision]:
                assert result.verdict == ABOVE, offset
            if result.verdict == CANNOT_TELL:
                assert (result.diagnosis, result.optimal) == (None, False)
    assert ABOVE not in verdicts["right"]
    assert {"optimal", CANNOT_TELL} <= verdicts["right"]


def test_the_excess_is_printed_when_optimal_too(cli):
    result = cli("audit", "kim")
    assert (result.status, result.out.count("  excess  objective 9.1196")) == (0, 2)


def test_explain_gives_the_excess_too(cli):
    """The best line is y = x / 3, which no double spells."""
    write([0, 3, 6], [0, 5, 2])
    coef = cli("audit", "d.csv", "--json").json["double"]["coef"]
    excess = float(l1_objective([[1, 0], [1, 3], [1, 6]], [0, 5, 2], coef) - 4)
    assert cli("explain", "d.csv", "--json").json["excess"] == excess > 0
    assert f"The excess is {excess:.3g}." in cli("explain", "d.csv", "--text").out


@pytest.mark.parametrize("values", [["0.1"], ["1000.1", "1000.2", "1000.3"]])
def test_the_right_row_is_optimal_however_its_value_is_rounded(values):
    assert audit(make_case("", "lwmed", [[1]] * len(values), values), "single").optimal


def test_a_wrong_row_is_not_excused_by_rounding():
    """Single precision makes these values alike, so LWMED has nothing to go by."""
    values = [10**9 + step for step in (9, 3, 1, 2, 4)]
    result = audit(make_case("", "lwmed", [[1]] * 5, values), "single")
    assert values[result.run.basis[0]] != sorted(values)[2]
    assert result.verdict == CANNOT_TELL
