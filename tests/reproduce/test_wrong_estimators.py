"""A wrong estimator of each kind is planted, and `pyl1 reproduce` must exit 1 on the figure that should catch it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import pyl1
from pyl1 import classic, exact
from pyl1._tools.reproduce import castillo, estimators, figures, kim, simulations

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


class Altered:
    """A result with some attributes replaced."""

    def __init__(self, result, **changes):
        vars(self).update(changes, _result=result)

    def __getattr__(self, name):
        return getattr(self._result, name)


def altering(attribute, change, **only):
    """Makes an estimator change one attribute of its result, when it is called with the options in `only`."""

    def plant(estimator):
        def wrong(*arguments, **options):
            result = estimator(*arguments, **options)
            if any(options.get(key) != value for key, value in only.items()):
                return result
            return Altered(result, **{attribute: change(getattr(result, attribute))})

        return wrong

    return plant


def coef(change, **only):
    return altering("coef", lambda values: change(np.array(values, float)), **only)


def shifted(by, **only):
    return coef(lambda values: values + by, **only)


def set_to(value, **only):
    return coef(lambda values: np.full_like(values, value), **only)


def always(attribute, value):
    return altering(attribute, lambda _: value)


def swapped_for(other):
    return lambda _: other


def method_swapped(right, wrong):
    return lambda fit_curve: (
        lambda *arguments, method: fit_curve(*arguments, method=wrong if method == right else method)
    )


def minimax_with_the_levels_of_sli(X, y):
    return Altered(pyl1.sli(X, y), coef=pyl1.fit(X, y, norm=math.inf).coef)


def bootstrap_with(change):
    def plant(bootstrap):
        def wrong(*arguments, **options):
            found = bootstrap(*arguments, **options)
            return replace(found, samples=change(found.samples))

        return wrong

    return altering("bootstrap", plant)


def breaking(*_, **__):
    raise pyl1.ConvergenceError("no way on")


def wild_once(value):
    """One wild run among many, which would widen a bound that was taken from the runs themselves."""
    calls = iter(range(10**6))
    return coef(lambda values: values + value * (next(calls) == 0))


# The section, where the estimator lives, its name, the fault, and a figure that must differ.
PLANTS = {
    "exact RLSAD is plain L1": ("examples", exact, "rlsad", swapped_for(exact.l1), "RLSAD"),
    "exact SLI is plain minimax": ("examples", exact, "sli", swapped_for(exact.minimax), "(27): SLI"),
    "RLSAD is plain L1": ("examples", castillo, "rlsad", swapped_for(pyl1.fit), "RLSAD in floating point"),
    "a vertex is lost": ("examples", exact, "solution_set", altering("vertices", lambda v: v[:-1]), "(17): vertices"),
    "exact RLSAD is L2": ("estimators", exact, "rlsad", swapped_for(partial(pyl1.fit, norm=2)), "9, exact RLSAD"),
    "exact L1 is off": ("estimators", exact, "l1", shifted(0.01), "Table 9, exact L1"),
    "exact minimax is L1": ("estimators", exact, "minimax", swapped_for(exact.l1), "(12), exact minimax"),
    "L1 is off": ("estimators", estimators, "fit", shifted(0.01, norm=None), "Table 9, float L1"),
    "minimax is off": ("estimators", estimators, "fit", shifted(1e-7, norm=math.inf), "Table 9, float minimax"),
    "L2 is off": ("estimators", estimators, "fit", shifted(1e-7, norm=2), "Table 9, float L2"),
    "an objective is wrong": ("estimators", estimators, "fit", always("objective", 14), "Table 9, float L1"),
    "always unique": ("estimators", estimators, "fit", always("unique", True), "(12), float: the"),
    "never unique": ("estimators", exact, "l1", always("unique", False), "y = 0 1 0, exact: the"),
    "a curve's RLSAD is L1": ("estimators", estimators, "fit_curve", method_swapped("rlsad", "l1"), "e, curve RLSAD"),
    "a curve's L1 is L2": ("estimators", estimators, "fit_curve", method_swapped("l1", "l2"), "9, curve L1"),
    "a curve's SLI is minimax": ("6.2", castillo, "fit_curve", method_swapped("sli", "minimax"), "as printed, SLI: c"),
    "a curve's L2 is off": ("6.2", castillo, "fit_curve", shifted(3e-5, method="l2"), "L2: coefficients"),
    "a curve's RLSAD is off": ("6.2", castillo, "fit_curve", shifted(1e-4, method="rlsad"), "printed, RLSAD: coef"),
    "a curve has no levels": ("6.2", castillo, "fit_curve", always("levels", None), "as printed, SLI: levels"),
    "a curve raises an error": ("6.2", castillo, "fit_curve", swapped_for(breaking), "its figures"),
    "L2 gives 999": ("6.3", castillo, "fit", set_to(999), "L2: coefficients"),
    "SLI gives 999": ("6.3", castillo, "sli", set_to(999), "SLI: coefficients"),
    "RLSAD gives 999": ("6.3", castillo, "rlsad", set_to(999), "RLSAD: coefficients"),
    "RLSAD gives the misprint": ("6.3", castillo, "rlsad", always("coef", [0.159, -0.727, 0.161]), "RLSAD: coef"),
    "the bootstrap is too wide": ("6.3", castillo, "sli", bootstrap_with(lambda b: 1.2 * b), "variance of b"),
    "SLI is plain minimax": ("table5", simulations, "sli", swapped_for(minimax_with_the_levels_of_sli), "fixed"),
    "SLI loses its levels": ("table7", simulations, "sli", always("levels", None), ": levels"),
    "SLI gives NaN": ("table7", simulations, "sli", set_to(math.nan), "MSE b"),
    "a line's RLSAD is plain L1": ("table6", simulations, "rlsad", swapped_for(pyl1.fit), "fixed samples"),
    "a parabola's RLSAD is plain L1": ("table8", simulations, "rlsad", swapped_for(pyl1.fit), "fixed samples"),
    "RLSAD is always unique": ("table8", simulations, "rlsad", always("unique", True), "unique %"),
    "RLSAD is biased": ("table8", simulations, "rlsad", shifted(0.05), "mean a"),
    "RLSAD is wild once": ("table6", simulations, "rlsad", wild_once(999), "MSE b"),
    "BKIML1's alpha": ("kim-table2.1", classic, "bkiml1", lambda f: partial(f, alpha=0.970001), "as printed: w, 1"),
    "BKIML1's trace is short": ("kim-table2.1", classic, "bkiml1", altering("trace", lambda t: t[:-1]), "y'w, 6"),
    "BKIML1 has no result": ("kim-table2.1", classic, "bkiml1", always("coef", None), "corrected: result"),
    "BKIML1's delta": ("kim-table3.1", classic, "bkiml1", lambda f: partial(f, delta=1e-5), "BKIML1: iterations on"),
    "BL1S is off": ("kim-table3.1", classic, "bl1s", shifted(1e-4), "BL1: worst excess"),
    "BL1 miscounts": ("kim-table3.1", classic, "bl1", altering("iterations", lambda n: n + 1), "BL1: iterations on"),
    "Algorithm 3 fails": ("kim-table3.1", classic, "algorithm3", always("coef", None), "Algorithm 3: worst excess"),
    "L1 misses the minimum": ("kim-table3.1", kim, "fit", shifted(1e-4, norm=None), "pyl1.fit: worst excess"),
    "a law is NaN": ("kim-table3.1", kim, "fit", set_to(math.nan, norm=2), "BKIML1: milliseconds"),
}
for number in (1, 2, 3, 4):
    for name, answer in (("examples", number < 4), ("estimators", number == 4)):
        figure = f"Proposition {number}" if number < 4 else "least squares is an L1 fit"
        stuck = swapped_for(lambda *_, answer=answer: answer)
        PLANTS[f"Proposition {number} is always {answer}"] = (name, exact, f"proposition{number}", stuck, figure)


@pytest.mark.parametrize(("section", "home", "name", "plant", "figure"), PLANTS.values(), ids=PLANTS)
def test_it_is_caught(cli, fortran, monkeypatch, only_cell, section, home, name, plant, figure):
    only_cell(5, 40)
    monkeypatch.setattr(kim, "_HEIGHTS", (30, 50))
    if "variance" not in figure:
        monkeypatch.setattr(castillo, "_BOOTSTRAP_RUNS", 50)
    monkeypatch.setattr(home, name, plant(getattr(home, name)))
    result = cli("reproduce", section, "-j", 1, "--json")
    assert (result.status, result.json["ok"]) == (1, False)
    shown = result.json["sections"][section]["figures"]
    assert any(figure in each["what"] and each["verdict"] == "DIFFERS" for each in shown)


@pytest.mark.parametrize("section", ["table5", "table6", "table7", "table8", "kim-table3.1"])
def test_the_shortened_sections_pass_with_nothing_planted(cli, fortran, monkeypatch, only_cell, section):
    only_cell(5, 40)
    monkeypatch.setattr(kim, "_HEIGHTS", (30, 50))
    assert cli("reproduce", section, "-j", 1).status == 0


def test_the_summary_names_the_section_that_failed(cli, monkeypatch):
    monkeypatch.setattr(castillo, "fit_curve", breaking)
    result = cli("reproduce", "6.2")
    assert "ConvergenceError: no way on" in result.out
    assert result.out.endswith("FAILED: of 1 figures, 1 differ unexplained, in 6.2.\n")


@pytest.mark.parametrize("ours", [None, [], [1], [1, 2, 3], [1, None], [1, math.nan], [1, math.inf], [1, 2.001]])
def test_a_missing_or_wrong_value_is_never_excused(ours):
    reference = figures.ReferenceValues([1, 2], 1e-4)
    assert figures.numbers("", "1 5", [1, 2], reference, known=5).verdict == "see discrepancy 5"
    assert figures.numbers("", "1 5", ours, reference, known=5).verdict == "DIFFERS"
    assert figures.numbers("", "1 2", ours, reference).verdict == "DIFFERS"
    assert figures.unprinted_numbers("", ours, reference).verdict == "DIFFERS"


def test_a_discrepancy_without_a_reference_excuses_nothing():
    assert figures.numbers("", "1", 2, known=5).verdict == "DIFFERS"
    assert figures.verdict(False, None, known=5) == "DIFFERS"


@pytest.mark.parametrize(
    ("value", "verdict"), [(1.44, "see discrepancy 9"), (1.46, "DIFFERS"), (2, "DIFFERS"), (math.nan, "DIFFERS")]
)
def test_an_estimate_is_bound_by_the_reference_whatever_its_own_error(value, verdict):
    """The bound is 4.5 sqrt(1/100 + 1/10,000) = 0.452."""
    ours, reference = figures.SimulatedValue(value, standard_error=999, runs=100), figures.Moments(1, 1, 0)
    assert figures.estimate("", "2.00", 10_000, ours, reference, known=9).verdict == verdict


def test_a_short_run_does_not_hide_a_discrepancy():
    """1.2 is within the noise of our 100 runs, but not of the reference's 10,000."""
    ours, reference = figures.SimulatedValue(1.2, standard_error=0.1, runs=100), figures.Moments(1, 1, 0)
    assert figures.estimate("", "1.20", 10_000, ours, reference, known=9).verdict == "see discrepancy 9"
    assert figures.estimate("", "1.20", 10_000, ours, reference).verdict == "DIFFERS"
