"""Starts a port's program, exchanges bytes with it without ever blocking, and clears it away."""

import contextlib
import enum
import os
import selectors
import shutil
import signal
import subprocess
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from typing import IO, Any, cast

import psutil

from .._base.errors import InputError
from ._last_words import last_words
from ._port import ending
from ._protocol import PortError, Steps, chatter, parse_steps

_POLL_SECONDS, _BRIEF_POLL_SECONDS = 0.02, 0.001
_STEPS_OF_AN_ENDLESS_LOOP = 1000
_MARK = "PYL1_CHECK_RUN"
# No pipe holds more, so one read takes all that a process left behind.
_PIPE_BYTES = 1 << 20
# Java's trace of a stack overflow is 1,024 frames long, and its message comes first.
_KEPT_ERROR_BYTES = 1 << 18


class Stopped(Exception):
    """The check was ended while the port was at work, so the case has no result."""


class State(enum.Enum):
    """Why a wait ended."""

    READY = enum.auto()
    ENDED = enum.auto()
    LATE = enum.auto()


class Program:
    """A port's command line."""

    def __init__(self, command: Sequence[Any]) -> None:
        if isinstance(command, str) or not command:
            raise InputError("the command must be a list: the program, then its arguments")
        self._command = [os.fspath(word) for word in command]
        if not hasattr(os, "killpg"):
            raise InputError("checking a program needs Linux or macOS")
        if shutil.which(self._command[0]) is None:
            raise InputError(f"cannot run {self._command[0]}: there is no such program, or it is not executable")
        self._environment = os.environ | {_MARK: uuid.uuid4().hex}
        self.stopping = threading.Event()

    def start(self, stdin: IO[bytes]) -> "subprocess.Popen[bytes]":
        if self.stopping.is_set():
            raise Stopped
        try:
            return subprocess.Popen(
                self._command,
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=self._environment,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"cannot run {self._command[0]}: {error.strerror}") from None

    def stop(self) -> None:
        """Kill every process of this check, even one that left its group: each has inherited the mark."""
        self.stopping.set()
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if process.environ().get(_MARK) == self._environment[_MARK]:
                    process.kill()


class Process:
    """One run of a program, and what it has written."""

    def __init__(self, program: Program, stdin: IO[bytes]) -> None:
        self._stopping = program.stopping
        self._child = program.start(stdin)
        self.output, self.errors = bytearray(), bytearray()
        self._pipes = selectors.DefaultSelector()
        self._streams = [cast(IO[bytes], stream) for stream in (self._child.stdout, self._child.stderr)]
        for stream, collected in zip(self._streams, (self.output, self.errors), strict=True):
            self._pipes.register(stream, selectors.EVENT_READ, collected)
        self.unsent = memoryview(b"")

    @property
    def status(self) -> int | None:
        return self._child.returncode

    def send(self, pipe: IO[bytes], data: bytes) -> None:
        """Queue data for a pipe that does not block. It is written during waits, as fast as the port takes it."""
        self.unsent = memoryview(data)
        self._pipes.register(pipe, selectors.EVENT_WRITE)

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
            pause = _BRIEF_POLL_SECONDS if is_brief or not self._pipes.get_map() else _POLL_SECONDS
            self.exchange(0 if has_ended or is_late else pause)
            if len(self.output) > output_bytes:
                raise self._flood(output_bytes)
            if until():
                return State.READY
            if has_ended or is_late:
                return State.ENDED if has_ended else State.LATE

    def exchange(self, pause: float = 0) -> None:
        """Read and write what the pipes allow, after waiting for at most `pause` seconds."""
        for key, _ in self._pipes.select(pause):
            if key.events == selectors.EVENT_WRITE:
                with contextlib.suppress(BlockingIOError):
                    self.unsent = self.unsent[os.write(key.fd, self.unsent) :]
                is_done = not self.unsent
            else:
                chunk = os.read(key.fd, _PIPE_BYTES)
                key.data.extend(chunk)
                is_done = not chunk
            if is_done:
                self._pipes.unregister(key.fileobj)
        del self.errors[:-_KEPT_ERROR_BYTES]

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
        self._pipes.close()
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
