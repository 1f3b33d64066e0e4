"""Runs as a script: serves pickled requests, forking for each so that a crash or a hang ends only the fork.

It needs only the standard library, which keeps it quick to start and to fork. Arrays come and go as their bytes.
"""

import ctypes
import mmap
import os
import pickle
import signal
import sys
from typing import Any

_INTEGER_BYTES = ctypes.sizeof(ctypes.c_int)


def _shared(size: int) -> Any:
    """Zeroed memory that the parent can still read after the fork has died."""
    return (ctypes.c_char * size).from_buffer(mmap.mmap(-1, size))


def _integers(*values: int) -> Any:
    """Fortran takes even a single number by its address."""
    return (ctypes.c_int * len(values))(*values)


def _attempt(
    listing: ctypes.CDLL, routine: str, n: int, x: bytes, y: bytes, start: list[int], budget: int, seconds: float
) -> tuple[int, str, int, bytes, bytes]:
    """The exit code, the error message, the iterations, the coefficients, and the m rows of each step."""
    m, real_bytes = 1 if routine == "lwmed" else len(start) + 1, len(y) // n
    steps, coef, count = _shared(m * budget * _INTEGER_BYTES), _shared(m * real_bytes), _shared(_INTEGER_BYTES)
    iterations = ctypes.c_int.from_buffer(count)
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.dup2(writing, 2)
            os.close(reading)
            signal.setitimer(signal.ITIMER_REAL, seconds)
            data = ctypes.create_string_buffer(y), ctypes.create_string_buffer(x)
            if routine == "lwmed":
                listing.median_(_integers(n), *data, steps)
                row = range(n)[ctypes.c_int.from_buffer(steps).value - 1]
                coef.raw, iterations.value = data[0][row * real_bytes : (row + 1) * real_bytes], 1
            else:
                sizes = map(_integers, (n, m, m - 1, m - 2))
                listing[f"{routine}_"](*sizes, *data, _integers(*start), _integers(budget), steps, coef, count)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading, "rb") as errors:
        message = errors.read(4096).decode(errors="replace")
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return code, message, iterations.value, coef.raw, steps.raw


def _serve(library: str) -> None:
    # The listing gets no way to read requests or to write into replies.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    listing = ctypes.CDLL(library)
    while requests.peek(1):
        pickle.dump(_attempt(listing, *pickle.load(requests)), replies)
        replies.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
