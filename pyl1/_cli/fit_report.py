"""What `pyl1 fit` prints."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.inputs import Floats, Rows
from .._base.matrices import stored_values
from .._base.numerals import digits
from .._models import Fit, Inference, NoncrossingQuantile, crossings, inference_table, side_by_side
from .files import LoadedFile
from .model import MOST_EXACT_TERMS
from .output import counted, print_json, print_table, say, some

if TYPE_CHECKING:
    from ..exact import ExactFit

# A residual within 16 roundings of the terms that make it up counts as zero.
_ON_THE_FIT = 2.0**-48


@dataclass(frozen=True)
class ReportedFit:
    data: LoadedFile
    fit: Fit
    best: "ExactFit | None"
    inference: Inference | None
    penalty: Fraction

    @cached_property
    def report(self) -> dict[str, Any]:
        """Its fields in the JSON."""
        fit, data, inference = self.fit, self.data, self.inference
        answer: Any = self.best or fit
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
            "proved": self.best is not None,
        }
        if fit.norm == 1:
            report |= {"rows_on_fit": data.file_rows(self._rows_on_fit()), "pseudo_r2": fit.pseudo_r2}
        if isinstance(fit._estimator, NoncrossingQuantile):
            report["noncrossing"] = True
        if self.penalty:
            slopes = answer.coef[int(data.design.intercept) :]
            loss = answer.objective - self.penalty * sum(map(abs, slopes)) if self.best else fit.loss
            report |= {"penalty": self.penalty if self.best else float(self.penalty), "loss": loss}
        if answer.levels:
            report["levels"] = [{"error": error, "rows": data.file_rows(rows)} for error, rows in answer.levels]
        if inference:
            report |= {"se_method": inference.method, "standard_errors": inference.standard_errors}
            report |= {"level": inference.level, "conf_int": inference.intervals, "p_values": inference.p_values}
            report["inference_notes"] = inference.notes
            report["in_doubt"] = [name for name, mark in zip(fit.names, inference.is_in_doubt, strict=True) if mark]
            if inference.resamples:
                report["bootstrap"] = inference.resamples._asdict()
        return report

    def _rows_on_fit(self) -> Rows:
        design, fit = self.data.design, self.fit
        if self.best is None:
            # A bound on every row's terms leaves few rows whose own are needed.
            slopes, sizes = np.abs(fit.coef[int(design.intercept) :]), np.abs(fit.residuals)
            bound = _largest(design.y) + _largest(stored_values(design.X)) * slopes.sum()
            rows = np.flatnonzero(sizes <= _ON_THE_FIT * bound)
            return rows[sizes[rows] <= _ON_THE_FIT * (np.abs(design.y[rows]) + abs(design.X[rows]) @ slopes)]
        rows = design.complete_rows()
        X, y, _ = design.fractions(rows)
        return rows[y == design.predict(X, np.array(self.best.coef, dtype=object))]

    def shown(self, value: Any) -> str:
        if self.best is None:
            return f"{value:.10g}"
        return str(value) + (f" = {digits(value)}" if value.denominator > 1 else "")


def _largest(values: Floats) -> float:
    """The largest size, passing over NaN."""
    return float(max(np.fmax.reduce(values, axis=None, initial=0), -np.fmin.reduce(values, axis=None, initial=0)))


def print_results(data: LoadedFile, results: list[ReportedFit], as_json: bool) -> None:
    crossed = [(low, high, data.file_rows(rows)) for low, high, rows in crossings([result.fit for result in results])]
    if as_json:
        reports = [result.report for result in results]
        listed = [{"taus": [low, high], "rows": rows} for low, high, rows in crossed]
        fits = reports[0] if len(reports) == 1 else {"fits": reports, "crossings": listed}
        print_json({"format": "pyl1-fit", "version": 1} | fits | data.report())
        return
    estimator = results[0].fit._estimator
    title = estimator.unrestricted().title if len(results) == 1 else estimator.plural_title
    penalised = f", penalty {float(results[0].penalty):g}" if results[0].penalty else ""
    say(f"{data.name}: {title} of {data.table.y_name}, {results[0].fit.n:,} rows{penalised}\n")
    if len(results) == 1:
        _print_one(results[0])
    else:
        _print_side_by_side(results)
    for low, high, rows in crossed:
        where = f"{counted(len(rows), 'row')}: {some(rows, 8)}"
        say(f"crossing   the quantiles {low:g} and {high:g} cross within the data, in {where}")
    for recipe in filter(None, dict.fromkeys(result.inference and result.inference.recipe for result in results)):
        say(f"errors     {recipe}")
    if results[0].best:
        say("proof      dual certificate checked in exact arithmetic")
    say(f"columns    {data.columns_used()}")


def _print_one(result: ReportedFit) -> None:
    fit, report, shown = result.fit, result.report, result.shown
    if result.best:
        rows = [[name, value, digits(value)] for name, value in zip(fit.names, report["coef"], strict=True)]
        print_table(["term", "coefficient", "as a decimal"], rows, right=(1, 2))
    elif not result.inference:
        print_table(["term", "coefficient"], list(zip(fit.names, map(shown, fit.coef), strict=True)), right=(1,))
    if result.inference:
        if result.best:
            say()
        print_table(*inference_table(fit.names, result.inference), right=range(1, 7))
    say(f"\nobjective  {shown(report['objective'])}")
    if "loss" in report:
        say(f"loss       {shown(report['loss'])}, before the penalty")
    if "rows_on_fit" in report:
        say(f"through    rows {some(report['rows_on_fit'])}")
    for number, level in enumerate(report.get("levels", ()), 1):
        say(f"level {number:<4} {shown(level['error'])} at rows {some(level['rows'])}")
    if fit._estimator.has_extreme_basis:
        say(f"reached at rows {some(report['basis'])}")
    say(f"unique     {'yes' if report['unique'] else f'no; {_other_optima(result)}'}")
    if result.inference and "pseudo_r2" in report:
        say(f"pseudo R2  {report['pseudo_r2']:.4f}")


def _other_optima(result: ReportedFit) -> str:
    if result.report["rank"] < len(result.fit.coef):
        return "the columns are dependent"
    is_plain = result.fit._estimator.unrestricted() is result.fit._estimator
    can_list = is_plain and len(result.data.terms) <= MOST_EXACT_TERMS
    return "`pyl1 solutions` lists the optima" if can_list else "other coefficients reach the same objective"


def _print_side_by_side(results: list[ReportedFit]) -> None:
    """A column for each tau."""
    found = [result.inference for result in results if result.inference]
    coef = [list(map(result.shown, result.report["coef"])) for result in results]
    rows = side_by_side(results[0].fit.names, coef, found)
    rows.append([""] * (len(results) + 1))
    rows.append(["objective", *(result.shown(result.report["objective"]) for result in results)])
    rows.append(["pseudo R2", *(f"{result.report['pseudo_r2']:.4f}" for result in results)])
    rows.append(["unique", *("yes" if result.report["unique"] else "no" for result in results)])
    rows += [["errors by", *(one.method for one in found)]] * bool(found)
    header = ["term", *(f"tau = {result.fit.tau:g}" for result in results)]
    print_table(header, rows, right=range(1, len(header)))
    say()
