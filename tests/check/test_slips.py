"""Each trap is planted in the C port, which shares no code with the twin in which pyl1 makes its slips."""

import platform
import re
import subprocess

import pytest
from support import ROOT, program

from evidence.mutation.traps import slipped_port
from pyl1 import golden
from pyl1.check import Result, check_command, check_function
from pyl1.check._causes.carried_state import CARRIED_STATE
from pyl1.check._causes.faithful import explanation, look_for_slips
from pyl1.check._causes.listing_slips import SLIPS
from pyl1.check._causes.mended_slips import MENDED_SLIPS
from pyl1.check._causes.silence import SLOW_START
from pyl1.check._causes.solver_slips import solver_slips
from pyl1.check._optimal import Optimality
from pyl1.check._protocol import DECIMAL_COMMAS, FOLDED_LINES, Answer
from pyl1.check._standard import Standard

SOURCE = (ROOT / "examples/port.c").read_text()
SLOPE = "(values[i] - values[pivot]) / divisor"
FIRST_SUMS = "values[i] < 0 ? &negative : values[i] == 0 ? &at_zero : &positive"
START = "j * n / (k + 1)"
SORTED_MEDIAN = """static int lwmed(void) {
    real total = 0, so_far = 0;
    for (int i = 1; i <= n; i++) {
        order[i] = i;
        for (int j = i; j > 1 && (values[order[j - 1]] > values[i]); j--) swap(j, j - 1);
    }
    for (int i = 1; i <= n; i++) total += fabs(weights[order[i]]);
    for (int i = 1; i <= n; i++) if ((so_far += fabs(weights[order[i]])) >= total / 2) return order[i];
"""
# A port that cycles says so at once, which spares the test the wait for a hang.
NO_HANGS = ("iterations++;", "if (++iterations > 2000) exit(3);")


def checked(folder, routine, edits, **options):
    source = SOURCE
    for before, after in (NO_HANGS, *edits):
        assert before in source
        source = source.replace(before, after)
    (folder / "port.c").write_text(source)
    subprocess.run([program("cc"), "-O1", "-ffp-contract=off", "-o", "port", "port.c", "-lm"], cwd=folder, check=True)
    return check_command([folder / "port"], routine, shrink=0, batch=True, **options)


PLANTED = [
    ("bl1s", START, f"{START} + 1", "start row off by one"),
    ("bl1", START, "j * (n / (k + 1))", "J*(N/M)"),
    ("bl1s", "define real float", "define real double", "the other precision"),
    ("bl1", "coef[i] -= coef[j + 1] * system[i][j]", "coef[i] = fma(-coef[j + 1], system[i][j], coef[i])", "fused"),
    ("bl1s", "centre >= fabs", "centre > fabs", "tie rule in LWMED's balance test"),
    ("lwmed", "]] > below", "]] >= below", "tie rule between LWMED's last two rows"),
    ("lwmed", "fabs(right - left)", "fabs((double)right - left)", "hidden double precision in LWMED's balance test"),
    ("bl1", "fabs(right - left)", "fabs((double)right - left)", "hidden double precision in LWMED's balance test"),
    ("lwmed", ", left = below, right = above, centre", "; double left = below, right = above; real centre", "scans"),
    ("bl1s", "strtof(word, NULL)", "(float)strtod(word, NULL)", "rounds twice"),
    ("bl1", "!(values[order[first]] <= values[order[second]])", "values[order[first]] > values[order[second]]", "NaN"),
    ("bl1", FIRST_SUMS, "values[i] < 0 ? &negative : values[i] > 0 ? &positive : &at_zero", "arithmetic IF"),
    ("bl1s", f"values[i] = {SLOPE}", f"values[i] = divisor ? {SLOPE} : 0", "division by zero guarded"),
    ("bl1s", f"values[i] = {SLOPE}", f"if (!divisor) exit(4); values[i] = {SLOPE}", "division by zero raises"),
    (
        "lwmed",
        "i = 1; i <= n; i++) {\n        weights[i] = f",
        "i = n; i >= 1; i--) {\n        weights[i] = f",
        "order",
    ),
    ("bl1", SLOPE, "values[i] / divisor - values[pivot] / divisor", "a/c - b/c"),
    ("lwmed", "static int lwmed(void) {\n", SORTED_MEDIAN, "a library's median"),
    ("bl1s", "median = lwmed();", "median = (memset(order, 0, (n + 2) * sizeof *order), lwmed());", "work array"),
    ("bl1s", "above = positive + at_zero, below = negative + at_zero", "above = 0, below = 0", "step descriptions"),
    ("bl1s", "(double)coef[j]", "(double)coef[j] + 0.0", "sign of zero lost in printing"),
    ("bl1", "table[place] = read_number()", "table[place] = read_number() + 0.0f", "sign of zero lost in reading"),
    ("bl1s", '" %a", (double)', '" %.8g", (double)', "one digit too few"),
    ("bl1s", 'basis", iterations)', 'basis", iterations - 1)', "last iteration not counted"),
    ("lwmed", '"row %d\\n", basis[1]', '"row %d\\n", basis[1] - 1', "one too low"),
]


