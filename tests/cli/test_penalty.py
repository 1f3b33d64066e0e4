"""pyl1 fit --penalty."""

import json

import numpy as np
import pytest
from support import highs_restricted

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")

DRAW = np.random.default_rng(0)
X = DRAW.standard_normal((80, 5))
Y = 2 + X @ [3, -2, 1, 0, 0] + DRAW.standard_t(3, 80)


def test_the_command_line(cli, tmp_path):
    table = np.column_stack([X, Y]).round(3)
    np.savetxt("data.csv", table, "%.3f", ",", header="a,b,c,d,e,y", comments="")
    report = cli("fit", "data.csv", "--penalty", "20", "--json").json
    assert report["objective"] == pytest.approx(highs_restricted(table[:, :5], table[:, 5], penalty=20))
    assert report["objective"] == pytest.approx(report["loss"] + report["penalty"] * np.abs(report["coef"][1:]).sum())
    assert "80 rows, penalty 20" in cli("fit", "data.csv", "--penalty", "20").out
    for options, cause in [(["-1"], "zero or more"), (["x"], "a number"), (["1", "--norm", "inf"], "goes with L1")]:
        assert cli("fit", "data.csv", "--penalty", *options).refused(cause)
    assert cli("fit", "data.csv", "--penalty", "1", "--se", "nid").refused("do not hold for a fit with --penalty")
    assert cli("fit", "data.csv", "--penalty", "1", "--tau", "0.2,0.8", "--plot", "taus.png").status == 0

    found = cli("fit", "data.csv", "--penalty", "0.1", "--tau", "0.3,0.5", "--exact", "--proof", "p.json", "--json")
    assert cli("verify", "--proof", "p.json").status == 0
    proof = json.loads((tmp_path / "p.json").read_text())
    assert [fit["objective"] for fit in proof["fits"]] == [fit["objective"] for fit in found.json["fits"]]
    proof["data"]["weights"][-1] = "1/10"
    (tmp_path / "p.json").write_text(json.dumps(proof))
    assert cli("verify", "--proof", "p.json").status == 1
