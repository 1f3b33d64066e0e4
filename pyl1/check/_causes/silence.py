"""Tells a port that is slow to start from one that never answers, and both from one that hangs on hard cases."""

import math
from collections.abc import Callable
from contextvars import ContextVar

from ...golden._internal import random_cases
from .._ports.port import RunningPort
from .._standard import Standard
from .cause import Cause

SLOW_START = "a slow start"
# The trial gets twice the usual time and so many seconds more, which by default makes 13.
SECONDS_MORE = 3.0

listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
"""Is told why the check is waiting. The command line sets it."""


def try_an_easy_case(standard: Standard, port: RunningPort) -> Cause | None:
    """For a port that has done nothing but hang. Unless it answers in the usual time, the check is given up."""
    easy = next(random_cases(standard.routine, 1, seed=-1))  # continuous data, which even the published code solves
    usual = port.limits(easy).seconds
    patience = port.limits.extended[easy.id] = 2 * usual + SECONDS_MORE
    if tell := listener.get():
        tell(f"no answer so far; waiting up to {patience:g} s on an easy case, to see if the port is slow to start")
    trial = standard.try_port(port.alone, easy)
    if trial.seconds < usual:
        return None
    if trial.kind == "hang":
        never = f"The port never answers: it gave no answer even to an easy case in {patience:g} s."
        advice = "If it is only slow to start, give it a longer timeout (--timeout), and --batch."
        port.reason_to_give_up = " ".join(filter(None, [port.reason_to_give_up, never, advice]))
        return None
    port.reason_to_give_up = "The check stopped, since no case would be answered in time."
    advice = port.way_past_a_slow_start.format(seconds=math.ceil(2 * trial.seconds))
    return Cause(SLOW_START, f"An easy case took {trial.seconds:.1f} s, and the limit is {usual:g} s. {advice}.")