@pytest.mark.parametrize(("routine", "before", "after", "slip"), PLANTED, ids=[f"{p[0]}-{p[3]}" for p in PLANTED])
def test_a_slip_is_named(tmp_path, routine, before, after, slip):
    report = checked(tmp_path, routine, [(before, after)], skip_tags="large")
    assert not report.ok
    assert slip in report.slip
    assert f"Known slip: {report.slip}." in str(report)


def test_lwmeds_side_effect_is_named(tmp_path):
    edits = [("weights[i] = fabs(weights[i]);", ""), ("&positive) += weights[i]", "&positive) += fabs(weights[i])")]
    assert "side effect" in checked(tmp_path, "lwmed", edits, skip_tags="large").slip


@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1"])
def test_narrow_rows_fail_and_the_report_points_to_sizes(tmp_path, routine):
    edits = [("int n, k, *order, printing_steps", "int n, k, printing_steps; static unsigned char *order")]
    report = checked(tmp_path, routine, edits, ids=["*-300-rows", "*-continuous-*"])
    assert (report.ok, report.slip) == (False, None)
    assert "Only large or long cases fail; the smallest has 300 rows" in str(report)


@pytest.mark.parametrize("number", ["float", "double"])
@pytest.mark.parametrize("formula", ["({})j / (k + 1) * n", "({})n / (k + 1) * j"])
def test_start_rows_in_floating_point_fail(tmp_path, formula, number):
    report = checked(tmp_path, "bl1", [(START, f"(int)({formula.format(number)})")], ids=["*-by-21", "bl1-kim"])
    assert not report.ok
    assert "start rows worked out in floating point" in str(report)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it sets a control register of x86-64")
@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("routine", ["lwmed", "bl1s", "bl1"])
def test_a_processor_that_flushes_subnormals_is_named(tmp_path, routine, precision):
    edits = [("int main(void) {", "int main(void) { __builtin_ia32_ldmxcsr(0x9fc0);")]
    edits += [("define real float", "define real double")] * (precision == "double")
    report = checked(tmp_path, routine, edits, precision=precision, tags=["subnormal", "smallest"])
    assert not report.ok
    assert "subnormal numbers flushed" in str(report)


def test_a_port_that_has_never_answered_is_given_no_slip():
    """On this vector a division by zero would raise. But a port that always raises shows nothing of the kind."""
    report = check_function(lambda x, y: 1 / 0, "bl1s", ids="bl1s-binary-15", timeout=None, shrink=0)
    assert (report.failures[0].slips != (), report.slip) == (True, None)


def test_an_unknown_fault_is_given_no_name():
    for port in (lambda values, weights: 0, lambda values, weights: int(abs(weights).argmax())):
        report = check_function(port, "lwmed", skip_tags="large", timeout=None, shrink=0)
        assert (report.ok, report.slip, report.notes) == (False, None, [])


def test_a_slip_that_the_passes_rule_out_is_not_named():
    """One wrong answer that a slip would give, from a port that is right wherever else that slip shows."""
    standard = Standard("lwmed", "faithful", "single")
    slipped = slipped_port(next(slip for slip in SLIPS if "label 100" in slip.name), standard)
    vectors = [vector for vector in golden.load("lwmed") if standard.applies_to(vector) and len(vector.y) < 20]
    only = next(vector for vector in vectors if standard.try_port(slipped, vector).failed)

    def port(case):
        return slipped(case) if case is only else Answer(basis=case.listing["single"].basis)

    results = [standard.try_port(port, vector) for vector in vectors]
    look_for_slips(standard, results)
    assert any(result.slips for result in results)
    assert explanation(results) is None


def test_the_page_and_the_checker_know_the_same_traps():
    sections = (ROOT / "docs/traps.md").read_text(encoding="utf-8").split("\n## ")[1:4]
    published, mended, solvers = (set(re.findall(r"^\| ([^|]*) \|", text, re.M)[2:]) for text in sections)
    assert published == {slip.trap for slip in SLIPS} | {"Sizes", "The other routines"}
    assert {name.strip("`") for name in mended} == {slip.trap for slip in MENDED_SLIPS}
    printing = Result(golden.load("bl1s")[0], "pass", "", answer=Answer(printed=("0.5",)))
    named = {slip.name for tier in solver_slips(Optimality("double"), [printing]) for slip in tier}
    assert solvers == named | {CARRIED_STATE, SLOW_START, DECIMAL_COMMAS, FOLDED_LINES}
