"""A pass over many rows, shared among threads. The Fortran releases Python's lock."""

import math
import os
from collections.abc import Callable
from typing import Any

# For speed: four megabytes, beside which starting a chunk costs nothing.
_CELLS_OF_A_CHUNK = 1 << 19
# For speed: a pass is bound by the bandwidth of memory, which more threads do not raise.
_MOST_THREADS = 8


def by_chunks(rows: int, cells_of_a_row: int, work: Callable[[int, int], Any]) -> list[Any]:
    """Calls work(first, last) for each chunk of rows. The chunks do not depend on the threads, so nor do any sums."""
    count = math.ceil(rows * cells_of_a_row / _CELLS_OF_A_CHUNK)
    ends = [rows * k // count for k in range(count + 1)]
    threads = min(_processors(), count // 2) if count > 3 else 1
    if threads > 1:
        try:
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(threads) as pool:
                return list(pool.map(work, ends, ends[1:]))
        except RuntimeError:  # Python starts no pool once the main thread has ended, nor past the limit on threads
            pass
    return list(map(work, ends, ends[1:]))


def _processors() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(available, int(limit) if limit.isdecimal() else _MOST_THREADS)
