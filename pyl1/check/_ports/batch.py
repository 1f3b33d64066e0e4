"""Runs a port that is a program, one process for many cases.

An answer does not name its case, so three rules keep the two matched:
- a case is sent only after the last one's `end`, and a process that crashes or hangs is never used again;
- the rows are held back until the port has read the case's first line, and an answer before then is a stray one;
- after its input is closed, the port must have no answer left over.
A stray answer makes a late fault, which casts doubt on everything that its process said.
"""

import contextlib
import time
from collections.abc import Sequence
from typing import Any

from ...golden import Case
from .._protocol import END_LINE, Answer, PortError, holds_an_answer, request
from .command import CommandPort
from .limits import LEAST_BYTES, Limit, Limits
from .pipes import Feed
from .port import LateFault
from .process import PortProgram, Process, State

# How long a port gets to end once its input is closed. One that stays is killed, and is not blamed for it.
_SECONDS_TO_END = 1.0
# A port that has never finished an answer is given up after this many cases that show why, or this many of any kind.
_MOST_BREACHES, _MOST_SILENCES = 2, 5

_RULE = "in a batch, a port reads one case at a time, and after each answer prints a line 'end' and flushes"
_STRAY_ANSWER = "it gave more answers, or more 'end' lines, than it was sent cases"


class _Breach(PortError):
    """The port does not follow the batch protocol."""


class _Session:
    """A process that reads from a pipe, and the cases that it has answered."""

    def __init__(self, program: PortProgram) -> None:
        self.feed = Feed()
        try:
            self.process = Process(program, self.feed)
        except BaseException:
            self.feed.close()
            raise
        self.feed.handed_over()
        self.answered: list[Case] = []
        self._searched = 0

    def has_printed_end(self) -> bool:
        output = self.process.output
        if END_LINE.search(output, self._searched):
            return True
        self._searched = output.rfind(b"\n") + 1
        return False

    def take_answer(self) -> bytearray:
        """Remove the output up to the first `end`, and return it."""
        output = self.process.output
        length = next(END_LINE.finditer(output, self._searched)).end()
        answer, self._searched = output[:length], 0
        del output[:length]
        return answer

    def end_input(self, deadline: float, output_bytes: int) -> State:
        """Close the port's input, all of which must have been sent, and give it a moment to end."""
        self.feed.end()
        return self.process.wait(min(deadline, time.monotonic() + _SECONDS_TO_END), output_bytes)

    def kill(self) -> None:
        self.process.kill()
        self.feed.close()


