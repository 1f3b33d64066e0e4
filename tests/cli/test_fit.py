from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from statsmodels.datasets import engel

from pyl1._models.plotting import _draw_band

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning")


def test_fit_in_floats_and_in_fractions(cli):
    minimum = Fraction(609980182111, 402674772500)
    quick, proved = (cli("fit", "castillo-table4", "--degree", 2, "--json", *flag).json for flag in ([], ["--exact"]))
    assert (quick["names"], quick["n"], quick["unique"]) == (["intercept", "x", "x^2"], 80, True)
    assert quick["objective"] == pytest.approx(minimum, rel=1e-12)
    assert (Fraction(proved["objective"]), proved["proved"], proved["basis"]) == (minimum, True, quick["basis"])


@pytest.mark.parametrize("flags", [[], ["--exact"]])
def test_rows_count_the_files_own_with_weights_and_gaps(cli, flags):
    Path("d.csv").write_text("x,W,y\n0.1,1,0.3\n0.15,1,\n0.2,1,0.6\n0.25,0,9\n0.3,1,0.9\n0.35,1,5\n0.4,1,1.2\n")
    result = cli("fit", "d.csv", "--weights", "w", "--missing", "drop", *flags)
    assert "rows 1 3 5 7\n" in result.out
    assert "3.95" in result.out


@pytest.mark.parametrize("flags", [[], ["--exact"]])
@pytest.mark.parametrize("method", ["sli", "rlsad"])
def test_castillos_methods(cli, method, flags):
    report = cli("fit", "castillo-12-quadratic", "--method", method, "--json", *flags).json
    assert list(map(float, report["coef"])) == pytest.approx([3, 2, 1])
    assert [level["rows"] for level in report.get("levels", ())] == [[5, 6], [3, 4], [1, 2]] * (method == "sli")


def test_other_norms_and_several_quantiles(cli):
    assert cli("fit", "imsl-example2", "--norm", 1.5, "--json").json["objective"] == pytest.approx(3.712153)
    assert cli("fit", "castillo-table9-quadratic", "--norm", "inf", "--exact", "--json").json["objective"] == "381/2000"
    assert [fit["tau"] for fit in cli("fit", "kim", "--tau", "0.1,1/2", "--tau", 0.9, "--json").json["fits"]] == [
        0.1,
        0.5,
        0.9,
    ]


def test_inference(cli):
    engel.load().data.to_csv("engel.csv")
    report = cli("fit", "engel.csv", "--se", "kernel", "--json").json
    assert report["standard_errors"] == pytest.approx([30.21531585278, 0.03731703545])
    assert "error (bootstrap)" in cli("fit", "engel.csv", "--method", "rlsad", "--se", "bootstrap", "--runs", 20).out


@pytest.mark.parametrize("command", ["fit", "solutions"])
@pytest.mark.parametrize("columns", ["1", "1,2"])
def test_plots_take_any_column_names(cli, command, columns):
    Path("d.csv").write_text("$\\frac{$,[b]z,_y\n1,0,7\n1,1,5\n2,0,13\n2,1,9\n3,0,22\n3,1,14\n")
    result = cli(command, "d.csv", "--x", columns, "--plot", "d.png")
    assert (result.status, "$\\frac{$" in result.out) == (0, True)
    assert imread("d.png").std() > 0.02


def test_solutions(cli):
    report = cli("solutions", "castillo-12", "--degree", 2, "--norm", "inf", "--json").json
    assert report["vertices"] == [
        ["-12", "35/2", "-5/2"],
        ["0", "3/2", "3/2"],
        ["6", "5/2", "1/2"],
        ["18", "-27/2", "9/2"],
    ]
    refused = cli("solutions", "castillo-12-quadratic", "--max-vertices", 7, "--json")
    assert refused.refused("more than 7 vertices")
    assert refused.json["ranges"] == [["-10", "16"], ["-29/2", "37/2"], ["-7/2", "11/2"]]
    assert "any multiple" in cli("solutions", "castillo-12", "--degree", 3).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--tau", "2"], "tau"),
        (["--norm", "big"], "norm"),
        (["--norm", "2", "--exact"], "goes with --norm 1 or inf"),
        (["--method", "sli", "--tau", "0.2"], "--method"),
        (["--plot", "kim.csv"], ".png"),
        (["--plot", "nowhere/kim.png"], "nowhere"),
        (["--weights", "w"], "no column"),
    ],
)
def test_bad_usage(cli, flags, cause):
    assert cli("fit", "kim", *flags).refused(cause)


def test_an_infinite_limit_is_drawn_to_the_edge_of_its_panel():
    axes = Figure().add_subplot()
    _draw_band(axes, np.array([0.5, 0.9]), np.array([1.0, 2.0]), np.array([3.0, np.inf]), "band")
    bottom, top = axes.get_ylim()
    corners = axes.collections[0].get_paths()[0].vertices.tolist()
    assert bottom < 1 < 3 < top < 4
    assert [0.9, top] in corners
