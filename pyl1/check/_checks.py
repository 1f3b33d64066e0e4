"""The ways to run a check."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from .._base.errors import InputError
from .._base.inputs import whole_number
from .._base.progress import Progress
from ..golden import Case
from ._batch import BatchPort
from ._command import CommandPort
from ._diagnosis import look_for_slips
from ._function import FunctionPort
from ._limits import Auto, Limits
from ._protocol import request
from ._report import Report
from ._result import CANNOT_TELL
from ._run import Run, applicable_cases, smaller_failure
from ._selection import Data, Names, Selection, SkipList, skipped_ids
from ._standard import Standard

_MOST_LINES_OF_INPUT_SHOWN = 100


def check_command(
    command: Sequence[Any],
    routine: str,
    *,
    level: str = "faithful",
    reference: str = "published",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    skip_tags: Names = (),
    random: int = 0,
    seed: int = 0,
    rows: int | None = None,
    data: Data | None = None,
    skip: SkipList = (),
    shrink: int = 3,
    batch: bool = False,
    timeout: float | Auto = "auto",
    output_limit: int | Auto = "auto",
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check a program that speaks the port protocol, as `pyl1 check` does.

    Parameters
    ----------
    command : list
        The program, then its arguments.
    routine : {"lwmed", "bl1s", "bl1"}
        The routine that the port stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum.
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. Mind that `pyl1.mended` itself defaults to double.
    tolerance : float, optional
        At level optimal, the share by which the minimum may be exceeded. By default it is 1e-5 in single precision
        and 1e-9 in double, with an allowance for rounding.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : pair of array_like, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED.
    skip : path or list of str
        A skip list, or the ids that are known to fail.
    shrink : int
        The number of failing inputs to make smaller.
    batch : bool
        Whether one process answers many cases, and prints a line `end` after each.
    timeout : float or "auto"
        Seconds for each case. "auto" is 5, and more for a large case.
    output_limit : int or "auto"
        Bytes of standard output for each case. "auto" is a million, and more for a large case.
    jobs : int, optional
        Cases at a time. The default is one for each usable processor, or just one with `batch`.
    progress : callable, optional
        Called now and then with the number of cases done and their total.

    Returns
    -------
    Report
        True if the port passed.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. Its attribute `report` holds what ran.

    Examples
    --------
    >>> from pyl1.check import check_command
    >>> check_command(["echo", "coef 0.5 0.5"], "bl1s", level="optimal", ids="*imsl*")
    <Report OK: bl1s, optimal, single: 1 pass>
    """
    standard = Standard(routine, level, precision, tolerance, reference)
    limits = Limits(timeout, output_limit, standard.iterations)
    port = (BatchPort if batch else CommandPort)(command, precision, limits)
    if jobs is None:
        from joblib import cpu_count  # it heeds the process's affinity and a container's quota

        jobs = 1 if batch else cpu_count()
    selection = Selection(routine, ids, tags, skip_tags, random, seed, rows, data)
    return Run(standard, port, whole_number(jobs, "jobs", 1), progress).report(selection, skip, shrink)


def check_function(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = "faithful",
    reference: str = "published",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    skip_tags: Names = (),
    random: int = 0,
    seed: int = 0,
    rows: int | None = None,
    data: Data | None = None,
    skip: SkipList = (),
    shrink: int = 3,
    timeout: float | Auto | None = "auto",
    progress: Progress | None = None,
) -> Report:
    """Check a Python port.

    Parameters
    ----------
    function : callable
        It is called like the routine in `pyl1.classic`, with arrays of that precision. It returns a row for LWMED.
        Otherwise it returns (coef, basis, iterations), or an object or dict with those names. At level optimal
        coef alone will do, or the median's value as a float; to refuse, it raises ValueError or returns "refused".
    routine : {"lwmed", "bl1s", "bl1"}
        The routine that the port stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum.
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. Mind that `pyl1.mended` itself defaults to double.
    tolerance : float, optional
        At level optimal, the share by which the minimum may be exceeded. By default it is 1e-5 in single precision
        and 1e-9 in double, with an allowance for rounding.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : pair of array_like, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED.
    skip : path or list of str
        A skip list, or the ids that are known to fail.
    shrink : int
        The number of failing inputs to make smaller.
    timeout : float, "auto" or None
        Seconds for each call, which runs in a fork. "auto" is 5, and more for a large case. With None there is no
        limit, and the calls run in this process.
    progress : callable, optional
        Called now and then with the number of cases done and their total.

    Returns
    -------
    Report
        True if the port passed.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. Its attribute `report` holds what ran.

    Examples
    --------
    >>> from pyl1 import classic
    >>> from pyl1.check import check_function
    >>> check_function(classic.bl1s, "bl1s", data=([1, 2, 4, 7], [2, 1, 5, 6]))
    <Report OK: bl1s, faithful, single: 1 pass>
    """
    standard = Standard(routine, level, precision, tolerance, reference)
    selection = Selection(routine, ids, tags, skip_tags, random, seed, rows, data)
    return Run(standard, _function_port(function, standard, timeout), 1, progress).report(selection, skip, shrink)


