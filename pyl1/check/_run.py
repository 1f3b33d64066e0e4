"""Takes a port through its cases, and then looks into the failures."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from .._base.progress import Progress
from ..golden import Case
from ..golden._internal import verdict
from ._diagnosis import look_for_slips, size_hint
from ._mended import unchecked_parts
from ._port import LateFault, RunningPort
from ._report import Report
from ._result import Result
from ._selection import Selection, SkipList, skipped_ids
from ._shrink import shrink
from ._standard import Port, Standard

SECONDS_TO_SHRINK = 4.0


class Run:
    """One check, from the choice of its cases to its report."""

    def __init__(self, standard: Standard, port: RunningPort, jobs: int, progress: Progress | None) -> None:
        self._standard, self._port, self._jobs, self._progress = standard, port, jobs, progress
        self._report = Report(standard.routine, standard.level, standard.precision, [], 0)
        self._report.tolerance, self._report.reference = standard.tolerance, standard.reference
        self._cases: list[Case] = []
        self._skipped: set[str] = set()
        self._has_been_out_of_step = False
        self._results: dict[str, Result] = {}
        """By case id. Each thread adds its own, so that an interrupt loses none that is complete."""

    def report(self, selection: Selection, skip: SkipList, most_shrunk: int) -> Report:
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
        if report.not_run and self._port.reason_to_give_up:
            report.notes.append(self._port.reason_to_give_up)
        if self._standard.follows_mended and (note := unchecked_parts(report.routine, report.results)):
            report.notes.append(note)
        return report

    def _try_all(self) -> None:
        # Quick cases come first, so that a port that hangs shows it early; those known to fail come last.
        order = sorted(self._cases, key=lambda case: (case.id in self._skipped, self._port.limits(case).seconds))
        self._try_each(self._port, order)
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
            return
        pool = ThreadPoolExecutor(self._jobs)
        try:
            for done in as_completed([pool.submit(attempt, case) for case in cases]):
                done.result()
                self._tell()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _record(self, result: Result) -> None:
        result.on_skip_list = result.case.id in self._skipped
        self._results[result.case.id] = result
        if result.verdict == "hang":
            self._port.limits.has_hung = True

    def _tell(self) -> None:
        if self._progress:
            self._progress(len(self._results), len(self._cases))

    def _diagnose_all(self, most_shrunk: int) -> None:
        if self._port.reason_to_give_up:
            return
        results = [self._results[case.id] for case in self._cases]
        look_for_slips(self._standard, results)
        if hint := size_hint(self._standard, results):
            self._report.notes.append(hint)
        misses = [result for result in results if result.failed and not result.on_skip_list]
        ask = self._port.alone if self._has_been_out_of_step else self._port
        for result in sorted(misses, key=lambda result: len(result.case.y))[:most_shrunk]:
            result.shrunk = smaller_failure(self._standard, self._port, result, ask)


def applicable_cases(standard: Standard, selection: Selection, report: Report) -> list[Case]:
    """The cases to run. What was left out, and why, goes into the report."""
    mended_in = standard.precision if standard.follows_mended else None
    chosen, report.skipped_by_tag, report.notes = selection.choose(mended_in)
    if selection.data is not None:
        chosen[0].arrays(standard.precision)  # refuses numbers that the precision cannot hold
    cases = list(filter(standard.applies_to, chosen))
    report.not_applicable = len(chosen) - len(cases)
    if selection.data is not None and not cases:
        is_line = standard.routine == "bl1" and chosen[0].shape[1] == 1
        report.notes.append(
            f"On these data the {verdict(standard.listing(chosen[0]).status, None)}, so there is no answer to be "
            f"faithful to. {'With one predictor, check bl1s.' if is_line else 'Level optimal can judge any data.'}"
        )
    return cases


def smaller_failure(standard: Standard, port: RunningPort, result: Result, ask: Port) -> Case:
    """A smaller input on which the port fails in the same way, or the case itself."""
    if result.kind == "hang" and result.seconds >= SECONDS_TO_SHRINK:
        return result.case  # there is no time to see even one more hang
    deadline = port.limits.deadline = time.monotonic() + SECONDS_TO_SHRINK

    def fails_alike(case: Case) -> bool:
        is_alike = standard.applies_to(case) and standard.try_port(ask, case).kind == result.kind
        return is_alike and time.monotonic() < deadline  # a run that the deadline cut short is no hang

    try:
        return shrink(result.case, fails_alike, deadline)
    finally:
        port.limits.deadline = math.inf
        port.late_faults.clear()
