"""Times a call, and runs a peer where it cannot hang or crash the benchmark."""

import multiprocessing
import os
import signal
import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any

SECONDS_OF_REPEATS = 0.4


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time and the result. A quick call is repeated, and its first run is then left out."""
    times: list[float] = []
    while sum(times) < SECONDS_OF_REPEATS or (len(times) < 4 and sum(times) < 2):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:] or times), result


def apart(work: Callable[[], Any], limit: float, threads: int = 1) -> Any:
    """The work's result, or a string that says why there is none. pyl1 and pyarrow may use that many threads."""
    receiving, sending = multiprocessing.Pipe(duplex=False)

    def run() -> None:
        os.setsid()
        os.environ["OMP_NUM_THREADS"] = str(threads)
        warnings.simplefilter("ignore")
        try:
            sending.send(work())
        except (ImportError, FileNotFoundError):
            sending.send("missing")
        except Exception:
            sending.send("fails")

    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sending.close()
    try:
        return receiving.recv() if receiving.poll(limit) else "too slow"
    except EOFError:
        return "crashes"
    finally:
        if child.is_alive() and child.pid:
            os.killpg(child.pid, signal.SIGKILL)
        child.join()
