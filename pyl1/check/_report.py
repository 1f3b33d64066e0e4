"""The results of a check, as data, text, Markdown, JSON and JUnit XML."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._base.display import text_table
from .._base.numerals import percent
from .._base.text import for_the_console
from ..golden._internal import DIFFICULTIES, why_extreme
from ._causes.cause import Cause
from ._reports.junit import junit_xml
from ._reports.markdown import Summary, markdown
from ._reports.ranking import FailureGroup, ranked_kinds
from ._reports.reproduction import Solver
from ._result import CANNOT_TELL, Result
from ._selection import tags_of
from ._standard import Standard

_MOST_KINDS_SHOWN, _MOST_UNDECIDED_SHOWN, _MOST_RIVALS_SHOWN = 10, 3, 3


@dataclass(repr=False)
class Report:
    """The outcome of a check. It is true if `ok` is, and prints as `pyl1 check` prints it.

    Attributes
    ----------
    routine, level, precision : str
        What was checked.
    results : list of Result
        One for each case that ran.
    not_applicable : int
        Cases left out at level faithful because the listing does not stop with finite coefficients.
    skipped_by_tag : int
        Cases left out by `skip_tags`.
    not_run : int
        Cases that were due to run when the check was interrupted or gave up on the port.
    interrupted : bool
        Whether Ctrl-C ended the check.
    tolerance : float or None
        The tolerance, if one was given.
    notes : list of str
        Whatever else bears on the verdict.
    reference : str
        At level faithful, what the port was held to: "published" or "mended".
    decimals : int or None
        The decimals that the port was said to print, if any.

    Examples
    --------
    >>> from pyl1 import classic
    >>> from pyl1.check import check_function
    >>> report = check_function(classic.bl1s, "bl1s", level="optimal", data=([8, 6, 0], [1, 2, 2]))
    >>> report.ok, report.counts
    (False, {'wrong': 1})
    """

    routine: str
    level: str
    precision: str
    results: list[Result]
    not_applicable: int
    skipped_by_tag: int = 0
    not_run: int = 0
    interrupted: bool = False
    tolerance: float | None = None
    notes: list[str] = field(default_factory=list)
    reference: str = "published"
    decimals: int | None = None
    _causes: list[Cause] = field(default_factory=list)
    _solver: Solver = field(default_factory=Solver)

    @property
    def failures(self) -> list[Result]:
        """The results that fail the check."""
        return [result for result in self.results if result.failed]

    @property
    def counts(self) -> dict[str, int]:
        """The number of cases with each verdict."""
        return dict(Counter(result.verdict for result in self.results))

    @property
    def counts_by_tag(self) -> dict[str, dict[str, int]]:
        """The counts among the cases that carry each tag. A fresh case's tag is its kind."""
        return {tag: dict(Counter(result.verdict for result in results)) for tag, results in self._by_tag().items()}

    @property
    def counts_by_difficulty(self) -> dict[str, dict[str, int]]:
        """The counts among the ordinary cases, and among the extreme ones."""
        return {
            name: dict(Counter(one.verdict for one in self.results if one.difficulty == name)) for name in DIFFICULTIES
        }

    @property
    def examples(self) -> list[Result]:
        """One failure of each kind: the ordinary before the extreme, and then the more harmful first."""
        return [kind.example for kind in self._kinds()]

    @property
    def median_excess(self) -> float | None:
        """The median of the results' `excess`; None if no answer was judged at level optimal."""
        shares = [Fraction(result.excess) for result in self.results if result.excess is not None]
        return float(statistics.median(shares)) if shares else None

    @property
    def worst_excess(self) -> float | None:
        """The largest of the results' `excess`; None if no answer was judged at level optimal."""
        return _worst_excess(self.results)

    @property
    def ok(self) -> bool:
        """Whether the check ran to its end, no case failed, and at least one passed."""
        return not (self.failures or self.interrupted or self.not_run) and "pass" in self.counts

    def __bool__(self) -> bool:
        return self.ok

    @property
    def slip(self) -> str | None:
        """The first of `slips`, if there is one."""
        return next(iter(self.slips), None)

    @property
    def slips(self) -> list[str]:
        """The known slips that explain the failures, the one that explains most first."""
        return [cause.slip for cause in self._causes]

    def __repr__(self) -> str:
        return f"<Report {self._verdict_line()}>"

    def __str__(self) -> str:
        lines = [*self._failure_lines(), *self._undecided_lines(), *self._excess_lines(), *self._difficulty_lines()]
        return for_the_console("\n".join([*lines, *self._cause_lines(), *self.notes, self._verdict_line()]))

    def as_json(self) -> dict[str, Any]:
        """The report as `pyl1 check --json` prints it.

        Returns
        -------
        dict
            Plain data, with a format name and a version.

        Examples
        --------
        >>> from pyl1 import classic
        >>> from pyl1.check import check_function
        >>> report = check_function(classic.bl1s, "bl1s", data=([8, 6, 0], [1, 2, 2]))
        >>> report.as_json()["counts"]
        {'pass': 1}
        """
        names = ["routine", "level", "reference", "precision", "tolerance", "ok", "interrupted", "counts"]
        names += ["counts_by_tag", "median_excess", "worst_excess"]
        names += ["not_applicable", "skipped_by_tag", "not_run", "slip", "notes"]
        names += ["decimals", "counts_by_difficulty", "slips"]
        cases = [
            {"id": result.case.id, "verdict": result.verdict, "message": result.explanation}
            | {"slips": result.slips, "saved_to": result.saved_to, "excess": result.excess}
            | {"difficulty": result.difficulty, "flaw": result.flaw, "needs": result.needs, "replay": result.replay}
            for result in self.results
        ]
        ranking = [
            {"example": kind.example.case.id, "kind": kind.label, "count": len(kind.members)} for kind in self._kinds()
        ]
        head = {"format": "pyl1-check", "version": 1, **{name: getattr(self, name) for name in names}}
        return head | {"ranking": ranking, "cases": cases}

    def as_markdown(self) -> str:
        """The report as `pyl1 check --report` writes it, to paste into a bug report.

        Returns
        -------
        str
            One example of each kind of failure, with lines that reproduce it without pyl1. To have every example cut
            down, run the check with ``shrink="kinds"``.

        Examples
        --------
        >>> from pyl1.check import check_function
        >>> report = check_function(lambda X, y, tau, weights: [0], "quantile", data=([[1], [1], [1]], [3, 4, 8]))
        >>> "To reproduce it without pyl1" in report.as_markdown()
        True
        """
        standard = Standard(self.routine, self.level, self.precision, self.tolerance, self.reference, self.decimals)
        summary = Summary(self._verdict_line(), self.counts_by_difficulty, [*self._cause_lines(), *self.notes])
        return markdown(standard, self._solver, summary, self._kinds())

    def as_junit(self) -> str:
        """The report as JUnit XML, in which 'cannot tell', 'refused' and 'unsupported' count as skipped.

        Returns
        -------
        str
            A document that holds a failure unless the report is `ok`.

        Examples
        --------
        >>> from pyl1 import classic
        >>> from pyl1.check import check_function
        >>> report = check_function(classic.bl1s, "bl1s", data=([8, 6, 0], [1, 2, 2]))
        >>> "<failure" in report.as_junit()
        False
        """
        flaw = None
        if self.interrupted or self.not_run:
            flaw = "interrupted" if self.interrupted else "unfinished", " ".join([*self.notes, self._verdict_line()])
        elif not self.ok and not self.failures:
            flaw = "empty", " ".join([*self.notes, self._lack()])
        standard = "mended" if self._follows_mended else self.level
        return junit_xml(f"pyl1.{self.routine}.{standard}.{self.precision}", self.results, flaw)

    @property
    def _follows_mended(self) -> bool:
        return self.level == "faithful" and self.reference == "mended"

    def _by_tag(self) -> dict[str, list[Result]]:
        groups = defaultdict(list)
        for result in self.results:
            for tag in tags_of(result.case):
                groups[tag].append(result)
        return dict(sorted(groups.items()))

    def _kinds(self) -> list[FailureGroup]:
        return ranked_kinds(self.failures, self.slips)

    def _failure_lines(self) -> Iterator[str]:
        kinds = self._kinds()
        for kind in kinds[:_MOST_KINDS_SHOWN]:
            example = kind.example
            yield f"{example.case.id}: {example.verdict}: {example.explanation}"
            reason = why_extreme(example.case) if self.level == "optimal" else None
            yield f"    {kind.summary}" + (f". It is extreme since {reason}" if reason else "")
            if example.needs:
                yield f"    {example.needs}"
            for result in sorted(kind.members, key=lambda member: member is not example):
                if result.shrunk and result.saved_to:
                    yield f"    {_saved_input(result, len(result.shrunk.y))}: {result.saved_to}"
            if example.replay:
                yield f"    to see it again: {example.replay}"
        if rest := kinds[_MOST_KINDS_SHOWN:]:
            count = sum(len(kind.members) for kind in rest)
            yield f"... and {count} more of {len(rest)} other kind(s); --report and --json give them all"

    def _undecided_lines(self) -> Iterator[str]:
        undecided = [result for result in self.results if result.verdict == CANNOT_TELL]
        undecided.sort(key=lambda result: result.excess or 0, reverse=True)
        for result in undecided[:_MOST_UNDECIDED_SHOWN]:
            yield f"{result.case.id}: {result.verdict}: {result.explanation}"
        if len(undecided) > _MOST_UNDECIDED_SHOWN:
            yield f"... and {len(undecided) - _MOST_UNDECIDED_SHOWN} more (--json lists them all)"

    def _cause_lines(self) -> Iterator[str]:
        for cause in self._causes:
            yield f"Known slip: {cause.slip}. {cause.evidence}"
            yield from (f"    or, just as well: {rival}" for rival in cause.rivals[:_MOST_RIVALS_SHOWN])

    def _difficulty_lines(self) -> Iterator[str]:
        """A faithful port that passes owes the same bits on all data, so there is nothing to tell apart."""
        if self.level == "optimal" or self.failures:
            by_difficulty = self.counts_by_difficulty.items()
            yield from (f"On {name} data: {_listed(counts)}" for name, counts in by_difficulty if counts)

    def _excess_lines(self) -> Iterator[str]:
        if self.level != "optimal":
            return
        if groups := {tag: results for tag, results in self._by_tag().items() if tag not in DIFFICULTIES}:
            verdicts, counts = sorted(self.counts, key=lambda verdict: (verdict != "pass", verdict)), self.counts_by_tag
            rows = [
                [tag, *(counts[tag].get(verdict, 0) for verdict in verdicts), _share(_worst_excess(results))]
                for tag, results in groups.items()
            ]
            yield text_table(["tag", *verdicts, "worst excess"], rows, right=range(1, len(verdicts) + 2))
        if (worst := self.worst_excess) is not None:
            where = next(f" ({result.case.id})" for result in self.results if result.excess == worst) if worst else ""
            yield f"Excess over the minimum: median {_share(self.median_excess)}, worst {_share(worst)}{where}"

    def _lack(self) -> str:
        return "no case ran" if set(self.counts) <= {"skipped"} else "no case passed"

    def _verdict_line(self) -> str:
        counts = _listed(self.counts)
        if "pass" not in self.counts and not self.failures:
            counts = self._lack() + (f" ({counts})" if counts else "")
        omissions = {
            "left out, where the listing fails": self.not_applicable,
            "left out by tag": self.skipped_by_tag,
            "not run": self.not_run,
        }
        omitted = "; ".join(f"{count} {reason}" for reason, count in omissions.items() if count)
        word = "INTERRUPTED" if self.interrupted else "OK" if self.ok else "FAILED"
        tolerance = "" if self.tolerance is None else f", tolerance {self.tolerance:g}"
        tolerance += "" if self.decimals is None else f", {self.decimals} decimals"
        standard = "faithful to mended" if self._follows_mended else self.level
        line = f"{word}: {self.routine}, {standard}, {self.precision}{tolerance}: {counts}"
        return f"{line} ({omitted})" if omitted else line


def _saved_input(result: Result, rows: int) -> str:
    if result.earlier:
        return f"the {len(result.earlier) + 1} inputs, which fail only in that order and in one process"
    return (
        "the input, which may pass when it is replayed"
        if result.needs
        else f"an input of {rows} row{'s' * (rows != 1)} that fails too"
    )


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))


def _worst_excess(results: list[Result]) -> float | None:
    return max((result.excess for result in results if result.excess is not None), default=None)


def _share(excess: float | None) -> str:
    return "-" if excess is None else percent(Fraction(excess))