def pytest_test(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = "faithful",
    reference: str = "published",
    precision: str = "single",
    tolerance: float | None = None,
    ids: Names = (),
    tags: Names = (),
    skip_tags: Names = (),
    random: int = 0,
    seed: int = 0,
    rows: int | None = None,
    data: Data | None = None,
    skip: SkipList = (),
    timeout: float | Auto | None = "auto",
) -> Callable[..., None]:
    """One pytest test for each case.

    A case on the skip list is a strict xfail, and one whose verdict is 'cannot tell' is skipped.

    Parameters
    ----------
    function : callable
        The port, which is called as in `check_function`.
    routine : {"lwmed", "bl1s", "bl1"}
        The routine that the port stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum.
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. Mind that `pyl1.mended` itself defaults to double.
    tolerance : float, optional
        At level optimal, the share by which the minimum may be exceeded. By default it is 1e-5 in single precision
        and 1e-9 in double, with an allowance for rounding.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : pair of array_like, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED.
    skip : path or list of str
        A skip list, or the ids that are known to fail.
    timeout : float, "auto" or None
        Seconds for each call, as in `check_function`.

    Returns
    -------
    callable
        The parametrized test. Give it a name that pytest collects.

    Examples
    --------
    >>> from pyl1 import classic
    >>> from pyl1.check import pytest_test
    >>> test_port = pytest_test(classic.bl1, "bl1", skip_tags="fault")
    """
    import pytest

    standard = Standard(routine, level, precision, tolerance, reference)
    port, skipped = _function_port(function, standard, timeout), skipped_ids(skip)
    omissions = Report(routine, level, precision, [], 0)
    cases = applicable_cases(standard, Selection(routine, ids, tags, skip_tags, random, seed, rows, data), omissions)
    if not cases:
        raise InputError(" ".join(["the selection leaves no case to run.", *omissions.notes]))
    for note in omissions.notes:
        warnings.warn(note, stacklevel=2)
    expected_failure = pytest.mark.xfail(strict=True, reason="on the skip list")
    parameters = [pytest.param(case, id=case.id, marks=[expected_failure] * (case.id in skipped)) for case in cases]
    shrinks_left = 3

    @pytest.mark.parametrize("case", parameters)
    def test(case: Case) -> None:
        nonlocal shrinks_left
        result = standard.try_port(port, case)
        if result.kind == CANNOT_TELL:
            pytest.skip(f"{result.kind}: {result.message}")
        if not result.failed:
            return
        look_for_slips(standard, [result])
        if case.id not in skipped:
            port.limits.has_hung |= result.kind == "hang"
            if shrinks_left:
                shrinks_left -= 1
                case = smaller_failure(standard, port, result, port)
        lines = [f"{result.kind}: {result.message}", *(f"matches a known slip: {slip}" for slip in result.slips)]
        if len(case.y) <= _MOST_LINES_OF_INPUT_SHOWN:
            lines += ["failing input:", request(case, precision)]
        pytest.fail("\n".join(lines), pytrace=False)

    return test


def _function_port(function: Callable[..., Any], standard: Standard, timeout: float | Auto | None) -> FunctionPort:
    limits = Limits("auto" if timeout is None else timeout, "auto", standard.iterations)
    return FunctionPort(function, standard.precision, limits, is_forked=timeout is not None)
