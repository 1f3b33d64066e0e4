"""How `pyl1 verify` reports on a listing's text, and on the proof of equivalence."""

import re
import textwrap
from dataclasses import asdict
from typing import Any

from .._base.progress import progress
from .._tools.equivalence import PROVED_ROUTINES, Bounds, Difference, Equivalence, prove_equivalence
from .._tools.listing import CompileError, changes, read_routines
from .._tools.verify import QUICK_BOUNDS, ListingReview, why_outside_the_proof
from ..check._internal import request
from .output import print_json, print_table, say

_MOST_CHANGES_SHOWN = 5


def print_review(review: ListingReview) -> None:
    _print_changes(review.changes)
    if found := review.smallest:
        say(f"The smallest input found that shows it, on which the listing against pyl1 has: {found.difference}")
        say(textwrap.indent(request(found.case, found.precision), "  "))
    for run in (run for run in review.printed if not run.agrees):
        size = f"N={run.rows}" + f" and M={run.coefficients}" * (run.program == "BL1")
        say(f"{run.program} as printed, with {size}, reads these cards:")
        for title, text in (("", run.cards), ("It prints:", run.printed), ("It should print:", run.expected)):
            say("\n".join(filter(None, [title, textwrap.indent(text.rstrip("\n") or "(nothing)", "  ")])))
    if review.difference:
        _print_difference(review.difference)
    if review.is_proved_harmless:
        rows = QUICK_BOUNDS.rows
        say(f"The change is proved harmless up to {rows} rows, and {rows - 1} in BL1; --equivalence proves more.")
    if review.printed and all(run.agrees for run in review.printed):
        programs = " and ".join(dict.fromkeys(run.program for run in review.printed))
        say(f"{programs}, compiled with nothing changed but N and M, read their cards and print what pyl1 computes.")


def review_report(review: ListingReview) -> dict[str, Any]:
    found = review.smallest
    return {
        "changes": [change._asdict() for change in review.changes],
        "smallest_input": found and {"input": request(found.case, found.precision), "difference": found.difference},
        "printed": [run._asdict() | {"agrees": run.agrees} for run in review.printed],
        "difference": review.difference and asdict(review.difference),
    }


def _print_changes(found: list[Any]) -> None:
    if found:
        say("This listing is not the one that pyl1 recorded. From the first statement that differs:")
    for change in found[:_MOST_CHANGES_SHOWN]:
        say(f"  {change}")
    if len(found) > _MOST_CHANGES_SHOWN:
        say(f"  ... and {len(found) - _MOST_CHANGES_SHOWN} more places")


def check_equivalence(path: str | None, bounds: Bounds, as_json: bool) -> int:
    listing = read_routines(path) if path else None
    changed, result, obstacle = list(changes(listing or {})), None, None
    try:
        with progress("Proving") as tell:
            result = prove_equivalence(listing, bounds, tell)
    except CompileError as error:  # such as for an operation that the recorded programs do not have
        obstacle = str(error)
    obstacle = obstacle or why_outside_the_proof(changed)
    is_proved = result is not None and result.difference is None and not obstacle
    if as_json:
        head = {"format": "pyl1-equivalence", "version": 1, "ok": is_proved, "bounds": asdict(bounds)}
        rest = {"changes": [change._asdict() for change in changed], "obstacle": obstacle}
        print_json(head | (_proof_report(result) if result else {}) | rest)
        return 0 if is_proved else 1
    _print_changes(changed)
    if result is None:
        say(f"FAILED: nothing is proved, since {obstacle}")
    elif result.difference:
        _print_difference(result.difference)
        say(f"FAILED: {' and '.join(result.difference.expressions)} are not proved to give the same bits.")
    elif obstacle:
        say(f"FAILED: the arithmetic is proved the same, but {obstacle}.")
    else:
        _print_proved(result)
    return 0 if is_proved else 1


def _proof_report(result: Equivalence) -> dict[str, Any]:
    return {
        "listing_routines": result.listing_routines,
        "reach": {routine: result.bounds.of(routine) for routine in PROVED_ROUTINES},
        "paths": result.paths,
        "statuses": {routine: sorted(found) for routine, found in result.statuses.items()},
        "difference": result.difference and asdict(result.difference),
    }


def _title(routine: str) -> str:
    return routine.upper().replace("MENDED", "mended")


def _print_proved(result: Equivalence) -> None:
    rows = [
        [
            _title(routine),
            result.bounds.of(routine),
            f"{result.paths[routine]:,}",
            "listing, Fortran, twin" if routine in result.listing_routines else "Fortran, twin",
            ", ".join(sorted(result.statuses[routine])),
        ]
        for routine in PROVED_ROUTINES
    ]
    print_table(["routine", "up to", "paths", "programs", "statuses met"], rows, right=[2])
    say("\nEvery given start is covered too, for fewer iterations. This is a proof about the source, and not about")
    say("what a compiler makes of it. It leaves out the listing's input and output, which `verify --listing` runs.")
    say("OK: within those bounds, the programs give the same bits on every input, NaN included.")


def _print_difference(found: Difference) -> None:
    size = f"{found.rows} row(s)" + f" and {found.coefficients} coefficients" * (found.routine == "bl1")
    say(f"{_title(found.routine)} with {size}, on the path where:")
    say("\n".join(f"  {step}" for step in found.path or ["nothing has been compared yet"]))
    say(f"The programs differ in {found.what}:")
    say("\n".join(f"  {program}: {text}" for program, text in found.expressions.items()))
    if re.search(r"\bt\d", " ".join([*found.path, *found.expressions.values()])):
        say("A name such as t12 stands for a term that is too long to show. Equal names are equal terms.")
    if found.comparisons:
        say("The first comparison in which they part:")
        say("\n".join(f"  {program}: {text}" for program, text in found.comparisons.items()))
    if found.numbers is None:
        say("No numbers were found that follow this path and show it. There may be none, as for a + b against b + a.")
        return
    say(f"These numbers follow that path in {found.precision} precision:")
    say("\n".join(f"  {name}: {' '.join(map(repr, column))}" for name, column in found.numbers.items()))
