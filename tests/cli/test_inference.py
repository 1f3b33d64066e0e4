"""The options and doubts of pyl1 fit's standard errors."""

from pathlib import Path

import numpy as np
import pytest
from statsmodels.datasets import engel

import pyl1

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "error::pyl1.InferenceWarning")
ENGEL = engel.load().data


def test_the_command_line(cli):
    towns = 10**18 + np.arange(235) // 5
    ENGEL.assign(town=towns).to_csv("engel.csv", index=False)
    fit = pyl1.fit(ENGEL[["income"]], ENGEL["foodexp"])
    report = cli("fit", "engel.csv", "--cluster", "town", "--json").json
    assert (report["names"], report["se_method"], report["columns"]["groups"]) == (fit.names, "cluster", "town")
    assert report["standard_errors"] == pytest.approx(fit.standard_errors(groups=towns))
    by_weights = ("--se", "bootstrap", "--resample", "weights", "--runs", 80, "--json")
    report = cli("fit", "engel.csv", "--formula", "foodexp ~ .", "--cluster", "town", *by_weights).json
    assert report["conf_int"] == pytest.approx(fit.conf_int(0.95, "bootstrap", kind="weights", runs=80, groups=towns))
    assert cli("fit", "engel.csv", "--formula", "foodexp ~ income", "--se", "cluster").refused(
        "--se cluster needs --cluster COL"
    )

    several = ("fit", "engel.csv", "--x", "income", "--y", "foodexp", "--tau", "0.5,0.98,0.99", "--se", "kernel")
    done = cli(*several, "--plot", "taus.png")
    assert [line.split()[1::3] for line in done.out.splitlines() if line.startswith("term")] == [["tau"] * 3]
    assert "at tau = 0.99, --se kernel is not to be believed here for intercept, income: too few rows lie" in done.err
    assert Path("taus.png").read_bytes().startswith(b"\x89PNG")
    low, high = (fit.fitted for fit in pyl1.fit(ENGEL["income"], ENGEL["foodexp"], tau=[0.98, 0.99]))
    rows = (np.flatnonzero(low > high + 1e-6) + 1).tolist()
    assert f"0.98 and 0.99 cross within the data, in {len(rows)} rows" in done.out
    assert cli(*several, "--json").json["crossings"] == [{"taus": [0.98, 0.99], "rows": rows}]


def test_the_default_gives_its_recipe_and_the_coefficients_in_doubt(cli):
    ENGEL.assign(rare=(np.arange(235) % 80 == 0) * 1).to_csv("engel.csv", index=False)
    command = ("fit", "engel.csv", "--formula", "foodexp ~ income + rare", "--se", "auto", "--runs", 80, "--seed", 3)
    report, done = cli(*command, "--json").json, cli(*command)
    assert (report["bootstrap"], report["in_doubt"]) == (
        {"kind": "weights", "runs": 80, "seed": 3, "failed": 0},
        ["rare"],
    )
    assert [line.split()[0] for line in done.out.splitlines() if line.rstrip().endswith(" yes")][:-1] == ["rare"]
    assert "80 resamples, of random weights on the rows, seed 3" in done.out
    assert done.err.count("warning") == 1 and "for rare:" in done.err and "use --se rank --no-interpolate" in done.err
