"""`pyl1 audit`."""

import textwrap
from typing import Any

import click

from .._audit import Audit, audit
from .._base.errors import InputError
from .._base.numerals import digits
from .._base.progress import progress
from .._reader import Request, Table
from ..golden._case import PRECISIONS
from ._files import classic_case, file_options, file_rows, read
from ._output import json_option, print_json, say, some_rows

MOST_ROWS, MOST_CELLS, MOST_PREDICTORS = 100_000, 500_000, 40


@click.command("audit")
@click.argument("file")
@file_options
@json_option
def command(file: str, request: Request, as_json: bool) -> int:
    """Does the published code reach the optimum on this data?

    Runs BL1S, or BL1 if there are several predictors, in both precisions. Exits 1 unless both are optimal.
    FILE is a table, - for standard input, or a bundled data set's name.
    """
    table = read(file, request, exact=True, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
    case = classic_case(table, MOST_PREDICTORS)
    audits, refusal = {}, None
    with progress("Auditing"):
        for precision in reversed(PRECISIONS):
            try:
                audits[precision] = audit(case, precision)
            except InputError as error:
                if precision == "double":
                    raise
                refusal = f"published code cannot hold the data ({error})"
    reports = {
        p: _report(audits[p], table) if p in audits else {"optimal": False, "verdict": refusal} for p in PRECISIONS
    }
    minimum = audits["double"].judge.best.objective
    ok = all(report["optimal"] for report in reports.values())
    if as_json:
        head = {"format": "pyl1-audit", "version": 1, "routine": case.routine, "n": len(case.y)}
        print_json(head | {"minimum": float(minimum), "ok": ok} | reports)
    else:
        say(f"{table.name}: {case.routine.upper()} on {len(case.y)} rows; the minimum is {digits(minimum)}")
        for precision, report in reports.items():
            say(f"\n{precision} precision: {report['verdict']}")
            if precision in audits:
                _explain(audits[precision], report)
    return 0 if ok else 1


def _report(result: Audit, table: Table) -> dict[str, Any]:
    run, judgement, found = result.run, result.judgement, result.diagnosis
    fault = found and {
        "number": found.fault.number,
        "title": found.fault.title,
        "iteration": found.step.iteration,
        "basis": file_rows(found.step.basis, table),
        "rows": file_rows(found.rows, table),
    }
    return {
        "optimal": found is None,
        "verdict": result.verdict,
        "status": run.status,
        "iterations": run.iterations,
        "basis": file_rows(run.basis, table),
        "coef": run.coef,
        "optimal_coef": [float(value) for value in result.judge.best.coef],
        "objective": judgement and float(judgement.objective),
        "excess": judgement and float(judgement.excess),
        "fault": fault,
    }


def _explain(result: Audit, report: dict[str, Any]) -> None:
    def line(label: str, text: str) -> None:
        say(textwrap.fill(text, 100, initial_indent=f"  {label:8}", subsequent_indent=" " * 10))

    if result.run.coef is not None:
        line("coef", f"{' '.join(map(str, result.run.coef))} after {result.run.iterations} iterations")
    if result.diagnosis is None:
        return
    fault, where = result.diagnosis.fault, report["fault"]
    line("right", " ".join(digits(value, 8) for value in result.judge.best.coef))
    line("error", str(result.judgement) if result.judgement else "there is no usable answer")
    line("fault", f"{fault.number}, {fault.title} ({fault.place})")
    culprits = f"; set off by row(s) {some_rows(where['rows'])}" if where["rows"] else ""
    line("where", f"iteration {where['iteration']}, at rows {some_rows(where['basis'])}{culprits}")
    line("cause", fault.cause)
