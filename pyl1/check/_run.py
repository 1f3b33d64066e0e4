"""Takes a port through its cases, and then looks into the failures."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Literal

from .._base.progress import Progress
from ..golden import Case
from ..golden._internal import verdict
from ._causes.carried_state import look_for_carried_state
from ._causes.diagnosis import find_causes, size_hint
from ._causes.silence import try_an_easy_case
from ._claims import CLAIMS, claims_made
from ._mended import unchecked_parts
from ._own_data import require_precision_holds
from ._ports.port import LateFault, RunningPort
from ._protocol import FOLDED_LINES
from ._report import Report
from ._reports.ranking import rank
from ._reports.reproduction import Solver
from ._result import EXCESS, Result
from ._selection import Selection, SkipList, skipped_ids
from ._shrink import find_smallest
from ._standard import Port, Standard

Shrink = int | Literal["kinds"]

# One hang may be the case's doing. After so many and nothing else, the port itself is in doubt.
_HANGS_THAT_RAISE_DOUBT = 2


class CheckRun:
    """One check, from the choice of its cases to its report."""

    def __init__(
        self, standard: Standard, port: RunningPort, solver: Solver, jobs: int, progress: Progress | None
    ) -> None:
        self._standard, self._port, self._jobs, self._progress = standard, port, jobs, progress
        self._report = Report(standard.routine, standard.level, standard.precision, [], 0)
        self._report.tolerance, self._report.reference = standard.tolerance, standard.reference
        self._report.decimals, self._report._solver = standard.decimals, solver
        self._cases: list[Case] = []
        self._skipped: set[str] = set()
        self._has_been_out_of_step = self._has_weighed_silence = False
        self._results: dict[str, Result] = {}
        """By case id. Each thread adds its own, so that an interrupt loses none that is complete."""

    def report(self, selection: Selection, skip: SkipList, most_shrunk: Shrink) -> Report:
        """Run the check. A KeyboardInterrupt leaves with the report so far as its attribute `report`."""
        try:
            try:
                self._skipped = skipped_ids(skip)
                self._cases = applicable_cases(self._standard, selection, self._report)
                self._try_all()
                self._diagnose_all(most_shrunk)
            finally:
                self._port.close()
        except KeyboardInterrupt as interrupt:
            self._report.interrupted = True
            for fault in list(self._port.late_faults):
                self._forget(fault)
            interrupt.report = self._completed_report()  # type: ignore[attr-defined]
            interrupt.add_note(str(self._report))
            raise
        return self._completed_report()

    def _completed_report(self) -> Report:
        report = self._report
        report.results = [self._results[case.id] for case in self._cases if case.id in self._results]
        report.not_run = len(self._cases) - len(report.results)
        if self._port.reason_to_give_up and (report.not_run or not report._causes):
            report.notes.append(self._port.reason_to_give_up)
        report.notes += self._port.notes
        if self._standard.level == "optimal" and (note := _checked_claims(report.results)):
            report.notes.append(note)
        if folded := sum(bool(result.answer and result.answer.was_folded) for result in report.results):
            report.notes.append(f"{folded} answer(s) had {FOLDED_LINES}, which were joined and read.")
        if self._standard.follows_mended and (note := unchecked_parts(report.routine, report.results)):
            report.notes.append(note)
        return report

    def _try_all(self) -> None:
        # Quick cases come first, so that a port that hangs shows it early; those known to fail come last.
        order = sorted(self._cases, key=lambda case: (case.id in self._skipped, self._port.limits(case).seconds))
        self._try_each(self._port, order)
        self._doubt_a_silent_port(hangs=1)
        self._port.finish()
        faults = self._port.late_faults
        doubtful = [case for fault in faults if fault.is_out_of_step for case in fault.cases]
        for fault in faults:
            self._forget(fault)
        self._try_each(self._port.alone, doubtful)
        for fault in faults:
            # Unless a case showed the fault when it ran alone, the last one before it came to light takes the blame.
            retried = (self._results.get(case.id) for case in fault.cases)
            if not any(result and result.failed and result.kind == fault.error.kind for result in retried):
                # The fault may be the whole process's, so that case's place on the skip list does not excuse it.
                self._results[fault.cases[-1].id] = Result(fault.cases[-1], fault.error.kind, fault.error.message)
        self._has_been_out_of_step = bool(doubtful)
        faults.clear()

    def _forget(self, fault: LateFault) -> None:
        for case in fault.cases:
            self._results.pop(case.id, None)

    def _try_each(self, port: Port, cases: Sequence[Case]) -> None:
        def attempt(case: Case) -> None:
            if not self._port.reason_to_give_up:
                self._record(self._standard.try_port(port, case))

        if self._jobs == 1:  # in the caller's thread, where a Python port expects to be
            for case in cases:
                attempt(case)
                self._tell()
                self._doubt_a_silent_port(_HANGS_THAT_RAISE_DOUBT)
            return
        pool = ThreadPoolExecutor(self._jobs)
        try:
            for done in as_completed([pool.submit(attempt, case) for case in cases]):
                done.result()
                self._tell()
                self._doubt_a_silent_port(_HANGS_THAT_RAISE_DOUBT)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _record(self, result: Result) -> None:
        result.on_skip_list = result.case.id in self._skipped
        self._results[result.case.id] = result
        if result.verdict == "hang":
            self._port.limits.has_hung = True

    def _doubt_a_silent_port(self, hangs: int) -> None:
        if self._has_weighed_silence or len(self._results) < hangs:
            return
        self._has_weighed_silence = True
        if all(result.verdict == "hang" for result in list(self._results.values())):
            self._report._causes += filter(None, [try_an_easy_case(self._standard, self._port)])

    def _tell(self) -> None:
        if self._progress:
            self._progress(len(self._results), len(self._cases))

    def _diagnose_all(self, most_shrunk: Shrink) -> None:
        if self._port.reason_to_give_up:
            return
        report, standard, port = self._report, self._standard, self._port
        report.results = [self._results[case.id] for case in self._cases]
        misses = sorted((result for result in report.failures if not result.on_skip_list), key=rank)
        # State spoils answers at random, so beside it no other cause can be told.
        state = None if self._has_been_out_of_step else look_for_carried_state(standard, port, misses)
        report._causes = [state] if state else find_causes(standard, report.results)
        if not state and (hint := size_hint(standard, report.results)):
            report.notes.append(hint)
        ask = port.alone if state or self._has_been_out_of_step else port
        for result in self._to_shrink(misses, most_shrunk):
            if result.needs:
                result.shrunk = result.case
            else:
                find_smallest(standard, port, result, ask)
            if state and result.needs and not result.earlier:
                look_for_carried_state(standard, port, [result])

    def _to_shrink(self, misses: list[Result], most: Shrink) -> list[Result]:
        """The example of each kind, and then the smallest of the rest."""
        examples = [kind.example for kind in self._report._kinds() if not kind.example.on_skip_list]
        if isinstance(most, str):
            return examples
        chosen = set(map(id, examples))
        rest = sorted((result for result in misses if id(result) not in chosen), key=lambda result: len(result.case.y))
        return [*examples, *rest][:most]


def _checked_claims(results: Sequence[Result]) -> str | None:
    """So that a claim which was meant, but was not read as one, does not go unseen."""
    judged = [(one.answer, one.case) for one in results if one.answer and one.excess is not None and one.flaw != EXCESS]
    counts = Counter(claim for answer, case in judged for claim in claims_made(answer, case))
    made = ", ".join(f"the {claim} of {counts[claim]}" for claim in CLAIMS if counts[claim])
    return f"Besides the coefficients, these claims were checked: {made} answer(s)." if made else None


def applicable_cases(standard: Standard, selection: Selection, report: Report) -> list[Case]:
    """The cases to run. What was left out, and why, goes into the report."""
    mended_in = standard.precision if standard.follows_mended else None
    chosen, report.skipped_by_tag, report.notes = selection.choose(mended_in, not standard.follows_listing)
    if selection.data is not None:
        require_precision_holds(chosen[0], standard.precision)
    cases = list(filter(standard.applies_to, chosen))
    report.not_applicable = len(chosen) - len(cases)
    if selection.data is not None and not cases:
        is_line = standard.routine == "bl1" and chosen[0].shape[1] == 1
        report.notes.append(
            f"On these data the {verdict(standard.listing(chosen[0]).status, None)}, so there is no answer to be "
            f"faithful to. {'With one predictor, check bl1s.' if is_line else 'Level optimal needs no such answer.'}"
        )
    return cases
