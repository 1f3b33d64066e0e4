"""Runs a port that is a program, one process a case, within limits."""

import contextlib
import os
import selectors
import shutil
import signal
import subprocess
import tempfile
import threading
import time
import uuid
from collections.abc import Sequence
from typing import Any

import psutil

from .._base.errors import InputError
from ..golden import Case
from ._protocol import Answer, PortError, Steps, parse_answer, parse_steps, request

_POLL_SECONDS = 0.02
_STEPS_OF_AN_ENDLESS_LOOP = 1000
_MARK = "PYL1_CHECK_RUN"


def ending(code: int) -> str:
    return f"killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit status {code}"


def _steps(output: bytearray) -> Steps:
    """Those on the complete lines of output that was cut short."""
    return parse_steps(output.decode(errors="replace").rpartition("\n")[0])


class CommandPort:
    def __init__(self, command: Sequence[Any], precision: str, timeout: float, output_limit: int) -> None:
        if isinstance(command, str) or not command:
            raise InputError("the command must be a list: the program, then its arguments")
        self.command = [os.fspath(word) for word in command]
        if not hasattr(os, "killpg"):
            raise InputError("checking a program needs Linux or macOS")
        if shutil.which(self.command[0]) is None:
            raise InputError(f"cannot run {self.command[0]}: there is no such program, or it is not executable")
        self.precision, self.timeout, self.output_limit = precision, timeout, output_limit
        self.stopping = threading.Event()
        self._environment = os.environ | {_MARK: uuid.uuid4().hex}

    def __call__(self, case: Case) -> Answer:
        # Input from a file, so that a port which never reads it cannot block us.
        with tempfile.TemporaryFile() as given:
            given.write(request(case, self.precision).encode())
            given.seek(0)
            try:
                process = subprocess.Popen(
                    self.command,
                    stdin=given,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                    env=self._environment,
                    start_new_session=True,
                )
            except OSError as error:
                raise InputError(f"cannot run {self.command[0]}: {error.strerror}") from None
        with process:
            try:
                output, errors = self._collect(process)
            finally:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
        if process.returncode:
            last_words = " / ".join(errors.decode(errors="replace").strip().splitlines()[-2:])[-200:]
            raise PortError(
                "crash", ending(process.returncode) + (f": {last_words}" if last_words else ""), _steps(output)
            )
        return parse_answer(output.decode(errors="replace"), self.precision)

    def _collect(self, process: Any) -> tuple[bytearray, bytearray]:
        output, errors = bytearray(), bytearray()
        deadline = time.monotonic() + self.timeout
        with selectors.DefaultSelector() as pipes:
            pipes.register(process.stdout, selectors.EVENT_READ, output)
            pipes.register(process.stderr, selectors.EVENT_READ, errors)
            while not self.stopping.is_set() and time.monotonic() < deadline:
                ended = process.poll() is not None
                ready = pipes.select(0 if ended else _POLL_SECONDS if pipes.get_map() else 0.001)
                for key, _ in ready:
                    chunk = os.read(key.fd, 1 << 16)
                    key.data.extend(chunk)
                    if not chunk:
                        pipes.unregister(key.fileobj)
                del errors[:-4096]
                if len(output) > self.output_limit:
                    raise self._flood(_steps(output))
                # A child of the port may keep the pipes open, so the port's own end is what counts.
                if ended and not any(key.data is output for key, _ in ready):
                    return output, errors
        raise PortError("hang", f"no answer within {self.timeout:g} s", _steps(output))

    def _flood(self, steps: Steps) -> PortError:
        cause = f"more than {self.output_limit:,} bytes of output"
        if len(steps) > _STEPS_OF_AN_ENDLESS_LOOP:
            return PortError("hang", f"still iterating after {len(steps):,} steps and {cause}", steps)
        return PortError("unreadable", cause)

    def sweep(self) -> None:
        """Kill what escaped its process group, known by the mark that it inherited."""
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if process.environ().get(_MARK) == self._environment[_MARK]:
                    process.kill()
