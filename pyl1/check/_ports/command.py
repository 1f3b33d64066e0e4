"""Runs a port that is a program, one process a case."""

import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...golden import Case
from .._protocol import Answer, PortError, parse_answer, request
from .last_words import last_words
from .limits import Limits
from .port import RunningPort
from .process import PortProgram, Process, State


class CommandPort(RunningPort):
    way_past_a_slow_start = "Give it --timeout {seconds}, and with --batch let one process answer every case"

    def __init__(self, command: Sequence[Any], precision: str, limits: Limits) -> None:
        super().__init__(precision, limits)
        self._program = PortProgram(command)

    def __call__(self, case: Case) -> Answer:
        process = self._run_once(case)
        return self._answer(case, process.output, process.errors)

    def close(self) -> None:
        self._program.stop()

    def _run_once(self, case: Case) -> Process:
        """A process that was given this one case and has ended well."""
        # Input from a file, so that a port which never reads it cannot block us.
        with tempfile.TemporaryFile() as given:
            given.write(request(case, self.precision).encode())
            given.seek(0)
            limit = self.limits(case)
            process = Process(self._program, given)
        try:
            state = process.wait(time.monotonic() + limit.seconds, limit.output_bytes)
        finally:
            process.kill()
        if state is State.LATE:
            raise PortError("hang", limit.overrun, process.steps())
        if process.status:
            raise process.crash()
        return process

    def _answer(self, case: Case, output: bytearray, errors: bytearray) -> Answer:
        answer = parse_answer(output.decode(errors="replace"), self.precision, case)
        return (
            answer
            if answer.coef or answer.basis or answer.is_refusal
            else replace(answer, complaint=last_words(errors))
        )
