"""`pyl1 fit`."""

import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._base.inputs import confidence_level, shown, to_fraction
from .._base.progress import Progress, listening, progress
from .._base.text import printable
from .._data import read_restrictions
from .._data.reader import Request
from .._models import (
    DEFAULT_RUNS,
    KINDS,
    METHODS,
    NAMED_ESTIMATORS,
    Estimator,
    Fit,
    Inference,
    Quantile,
    estimator_of_norm,
    make_fits,
    restricted,
)
from .files import LoadedFile, file_options
from .fit_files import FitFiles, fit_file_options
from .fit_report import ReportedFit, print_results
from .model import model_options, read_model
from .output import help_examples, json_option
from .paths import Command, InputFile, proof_option
from .plots import draw, draw_against_tau, plot_option

_OPTIONS_OF_KEYWORDS = {
    r"needs groups, a label for each row": "needs --cluster COL",
    r"give them to method 'cluster'": "name their column in --cluster",
    r"( with)? kind='(\w+)'": r" --resample \2",
    r" with interpolate=False": " --no-interpolate",
    r"with groups use 'cluster' or 'bootstrap'": "with --cluster use --se cluster or --se bootstrap",
    r"a penalty, bounds or constraints": "--penalty",
    r"without them": "without it",
    r"^kind goes": "--resample goes",
    r"^interpolate goes": "--no-interpolate goes",
    r"(method |(?<=in place of ))'(\w+)'": r"--se \2",
}


@click.command(
    "fit",
    cls=Command,
    short_help="Fit a linear model to a file.",
    epilog=help_examples(
        "fit data.csv --y price --se auto",
        "fit data.csv --formula 'price ~ size + age' --tau 0.25,0.75",
        "fit data.csv --tau 0.25,0.5,0.75 --table table.tex --save fit.json",
        "fit kim --exact",
    ),
)
@click.argument("file", type=InputFile())
@model_options
@click.option("--norm", metavar="P", help="1, any P above 1, or inf for minimax.  [default: 1]")
@click.option(
    "--tau", "taus", multiple=True, metavar="T,...", help="Quantiles strictly between 0 and 1.  [default: 0.5]"
)
@click.option(
    "--method",
    type=click.Choice(list(NAMED_ESTIMATORS)),
    help="Choose among equal optima. sli (sequential L-infinity): the minimax fit with the least next "
    "largest residual. rlsad (revised least sum of absolute deviations): the L1 fit with the least squares.",
)
@click.option("--penalty", metavar="P", help="Add P times the sum of the slopes' sizes to the loss: the lasso.")
@click.option("--noncrossing", is_flag=True, help="Fit the taus jointly, so that they do not cross at any row.")
@click.option("--exact", is_flag=True, help="Give fractions, with the proof checked.")
@proof_option
@click.option(
    "--se",
    "errors",
    type=click.Choice([*METHODS, "auto"]),
    help="Add standard errors and intervals, by that method. auto picks one, and warns if it is in doubt.",
)
@click.option("--cluster", metavar="COL", help="Add errors that are clustered by this column's groups.")
@click.option("--level", type=float, default=0.95, show_default=True, help="The confidence level.")
@click.option("--runs", type=int, default=DEFAULT_RUNS, show_default=True, help="Bootstrap resamples.")
@click.option(
    "--resample",
    type=click.Choice(list(KINDS)),
    help="What the bootstrap draws.  [default: rows; with --se auto, weights]",
)
@click.option("--interpolate/--no-interpolate", default=True, help="Whether --se rank interpolates, as R does.")
@click.option("--seed", type=int, default=0, show_default=True, help="The bootstrap's seed.")
@click.option("--jobs", "-j", type=int, default=1, show_default=True, help="Bootstrap workers; -1 for one a processor.")
@fit_file_options
@plot_option
@file_options
@json_option
def command(file: str, request: Request, exact: bool, errors: str | None, plot: Path | None, **options: Any) -> int:
    """Fit a linear model by least absolute deviations, or by a quantile or another norm.

    FILE is a table, - for standard input, or a bundled data set's name.
    """
    estimators = _estimators(options)
    confidence_level(options["level"])
    if (options["resample"] or not options["interpolate"]) and not (errors or options["cluster"]):
        raise InputError("--resample goes with --se bootstrap, and --no-interpolate with --se rank")
    if exact and not estimators[0].is_rational:
        raise InputError("--exact goes with --norm 1 or inf only")
    proof = options["proof"]
    if proof and not exact:
        raise InputError("--proof goes with --exact; only the exact optimum has a proof")
    penalty = _penalty(options["penalty"], estimators[0])
    if options["noncrossing"] and (len(estimators) < 2 or penalty or proof):
        raise InputError("--noncrossing goes with several taus, and with no --penalty or --proof")
    data = read_model(file, request, exact, options)
    files = FitFiles(data, options)
    restrictions = read_restrictions(data.design.encoding, data.design.intercept, penalty, None, None)
    estimators = [restricted(estimator, restrictions) for estimator in estimators]
    method = None if errors == "auto" else errors
    with progress("Fitting") as tell, listening(tell):
        fits = make_fits(data.design, estimators, options["noncrossing"])
    has_errors = bool(errors or options["cluster"] or (options["table"] and not penalty and fits[0].n > fits[0].rank))
    results = []
    with progress("Finding the errors" if has_errors else "Proving" if exact else "Finishing") as tell:
        for fit in fits:
            inference = _infer(data, fit, method, options, tell) if has_errors else None
            results.append(ReportedFit(data, fit, fit.exact() if exact else None, inference, penalty))
    try:
        print_results(data, results, options["as_json"])
    finally:  # a reader who closes the pipe early must not cost the files
        if proof:
            from .fit_proof import proof_of
            from .proof import save_proof

            optima = [result.best for result in results if result.best]
            save_proof(proof, lambda: proof_of(data, estimators, optima, penalty), options["as_json"])
        files.write(results)
    if plot:
        _plot(plot, data, results, options)
    return 0


