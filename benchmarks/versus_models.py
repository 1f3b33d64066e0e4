"""Times pyl1 beside its peers on the models of `models.py`, and checks every answer."""

import functools
import statistics
import sys

import numpy as np
from model_peers import ours, peers_for
from models import MODELS, Model
from timing import apart, time_the_leaders_again
from versus_peers import OUR_TOLERANCE, TOLERANCE, against_the_fastest, shown

import pyl1
from pyl1._base.inputs import Floats

# Peers draw their own resamples. The errors of 200 then agree to about 7%, and this is four times that.
_SAME_ERRORS = 0.3

Row = dict[str, float | str]


def proved_minimum(model: Model, tau: float) -> float:
    """pyl1's dual, checked here, bounds the objective from below whatever the solver did."""
    dual = pyl1.fit(model.X, model.y, tau=tau, penalty=model.penalty).dual
    excess = np.append(abs(dual.sum()), np.abs(dual @ model.X) - model.penalty)
    terms = np.append(len(dual), abs(model.X).sum(axis=0))
    if dual.min() < 2 * tau - 2 or dual.max() > 2 * tau or (excess > 1e-11 * terms).any():
        sys.exit("pyl1's certificate is wrong")
    return float(dual @ model.y)


def objective(model: Model, tau: float, coef: Floats) -> float:
    residuals = model.y - coef[0] - model.X @ coef[1:]
    return float(2 * residuals @ (tau - (residuals < 0)) + model.penalty * np.abs(coef[1:]).sum())


def is_right(model: Model, coef: Floats, reference: Floats, tolerance: float) -> bool:
    """`reference` is the minimum at each tau; or, for the bootstrap, the errors by formula."""
    if model.resamples:
        return bool(np.abs(coef.std(axis=0) / reference - 1).max() < _SAME_ERRORS)
    reached = [objective(model, tau, one) for tau, one in zip(model.taus, coef, strict=True)]
    return bool((reached <= reference * (1 + tolerance)).all())


def measure(name: str, limit: float) -> Row:
    model, row = MODELS[name](), Row()
    if model.resamples:
        reference = pyl1.fit(model.X, model.y).standard_errors("iid")
    else:
        reference = np.array([proved_minimum(model, tau) for tau in model.taus])
    peers = peers_for(model)

    def checked_time(solver: str) -> float | str:
        found = apart(functools.partial(ours if solver == "pyl1" else peers[solver], model), limit)
        if isinstance(found, str):
            return found
        return (
            found[0]
            if is_right(model, found[1], reference, OUR_TOLERANCE if solver == "pyl1" else TOLERANCE)
            else "wrong"
        )

    for solver in ("pyl1", *peers):
        row[solver] = checked_time(solver)
        print(f"{name}, {solver}: {shown(row[solver])}", file=sys.stderr)
    if isinstance(row["pyl1"], str):
        sys.exit(f"pyl1 is {row['pyl1']} on {name}")
    time_the_leaders_again(row, peers, checked_time)
    return row


def report(limit: float) -> str:
    lines = [
        "| model | pyl1 | fastest peer | its time | speed-up | other peers |",
        "| --- | ---: | --- | ---: | ---: | --- |",
    ]
    ratios = []
    for name in MODELS:
        peers = measure(name, limit)
        own = float(peers.pop("pyl1"))
        versus, ratio = against_the_fastest(own, peers)
        ratios += [ratio] if ratio else []
        others = "; ".join(f"{peer} {shown(result)}" for peer, result in peers.items())
        lines.append(f"| {name} | {shown(own)} | {versus} | {others} |")
    if ratios:
        lines.append(f"\nOver these {len(ratios)} models the speed-up has a geometric mean of")
        lines.append(f"**{statistics.geometric_mean(ratios):.1f}**, and its least is **{min(ratios):.1f}**.")
    return "\n".join(lines) + "\n"
