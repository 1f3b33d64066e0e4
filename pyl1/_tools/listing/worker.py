"""Runs as a script: serves pickled requests, forking for each so that a crash or a hang ends only the fork."""

import importlib
import mmap
import os
import pickle
import signal
import sys
from typing import Any

import numpy as np


def _shared(count: int, dtype: Any) -> Any:
    """Zeroed memory that the parent can still read after the fork has died."""
    return np.frombuffer(mmap.mmap(-1, count * np.dtype(dtype).itemsize), dtype=dtype)


def _attempt(listing: Any, routine: str, x: Any, y: Any, start: list[int], budget: int, seconds: float) -> Any:
    n, m = len(y), 1 if routine == "lwmed" else x.shape[1] + 1
    steps, coef, count = _shared(m * budget, np.intc), _shared(m, y.dtype), _shared(1, np.intc)
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.dup2(writing, 2)
            os.close(reading)
            signal.setitimer(signal.ITIMER_REAL, seconds)
            if routine == "lwmed":
                listing.median(n, y, x.ravel(), steps)
                coef[0], count[0] = y[steps[0] - 1], 1
            else:
                getattr(listing, routine)(n, m, m - 1, m - 2, y, x.ravel("F"), start, budget, steps, coef, count)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading, "rb") as errors:
        message = errors.read(4096).decode(errors="replace")
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return code, message, int(count[0]), coef.copy(), steps.reshape(budget, m).copy()


def _serve(folder: str) -> None:
    # The listing gets no way to read requests or to write into replies.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    sys.path.insert(0, folder)
    listing = importlib.import_module("listing")
    while requests.peek(1):
        pickle.dump(_attempt(listing, *pickle.load(requests)), replies)
        replies.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