def _plot(path: Path, data: LoadedFile, results: list[ReportedFit], options: dict[str, Any]) -> None:
    fits = [result.fit for result in results]
    if len(fits) == 1:
        draw(path, data, [(fits[0]._estimator.title, fits[0].coef)], fits[0].basis)
        return
    has_freedom = fits[0].n > fits[0].rank and (results[0].inference or not results[0].penalty)
    with progress("Finding the bands") as tell:
        bands = [one.inference or _infer(data, one.fit, None, options, tell) for one in results] if has_freedom else []
    draw_against_tau(path, data, fits, bands)


def _estimators(options: dict[str, Any]) -> list[Estimator]:
    name, norm = options["method"], options["norm"]
    taus = [tau.strip() for listed in options["taus"] for tau in listed.split(",")]
    if name is None:
        return [estimator_of_norm(norm or 1, tau) for tau in taus or ["1/2"]]
    estimator = NAMED_ESTIMATORS[name]
    if taus or options["weights"] or (norm and estimator_of_norm(norm).norm != estimator.norm):
        raise InputError(f"--method {name} takes no --tau or --weights, and its norm is {estimator.norm:g}")
    return [estimator]


def _penalty(text: str | None, estimator: Estimator) -> Fraction:
    try:
        penalty = to_fraction("0" if text is None else text)
    except InputError:
        raise InputError(f"--penalty must be a number, not {shown(text)}") from None
    if penalty < 0:
        raise InputError("--penalty must be zero or more")
    if penalty and not isinstance(estimator, Quantile):
        raise InputError(f"--penalty goes with L1 and quantile fits, not the {estimator.title}")
    return penalty


def _infer(data: LoadedFile, fit: Fit, method: str | None, options: dict[str, Any], tell: Progress) -> Inference:
    """Any doubt is printed as a warning."""
    settings: dict[str, Any] = {} if data.table.groups is None else {"groups": data.table.groups}
    if method in (None, "bootstrap"):
        settings |= {name: options[name] for name in ("runs", "seed", "jobs")} | {"progress": tell}
    if options["resample"]:
        settings["kind"] = options["resample"]
    if not options["interpolate"]:
        settings["interpolate"] = False
    try:
        found = fit._infer(method, options["level"], settings)
    except InputError as error:
        raise InputError(_in_options(str(error))) from None
    found = found.reworded(_in_options)
    where = f"at tau = {fit.tau:g}, " if options["taus"] else ""
    for note in found.notes:
        click.echo(printable(f"pyl1: warning: {where}{note}"), err=True)
    return found


def _in_options(message: str) -> str:
    """A message of the library, with the command's options in place of its keywords."""
    for keywords, option in _OPTIONS_OF_KEYWORDS.items():
        message = re.sub(keywords, option, message)
    return message
