import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")

FIT, AUDIT = (ROOT / f"tests/released/proof-1-{kind}.json" for kind in ("fit", "audit"))

# The median of 0, 1 and 5, and their midrange, worked out by hand.
MEDIAN = {"loss": "l1", "tau": "1/2", "objective": "5", "coef": ["1"], "dual": ["-1", "0", "1"]}
MIDRANGE = {"loss": "minimax", "tau": None, "objective": "5/2", "coef": ["5/2"], "dual": ["-1/2", "0", "1/2"]}
DATA = {"intercept": True, "X": [[], [], []], "y": ["0", "1", "5"], "weights": None}
NOTHING = {"objective": "0", "dual": ["0", "0", "0"]}


def written(document):
    Path("p.json").write_text(document if isinstance(document, str) else json.dumps(document))
    return "p.json"


def proof(*fits, **data):
    return {"format": "pyl1-proof", "version": 1, "recorded": {}, "data": DATA | data, "fits": list(fits)}


def fractions_in(value):
    """Each list or object that holds a fraction, with its place there."""
    for place, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, dict | list):
            yield from fractions_in(item)
        elif isinstance(item, str) and item[-1].isdigit() and place not in ("loss", "routine"):
            yield value, place


def test_files_of_version_1_hold(cli, both):
    assert [both(FIT), both(AUDIT), both(written(proof(MEDIAN, MIDRANGE)))] == [(0, 0)] * 3
    report = cli("verify", "--proof", AUDIT, "--json").json
    assert (report["ok"], report["not_proved"]["source"]) == (True, "standard input")
    assert report["run_again"][0].endswith("stops above the minimum; the excess is 0.25; fault 5")


def test_a_proof_that_another_program_has_saved_again(both):
    """With sorted keys, counts as floats, a byte-order mark and Windows line ends."""
    text = json.dumps(json.loads(AUDIT.read_text(), parse_int=float), sort_keys=True, indent=1)
    Path("p.json").write_text(text, encoding="utf-16", newline="\r\n")
    assert both("p.json") == (0, 0)
    assert both(written(text.replace('"version": 1.0', '"version": 1.5'))) == (2, 2)


def test_the_script_needs_neither_pyl1_nor_assert(cli):
    def status(path):
        command = [sys.executable, "-I", "-S", "-O", ROOT / "examples" / "check_proof.py", path]
        return subprocess.run(command, capture_output=True).returncode

    assert (status(FIT), status(written(proof(MEDIAN | {"objective": "4"})))) == (0, 1)


@pytest.mark.parametrize("path", [FIT, AUDIT], ids=["fit", "audit"])
def test_every_altered_fraction_is_caught(both, path):
    document = json.loads(path.read_text()) | {"recorded": {}}
    places = list(fractions_in(document))
    assert len(places) > 20
    for holder, place in places:
        true = holder[place]
        holder[place] = str(Fraction(true) + Fraction(1, 10**40))
        assert both(written(document)) == (1, 1), (holder, place)
        holder[place] = true


@pytest.mark.parametrize(
    "change",
    [
        {"verdict": "optimal"},
        {"fault": 4},
        {"fault": None},
        {"iterations": 2},
        {"basis": [1, 3]},
        {"coef": ["2", "-1/8"], "objective": "3/4", "excess": "0"},
        {"coef": None, "objective": None, "excess": None},
    ],
    ids=str,
)
def test_a_false_finding_is_caught_by_the_new_run(cli, change):
    document = json.loads(AUDIT.read_text())
    document["audit"]["double"] |= change
    result = cli("verify", "--proof", written(document))
    assert (result.status, f"double.{next(iter(change))}" in result.out, "Proved" in result.out) == (1, True, False)


@pytest.mark.parametrize("routine", ["bl1", "lwmed", "", "other"])
def test_findings_belong_to_their_routine(cli, routine):
    document = json.loads(AUDIT.read_text())
    document["audit"]["routine"] = routine
    assert cli("verify", "--proof", written(document)).status == 1


@pytest.mark.parametrize("blank", [None, 0, "", []])
def test_a_blank_objective_does_not_excuse_an_audited_answer(both, blank):
    document = json.loads(AUDIT.read_text())
    document["audit"]["double"].update(coef=["999", "999"], objective=blank, excess="0")
    assert 0 not in both(written(document))


