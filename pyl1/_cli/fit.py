"""`pyl1 fit`."""

import math
import os
from pathlib import Path
from typing import Any

import click
import numpy as np

from .._base.errors import InputError
from .._base.inputs import confidence_level, fractions, to_fraction
from .._base.numerals import digits
from .._base.progress import progress
from .._data.reader import Request
from .._models import DEFAULT_RUNS, METHODS, Fit, Inference, Method, choose_method, inference_table, make_fit, read_data
from .._tools.proof import Optimum, Proof
from ..exact import ExactFit
from .files import file_options
from .model import Model, model_options, read_model
from .output import json_option, print_json, print_table, say, some_rows
from .plots import draw, plot_option
from .proof import proof_option, provenance, require_another_file, save_proof
from .tables import file_rows


@click.command("fit")
@click.argument("file")
@model_options
@click.option("--norm", metavar="P", help="1, any P above 1, or inf for minimax.  [default: 1]")
@click.option(
    "--tau", "taus", multiple=True, metavar="T,...", help="Quantiles strictly between 0 and 1.  [default: 0.5]"
)
@click.option("--method", type=click.Choice(["sli", "rlsad"]), help="Castillo's one choice among minimax or L1 optima.")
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
    methods, level = _methods(options), confidence_level(options["level"])
    if exact and methods[0].name == "lp":
        raise InputError("--exact goes with --norm 1 or inf; no other norm has a rational optimum")
    proof = options["proof"]
    if proof and not exact:
        raise InputError("--proof goes with --exact; only the exact optimum has a proof")
    if proof and plot and os.path.realpath(proof) == os.path.realpath(plot):
        raise InputError(f"--proof and --plot both name {proof}; give each a file of its own")
    model = read_model(file, request, exact, options["degree"], options["intercept"], options["weights"])
    if proof:
        require_another_file(proof, model.table)
    results, optima = [], []
    with progress("Fitting") as tell:
        given = model.data(exact)
        data = read_data(*given, model.intercept, "raise")
        resampling = {name: options[name] for name in ("runs", "seed", "jobs")} | {"progress": tell}
        for fit in (make_fit(data, method) for method in methods):
            inference = fit._infer(errors, level, resampling if errors == "bootstrap" else {}) if errors else None
            best = fit.exact() if exact else None
            results.append((fit, _report(model, fit, best, inference), inference))
            optima += [best] if best else []
    try:
        _print_all(model, results, options["as_json"])
    finally:  # a reader who closes the pipe early must not cost the proof
        if proof:
            save_proof(proof, lambda: _proof(model, given, methods, optima), options["as_json"])
    if plot:
        curves = [(method.title(), fit.coef) for method, (fit, _, _) in zip(methods, results, strict=True)]
        draw(plot, model, model.table.name, curves, results[0][0].basis if len(results) == 1 else ())
    return 0


def _methods(options: dict[str, Any]) -> list[Method]:
    name, norm = options["method"], options["norm"]
    taus = [tau.strip() for listed in options["taus"] for tau in listed.split(",")]
    if name is None:
        return [choose_method(norm or 1, tau) for tau in taus or ["1/2"]]
    method = Method(name, math.inf if name == "sli" else 1)
    if taus or options["weights"] or (norm and choose_method(norm, 0.5).norm != method.norm):
        raise InputError(f"--method {name} takes no --tau or --weights, and its norm is {method.norm:g}")
    return [method]


def _proof(model: Model, given: tuple[Any, Any, Any], methods: list[Method], optima: list[ExactFit]) -> Proof:
    """A certificate shows that a fit is optimal. It does not show that it is the only one, or SLI's or RLSAD's."""
    X, y, weights = given
    fits = []
    for method, best in zip(methods, optima, strict=True):
        loss, tau = ("l1", to_fraction(method.given_tau)) if method.norm == 1 else ("minimax", None)
        fits.append(Optimum(loss, tau, best.objective, best.coef, best.dual))
    recorded = provenance(model.table, model.names)
    recorded |= {"method": methods[0].name, "unique": [bool(best.unique) for best in optima]}
    return Proof(
        intercept=model.intercept,
        X=fractions(X.cells, "X", 2).tolist(),
        y=fractions(y, "y", 1).tolist(),
        weights=None if weights is None else fractions(weights, "weights", 1).tolist(),
        fits=fits,
        recorded=recorded,
    )


def _report(model: Model, fit: Fit, best: ExactFit | None, inference: Inference | None) -> dict[str, Any]:
    answer: Any = best or fit
    report = {
        "method": fit._method.name,
        "norm": fit.norm,
        "tau": fit.tau,
        "n": fit.n,
        "names": fit.names,
        "coef": answer.coef,
        "objective": answer.objective,
        "unique": answer.unique,
        "rank": answer.rank,
        "iterations": fit.iterations,
        "basis": file_rows(answer.basis, model.table),
        "proved": best is not None,
    }
    if fit.norm == 1:
        report["rows_on_fit"] = file_rows(_rows_on_fit(fit, best), model.table)
    if answer.levels:
        report["levels"] = [{"error": error, "rows": file_rows(rows, model.table)} for error, rows in answer.levels]
    if inference:
        report |= {"se_method": inference.method, "standard_errors": inference.standard_errors}
        report |= {"level": inference.level, "conf_int": inference.intervals, "p_values": inference.p_values}
    return report


def _rows_on_fit(fit: Fit, best: ExactFit | None) -> list[int]:
    data = fit._data
    if best is None or data.given is None:
        terms = np.abs(data.y) + np.abs(data.X) @ np.abs(fit.coef[int(data.intercept) :])
        return np.flatnonzero(np.abs(fit.residuals) <= 2.0**-48 * terms).tolist()
    X, y, _ = data.given
    fitted = X @ np.array(best.coef[int(data.intercept) :], dtype=object) + best.coef[0] * data.intercept
    return [row for row, value in enumerate(y) if to_fraction(value) == fitted[row]]


def _print_all(model: Model, results: list[tuple[Fit, dict[str, Any], Inference | None]], as_json: bool) -> None:
    if as_json:
        reports = [report for _, report, _ in results]
        print_json({"format": "pyl1-fit", "version": 1} | (reports[0] if len(reports) == 1 else {"fits": reports}))
        return
    for place, (fit, report, inference) in enumerate(results):
        gap = "\n" if place else ""
        say(f"{gap}{model.table.name}: {fit._method.title()} of {model.table.y_name}, {fit.n:,} rows\n")
        _print(fit, report, inference)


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
        say(f"through    rows {some_rows(report['rows_on_fit'])}")
    for number, level in enumerate(report.get("levels", ()), 1):
        say(f"level {number:<4} {shown(level['error'])} at rows {some_rows(level['rows'])}")
    if report["method"] == "minimax":
        say(f"reached at rows {some_rows(report['basis'])}")
    others = "`pyl1 solutions` lists the optima" if report["rank"] == len(fit.coef) else "the columns are dependent"
    say(f"unique     {'yes' if report['unique'] else f'no; {others}'}")
    if report["proved"]:
        say("proof      dual certificate checked in exact arithmetic")
