"""Runs every implementation on every case and notes where they part."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..._base.compiled import extension, load_errors
from ..._base.progress import Progress
from ..._base.workers import results_in_order
from ...classic import Run
from ...golden import Case, Outcome, Vector
from ...golden._internal import (
    GENERAL_ROUTINES,
    LARGE,
    PRECISIONS,
    UNDECIDED,
    UNPROVED,
    Judge,
    Judgement,
    MendedResult,
    outcome_of,
    settled,
    verdict,
)
from ..listing import Listing
from .certificates import certificate_flaw
from .mended import try_mended
from .methods import Trial, try_methods
from .proofs import optimum_flaw

MOST_HANGS = 3
NOT_RUN = "not run"
# The mended twin takes as long as all the rest, so by default it meets only the vectors with one of these tags.
_TAGS_FOR_THE_MENDED_TWIN = {"paper", "fault"}
_BROKEN_CODE = (ArithmeticError, LookupError, TypeError, ValueError, NameError)


@dataclass
class CrossCheck:
    """One case. The outcomes are keyed by precision, then by who produced them."""

    case: Case
    outcomes: dict[str, dict[str, Outcome]] = field(default_factory=dict)
    verdicts: dict[str, str] = field(default_factory=dict)
    judgements: dict[str, Judgement] = field(default_factory=dict)
    """By precision, where the published code stops with finite coefficients."""
    is_abridged: bool = False
    """Whether the slow checks were left out: the twin, the second solve and mpmath."""
    disagreements: list[str] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    """For a data set from a paper: how the other methods fared."""
    mended: dict[str, MendedResult] = field(default_factory=dict)
    """By precision."""

    def objective(self, precision: str, source: str) -> Fraction | None:
        outcome = self.outcomes[precision].get(source)
        if outcome is None or outcome.coef is None or outcome.status != "stopped":
            return None
        return self.case.table(precision).objective(outcome.coef)


@dataclass(frozen=True)
class Verification:
    sources: list[str]
    """Of "fortran", "python" and "listing", those that ran."""
    findings: list[CrossCheck]
    cut_short: bool
    """Whether the run ended early because the file given as the listing kept hanging."""
    listing_routines: list[str]
    """Those that the file given as the listing holds."""
    certificates: dict[str, str | None]
    """By the id of each quantile or minimax vector: what is wrong with its record, if anything."""

    def require_mended_optimal(self) -> None:
        """On the shipped vectors in double precision, "unproved" is a disagreement too. On other data it may be due."""
        for finding in self.findings:
            trial = finding.mended.get("double")
            if isinstance(finding.case, Vector) and trial and trial.verdict in (UNPROVED, UNDECIDED):
                finding.disagreements.append(f"double, mended: {trial.verdict}, where it is known to be optimal")

    @property
    def disagreements(self) -> list[str]:
        """A compiled module that does not load is one too, since a substitute was checked in its place."""
        found = [f"{finding.case.id}: {text}" for finding in self.findings for text in finding.disagreements]
        return load_errors() + found + [f"{id}: {flaw}" for id, flaw in self.certificates.items() if flaw]


def verify(
    cases: Sequence[Case], listing: Listing | None = None, progress: Progress | None = None, large: bool = False
) -> Verification:
    """`large` gives every vector the slow checks. The listing runs on the routines that it holds."""
    general = [case for case in cases if isinstance(case, Vector) and case.routine in GENERAL_ROUTINES]
    cases = [case for case in cases if case.routine not in GENERAL_ROUTINES]
    engines = ["fortran", "python"] if all(extension(f"classic_{name}") for name in PRECISIONS) else ["python"]

    def examine(place: int) -> CrossCheck:
        finding = _examine(cases[place], engines, listing, large)
        return replace(finding, case=Case("", "", (), ()))  # the caller has the case, which may be large to send

    # The listing runs in a process of its own, which forks cannot share.
    examined = (examine(place) for place in range(len(cases))) if listing else results_in_order(examine, len(cases))
    findings, hangs = [], 0
    with contextlib.closing(examined):
        for case, finding in zip(cases, examined, strict=True):
            findings.append(replace(finding, case=case))
            for outcomes in finding.outcomes.values():
                hangs += any(outcome.status == "hangs" for outcome in outcomes.values())
            if progress:
                progress(len(findings), len(cases))
            if hangs >= MOST_HANGS:
                break
    sources = engines + ["listing"] * bool(listing)
    with contextlib.closing(results_in_order(lambda place: certificate_flaw(general[place]), len(general))) as flaws:
        certificates = {vector.id: flaw for vector, flaw in zip(general, flaws, strict=True)}
    return Verification(
        sources, findings, len(findings) < len(cases), listing.routines if listing else [], certificates
    )


def _examine(case: Case, engines: list[str], listing: Listing | None, large: bool) -> CrossCheck:
    tags = set(case.tags) if isinstance(case, Vector) else set()
    finding = CrossCheck(case, is_abridged=not large and LARGE in tags)
    engines = [engine for engine in engines if engine != "python" or not finding.is_abridged]
    meets_mended_twin = large or tags & _TAGS_FOR_THE_MENDED_TWIN
    for precision in PRECISIONS if engines or listing else ():
        judge = Judge(case, precision)
        _compare(finding, precision, engines, listing if listing and case.routine in listing.routines else None, judge)
        if engines:
            _compare_mended(finding, precision, engines if meets_mended_twin else engines[:1], judge)
    if not engines:
        finding.verdicts = dict.fromkeys(PRECISIONS, NOT_RUN)
    if isinstance(case, Vector) and (flaw := optimum_flaw(case, finding.is_abridged)):
        finding.disagreements.append(flaw)
    if isinstance(case, Vector) and "paper" in tags:
        try:
            finding.trials = try_methods(case)
        except _BROKEN_CODE as error:
            finding.disagreements.append(f"another method fails: {error!r}")
        finding.disagreements += [
            f"{trial.method} misses the optimum" for trial in finding.trials if trial.required and not trial.optimal
        ]
    return finding


def _compare_mended(finding: CrossCheck, precision: str, engines: list[str], judge: Judge) -> None:
    try:
        finding.mended[precision], flaws = try_mended(finding.case, precision, engines, judge)
    except _BROKEN_CODE as error:
        flaws = [f"it fails: {error!r}"]
    finding.disagreements += [f"{precision}, mended: {flaw}" for flaw in flaws]


def _compare(finding: CrossCheck, precision: str, engines: list[str], listing: Listing | None, judge: Judge) -> None:
    case, runs = finding.case, {}
    for engine in engines:
        try:
            runs[engine] = case.run(precision, engine, trace=len(engines) > 1 or "rows")
        except _BROKEN_CODE as error:
            finding.disagreements.append(f"{precision}, {engine} fails: {error!r}")
    outcomes = finding.outcomes[precision] = {engine: outcome_of(run) for engine, run in runs.items()}
    if listing:
        budget = max((2 * run.iterations for run in runs.values()), default=0)
        outcomes["listing"] = listing.run(case, precision, least_budget=budget)
    references = {"the recorded listing": case.listing[precision]} if isinstance(case, Vector) else {}
    if not references and listing:
        references = {"the listing": outcomes["listing"]}
    for reference, expected in references.items():
        for source, outcome in outcomes.items():
            if outcome is not expected and (difference := outcome.difference(expected)):
                finding.disagreements.append(f"{precision}, {source} against {reference}: {difference}")
    if len(runs) == 2 and (difference := trace_difference(*runs.values())):
        finding.disagreements.append(f"{precision}, fortran against python: {difference}")
    if runs:
        first = next(iter(outcomes.values()))
        if first.status == "stopped" and (judgement := judge.outcome(first)):
            finding.judgements[precision] = judgement
        finding.verdicts[precision] = verdict(first.status, finding.judgements.get(precision))


def trace_difference(one: Run, other: Run) -> str | None:
    """Where two traced runs first differ in any bit, or None."""
    for mine, theirs in zip(one.trace or (), other.trace or (), strict=False):
        for part in ("values", "weights"):
            if settled(getattr(mine, part)).tobytes() != settled(getattr(theirs, part)).tobytes():
                return f"the {part} differ at iteration {mine.iteration}"
        if mine.order != theirs.order:
            return f"LWMED's work array differs at iteration {mine.iteration}"
    if (one.iterations, one.basis) != (other.iterations, other.basis):
        return f"they end apart, after {one.iterations} and {other.iterations} iterations"
    return outcome_of(one).difference(outcome_of(other))
