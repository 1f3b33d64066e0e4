"""The `--proof` option: saving a proof, and `pyl1 verify --proof`."""

import json
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from .. import __version__
from .._base.errors import InputError
from .._base.numerals import digits, is_short
from .._base.progress import progress
from .._data.reader import Request
from .._tools.proof import ClaimedOptimum, Finding, Printed, Proof, flaws, read_proof, write_proof
from .files import LoadedFile
from .output import counted, print_json, say
from .proof_data import DataComparison, compare_with_file

_LONGEST_RECORD = 90


def provenance(data: LoadedFile, names: list[str]) -> dict[str, Any]:
    """Where a proof's data came from. `names` has one for each coefficient."""
    table, rows = data.table, data.file_rows(data.design.complete_rows())
    source: dict[str, Any] = {
        "pyl1": __version__,
        "source": table.name,
        "sha256": table.sha256,
        "names": names,
        "y": table.y_name,
    }
    model: dict[str, Any] = {"weights": table.weights and table.weights.name, "formula": data.request.formula}
    model |= {"degree": data.degree} if data.degree > 1 else {}
    source["columns"] = {"x": table.x_names} | {name: value for name, value in model.items() if value}
    has_gaps = rows[-1] > len(rows)
    return source | ({"source_rows": rows} if has_gaps else {}) | ({"notes": data.notes} if data.notes else {})


def save_proof(path: Path, make: Callable[[], Proof], as_json: bool) -> None:
    """Called once the results are printed, so that a failure costs none of them."""
    try:
        with progress("Writing the proof"):
            write_proof(make(), path)
    except (OSError, InputError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"the proof was not written to {path}: {cause}") from None
    if not as_json:
        say(f"\nWrote {path}; `pyl1 verify --proof` re-checks it.")


def check_proof_file(path: str, source: str | None, request: Request, model: dict[str, Any], as_json: bool) -> int:
    """Re-checks a proof file, prints what it proves and what it only records, and gives the exit status.

    `source` is the file whose data it is meant to be about, if the user named one.
    """
    with progress("Checking the proof"):
        proof = read_proof(path)
        found = flaws(proof)
    compared = compare_with_file(proof, source, request, model) if source is not None and not found else None
    if compared and compared.flaw:
        found = [compared.flaw]
    proved, confirmed = ([], []) if found else (_claims(proof), [_finding(*entry) for entry in proof.findings.items()])
    if as_json:
        head = {
            "format": "pyl1-proof-check",
            "version": 1,
            "ok": not found,
            "covers": None if found else _scope(compared),
        }
        data = compared and {"source": compared.data.name, "matches": not compared.flaw} | compared.data.report()
        print_json(
            head
            | {"flaws": found, "proved": proved, "run_again": confirmed, "not_proved": proof.recorded, "data": data}
        )
    elif found:
        verdict = f"is not about the data in {compared.data.name}" if compared else "does not hold"
        say(
            "\n  ".join(
                [
                    f"FAILED: the proof in {path} {verdict}",
                    *found,
                    *([compared.data.columns_used()] if compared else []),
                ]
            )
        )
    else:
        say("\n  ".join([f"Proved, for the {counted(len(proof.y), 'row')} of data in the file:", *proved]))
        if proof.routine:
            say("\n  ".join([f"Confirmed, by running {proof.routine.upper()} on them again:", *confirmed]))
        say("\n  ".join(["Recorded, but not proved:", *(_record(*entry) for entry in proof.recorded.items())]))
        say(f"{_scope(compared)}\nOK: the proof in {path} holds.")
    return 1 if found else 0


def _scope(compared: DataComparison | None) -> str:
    if compared is None:
        return "This covers only the numbers inside the proof. To check that they are a file's, give --data FILE."
    penalty = f" The proof adds a penalty of {digits(compared.penalty)} on the slopes." if compared.penalty else ""
    notes = " See the notes above on how it was read, which name any rows left out." * bool(compared.data.notes)
    return (
        f"Its numbers are those of {compared.data.name}, cell for cell; {compared.data.columns_used()}.{penalty}{notes}"
    )


def _claims(proof: Proof) -> list[str]:
    weighted = "" if proof.weights is None else "weighted "
    return [
        f"the least {weighted}{loss_name(fit.tau)} is {_shown(fit.objective)}, "
        f"at the coefficients {' '.join(digits(value, 8) for value in fit.coef)}"
        for fit in proof.fits
    ] + ([_printed_claim(proof.printed, proof.fits[0])] if proof.printed else [])


def _printed_claim(printed: Printed, fit: ClaimedOptimum) -> str:
    """From the proved numbers alone. The spelling in the record could say anything."""
    pairs = zip(printed.numbers, printed.half_widths, strict=True)
    limits = ", ".join(f"{digits(number, 40)} +/- {digits(width, 3)}" for number, width in pairs)
    if printed.objective == fit.objective:
        return f"an optimum lies within {limits}, so the printed numbers are right"
    excess = _shown(printed.objective - fit.objective)
    return f"no optimum lies within {limits}, so the printed numbers are wrong; the least excess there is {excess}"


def loss_name(tau: Fraction | None) -> str:
    if tau is None:
        return "largest absolute residual"
    return "sum of absolute residuals" if 2 * tau == 1 else f"quantile loss for tau = {digits(tau)}"


def _finding(precision: str, finding: Finding) -> str:
    excess = "" if finding.excess is None else f"; the excess is {digits(finding.excess, 3)}"
    fault = "" if finding.fault is None else f"; fault {finding.fault}"
    return f"{precision} precision: {finding.verdict}{excess}{fault}"


def _shown(value: Fraction) -> str:
    if not is_short(value):
        return f"about {digits(value)}"
    return str(value) if value.denominator == 1 else f"{value} = {digits(value)}"


def _record(key: str, value: object) -> str:
    """On one line, so that a file's own text cannot pass for a line of the report."""
    line = f"{json.dumps(key, ensure_ascii=False)[1:-1]}: {json.dumps(value, ensure_ascii=False)}"
    return line if len(line) <= _LONGEST_RECORD else line[: _LONGEST_RECORD - 3] + "..."
