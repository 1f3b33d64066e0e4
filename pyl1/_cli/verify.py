"""`pyl1 verify`."""

import contextlib
import textwrap
from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any

import click

from .. import golden
from .._base.compiled import why_not_compiled
from .._base.errors import InputError
from .._base.numerals import digits, percent
from .._base.progress import progress
from .._data.reader import Request
from .._tools.equivalence import MOST_ROWS, Bounds
from .._tools.listing import Listing
from .._tools.verify import (
    NAMES,
    NOT_RUN,
    CrossCheck,
    ListingReview,
    Trial,
    Verification,
    general_vectors,
    review_listing,
    verify,
)
from ..golden._internal import PRECISIONS, ROUTINES, MendedResult, outcome_entry, random_cases
from .files import READER_OPTIONS, file_options
from .mended import mended_report
from .model import model_options
from .options import given_flags
from .output import help_examples, json_option, print_json, print_table, say
from .paths import Command, InputFile
from .proof import check_proof_file
from .verify_listing import check_equivalence, print_review, review_report

_TITLES = {"fortran": "Fortran", "python": "Python", "listing": "listing"}
_STATUS_CELLS = {"not_finite": "not finite", "out_of_bounds": "overrun"}
_MOST_SHOWN, _MOST_SHOWN_OF_A_CHANGED_LISTING, _LONGEST_LINE = 20, 3, 300


