"""`pyl1 fit`."""

import os
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.errors import InputError
from .._base.inputs import Rows, confidence_level
from .._base.numerals import digits
from .._base.progress import progress
from .._data import Design
from .._data.reader import Request
from .._models import (
    DEFAULT_RUNS,
    METHODS,
    NAMED_ESTIMATORS,
    Estimator,
    Fit,
    Inference,
    estimator_of_norm,
    inference_table,
    make_fit,
)
from .._tools.proof import Optimum, Proof
from ..exact import ExactFit
from .files import Data, file_options
from .model import model_options, read_model
from .output import json_option, print_json, print_table, say, some
from .plots import draw, plot_option
from .proof import proof_option, provenance, require_another_file, save_proof

# A residual within 16 roundings of the terms that make it up counts as zero.
_ON_THE_FIT = 2.0**-48


@click.command("fit")
@click.argument("file")
@model_options
@click.option("--norm", metavar="P", help="1, any P above 1, or inf for minimax.  [default: 1]")
@click.option(
    "--tau", "taus", multiple=True, metavar="T,...", help="Quantiles strictly between 0 and 1.  [default: 0.5]"
)
@click.option(
    "--method", type=click.Choice(list(NAMED_ESTIMATORS)), help="Castillo's one choice among minimax or L1 optima."
)
@click.option("--exact", is_flag=True, help="Give fractions, with the proof checked.")
@proof_option
@click.option("--se", "errors", type=click.Choice(METHODS), help="Add standard errors and confidence intervals.")
@click.option("--level", type=float, default=0.95, show_default=True, help="The intervals' confidence.")
@click.option("--runs", type=int, default=DEFAULT_RUNS, show_default=True, help="Bootstrap resamples.")
@click.option("--seed", type=int, default=0, show_default=True, help="The bootstrap's seed.")
@click.option("--jobs", "-j", type=int, default=1, show_default=True, help="Bootstrap workers; -1 for one a processor.")
@plot_option
@file_options
@json_option
def command(file: str, request: Request, exact: bool, errors: str | None, plot: Path | None, **options: Any) -> int:
    """Fit a linear model by least absolute deviations, or by a quantile or another norm.

    FILE is a table, - for standard input, or a bundled data set's name.
    """
    estimators, level = _estimators(options), confidence_level(options["level"])
    if exact and not estimators[0].is_rational:
        raise InputError("--exact goes with --norm 1 or inf; no other norm has a rational optimum")
    proof = options["proof"]
    if proof and not exact:
        raise InputError("--proof goes with --exact; only the exact optimum has a proof")
    if proof and plot and os.path.realpath(proof) == os.path.realpath(plot):
        raise InputError(f"--proof and --plot both name {proof}; give each a file of its own")
    data = read_model(file, request, exact, options)
    if proof:
        require_another_file(proof, data)
    results, optima = [], []
    with progress("Fitting") as tell:
        resampling = {name: options[name] for name in ("runs", "seed", "jobs")} | {"progress": tell}
        for fit in (make_fit(data.design, estimator) for estimator in estimators):
            inference = fit._infer(errors, level, resampling if errors == "bootstrap" else {}) if errors else None
            best = fit.exact() if exact else None
            results.append((fit, _report(data, fit, best, inference), inference))
            optima += [best] if best else []
    try:
        _print_all(data, results, options["as_json"])
    finally:  # a reader who closes the pipe early must not cost the proof
        if proof:
            save_proof(proof, lambda: _proof(data, estimators, optima), options["as_json"])
    if plot:
        curves = [(fit._estimator.title, fit.coef) for fit, _, _ in results]
        draw(plot, data, curves, results[0][0].basis if len(results) == 1 else ())
    return 0


def _estimators(options: dict[str, Any]) -> list[Estimator]:
    name, norm = options["method"], options["norm"]
    taus = [tau.strip() for listed in options["taus"] for tau in listed.split(",")]
    if name is None:
        return [estimator_of_norm(norm or 1, tau) for tau in taus or ["1/2"]]
    estimator = NAMED_ESTIMATORS[name]
    if taus or options["weights"] or (norm and estimator_of_norm(norm).norm != estimator.norm):
        raise InputError(f"--method {name} takes no --tau or --weights, and its norm is {estimator.norm:g}")
    return [estimator]


