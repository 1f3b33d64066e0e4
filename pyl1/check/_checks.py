"""The ways to run a check."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .._base.errors import InputError
from .._base.inputs import whole_number
from .._base.progress import Progress
from ..golden import Case
from ._function import FunctionPort
from ._process import CommandPort
from ._protocol import request
from ._report import Report, Result
from ._selection import Names, SkipList, select, skipped_ids
from ._shrink import shrink as shrink_case
from ._slips import matching_slips
from ._standard import Port, Standard

SECONDS_TO_SHRINK = 4.0


def check_command(
    command: Sequence[Any],
    routine: str,
    *,
    level: str = "faithful",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    random: int = 0,
    seed: int = 0,
    skip: SkipList = (),
    shrink: int = 3,
    timeout: float = 5.0,
    output_limit: int = 1_000_000,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check a program that speaks the port protocol. The options are those of `pyl1 check`."""
    standard = Standard(routine, level, precision, tolerance)
    port = CommandPort(command, precision, _seconds(timeout), whole_number(output_limit, "output_limit", 1))
    workers = (os.cpu_count() or 1) if jobs is None else whole_number(jobs, "jobs", 1)
    pool = ThreadPoolExecutor(workers)
    try:
        return _check(standard, port, select(routine, ids, tags, random, seed), skip, shrink, pool.map, progress)
    finally:
        port.stopping.set()
        pool.shutdown(cancel_futures=True)
        port.sweep()


def check_function(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = "faithful",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    random: int = 0,
    seed: int = 0,
    skip: SkipList = (),
    shrink: int = 3,
    timeout: float | None = 5.0,
    progress: Progress | None = None,
) -> Report:
    """Check a Python port, which is called like the routine in `pyl1.classic`, with arrays of that precision.

    It returns a row for LWMED. Otherwise it returns (coef, basis, iterations), or an object or dict with those
    names; coef alone will do at level "optimal". Each call runs in a fork, unless `timeout` is None.
    """
    standard = Standard(routine, level, precision, tolerance)
    port = _function_port(function, precision, timeout)
    return _check(standard, port, select(routine, ids, tags, random, seed), skip, shrink, map, progress)


def pytest_test(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = "faithful",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    random: int = 0,
    seed: int = 0,
    skip: SkipList = (),
    timeout: float | None = 5.0,
) -> Callable[..., None]:
    """One pytest test for each vector: `test_port = pytest_test(my_bl1, "bl1")`. Skipped ids become strict xfails."""
    import pytest

    standard = Standard(routine, level, precision, tolerance)
    port, skipped = _function_port(function, precision, timeout), skipped_ids(skip)
    cases = list(filter(standard.applies_to, select(routine, ids, tags, random, seed)))
    if not cases:
        raise InputError("the selection leaves no case to run")
    expected_failure = pytest.mark.xfail(strict=True, reason="on the skip list")
    parameters = [pytest.param(case, id=case.id, marks=[expected_failure] * (case.id in skipped)) for case in cases]
    shrinks_left = 3

    @pytest.mark.parametrize("case", parameters)
    def test(case: Case) -> None:
        nonlocal shrinks_left
        result = standard.try_port(port, case)
        if result.failed:
            shrinking = shrinks_left > 0 and case.id not in skipped
            shrinks_left -= shrinking
            _diagnose(standard, port, result, shrinking)
            lines = [f"{result.kind}: {result.message}", *(f"matches a known slip: {slip}" for slip in result.slips)]
            pytest.fail("\n".join([*lines, "failing input:", request(result.shrunk or case, precision)]), pytrace=False)

    return test


def _seconds(timeout: float) -> float:
    if not 0 < timeout <= 86_400:
        raise InputError(f"timeout must be more than 0 and at most 86400 seconds, not {timeout}")
    return timeout


def _function_port(function: Callable[..., Any], precision: str, timeout: float | None) -> Port:
    if not callable(function):
        raise InputError(f"the port must be a function, not {function!r}")
    return FunctionPort(function, precision, None if timeout is None else _seconds(timeout))


def _check(
    standard: Standard,
    port: Port,
    selected: list[Case],
    skip: SkipList,
    shrink: int,
    mapper: Callable[..., Iterable[Result]],
    progress: Progress | None,
) -> Report:
    skipped = skipped_ids(skip)
    cases = list(filter(standard.applies_to, selected))
    report = Report(standard.routine, standard.level, standard.precision, [], len(selected) - len(cases))
    for result in mapper(lambda case: standard.try_port(port, case), cases):
        result.on_skip_list = result.case.id in skipped
        report.results.append(result)
        if progress:
            progress(len(report.results), len(cases))
    misses = [result for result in report.failures if result.kind != "pass"]
    for place, result in enumerate(sorted(misses, key=lambda result: len(result.case.y))):
        _diagnose(standard, port, result, shrinking=place < shrink)
    return report


def _diagnose(standard: Standard, port: Port, result: Result, shrinking: bool) -> None:
    def fails_alike(case: Case) -> bool:
        return standard.applies_to(case) and standard.try_port(port, case).kind == result.kind

    if result.answer and standard.level == "faithful":
        result.slips = matching_slips(result.case, result.answer, standard.precision)
    if shrinking:
        result.shrunk = shrink_case(result.case, fails_alike, SECONDS_TO_SHRINK)
