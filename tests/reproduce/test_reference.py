"""The recorded references are what their script derives, and its solvers are right."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, brute_force_l1

from evidence.reference import figures, solvers
from pyl1._tools.reproduce.figures import Moments
from pyl1._tools.reproduce.record import recorded, recorded_runs


def assert_recorded(section, derived):
    for what, values in derived.items():
        assert np.ravel(values) == pytest.approx(np.ravel(recorded(section, what)), rel=0, abs=1e-9), what


def test_the_script_does_not_import_pyl1():
    code = "import sys; sys.modules['pyl1'] = None; from evidence.reference import figures"
    code += "; figures.estimators(); figures.cell(7, 5, 20, 20)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.parametrize("section", ["examples", "estimators", "6.2", "kim-table2.1", "kim-table3.1"])
def test_a_section_is_derived_again(section):
    assert_recorded(section, figures.SECTIONS[section]())


def test_section_6_3_is_derived_again():
    assert_recorded("6.3", figures.weibull_fits())
    for what, (variance, *_) in figures.weibull_bootstrap(400).items():
        reference = Moments(*recorded("6.3", what))
        assert abs(variance - reference.mean) < reference.tolerance(400, recorded_runs())


@pytest.mark.parametrize("table", [5, 6, 7, 8])
def test_the_fixed_samples_of_every_cell_are_derived_again(table):
    for levels, rows in figures.CELLS:
        derived = figures.cell(table, levels, rows, runs=figures.FIXED_SAMPLES)
        assert_recorded(f"table{table}", {what: values for what, values in derived.items() if "fixed" in what})


def test_a_whole_cell_is_derived_again():
    assert recorded_runs() == figures.RUNS
    assert_recorded("table6", figures.cell(6, 0, 20))


def test_the_recorded_values_agree_with_what_is_proved():
    """Errors are symmetric, so there is no bias. With random x each optimum is unique, so SLI has 2 levels."""
    for table, (levels, rows) in itertools.product((5, 6, 7, 8), figures.CELLS):
        label = f"{levels} levels, n={rows}" if levels else f"random x, n={rows}"
        columns = [Moments(*each) for each in recorded(f"table{table}", f"{label}: moments")]
        for column, truth in zip(columns[::2], [0, 1] if table < 7 else [0, 1, -2], strict=False):
            assert abs(column.mean - truth) < 4.5 * column.deviation / recorded_runs() ** 0.5
        assert (columns[-1] == (100, 0, 0)) == (levels == 0)
        assert (columns[-2] == (2, 0, 0)) == (levels == 0 and table in (5, 7))


def test_the_reference_rlsad_against_every_basis():
    """A point of a polytope is nearest in least squares if the sum of squares falls towards no vertex."""
    draw, design = np.random.RandomState(0), np.vander(np.arange(8) % 4, 2, increasing=True).astype(float)
    problems = [solvers.Problem(design, draw.standard_normal(8)) for _ in range(20)]
    answers = solvers.rlsad(problems)
    assert {answer.unique for answer in answers} == {True, False}
    for (_, y), answer in zip(problems, answers, strict=True):
        least, vertices = brute_force_l1(design.tolist(), y.tolist())
        residuals = y - design @ answer.coef
        assert (np.abs(residuals).sum(), answer.unique) == (pytest.approx(least, abs=1e-12), len(vertices) == 1)
        assert ((np.array(list(vertices), float) - answer.coef) @ design.T @ residuals).max() < 1e-12