def _proof(data: Data, estimators: list[Estimator], optima: list[ExactFit]) -> Proof:
    """A certificate shows that a fit is optimal. It does not show that it is the only one, or SLI's or RLSAD's."""
    rows = data.design.complete_rows()
    X, y, weights = data.design.fractions(rows)
    fits = [
        Optimum(*estimator.proved_loss, best.objective, best.coef, tuple(best.dual[row] for row in rows))
        for estimator, best in zip(estimators, optima, strict=True)
    ]
    recorded = provenance(data, data.design.names)
    recorded |= {"method": estimators[0].name, "unique": [bool(best.unique) for best in optima]}
    return Proof(
        intercept=data.design.intercept,
        X=X.tolist(),
        y=y.tolist(),
        weights=None if weights is None else weights.tolist(),
        fits=fits,
        recorded=recorded,
    )


def _report(data: Data, fit: Fit, best: ExactFit | None, inference: Inference | None) -> dict[str, Any]:
    answer: Any = best or fit
    report = {
        "method": fit._estimator.name,
        "norm": fit.norm,
        "tau": fit.tau,
        "n": fit.n,
        "names": fit.names,
        "coef": answer.coef,
        "objective": answer.objective,
        "unique": answer.unique,
        "rank": answer.rank,
        "iterations": fit.iterations,
        "basis": data.file_rows(answer.basis),
        "proved": best is not None,
    }
    if fit.norm == 1:
        report["rows_on_fit"] = data.file_rows(_rows_on_fit(data.design, fit, best))
    if answer.levels:
        report["levels"] = [{"error": error, "rows": data.file_rows(rows)} for error, rows in answer.levels]
    if inference:
        report |= {"se_method": inference.method, "standard_errors": inference.standard_errors}
        report |= {"level": inference.level, "conf_int": inference.intervals, "p_values": inference.p_values}
    return report


def _rows_on_fit(design: Design, fit: Fit, best: ExactFit | None) -> Rows:
    if best is None:
        terms = np.abs(design.y) + np.abs(design.X) @ np.abs(fit.coef[int(design.intercept) :])
        return np.flatnonzero(np.abs(fit.residuals) <= _ON_THE_FIT * terms)
    rows = design.complete_rows()
    X, y, _ = design.fractions(rows)
    return rows[y == design.predict(X, np.array(best.coef, dtype=object))]


def _print_all(data: Data, results: list[tuple[Fit, dict[str, Any], Inference | None]], as_json: bool) -> None:
    if as_json:
        reports = [report for _, report, _ in results]
        fits = reports[0] if len(reports) == 1 else {"fits": reports}
        print_json({"format": "pyl1-fit", "version": 1} | fits | data.report())
        return
    for place, (fit, report, inference) in enumerate(results):
        gap = "\n" if place else ""
        say(f"{gap}{data.name}: {fit._estimator.title} of {data.table.y_name}, {fit.n:,} rows\n")
        _print(fit, report, inference)
    say(f"columns    {data.columns_used()}")


def _print(fit: Fit, report: dict[str, Any], inference: Inference | None) -> None:
    def shown(value: Any) -> str:
        if not report["proved"]:
            return f"{value:.10g}"
        return str(value) + (f" = {digits(value)}" if value.denominator > 1 else "")

    if report["proved"]:
        rows = [[name, value, digits(value)] for name, value in zip(fit.names, report["coef"], strict=True)]
        print_table(["term", "coefficient", "as a decimal"], rows, right=(1, 2))
    elif not inference:
        print_table(["term", "coefficient"], list(zip(fit.names, map(shown, fit.coef), strict=True)), right=(1,))
    if inference:
        if report["proved"]:
            say()
        print_table(*inference_table(fit.names, fit.coef, inference), right=range(1, 7))
    say(f"\nobjective  {shown(report['objective'])}")
    if "rows_on_fit" in report:
        say(f"through    rows {some(report['rows_on_fit'])}")
    for number, level in enumerate(report.get("levels", ()), 1):
        say(f"level {number:<4} {shown(level['error'])} at rows {some(level['rows'])}")
    if fit._estimator.has_extreme_basis:
        say(f"reached at rows {some(report['basis'])}")
    others = "`pyl1 solutions` lists the optima" if report["rank"] == len(fit.coef) else "the columns are dependent"
    say(f"unique     {'yes' if report['unique'] else f'no; {others}'}")
    if report["proved"]:
        say("proof      dual certificate checked in exact arithmetic")
