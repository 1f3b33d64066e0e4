"""`pyl1 audit`."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._base.numerals import digits
from .._base.progress import progress
from .._data.reader import Request
from .._tools.audit import (
    CANNOT_HOLD,
    MOST_CELLS,
    MOST_PREDICTORS,
    MOST_ROWS,
    Diagnosis,
    RoutineAudit,
    audit_both,
    objective_at_basis,
)
from .._tools.proof import proof_of_audit
from ..classic._internal import UNFINISHED
from ..golden import Case
from ..golden._internal import OPTIMAL, UNDECIDED, UNPROVED, Gap, Judgement, MendedResult
from .audit_printed import audit_printed
from .files import LoadedFile, file_options, read
from .mended import mended_report
from .model import model_options
from .options import given_flags
from .output import as_float, counted, help_examples, json_option, print_json, say, some
from .paths import Command, InputFile, proof_option
from .proof import provenance, save_proof
from .tables import classic_case

_MOST_ROWS_LISTED = 8


@click.command(
    "audit",
    cls=Command,
    short_help="Say whether the published code, or a printed answer, is right on your data.",
    epilog=help_examples(
        "audit kim",
        "audit castillo-table3 --coef 5.203,-0.0418",
        "audit data.csv --y price --x size --proof proof.json",
    ),
)
@click.argument("file", type=InputFile())
@click.option("--coef", metavar="B0,B1,...", help="Audit these printed coefficients, in place of the published code.")
@click.option("--tau", metavar="T", help="With --coef, the quantile.  [default: 0.5]")
@click.option("--norm", metavar="P", help="With --coef: 1, or inf for minimax.  [default: 1]")
@model_options
@proof_option
@file_options
@json_option
def command(file: str, request: Request, proof: Path | None, as_json: bool, **options: Any) -> int:
    """Does the published code reach the optimum on this data?

    Runs BL1S, or BL1 if there are several predictors, in both precisions. Exits 1 unless both are optimal.
    Where one is not, it shows what the mended routine gives.

    With --coef it audits any program's printed answer instead, intercept first. Each number is read with the digits
    that it was printed to. Exits 1 unless some optimum rounds to them.

    FILE is a table, - for standard input, a bundled data set's name, or an input that `pyl1 check` saved.
    """
    if options["coef"] is not None:
        return audit_printed(file, request, options, proof, as_json)
    if flags := given_flags(options):
        raise InputError(
            f"{flags[0]} goes with --coef; the published code fits the median, with an intercept and no weights"
        )
    data = read(file, request, exact=True, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
    case = classic_case(data, MOST_PREDICTORS)
    with progress("Auditing"):
        audits = audit_both(case)
        offers = {
            precision: result.judge.mended(case.run_mended(precision))
            for precision, result in audits.items()
            if isinstance(result, RoutineAudit) and (as_json or not result.optimal)
        }
    ok = all(isinstance(result, RoutineAudit) and result.optimal for result in audits.values())
    minimum = case.table().optimum.objective
    try:
        if as_json:
            head = {"format": "pyl1-audit", "version": 1, "routine": case.routine, "n": len(case.y)}
            reports = {precision: _report(result, data) for precision, result in audits.items()}
            for precision, offer in offers.items():
                reports[precision]["mended"] = mended_report(offer)
            print_json(head | {"minimum": as_float(minimum), "ok": ok} | reports | data.report())
        else:
            size = counted(len(case.y), "row")
            say(f"{data.name}: {case.routine.upper()} on {size}; the minimum is {digits(minimum)}")
            say(data.columns_used())
            for precision, result in audits.items():
                _print(precision, result, offers.get(precision), case, data)
    finally:  # a reader who closes the pipe early must not cost the proof
        if proof:
            terms = [] if case.routine == "lwmed" else data.terms
            recorded = provenance(data, ["intercept", *terms])
            save_proof(proof, lambda: proof_of_audit(case, audits, recorded), as_json)
    return 0 if ok else 1


def _verdict(result: RoutineAudit | InputError) -> str:
    return result.verdict if isinstance(result, RoutineAudit) else f"{CANNOT_HOLD} ({result})"


def _report(result: RoutineAudit | InputError, data: LoadedFile) -> dict[str, Any]:
    if not isinstance(result, RoutineAudit):
        return {"optimal": False, "verdict": _verdict(result)}
    run, judgement = result.run, result.judgement
    return {
        "optimal": result.optimal,
        "verdict": result.verdict,
        "status": run.status,
        "iterations": run.iterations,
        "basis": data.file_rows(run.basis),
        "coef": run.coef,
        "optimal_coef": list(map(as_float, result.judge.best.coef)),
        **_gap_report(judgement),
        "allowance": judgement and as_float(judgement.allowance),
        "as_written": judgement and _gap_report(judgement.as_written),
        "fault": result.diagnosis and _fault_report(result.diagnosis, data),
    }


def _gap_report(gap: Gap | None) -> dict[str, float | None]:
    return {name: as_float(getattr(gap, name)) if gap else None for name in ("objective", "excess", "share")}


def _fault_report(found: Diagnosis, data: LoadedFile) -> dict[str, Any]:
    return {
        "number": found.fault.number,
        "title": found.fault.title,
        "iteration": found.step.iteration,
        "basis": data.file_rows(found.step.basis),
        "rows": data.file_rows(found.rows),
        "column": found.tie and data.terms[found.tie.column],
    }


def _print(
    precision: str, result: RoutineAudit | InputError, offer: MendedResult | None, case: Case, data: LoadedFile
) -> None:
    say(f"\n{precision} precision: {_verdict(result)}")
    facts = list(_facts(result, case, data)) if isinstance(result, RoutineAudit) else []
    if offer:
        facts.append(("mended", _offer(offer, case.routine)))
    for label, text in facts:
        indents: Any = {"initial_indent": f"  {label:8}", "subsequent_indent": " " * 10}
        say(textwrap.fill(text, 100, break_on_hyphens=False, **indents))


def _facts(result: RoutineAudit, case: Case, data: LoadedFile) -> Iterator[tuple[str, str]]:
    run, judgement = result.run, result.judgement
    if run.coef is not None and case.routine == "lwmed":
        yield "median", f"{run.coef[0]!s}, in {_rows(run.basis, data)}"
    elif run.coef is not None:
        yield "coef", f"{' '.join(map(str, run.coef))} after {counted(run.iterations, 'iteration')}"
    if run.status == UNFINISHED:
        yield "run", f"given up after {counted(run.iterations, 'iteration')}, with no stop and no proof of a cycle"
    if not result.optimal:
        yield "right", " ".join(map(_coefficient, result.judge.written.coef))
    yield "excess", str(judgement.as_written) if judgement else "there is no usable answer"
    if judgement and judgement.verdict == UNDECIDED:
        yield "why", _doubt(judgement, result.precision)
        yield "exactly", _in_exact_arithmetic(result, case, data)
    if result.diagnosis:
        yield from _fault_facts(result.diagnosis, case, data)
    if result.verdict == UNDECIDED or (result.diagnosis and result.diagnosis.fault.kind == "rounding"):
        yield from _merged_values(case, result.precision, data)


def _merged_values(case: Case, precision: str, data: LoadedFile) -> Iterator[tuple[str, str]]:
    """The columns in which reading the data has itself made ties."""
    if case.routine == "lwmed":
        return
    written, rounded = (
        [len(set(column)) for column in (*numbers.design.T[1:], numbers.y.numerators)]
        for numbers in (case.table(), case.table(precision))
    )
    for name, before, after in zip([*data.terms, data.table.y_name], written, rounded, strict=True):
        if after < before:
            yield "input", f"{precision} precision rounds the {before:,} different values of {name} to {after:,}"


def _offer(result: MendedResult, routine: str) -> str:
    name, coef = f"pyl1.mended.{routine}", " ".join(str(value + 0) for value in result.coef)
    if result.verdict == OPTIMAL:
        return f"{name} reaches the minimum in this precision, with {coef}"
    if result.verdict == UNPROVED:
        return f"{name} finds no answer that passes its check in this precision; pyl1 fit --exact gives the optimum"
    return f"{name} calls {coef} optimal, but the verdict is '{result.verdict}'; pyl1 fit --exact gives the optimum"


def _coefficient(value: Fraction) -> str:
    """Eight digits; more for a large number, such as an intercept whose offset would hide the rest."""
    whole_digits = len(str(int(abs(value))))
    return digits(value, min(max(8, whole_digits + 3), 17))


def _doubt(judgement: Judgement, precision: str) -> str:
    if judgement.verdict_as_rounded == UNDECIDED:
        return judgement.reason
    as_rounded = Gap(judgement.objective, judgement.minimum, judgement.share, judgement.measure)
    return f"{precision} precision rounds the data, and on the rounded data {as_rounded}"


def _in_exact_arithmetic(result: RoutineAudit, case: Case, data: LoadedFile) -> str:
    """What can still be shown when the coefficients are too coarse to judge."""
    objective, minimum = objective_at_basis(case, result.run), result.judge.written.objective
    fit = f"the fit through {_rows(result.run.basis, data)}, where it stops,"
    if objective is None:
        return f"{fit} is not determined: those rows are dependent"
    if objective == minimum:
        return f"{fit} is optimal, so the excess is all due to rounding"
    return f"{fit} is not optimal: its objective is {digits(objective - minimum, 3)} above the minimum"


def _fault_facts(found: Diagnosis, case: Case, data: LoadedFile) -> Iterator[tuple[str, str]]:
    fault, step = found.fault, found.step
    yield "fault", f"{fault.number}, {fault.title} ({fault.place})"
    if case.routine != "lwmed":
        yield "where", f"iteration {step.iteration}, at {_rows(step.basis, data)}"
        columns = enumerate(data.terms, 1)  # the intercept is column 0
        if dependent := [name for j, name in columns if j not in case.table().independent_columns]:
            yield "column", f"constant, or a combination of earlier columns: {', '.join(dependent)}"
    if tie := found.tie:
        names, pivot = data.terms, _rows([tie.pivot], data)
        earlier = f", after eliminating {', '.join(names[: tie.column])}" if tie.column else ""
        verb = "ties" if len(tie.rows) == 1 else "tie"
        column = re.sub(r"^column(?=\d+$)", "", names[tie.column])  # what the reader calls a column with no name
        yield "tie", f"in column {column}{earlier}: {_rows(tie.rows, data)} {verb} with the pivot, {pivot}"
    elif found.rows:
        yield "why", f"{fault.culprits}: {some(data.file_rows(found.rows), _MOST_ROWS_LISTED)}"
    yield "cause", fault.cause


def _rows(rows: Sequence[int], data: LoadedFile) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {some(data.file_rows(rows), _MOST_ROWS_LISTED)}"
