"""Spreads independent pieces of work over the processors.

The workers are forks: they start at once, and see the cases already loaded and the very code that the caller has.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")

_FEWEST_PIECES_A_WORKER = 20  # fewer are done before a worker would have started
_MOST_WORKERS = 8
_PIECES_A_MESSAGE = 4

_work: Callable[[int], Any]
"""Set in each worker."""


def results_in_order(work: Callable[[int], Result], count: int) -> Generator[Result, None, None]:
    """work(0) to work(count - 1). The results must be picklable. Closing the iterator ends the workers."""
    from joblib import cpu_count  # it heeds the process's affinity and a container's quota

    workers = min(cpu_count(), _MOST_WORKERS, count // _FEWEST_PIECES_A_WORKER)
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if workers < 2 or not can_fork:
        yield from map(work, range(count))
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start, (work,)) as pool:
        try:
            with warnings.catch_warnings():  # the other threads draw a progress bar, which no worker touches
                warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
                pieces = [range(count)[first:][:_PIECES_A_MESSAGE] for first in range(0, count, _PIECES_A_MESSAGE)]
                futures = [pool.submit(_do, piece) for piece in pieces]
            for future in futures:
                yield from future.result()
        finally:  # after Ctrl-C, nobody waits for the work in hand
            for worker in set(multiprocessing.active_children()) - others:
                with contextlib.suppress(ProcessLookupError):
                    worker.kill()


def _start(work: Callable[[int], Any]) -> None:
    global _work
    _work = work
    for ending in (signal.SIGINT, signal.SIGHUP):  # the caller reports it, and ends its workers
        signal.signal(ending, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_caller, daemon=True).start()


def _end_with_the_caller() -> None:
    """A caller that is killed outright cannot end its workers."""
    if caller := multiprocessing.parent_process():
        caller.join()
        os._exit(1)


def _do(piece: range) -> list[Any]:
    return list(map(_work, piece))
