"""Starts a port's program, exchanges bytes with it without ever blocking, and clears it away."""

import contextlib
import enum
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from typing import IO, Any, cast

import psutil

from ..._base.errors import InputError
from .._protocol import PortError, Steps, chatter, parse_steps
from .last_words import last_words
from .pipes import Feed, exchange
from .port import ending

_POLL_SECONDS, _BRIEF_POLL_SECONDS = 0.02, 0.001
_STEPS_OF_AN_ENDLESS_LOOP = 1000
_MARK = "PYL1_CHECK_RUN"
# Java's trace of a stack overflow is 1,024 frames long, and its message comes first.
_KEPT_ERROR_BYTES = 1 << 18

APART: dict[str, Any] = {"start_new_session": True}
"""Options for Popen that keep Ctrl-C from the child, which we end ourselves."""
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


def kill_tree(child: "subprocess.Popen[bytes]") -> None:
    """Kill a child that was started `APART`, and its own children."""
    if sys.platform == "win32":
        family = []
        with contextlib.suppress(psutil.Error):
            family = psutil.Process(child.pid).children(recursive=True) if child.poll() is None else []
        for member in (child, *family):
            with contextlib.suppress(psutil.Error, OSError):
                member.kill()
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()


class Stopped(Exception):
    """The check was ended while the port was at work, so the case has no result."""


class State(enum.Enum):
    """Why a wait ended."""

    READY = enum.auto()
    ENDED = enum.auto()
    LATE = enum.auto()


class PortProgram:
    """A port's command line."""

    def __init__(self, command: Sequence[Any]) -> None:
        if isinstance(command, str) or not command:
            raise InputError("the command must be a list: the program, then its arguments")
        self.command = [os.fspath(word) for word in command]
        found = shutil.which(self.command[0])
        # On Windows, Popen finds no script by its bare name, and `which` does not take ./port for port.exe.
        if sys.platform == "win32":
            found = self.command[0] = found or shutil.which(f"{self.command[0]}.exe") or self.command[0]
        if found is None or not os.path.isfile(found):
            raise InputError(f"cannot run {self.command[0]}: there is no such program, or it is not executable")
        self._environment = os.environ | {_MARK: uuid.uuid4().hex}
        self.stopping = threading.Event()

    def start(self, stdin: IO[bytes]) -> "subprocess.Popen[bytes]":
        if self.stopping.is_set():
            raise Stopped
        try:
            return subprocess.Popen(
                self.command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=self._environment,
                **APART,
            )
        except OSError as error:
            raise InputError(f"cannot run {self.command[0]}: {error.strerror}") from None

    def stop(self) -> None:
        """Kill every process of this check, even one that left its group: each has inherited the mark."""
        self.stopping.set()
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if process.environ().get(_MARK) == self._environment[_MARK]:
                    process.kill()


class Process:
    """One run of a program, and what it has written."""

    def __init__(self, program: PortProgram, stdin: IO[bytes] | Feed) -> None:
        self._stopping = program.stopping
        self._feed = stdin if isinstance(stdin, Feed) else None
        self._child = program.start(stdin.reading if isinstance(stdin, Feed) else stdin)
        self.output, self.errors = bytearray(), bytearray()
        self._streams = [cast(IO[bytes], stream) for stream in (self._child.stdout, self._child.stderr)]
        self._open_streams = dict(zip(self._streams, (self.output, self.errors), strict=True))

    @property
    def status(self) -> int | None:
        return self._child.returncode

    def wait(
        self, deadline: float, output_bytes: int, until: Callable[[], bool] = lambda: False, is_brief: bool = False
    ) -> State:
        """Wait for a condition, the port's end or the deadline. `is_brief` is for a condition that no pipe signals."""
        while True:
            # Asked before reading, so that all that was written by then counts. A child of the port may keep the
            # pipes open, so they do not show the port's end.
            has_ended, is_late = self._child.poll() is not None, time.monotonic() >= deadline
            if self._stopping.is_set():
                raise Stopped
            pause = _BRIEF_POLL_SECONDS if is_brief or not self._open_streams else _POLL_SECONDS
            self.exchange(0 if has_ended or is_late else pause)
            if len(self.output) > output_bytes:
                raise self._flood(output_bytes)
            if until():
                return State.READY
            if has_ended or is_late:
                return State.ENDED if has_ended else State.LATE

    def exchange(self, pause: float = 0) -> None:
        """Read and write what the pipes allow, after waiting for at most `pause` seconds."""
        exchange(self._open_streams, self._feed, pause)
        del self.errors[:-_KEPT_ERROR_BYTES]

    def kill(self) -> None:
        kill_tree(self._child)
        for stream in self._streams:
            stream.close()

    def steps(self) -> Steps:
        """Those on the complete lines of output that was cut short."""
        return parse_steps(self.output.decode(errors="replace").rpartition("\n")[0])

    def crash(self) -> PortError:
        """The report of a port that ended with an error. Some languages write their message to standard output."""
        words = last_words(self.errors) or last_words(chatter(self.output))
        return PortError("crash", ending(self.status or 0) + (f": {words}" if words else ""), self.steps())

    def _flood(self, output_bytes: int) -> PortError:
        cause, steps = f"more than {output_bytes:,} bytes of output", self.steps()
        if len(steps) > _STEPS_OF_AN_ENDLESS_LOOP:
            return PortError("hang", f"still iterating after {len(steps):,} steps and {cause}", steps)
        return PortError("unreadable", cause)
