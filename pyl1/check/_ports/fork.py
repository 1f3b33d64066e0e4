"""Calls a function in a fork, so that a hang can be ended and a crash in compiled code spares the caller.

A fork sees the very function that the caller has, with its closures, loaded libraries and patched modules, which
no pickle can promise. It is made with `os.fork`, since `multiprocessing` allows a pool's worker no children.
"""

import contextlib
import contextvars
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn

import psutil

from .._protocol import Answer, PortError
from .limits import Limit
from .port import ending

_POLL_SECONDS = 0.02
# More than a main thread usually has, since Fortran puts whole arrays on the stack. Only what is used costs memory.
_STACK_BYTES = 64 << 20
# A process that had less than this share of a processor was waiting, not working.
_IDLE_SHARE = 0.02
_IDLE_HINT = "; it sat idle, and threads started before the check do not survive a fork: timeout=None uses none"


def ask_in_a_fork(ask: Callable[[], Answer], limit: Limit) -> Answer:
    """What `ask` returns, or the PortError that it raises or earns."""
    receiving, sending = multiprocessing.Pipe(duplex=False)
    with receiving:
        with sending:
            pid = _fork(lambda: _reply(ask, sending))
        try:
            reply = _await_reply(receiving, pid, limit)
        finally:
            status = _end(pid)
    if reply is None:
        raise PortError("crash", ending(status))
    if isinstance(reply, PortError):
        raise reply
    return reply


def _fork(child: Callable[[], NoReturn]) -> int:
    """Fork from a new thread.

    GNU OpenMP keeps a team of workers for each thread that has used it. A fork has none of those workers, and would
    wait for them for ever; a new thread has no team yet, and so its fork starts one.
    """
    context = contextvars.copy_context()  # NumPy's error state, for one

    def fork() -> int:
        return os.fork() or context.run(child)

    _flush()  # or the fork would print the caller's pending output again
    usual_stack = threading.stack_size(_STACK_BYTES)
    try:
        with warnings.catch_warnings(), ThreadPoolExecutor(1) as thread:
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            return thread.submit(fork).result()
    finally:
        threading.stack_size(usual_stack)


def _reply(ask: Callable[[], Answer], sending: Any) -> NoReturn:
    try:
        os.setsid()
        reply: Answer | PortError
        try:
            reply = ask()
        except PortError as error:
            reply = error
        _flush()
        sending.send(reply)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)  # never into the caller's code; the status is read only if no reply came


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, ValueError, OSError):
            stream.flush()


def _await_reply(receiving: Any, pid: int, limit: Limit) -> Answer | PortError | None:
    """None if the fork ended without one."""
    deadline, fork = time.monotonic() + limit.seconds, psutil.Process(pid)
    while True:
        # Not the pipe's end alone: a child of the port may keep it open.
        has_ended = fork.status() == psutil.STATUS_ZOMBIE
        if receiving.poll(0 if has_ended else _POLL_SECONDS):
            with contextlib.suppress(EOFError):
                return receiving.recv()
            time.sleep(_POLL_SECONDS)
        if has_ended:
            return None
        if time.monotonic() >= deadline:
            is_idle = sum(fork.cpu_times()[:2]) < _IDLE_SHARE * limit.seconds
            return PortError("hang", limit.overrun + _IDLE_HINT * is_idle)


def _end(pid: int) -> int:
    """Kill the fork and its children, and return its exit status."""
    for kill in (os.killpg, os.kill):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
