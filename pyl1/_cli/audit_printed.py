"""`pyl1 audit --coef`: the verdict on coefficients that some program printed."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.numerals import digits, percent
from .._base.progress import progress
from .._data.reader import Request
from .._models import estimator_of_norm
from .._tools.proof import ClaimedOptimum, Printed, Proof
from ..exact import Audit
from ..exact._internal import audit_data, data_of, printed_words
from .files import LoadedFile
from .model import read_model
from .output import as_float, counted, print_json, print_table, say
from .proof import loss_name, provenance, save_proof

# A double is good to 16 digits, and solving for it loses a few. An answer that is right to so many has no other fault.
_DIGITS_OF_A_COMPUTED_DOUBLE = 12


def audit_printed(file: str, request: Request, options: dict[str, Any], proof: Path | None, as_json: bool) -> int:
    estimator = estimator_of_norm(options["norm"] or 1, options["tau"] or "1/2")
    if not estimator.is_rational:
        raise InputError("--coef goes with --norm 1 or inf only, since no other optimum is a fraction")
    (loss, tau), words = estimator.proved_loss, printed_words(options["coef"])
    data = read_model(file, request, True, options)
    design, rows = data.design, data.design.complete_rows()
    with progress("Auditing"):
        found = audit_data(
            data_of(design.face_values(rows), design.intercept), design.intercept, tau, words, design.names
        )
    try:
        if as_json:
            print_json(_report(found, data, words, loss, tau))
        else:
            _print(found, data, words, tau)
    finally:  # a reader who closes the pipe early must not cost the proof
        if proof:
            save_proof(proof, lambda: _proof(found, data, loss, tau), as_json)
    return 0 if found else 1


def _right_digits(found: Audit) -> int:
    """The significant digits to which each printed number agrees with the optimum, counted from the largest."""
    gap = max(abs(printed - b) for printed, b in zip(found.printed, found.optimum, strict=True))
    return len(str(int(max(map(abs, found.optimum)) / gap))) - 1 if gap else 0


def _print(found: Audit, data: LoadedFile, words: list[str], tau: Fraction | None) -> None:
    weighted = "" if data.design.weights is None else "weighted "
    size = counted(len(data.design.complete_rows()), "row")
    say(f"{data.name}: {size}; the least {weighted}{loss_name(tau)} is {digits(found.minimum)}")
    say(f"{data.columns_used()}\n")
    rows = []
    for name, word, printed, width, b in zip(
        data.design.names, words, found.printed, found.half_widths, found.optimum, strict=True
    ):
        count = min(max(len(word) + 3, 8), 40)
        limits = f"{digits(printed - width, len(word) + 1)} to {digits(printed + width, len(word) + 1)}"
        rows.append(
            [name, word, limits, digits(b, count), *([] if found else ["no" if abs(b - printed) > width else "yes"])]
        )
    last = ["an optimum"] if found else ["nearest optimum", "rounds to it"]
    print_table(["term", "printed", "stands for", *last], rows, right=(1, 3))
    if found:
        limits_met = zip(found.optimum, found.printed, found.half_widths, strict=True)
        is_half_way = any(abs(b - printed) == width for b, printed, width in limits_met)
        say("\nA number that lies half-way may be rounded either way." if is_half_way else "")
        say("RIGHT: an optimum rounds to these numbers.")
        return
    share = f" ({percent(found.least_excess / found.minimum)} of it)" if found.minimum else ""
    say(f"\nThe least excess over the minimum that these digits allow is {digits(found.least_excess, 3)}{share}.")
    if (count := _right_digits(found)) >= _DIGITS_OF_A_COMPUTED_DOUBLE:
        say(f"They are right to {count} digits, so rounding in double precision may explain the rest. Give fewer.")
    if found.near_misses:
        say(f"They are right for {', and for '.join(found.near_misses)}.")
    say("WRONG: no optimum rounds to these numbers.")


def _report(found: Audit, data: LoadedFile, words: list[str], loss: str, tau: Fraction | None) -> dict[str, Any]:
    head = {"format": "pyl1-audit-printed", "version": 1, "ok": found.is_right, "loss": loss, "tau": tau}
    numbers = {"minimum": found.minimum, "least_excess": found.least_excess, "optimum": found.optimum}
    return (
        head
        | {"names": data.design.names, "printed": words, "half_widths": list(map(as_float, found.half_widths))}
        | {"minimum": as_float(found.minimum), "least_excess": as_float(found.least_excess)}
        | {"optimum": list(map(as_float, found.optimum)), "near_misses": found.near_misses, "exact": numbers}
        | data.report()
    )


def _proof(found: Audit, data: LoadedFile, loss: str, tau: Fraction | None) -> Proof:
    X, y, weights = data.design.fractions(data.design.complete_rows())
    least = found.minimum + found.least_excess
    recorded = provenance(data, data.design.names)
    return Proof(
        intercept=data.design.intercept,
        X=X.tolist(),
        y=y.tolist(),
        weights=None if weights is None else weights.tolist(),
        fits=[ClaimedOptimum(loss, tau, found.minimum, found.optimum, found.dual)],
        recorded=recorded | ({"near_misses": found.near_misses} if found.near_misses else {}),
        printed=Printed(found.printed, found.half_widths, least, found.best, found.dual_within),
    )
