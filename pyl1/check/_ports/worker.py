"""Calls a function in another Python process, where the system has no forks, so that a hang can be ended.

Starting Python takes a second, so a worker serves one call after another until it crashes or hangs. Run as a program,
this file is that worker: it reads the caller's search path, the function, and then each call's arguments, as pickles.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, cast

import cloudpickle

from .._protocol import Answer, PortError
from .limits import Limit
from .port import ending
from .process import APART, kill_tree

_POLL_SECONDS = 0.05  # Ctrl-C does not end a wait on Windows
# Importing the function's libraries is no part of any case's time.
_SECONDS_TO_START = 120
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"


class CannotSendError(Exception):
    """The function cannot be made again in another process."""


class Worker:
    def __init__(self, ask: Callable[..., Answer]) -> None:
        try:
            pickled = cloudpickle.dumps(ask)
        except Exception as error:
            raise CannotSendError(str(error)) from None
        pipe = subprocess.PIPE
        self._child = subprocess.Popen([sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe, **APART)
        self._replies: queue.Queue[Any] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            self._send(sys.path)
            self._send(pickled)
            if complaint := self._reply(Limit(_SECONDS_TO_START, 0, "it did not load in time")):
                raise CannotSendError(complaint)
        except BaseException as error:
            self.kill()
            raise CannotSendError(error.message) if isinstance(error, PortError) else error from None

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def __call__(self, arguments: tuple[Any, ...], limit: Limit) -> Answer:
        self._send(arguments)
        reply = self._reply(limit)
        if isinstance(reply, PortError):
            raise reply
        return reply

    def kill(self) -> None:
        kill_tree(self._child)
        with contextlib.suppress(OSError):
            cast(IO[bytes], self._child.stdin).close()

    def _send(self, thing: Any) -> None:
        with contextlib.suppress(OSError):  # a worker that has died shows in its reply
            stream = cast(IO[bytes], self._child.stdin)
            pickle.dump(thing, stream)
            stream.flush()

    def _listen(self) -> None:
        with cast(IO[bytes], self._child.stdout) as stream, contextlib.suppress(EOFError, OSError, pickle.PickleError):
            while True:
                self._replies.put(pickle.load(stream))

    def _reply(self, limit: Limit) -> Any:
        deadline = time.monotonic() + limit.seconds
        while True:
            has_ended = not self.is_alive
            with contextlib.suppress(queue.Empty):
                return self._replies.get(timeout=_POLL_SECONDS)
            if has_ended or time.monotonic() >= deadline:
                self.kill()
                raise (
                    PortError("crash", ending(self._child.returncode))
                    if has_ended
                    else PortError("hang", limit.overrun)
                )


def serve() -> None:
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the function prints must not be taken for a reply

    def reply(thing: Any) -> None:
        sys.stdout.flush()
        pickle.dump(thing, replies)
        replies.flush()

    try:
        ask = pickle.loads(pickle.load(requests))
    except Exception as error:
        return reply(repr(error))
    reply("")
    with contextlib.suppress(EOFError):
        while True:
            try:
                reply(ask(*pickle.load(requests)))
            except PortError as error:
                reply(error)
