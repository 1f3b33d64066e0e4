"""The `--proof` option: saving a proof, and `pyl1 verify --proof`."""

import json
from fractions import Fraction

from .._base.numerals import digits
from .._base.progress import progress
from .._proof import Optimum, Proof, flaws, read_proof
from ._output import print_json, say

_LONGEST_FRACTION_BITS = 200  # about 60 digits; a longer one is shown as a decimal alone
_LONGEST_RECORD = 90


def check_proof_file(path: str, as_json: bool) -> int:
    """Re-checks a proof file, prints what it proves and what it only records, and gives the exit status."""
    with progress("Checking the proof"):
        proof = read_proof(path)
        found = flaws(proof)
    proved = [] if found else _claims(proof)
    if as_json:
        head = {"format": "pyl1-proof-check", "version": 1, "ok": not found}
        print_json(head | {"proved": proved, "flaws": found, "recorded_but_not_proved": proof.recorded})
    elif found:
        say("\n  ".join([f"FAILED: the proof in {path} does not hold", *found]))
    else:
        say("\n  ".join([f"Proved, for the {len(proof.y):,} rows of data in the file:", *proved]))
        say("\n  ".join(["Recorded, but not proved:", *(_record(*entry) for entry in proof.recorded.items())]))
        say(f"OK: the proof in {path} holds.")
    return 1 if found else 0


def _claims(proof: Proof) -> list[str]:
    weighted = "" if proof.weights is None else "weighted "
    return [
        f"the least {weighted}{_loss(fit)} is {_shown(fit.objective)}, "
        f"at the coefficients {' '.join(digits(value, 8) for value in fit.coef)}"
        for fit in proof.fits
    ]


def _loss(fit: Optimum) -> str:
    if fit.tau is None:
        return "largest absolute residual"
    return "sum of absolute residuals" if 2 * fit.tau == 1 else f"quantile loss for tau = {digits(fit.tau)}"


def _shown(value: Fraction) -> str:
    if value.numerator.bit_length() + value.denominator.bit_length() > _LONGEST_FRACTION_BITS:
        return f"about {digits(value)}"
    return str(value) if value.denominator == 1 else f"{value} = {digits(value)}"


def _record(key: str, value: object) -> str:
    """On one line, so that a file's own text cannot pass for a line of the report."""
    line = f"{json.dumps(key, ensure_ascii=False)[1:-1]}: {json.dumps(value, ensure_ascii=False)}"
    return line if len(line) <= _LONGEST_RECORD else line[: _LONGEST_RECORD - 3] + "..."