@click.command(
    "verify",
    cls=Command,
    short_help="Check pyl1 against the listing and the exact optimum.",
    epilog=help_examples("verify --random 30", "verify --equivalence --rows 4"),
)
@click.option(
    "--listing",
    type=InputFile(),
    metavar="FILE",
    help="Compile and RUN the Fortran in FILE (the paper's text or a .f file).",
)
@click.option("--random", "count", type=click.IntRange(0, 1_000_000), default=0, metavar="N", help="Add N fresh cases.")
@click.option("--seed", type=int, default=0, show_default=True, help="The seed of the fresh cases.")
@click.option("--vectors", "folder", metavar="FOLDER", help="Read the vector files from FOLDER.")
@click.option(
    "--precision",
    type=click.Choice(PRECISIONS),
    default="double",
    show_default=True,
    help="The precision to report; both are checked.",
)
@click.option("--all", "all_methods", is_flag=True, help="Show the table of the other algorithms and pyl1.fit too.")
@click.option("--large", is_flag=True, help="Give every case the slow checks: both twins and a second solve.")
@click.option("--equivalence", is_flag=True, help="Prove the same bits for every small input, and do nothing else.")
@click.option(
    "--rows",
    type=click.IntRange(3, MOST_ROWS),
    default=Bounds.rows,
    show_default=True,
    help="With --equivalence, the rows of LWMED and BL1S. BL1 gets one fewer. One more takes far longer.",
)
@click.option(
    "--iterations",
    type=click.IntRange(4, 20),
    default=Bounds.iterations,
    show_default=True,
    help="With --equivalence, the iterations of BL1S. BL1 gets 4 fewer, and one more for each coefficient.",
)
@click.option("--proof", type=InputFile(), metavar="PROOF.json", help="Re-check a saved proof, and do nothing else.")
@click.option(
    "--data",
    type=InputFile(),
    metavar="FILE",
    help="With --proof, check that its numbers are this file's. The options below read it.",
)
@model_options
@file_options
@json_option
def command(
    listing: str | None,
    count: int,
    seed: int,
    folder: str | None,
    precision: str,
    all_methods: bool,
    large: bool,
    equivalence: bool,
    rows: int,
    iterations: int,
    proof: str | None,
    data: str | None,
    request: Request,
    as_json: bool,
    **model: Any,
) -> int:
    """Cross-check the Fortran, the Python twin and the exact optimum, for the published and the mended code.

    The twin is a line-by-line Python copy of the Fortran. A fault of the published code that is faithfully
    reproduced passes. Any disagreement exits 1.
    """
    reading = [*READER_OPTIONS, *model]
    if proof is not None:
        _refuse_others("--proof checks that file alone", ["proof", "data", *(reading if data is not None else ())])
        if data == proof == "-":
            raise InputError("the proof and the data cannot both come through standard input")
        return check_proof_file(proof, data, request, model, as_json)
    if equivalence:
        _refuse_others("--equivalence runs no cases", ["equivalence", "listing", "rows", "iterations"])
        return check_equivalence(listing, Bounds(rows, iterations), as_json)
    if flags := given_flags(["rows", "iterations", "data", *reading]):
        mode = "--equivalence" if flags[0] in ("--rows", "--iterations") else "--proof PROOF.json --data FILE"
        raise InputError(f"{flags[0]} goes with {mode}")
    cases: list[golden.Case] = [*golden.load(folder=folder), *general_vectors(folder)]
    for place, routine in enumerate(ROUTINES):
        cases += random_cases(routine, (count + place) // len(ROUTINES), seed)
    with Listing(listing) if listing else contextlib.nullcontext() as judge, progress("Verifying") as tick:
        result = verify(cases, judge, tick, large)
        review = review_listing(judge, result) if judge else None
    if folder is None:
        result.require_mended_optimal()
    if as_json:
        print_json(_report(result, review))
    else:
        _print_papers(result, precision)
        _print_methods(result, all_methods)
        _print_summary(result, review, precision)
    return 1 if _disagreements(result, review) else 0


def _refuse_others(reason: str, allowed: list[str]) -> None:
    """An OK for one thing must not be taken for an OK of something else that was asked for."""
    if flags := given_flags(but=[*allowed, "as_json"]):
        raise InputError(f"{reason}, so it does not go with {flags[0]}")


def _disagreements(result: Verification, review: ListingReview | None) -> list[str]:
    return result.disagreements + (review.disagreements if review else [])


def _papers(result: Verification) -> list[tuple[str, golden.Vector, CrossCheck]]:
    found = [
        (finding.case.id.partition("-")[2], finding.case, finding)
        for finding in result.findings
        if isinstance(finding.case, golden.Vector) and "paper" in finding.case.tags
    ]
    return sorted(found, key=lambda entry: entry[0])


def _cell(finding: CrossCheck, precision: str, source: str) -> str:
    if source not in finding.outcomes[precision]:
        return "-" if source == "listing" else "failed"
    objective, status = finding.objective(precision, source), finding.outcomes[precision][source].status
    return _STATUS_CELLS.get(status, status) if objective is None else digits(objective, 7)


def _excess(finding: CrossCheck, precision: str) -> Fraction | None:
    """The share of the minimum by which the published code's answer exceeds it."""
    judgement = finding.judgements.get(precision)
    return None if judgement is None else judgement.shown_share


def _share(excess: Fraction | None) -> str:
    return "-" if excess is None else percent(excess)


def _print_papers(result: Verification, precision: str) -> None:
    if "fortran" not in result.sources:
        say(f"pyl1 is running without its compiled Fortran, so only the Python twin is checked. {why_not_compiled()}\n")
    say(f"The papers' data: sum of absolute residuals, {precision} precision")
    say("The columns after 'mended' are of the published code.\n")
    rows = [
        [
            name,
            digits(vector.optimum.objective, 7),
            _mended_cell(finding.mended.get(precision)),
            *(_cell(finding, precision, source) for source in result.sources),
            _share(_excess(finding, precision)),
            "NO" if finding.disagreements else "yes",
            finding.verdicts.get(precision, ""),
        ]
        for name, vector, finding in _papers(result)
    ]
    published = [_TITLES[source] for source in result.sources]
    header = ["data set", "exact", "mended", *published, "excess", "agree", "verdict"]
    print_table(header, rows, right=range(1, 4 + len(result.sources)))


def _mended_cell(trial: MendedResult | None) -> str:
    if trial is None or trial.judgement is None:
        return "failed"
    return digits(trial.judgement.objective, 7) if trial.status == "optimal" else trial.status


def _mended_verdicts(result: Verification, precision: str) -> Counter[str]:
    def verdict(finding: CrossCheck) -> str:
        if precision in finding.mended:
            return finding.mended[precision].verdict
        return NOT_RUN if finding.verdicts.get(precision) == NOT_RUN else "failed"

    return Counter(map(verdict, result.findings))


def _print_methods(result: Verification, as_table: bool) -> None:
    papers = [(name, {trial.method: trial for trial in finding.trials}) for name, _, finding in _papers(result)]
    if as_table:
        say("\nThe other methods, in double precision; * is above the minimum\n")
        rows = [[name, *(_trial_cell(trials.get(method)) for method in NAMES)] for name, trials in papers]
        print_table(["data set", *NAMES], rows, right=range(1, len(NAMES) + 1))
    else:
        tried = {method: [trials[method].optimal for _, trials in papers if method in trials] for method in NAMES}
        say(
            "\nOther methods that reach the minimum (see --all): "
            + ", ".join(f"{name} on {sum(ok)} of {len(ok)}" for name, ok in tried.items())
        )


def _trial_cell(trial: Trial | None) -> str:
    if trial is None or trial.objective is None:
        return _STATUS_CELLS.get(trial.status, trial.status) if trial else "lines only"
    return digits(trial.objective, 7) + "*" * (not trial.optimal)


def _print_summary(result: Verification, review: ListingReview | None, precision: str) -> None:
    vectors = sum(isinstance(finding.case, golden.Vector) for finding in result.findings)
    fresh = len(result.findings) - vectors
    cases = f"{vectors} golden vectors" + f" and {fresh} fresh cases" * bool(fresh)
    say(f"\n{cases}, {precision} precision; an excess is a share of the minimum:")
    by_verdict = defaultdict(list)
    for finding in result.findings:
        by_verdict[finding.verdicts.get(precision, "failed")].append(_excess(finding, precision))
    for verdict, excesses in sorted(by_verdict.items(), key=lambda entry: -len(entry[1])):
        worst = max((excess for excess in excesses if excess is not None), default=None)
        say(f"{len(excesses):6}  {verdict}" + ("" if worst is None else f" (worst excess {_share(worst)})"))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in _mended_verdicts(result, precision).most_common())
    say(f"The mended code: {counts}.\n")
    if result.certificates:
        proved = sum(flaw is None for flaw in result.certificates.values())
        say(f"Of the {len(result.certificates)} quantile and minimax vectors, {proved} have a record that is proved.")
    if abridged := sum(finding.is_abridged for finding in result.findings):
        what = "were run in Fortran alone" if "fortran" in result.sources else "were not run"
        say(f"The {abridged} large vectors {what}; --large runs the Python twin on them too.")
    if absent := [name for name in ROUTINES if "listing" in result.sources and name not in result.listing_routines]:
        say(f"The file holds no {' or '.join(map(str.upper, absent))}, so only the recorded output judged that.")
    if result.cut_short:
        say("Stopped early: the code given as the listing keeps hanging.")
    if review:
        print_review(review)
    if review and review.why_unproved and not result.disagreements:
        say(f"FAILED: no case shows a difference, but the change is not proved harmless: {review.why_unproved}")
    elif disagreements := _disagreements(result, review):
        is_explained = bool(review and review.changes)
        cause = f"; the first statement that differs is in {review.changes[0]}" if review and is_explained else ""
        say(f"FAILED: {len(disagreements)} disagreement(s){cause}")
        most = _MOST_SHOWN_OF_A_CHANGED_LISTING if is_explained else _MOST_SHOWN
        for text in disagreements[:most]:
            say(f"  {textwrap.shorten(text, _LONGEST_LINE)}")
        if len(disagreements) > most:
            say("  ... (--json lists them all)")
    else:
        who = "Fortran and Python match" if "fortran" in result.sources else "Python matches"
        record = "the listing's recorded output"
        if "listing" in result.sources:
            part = f"'s {' and '.join(map(str.upper, result.listing_routines))}" if absent else ""
            record = f"the listing{part}, compiled here,"
        say(f"OK: {who} {record} bit for bit in both precisions; every optimum is proved.")