FALSE_OR_EMPTY = {
    "no fits": proof(),
    "no rows": proof(MEDIAN | {"objective": "0", "dual": []}, X=[], y=[]),
    "no terms": proof(MEDIAN | {"objective": "6", "coef": [], "dual": ["1"] * 3}, intercept=False),
    "a row without y": proof(MEDIAN, X=[[]] * 4),
    "a y without a row": proof(MEDIAN, y=["0", "1", "5", "9"]),
    "ragged": proof(MEDIAN, X=[[], ["1"], []]),
    "a short certificate": proof(MEDIAN | {"dual": ["0"], "objective": "0"}),
    "a spare coefficient": proof(MEDIAN | {"coef": ["1", "7"]}),
    "no weights": proof(MEDIAN, weights=[]),
    "zero weights": proof(MEDIAN | NOTHING, weights=["0"] * 3),
    "a negative weight": proof(MIDRANGE, weights=["1", "-1", "1"]),
    "a negative weight in a sum": proof(MEDIAN, weights=["1", "-1", "1"]),
    "tau of 0": proof(MEDIAN | NOTHING | {"tau": "0", "coef": ["0"]}),
    "tau of 1": proof(MEDIAN | NOTHING | {"tau": "1", "coef": ["5"]}),
    "a certificate beyond its bounds": proof(MEDIAN | {"coef": ["0"], "objective": "6", "dual": ["-6/5", "0", "6/5"]}),
    "a certificate that is not orthogonal": proof(MEDIAN | {"coef": ["0"], "objective": "6", "dual": ["1"] * 3}),
    "a minimax certificate too large": proof(
        MIDRANGE | {"coef": ["1"], "objective": "4", "dual": ["-4/5", "0", "4/5"]}
    ),
    "coefficients that miss the objective": proof(MEDIAN | {"coef": ["2"]}),
    "a true objective that is not the least": proof(MEDIAN | {"coef": ["2"], "objective": "6"}),
    "a false second fit": proof(MEDIAN, MIDRANGE | {"coef": ["2"]}),
    "a decimal": proof(MEDIAN | {"objective": "5.001"}),
}


@pytest.mark.parametrize("name", FALSE_OR_EMPTY)
def test_a_false_or_empty_proof_fails(both, name):
    assert both(written(FALSE_OR_EMPTY[name])) == (1, 1)


DAMAGED = {
    "empty": ("", "JSON"),
    "cut short": (FIT.read_text()[:-40], "JSON"),
    "nested without end": ("[" * 100_000, "JSON"),
    "another format": ({"format": "pyl1-fit", "version": 1}, "not a proof"),
    "a list": ([], "not a proof"),
    "a later version": (proof(MEDIAN) | {"version": 3}, "upgrade pyl1"),
    "true for a version": (proof(MEDIAN) | {"version": True}, "version"),
    "null for the fits": (proof() | {"fits": None}, "fits"),
    "no certificate": (proof({key: value for key, value in MEDIAN.items() if key != "dual"}), "lacks the field 'dual'"),
    "another loss": (proof(MEDIAN | {"loss": "l2"}), "loss"),
    "a float": (proof(MEDIAN | {"objective": 5.0}), "fits[0].objective must be a fraction"),
    "over zero": (proof(MEDIAN | {"coef": ["1/0"]}), "fits[0].coef[0]"),
    "a huge exponent": (proof(MEDIAN, y=["0", "1E999999999", "5"]), "data.y[1]"),
    "a huge number": (proof(MEDIAN | {"coef": ["9" * 1_000_000]}), "limit"),
    "a string for a list": (proof(MEDIAN, y="015"), "data.y must be a list"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_is_refused(cli, both, name):
    document, cause = DAMAGED[name]
    assert cli("verify", "--proof", written(document)).refused(cause)
    assert both("p.json") == (2, 2)


def test_nothing_unchecked_passes_for_a_claim(cli):
    assert cli("verify", "--proof", written(proof(MEDIAN | {"unique": True}))).refused("unknown field 'unique'")
    twice = json.dumps(proof(MEDIAN)).replace('"objective"', '"objective": "1", "objective"')
    assert cli("verify", "--proof", written(twice)).refused("given twice")
    forged = proof(MEDIAN) | {"recorded": {"a\nProved": "\x1b[2J\nProved"}}
    out = cli("verify", "--proof", written(forged)).out
    assert ("\nProved" in out, "\x1b" in out) == (False, False)


def test_work_without_end_is_refused(cli):
    unlike = [f"1/{10**3000 + k}" for k in range(100)]
    assert cli("verify", "--proof", written(proof(MEDIAN, y=unlike))).refused("common denominator")
    many_rows = proof(MEDIAN | {"coef": ["9" * 90_000]}, y=["1"] * 10_000)
    assert cli("verify", "--proof", written(many_rows)).refused("limit of work")