class BatchPort(CommandPort):
    """Each thread that calls it takes a waiting process, or starts one."""

    def __init__(self, command: Sequence[Any], precision: str, limits: Limits) -> None:
        super().__init__(command, precision, limits)
        self._waiting: list[_Session] = []
        self._has_answered = False
        self._unanswered: list[PortError] = []

    def __call__(self, case: Case) -> Answer:
        text = request(case, self.precision).encode()
        try:
            session = self._waiting.pop()
        except IndexError:
            session = _Session(self._program)
        try:
            while (said := self._ask(session, case, text)) is None:
                session = _Session(self._program)
        except PortError as error:
            self._count_unanswered(error)
            raise
        self._has_answered = True
        return self._answer(case, *said)

    def alone(self, case: Case) -> Answer:
        process = self._run_once(case)
        end = END_LINE.search(process.output)
        if end and holds_an_answer(process.output[end.end() :]):
            raise PortError("unreadable", _STRAY_ANSWER)
        return self._answer(case, process.output, process.errors)

    def after(self, earlier: Sequence[Case], case: Case) -> Answer:
        fresh = BatchPort(self._program.command, self.precision, self.limits)
        try:
            for one in earlier:
                with contextlib.suppress(PortError):
                    fresh(one)
            return fresh(case)
        finally:
            fresh.close()

    def finish(self) -> None:
        while self._waiting:
            session = self._waiting.pop()
            try:
                self._look_back(session, session.end_input(self.limits.deadline, LEAST_BYTES))
            except PortError as flood:
                self._look_back(session, State.READY, flood)
            finally:
                session.kill()

    def close(self) -> None:
        super().close()
        while self._waiting:
            self._waiting.pop().kill()

    def _ask(self, session: _Session, case: Case, text: bytes) -> tuple[bytearray, bytearray] | None:
        """What the port wrote to each stream for this case; None if a used process was not fit to take it."""
        is_kept = False
        self.note_history(case, session.answered)
        try:
            if session.answered:
                first_line, rows = text.split(b"\n", 1)
                if not self._takes_next_case(session, first_line + b"\n", self.limits(case)):
                    return None
                text = rows
            said = self._exchange(session, text, self.limits(case))
            if said:
                session.answered.append(case)
                # Rows left unread would be taken for the next case.
                is_kept = session.feed.is_read()
                if not is_kept:
                    self._look_back(session, State.READY)
            return said
        finally:
            if is_kept:
                self._waiting.append(session)
            else:
                session.kill()

    def _takes_next_case(self, session: _Session, first_line: bytes, limit: Limit) -> bool:
        """Send a case's first line. Whatever the port does before reading it still belongs to the case before."""
        process = session.process
        session.feed.send(first_line)
        try:
            deadline = time.monotonic() + limit.seconds
            state = process.wait(deadline, limit.output_bytes, lambda: not session.feed.unread_bytes(), is_brief=True)
        except PortError as flood:
            self._look_back(session, State.READY, flood)
            return False
        process.exchange()
        if self._crashed_on_reading(session, limit):
            raise process.crash()
        stall = PortError("hang", f"it did not read the next case within {limit.seconds:g} s")
        if self._look_back(session, state, stall if state is State.LATE else None) or state is State.ENDED:
            return False
        process.errors.clear()
        return True

    def _crashed_on_reading(self, session: _Session, limit: Limit) -> bool:
        """Whether the port read the first line and died of it, perhaps halfway through an answer."""
        process = session.process
        if session.feed.unread_bytes() or END_LINE.search(process.output):
            return False
        if holds_an_answer(process.output):
            with contextlib.suppress(PortError):
                process.wait(time.monotonic() + _SECONDS_TO_END, limit.output_bytes)
        return bool(process.status) and not END_LINE.search(process.output)

    def _look_back(self, session: _Session, state: State, error: PortError | None = None) -> bool:
        """Record any fault in what the port has done since its last answer, and say whether there was one."""
        process = session.process
        if holds_an_answer(process.output):
            self.late_faults.append(LateFault(PortError("unreadable", _STRAY_ANSWER), session.answered, True))
            return True
        if state is State.ENDED and process.status:
            error = process.crash()
        if error:
            late = PortError(error.kind, f"after its answer: {error.message}")
            self.late_faults.append(LateFault(late, session.answered[-1:], False))
        return error is not None

    def _exchange(self, session: _Session, text: bytes, limit: Limit) -> tuple[bytearray, bytearray] | None:
        process = session.process
        session.feed.send(text)
        state = process.wait(time.monotonic() + limit.seconds, limit.output_bytes, session.has_printed_end)
        if state is State.READY:
            return session.take_answer(), process.errors.copy()
        if state is State.LATE:
            raise self._why_late(session, len(text), limit)
        if process.status:
            raise process.crash()
        if holds_an_answer(process.output):
            raise _Breach("unreadable", f"it ended without a line 'end' after its answer: {_RULE}")
        # A port may end after any answer. Behind a wrapper that reads ahead, we learn of that only now.
        return None if session.answered else (process.output, process.errors)

    def _why_late(self, session: _Session, sent_bytes: int, limit: Limit) -> PortError:
        process = session.process
        hang = PortError("hang", limit.overrun, process.steps())
        if holds_an_answer(process.output):
            return _Breach("hang", f"no line 'end' after its answer within {limit.seconds:g} s: {_RULE}")
        if session.feed.unread_bytes() == sent_bytes:
            return _Breach("hang", f"{limit.overrun}, and it has not read the case: {_RULE}")
        if self._has_answered or session.feed.unsent:
            return hang
        session.end_input(self.limits.deadline, limit.output_bytes)
        if holds_an_answer(process.output):
            return _Breach("hang", f"{limit.overrun}, but one came once its input was closed: {_RULE}")
        return hang

    def _count_unanswered(self, error: PortError) -> None:
        """Give up on a port that would otherwise cost the whole time limit on every case."""
        if self._has_answered or not (isinstance(error, _Breach) or error.kind == "hang"):
            return
        self._unanswered.append(error)
        breaches = sum(isinstance(each, _Breach) for each in self._unanswered)
        if breaches >= _MOST_BREACHES or len(self._unanswered) >= _MOST_SILENCES:
            self.reason_to_give_up = f"The check stopped because the port never finished an answer: {_RULE}."