def _report(result: Verification, review: ListingReview | None) -> dict[str, Any]:
    papers = [
        {
            "name": name,
            "routine": vector.routine,
            "minimum": vector.optimum.objective,
            "agree": not finding.disagreements,
            "verdict": finding.verdicts,
            "excess": {precision: float(judgement.shown_share) for precision, judgement in finding.judgements.items()},
            "methods": {trial.method: {"status": trial.status, "optimal": trial.optimal} for trial in finding.trials},
            "mended": {precision: mended_report(found) for precision, found in finding.mended.items()},
            "outcomes": {
                precision: {source: outcome_entry(outcome) for source, outcome in outcomes.items()}
                for precision, outcomes in finding.outcomes.items()
            },
        }
        for name, vector, finding in _papers(result)
    ]
    return {
        "format": "pyl1-verify",
        "version": 1,
        "ok": not _disagreements(result, review),
        "sources": result.sources,
        "listing_routines": result.listing_routines,
        "abridged": [finding.case.id for finding in result.findings if finding.is_abridged],
        "datasets": papers,
        "cases": len(result.findings),
        "certificates": Counter(id.partition("-")[0] for id, flaw in result.certificates.items() if flaw is None),
        "verdicts": {p: Counter(finding.verdicts.get(p, "failed") for finding in result.findings) for p in PRECISIONS},
        "mended_verdicts": {precision: _mended_verdicts(result, precision) for precision in PRECISIONS},
        "disagreements": _disagreements(result, review),
        "listing": review and review_report(review),
    }
