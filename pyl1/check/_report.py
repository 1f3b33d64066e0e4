"""The results of a check, as data, text, JSON and JUnit XML."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._base.display import text_table
from .._base.numerals import percent
from .._base.text import printable
from ._diagnosis import explanation
from ._junit import junit_xml
from ._result import CANNOT_TELL, Result
from ._selection import tags_of

_MOST_FAILURES_SHOWN, _MOST_UNDECIDED_SHOWN, _MOST_RIVALS_SHOWN = 10, 3, 3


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
        """The known slip that explains over half of the wrong answers, or else of the crashes and hangs."""
        explained = explanation(self.results)
        return explained.slip if explained else None

    def __repr__(self) -> str:
        return f"<Report {self._verdict_line()}>"

    def __str__(self) -> str:
        return printable("\n".join([*self._case_lines(), *self._excess_lines(), *self.notes, self._verdict_line()]))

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
        cases = [
            {"id": result.case.id, "verdict": result.verdict, "message": result.explanation}
            | {"slips": result.slips, "saved_to": result.saved_to, "excess": result.excess}
            for result in self.results
        ]
        return {"format": "pyl1-check", "version": 1, **{name: getattr(self, name) for name in names}, "cases": cases}

    def as_junit(self) -> str:
        """The report as JUnit XML, in which 'cannot tell' and 'refused' count as skipped.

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

    def _case_lines(self) -> Iterator[str]:
        failures = sorted(self.failures, key=lambda result: result.shrunk is None)
        undecided = [result for result in self.results if result.verdict == CANNOT_TELL]
        undecided.sort(key=lambda result: result.excess or 0, reverse=True)
        for results, most in ((failures, _MOST_FAILURES_SHOWN), (undecided, _MOST_UNDECIDED_SHOWN)):
            for result in results[:most]:
                yield f"{result.case.id}: {result.verdict}: {result.explanation}"
                if result.shrunk and result.saved_to:
                    yield f"    an input of {len(result.shrunk.y)} rows that fails too: {result.saved_to}"
            if len(results) > most:
                yield f"... and {len(results) - most} more (--json lists them all)"
        if explained := explanation(self.results):
            yield f"Known slip: {explained.slip}. {explained.extent}"
            yield from (f"    or, just as well: {rival}" for rival in explained.rivals[:_MOST_RIVALS_SHOWN])

    def _excess_lines(self) -> Iterator[str]:
        if self.level != "optimal":
            return
        if groups := self._by_tag():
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
        counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(self.counts.items()))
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
        standard = "faithful to mended" if self._follows_mended else self.level
        line = f"{word}: {self.routine}, {standard}, {self.precision}{tolerance}: {counts}"
        return f"{line} ({omitted})" if omitted else line


def _worst_excess(results: list[Result]) -> float | None:
    return max((result.excess for result in results if result.excess is not None), default=None)


def _share(excess: float | None) -> str:
    return "-" if excess is None else percent(Fraction(excess))
