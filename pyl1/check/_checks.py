"""The ways to run a check."""

import atexit
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from .._base.errors import InputError
from .._base.inputs import whole_number
from .._base.progress import Progress
from ..golden import Case
from ..golden._internal import GENERAL_ROUTINES
from ._causes.diagnosis import find_causes
from ._own_data import Data
from ._ports.batch import BatchPort
from ._ports.command import CommandPort
from ._ports.function import function_port
from ._ports.limits import Auto, Limits
from ._protocol import request
from ._report import Report
from ._reports.reproduction import Solver
from ._result import CANNOT_TELL, UNSUPPORTED
from ._run import CheckRun, Shrink, applicable_cases
from ._selection import Names, Selection, SkipList, skipped_ids
from ._shrink import find_smallest
from ._standard import Standard

_MOST_LINES_OF_INPUT_SHOWN = 100


class _Default(str):
    """The default for the published routines. Its type tells it from the same word given by the caller."""


_FAITHFUL, _SINGLE = _Default("faithful"), _Default("single")


def check_command(
    command: Sequence[Any],
    routine: str,
    *,
    level: str = _FAITHFUL,
    reference: str = "published",
    precision: str = _SINGLE,
    tolerance: float | None = None,
    decimals: int | None = None,
    ids: Names = (),
    tags: Names = (),
    skip_tags: Names = (),
    random: int = 0,
    seed: int = 0,
    rows: int | None = None,
    data: Data | None = None,
    skip: SkipList = (),
    shrink: Shrink = 3,
    batch: bool = False,
    timeout: float | Auto = "auto",
    output_limit: int | Auto = "auto",
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check a program that speaks the port protocol. `pyl1 check` does the same.

    Parameters
    ----------
    command : list
        The program, then its arguments.
    routine : {"quantile", "minimax", "lwmed", "bl1s", "bl1"}
        The problem that it solves, or the published routine that it stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum. For quantile and minimax it is "optimal".
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. For quantile and minimax the default is "double". Mind that
        `pyl1.mended` itself defaults to double too.
    tolerance : float, optional
        At level optimal, the fraction by which the minimum may be exceeded. Where that is zero or nearly so, it is a
        fraction of the spread of y. By default it is 1e-5 in single precision and 1e-9 in double, with an allowance
        for rounding.
    decimals : int, optional
        At level optimal, for a port that rounds its answers to so many decimals. An answer is then right if an optimum
        rounds to it.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : tuple, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED. For quantile it may be
        (X, y, tau, weights), and for minimax (X, y, weights); there X is the whole design.
    skip : path or list of str
        A skip list, or the ids that are known to fail.
    shrink : int or "kinds"
        The number of failing inputs to make smaller, from the top of the ranking; or one of each kind of failure.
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
    standard = _standard(routine, level, precision, tolerance, reference, decimals)
    limits = Limits(timeout, output_limit, standard.iterations)
    port = (BatchPort if batch else CommandPort)(command, standard.precision, limits)
    if jobs is None:
        from joblib import cpu_count  # it heeds the process's affinity and a container's quota

        jobs = 1 if batch else cpu_count()
    selection = Selection(routine, ids, tags, skip_tags, random, seed, rows, data)
    solver = Solver(list(map(os.fspath, command)))
    return CheckRun(standard, port, solver, whole_number(jobs, "jobs", 1), progress).report(
        selection, skip, _shrink(shrink)
    )


def check_function(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = _FAITHFUL,
    reference: str = "published",
    precision: str = _SINGLE,
    tolerance: float | None = None,
    decimals: int | None = None,
    ids: Names = (),
    tags: Names = (),
    skip_tags: Names = (),
    random: int = 0,
    seed: int = 0,
    rows: int | None = None,
    data: Data | None = None,
    skip: SkipList = (),
    shrink: Shrink = 3,
    timeout: float | Auto | None = "auto",
    progress: Progress | None = None,
) -> Report:
    """Check a solver or a port that is a Python function.

    Parameters
    ----------
    function : callable
        For quantile it is called as ``function(X, y, tau, weights)``, and for minimax as ``function(X, y, weights)``,
        with the whole design in X. Otherwise it is called like the routine in `pyl1.classic`. The arrays have the
        check's precision. It returns a row for LWMED, or else (coef, basis, iterations), or an object or dict with
        those names. At level optimal coef alone will do, or the median's value as a float, and any objective, basis
        or dual is checked. To refuse, it raises ValueError or returns "refused". For a case that needs what it does
        not offer, it raises NotImplementedError or returns "unsupported".
    routine : {"quantile", "minimax", "lwmed", "bl1s", "bl1"}
        The problem that it solves, or the published routine that it stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum. For quantile and minimax it is "optimal".
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. For quantile and minimax the default is "double". Mind that
        `pyl1.mended` itself defaults to double too.
    tolerance : float, optional
        At level optimal, the fraction by which the minimum may be exceeded. Where that is zero or nearly so, it is a
        fraction of the spread of y. By default it is 1e-5 in single precision and 1e-9 in double, with an allowance
        for rounding.
    decimals : int, optional
        At level optimal, for a port that rounds its answers to so many decimals. An answer is then right if an optimum
        rounds to it.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : tuple, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED. For quantile it may be
        (X, y, tau, weights), and for minimax (X, y, weights); there X is the whole design.
    skip : path or list of str
        A skip list, or the ids that are known to fail.
    shrink : int or "kinds"
        The number of failing inputs to make smaller, from the top of the ranking; or one of each kind of failure.
    timeout : float, "auto" or None
        Seconds for each call, which runs in a fork, or on Windows in another process. "auto" is 5, and more for a
        large case. With None there is no limit, and the calls run in this process.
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
    standard = _standard(routine, level, precision, tolerance, reference, decimals)
    selection = Selection(routine, ids, tags, skip_tags, random, seed, rows, data)
    most_shrunk = _shrink(shrink)
    port = function_port(function, standard.precision, timeout, standard.iterations)
    return CheckRun(standard, port, _solver_of(function), 1, progress).report(selection, skip, most_shrunk)


def pytest_test(
    function: Callable[..., Any],
    routine: str,
    *,
    level: str = _FAITHFUL,
    reference: str = "published",
    precision: str = _SINGLE,
    tolerance: float | None = None,
    decimals: int | None = None,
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

    A case on the skip list is a strict xfail, and one whose verdict is 'cannot tell' or 'unsupported' is skipped.

    Parameters
    ----------
    function : callable
        The port, which is called as in `check_function`.
    routine : {"quantile", "minimax", "lwmed", "bl1s", "bl1"}
        The problem that it solves, or the published routine that it stands for.
    level : {"faithful", "optimal"}, default "faithful"
        Whether to ask for the reference's bits or for the minimum. For quantile and minimax it is "optimal".
    reference : {"published", "mended"}, default "published"
        At level faithful, whether the port is of the printed listing or of `pyl1.mended`.
    precision : {"single", "double"}, default "single"
        The precision in which the port works. For quantile and minimax the default is "double". Mind that
        `pyl1.mended` itself defaults to double too.
    tolerance : float, optional
        At level optimal, the fraction by which the minimum may be exceeded. Where that is zero or nearly so, it is a
        fraction of the spread of y. By default it is 1e-5 in single precision and 1e-9 in double, with an allowance
        for rounding.
    decimals : int, optional
        At level optimal, for a port that rounds its answers to so many decimals. An answer is then right if an optimum
        rounds to it.
    ids, tags : str or list of str
        Run only the cases that match one of these id patterns, and carry one of these tags.
    skip_tags : str or list of str
        Leave out the cases that carry one of these tags, such as "large".
    random, seed : int
        Run so many fresh cases, drawn from that seed, in place of the vectors.
    rows : int, optional
        The number of rows of each fresh case.
    data : tuple, optional
        Run this one case in place of the vectors: (X, y), or (values, weights) for LWMED. For quantile it may be
        (X, y, tau, weights), and for minimax (X, y, weights); there X is the whole design.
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

    standard = _standard(routine, level, precision, tolerance, reference, decimals)
    port, skipped = function_port(function, standard.precision, timeout, standard.iterations), skipped_ids(skip)
    atexit.register(port.close)
    omissions = Report(routine, standard.level, standard.precision, [], 0)
    cases = applicable_cases(standard, Selection(routine, ids, tags, skip_tags, random, seed, rows, data), omissions)
    if not cases:
        raise InputError(" ".join(["the selection leaves no case to run.", *omissions.notes]))
    for note in (*omissions.notes, *port.notes):
        warnings.warn(note, stacklevel=2)
    expected_failure = pytest.mark.xfail(strict=True, reason="on the skip list")
    parameters = [pytest.param(case, id=case.id, marks=[expected_failure] * (case.id in skipped)) for case in cases]
    shrinks_left = 3

    @pytest.mark.parametrize("case", parameters)
    def test(case: Case) -> None:
        nonlocal shrinks_left
        result = standard.try_port(port, case)
        if result.kind in (CANNOT_TELL, UNSUPPORTED):
            pytest.skip(f"{result.kind}: {result.message}")
        if not result.failed:
            return
        find_causes(standard, [result])
        if case.id not in skipped:
            port.limits.has_hung |= result.kind == "hang"
            if shrinks_left:
                shrinks_left -= 1
                find_smallest(standard, port, result, port)
                case = result.shrunk or case
        lines = [
            f"{result.kind}: {result.message}",
            f"the data are {result.difficulty}",
            *(f"matches a known slip: {slip}" for slip in result.slips),
        ]
        if len(case.y) <= _MOST_LINES_OF_INPUT_SHOWN:
            lines += ["failing input:", request(case, standard.precision)]
        pytest.fail("\n".join(lines), pytrace=False)

    return test


def _standard(
    routine: str, level: str, precision: str, tolerance: float | None, reference: str, decimals: int | None
) -> Standard:
    if routine in GENERAL_ROUTINES:
        level = "optimal" if level is _FAITHFUL else level
        precision = "double" if precision is _SINGLE else precision
    plain = [str(word) if isinstance(word, _Default) else word for word in (level, precision)]
    return Standard(routine, plain[0], plain[1], tolerance, reference, decimals)


def _shrink(given: Shrink) -> Shrink:
    return "kinds" if given == "kinds" else whole_number(given, "shrink", 0)


def _solver_of(function: Callable[..., Any]) -> Solver:
    module, name = getattr(function, "__module__", None), getattr(function, "__name__", "")
    if module == "__main__" or getattr(sys.modules.get(module or ""), name, None) is not function:
        return Solver()
    return Solver(import_line=f"from {module} import {name}" + " as solve" * (name != "solve"))
