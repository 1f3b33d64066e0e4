"""Quantiles that do not cross, against HiGHS and the exact solver."""

import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from support import indicators, side_by_side

import pyl1
from evidence.solver import campaign
from evidence.solver.noncrossing import complaint, highs_minimum
from pyl1._solver.sparse import noncrossing
from pyl1.exact._checker import proves_noncrossing

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.NotCompiledWarning", "ignore::pyl1.InferenceWarning")
TAUS = [0.1, 0.3, 0.45, 0.5, 0.55, 0.9]


def crossing_data(n=120, seed=0):
    draw = np.random.default_rng(seed)
    X = draw.standard_t(4, (n, 3))
    return X, X.sum(axis=1) + draw.standard_t(3, n) * np.exp(X[:, 0] / 3)


def gaps(fits):
    return np.diff([fit.fitted for fit in sorted(fits, key=lambda fit: fit.tau)], axis=0)


@pytest.mark.parametrize("form", ["dense", "weighted", "groups"])
def test_the_optimum_is_that_of_highs_and_carries_its_certificate(form):
    X, y = crossing_data()
    weights = np.arange(len(y)) % 3 + 1.0 if form == "weighted" else np.ones(len(y))
    X = side_by_side(X, indicators(np.arange(len(y)) % 12)) if form == "groups" else X
    separate, joint = (pyl1.fit(X, y, tau=TAUS, weights=weights, noncrossing=choice) for choice in (False, True))
    assert gaps(separate).min() < -0.1 and gaps(joint).min() > -1e-12
    design = sparse.csr_array(side_by_side(np.ones(len(y)), X))
    total = sum(fit.objective for fit in joint)
    assert total == pytest.approx(highs_minimum(design, y, TAUS, weights), rel=1e-9)
    assert total == pytest.approx(sum(fit.dual @ y for fit in joint), rel=1e-10)
    assert joint.predict(X) == pytest.approx(np.column_stack([fit.fitted for fit in joint]))
    between = -np.cumsum([fit.constraint_dual for fit in joint], axis=0)
    assert between.min() > -1e-12 and np.abs(between[-1]).max() < 1e-12
    for fit in joint:
        assert np.abs((fit.dual + fit.constraint_dual) @ design).max() < 1e-9
        assert (np.abs(fit.dual / weights - (2 * fit.tau - 1)) <= 1 + 1e-15).all()


@pytest.mark.filterwarnings("ignore::pyl1.RankWarning")
def test_a_slice_of_the_campaign():
    assert list(filter(None, map(complaint, range(4 * len(campaign.KINDS))))) == []


def test_the_campaign_can_fail(monkeypatch):
    monkeypatch.setattr(noncrossing, "VIOLATION", np.inf)
    assert any(map(complaint, range(0, 60, len(campaign.KINDS))))


def test_more_rounds_reach_the_same_optimum(monkeypatch):
    X, y = crossing_data()
    usual = pyl1.fit(X, y, tau=TAUS, noncrossing=True)
    monkeypatch.setattr(noncrossing, "_CONSTRAINTS_OF_A_COLUMN", 1)
    assert pyl1.fit(X, y, tau=TAUS, noncrossing=True).coef == pytest.approx(usual.coef)


def test_fits_that_do_not_cross_are_the_separate_ones_in_the_order_given():
    X, y = crossing_data(2000)
    taus = [0.9, 0.1, 0.9]
    assert (
        pyl1.fit(X[:, 1:], y, tau=taus, noncrossing=True).coef.tolist() == pyl1.fit(X[:, 1:], y, tau=taus).coef.tolist()
    )


def test_a_row_that_takes_no_part_is_no_constraint_and_the_fits_can_be_pickled():
    X, y = crossing_data(30)
    far, weights = np.vstack([X, [[1e3, -1e3, 0]]]), np.append(np.ones(30), 0)
    fits = pickle.loads(pickle.dumps(pyl1.fit(far, np.append(y, 0), tau=TAUS[:3], weights=weights, noncrossing=True)))
    assert fits.coef == pytest.approx(pyl1.fit(X, y, tau=TAUS[:3], noncrossing=True).coef)
    assert fits[1].unique == fits[1].exact().unique
    assert fits[1].coef == pytest.approx(fits[1].exact().coef)


def test_a_regressor_that_fixed_effects_absorb_is_left_out_of_every_joint_fit():
    X, y = crossing_data(24)
    data = {"x": X[:, 0], "year": np.arange(24) % 3, "post": np.arange(24) % 3 == 2, "y": y}
    with pytest.warns(pyl1.RankWarning, match="post"):
        fits = pyl1.fit_formula("y ~ post + x + C(year)", data, tau=TAUS[1:5], noncrossing=True)
    without = pyl1.fit_formula("y ~ x + C(year)", data, tau=TAUS[1:5], noncrossing=True)
    assert not fits.coef[1].any() and not fits[2].exact().coef[1] and gaps(fits).min() > -1e-12
    assert sum(fit.exact().objective for fit in fits) == pytest.approx(sum(fit.objective for fit in without))


def test_the_errors_are_those_of_the_separate_fits():
    X, y = crossing_data(300)
    separate, joint = (pyl1.fit(X, y, tau=TAUS, noncrossing=choice) for choice in (False, True))
    assert joint.table("nid")["standard_error"] == pytest.approx(separate.table("nid")["standard_error"])
    assert "Noncrossing" in joint.summary("kernel") and "cross in" not in joint.summary("kernel")
    assert "cross in" in separate.summary("kernel")


def test_the_checker_refuses_each_kind_of_wrong_claim():
    x, y, taus = [0, 1, 2, 3, 4, 9], [8, 6, 5, 2, 3, 0], ["2/5", "3/5"]
    problem = [[Fraction(1), Fraction(value)] for value in x], list(map(Fraction, y)), [Fraction(1)] * 6

    def is_proved(fits):
        claims = [(fit.coef, fit.dual, fit.constraint_dual, fit.objective) for fit in fits]
        return proves_noncrossing(*problem, list(map(Fraction, taus)), claims)

    low, high = (fit.exact() for fit in pyl1.fit(x, y, tau=taus, noncrossing=True))
    assert is_proved([low, high]) and any(low.constraint_dual)
    zeros = (Fraction(0),) * 6
    separate = [replace(pyl1.exact.l1(x, y, tau=tau), constraint_dual=zeros) for tau in taus]
    assert sum(fit.objective for fit in separate) < low.objective + high.objective
    lower = replace(low, coef=(low.coef[0] - 1, low.coef[1]))
    own_loss = sum(
        2 * (r := value - lower.coef[0] - lower.coef[1] * at) * (Fraction(2, 5) - (r < 0))
        for at, value in zip(x, y, strict=True)
    )
    for wrong in (
        separate,  # each is optimal, but they cross
        [lower, high],
        [replace(lower, objective=own_loss), high],  # feasible, and its loss is true, but it is not the least
        [replace(low, constraint_dual=zeros), replace(high, constraint_dual=zeros)],
        [replace(low, dual=tuple(2 * d for d in low.dual)), high],
    ):
        assert not is_proved(wrong)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"tau": 0.3}, "list of taus"), ({"penalty": 1}, "no penalty"), ({"noncrossing": "yes"}, "noncrossing")],
)
def test_refusals(options, cause):
    with pytest.raises(pyl1.InputError, match=cause):
        pyl1.fit(*crossing_data(20), **{"tau": TAUS, "noncrossing": True} | options)


def test_too_large_a_program_is_refused(monkeypatch):
    monkeypatch.setattr(noncrossing, "MOST_ENTRIES", 1000)
    with pytest.raises(pyl1.InputError, match="fewer taus"):
        pyl1.fit(*crossing_data(), tau=TAUS, noncrossing=True)


def test_on_the_command_line(cli):
    X, y = crossing_data(25)
    np.savetxt("data.csv", np.column_stack([X, y]), "%.3f", ",")
    command = "fit", "data.csv", "--tau", "0.4,0.5,0.6"
    assert cli(*command, "--json").json["crossings"]
    report = cli(*command, "--noncrossing", "--exact", "--json").json
    assert report["crossings"] == [] and all(fit["proved"] and fit["noncrossing"] for fit in report["fits"])
    assert cli(*command, "--noncrossing", "--penalty", "1").refused("--noncrossing")
