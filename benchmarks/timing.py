"""Times a call, and runs a peer where it cannot hang or crash the benchmark."""

import multiprocessing
import os
import signal
import statistics
import time
import warnings
from collections.abc import Callable, Iterable
from typing import Any

SECONDS_OF_REPEATS, TURNS = 0.3, 3
# A slow spell at most doubles a time.
_MAY_OVERTAKE = 2


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time and the result. A quick call is repeated, and its first run is then left out."""
    times, total = list[float](), 0.0
    while total < SECONDS_OF_REPEATS or (len(times) < 4 and total < 2):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        total += times[-1]
    return statistics.median(times[1:] or times), result


def in_turns(*calls: Callable[[], Any]) -> list[float]:
    """Each call's best time of several turns. A shared machine has slow spells, which would otherwise fall on one."""
    turns = [[timed(call)[0] for call in calls] for _ in range(TURNS)]
    return [min(times) for times in zip(*turns, strict=True)]


def time_the_leaders_again(row: dict[str, Any], peers: Iterable[str], run: Callable[[str], Any]) -> None:
    """The same for pyl1 and its two nearest peers, whose first turn is in `row`. `run` gives a time, or a failure."""
    nearest = sorted((name for name in peers if isinstance(row[name], float)), key=row.__getitem__)[:2]
    close = [name for name in nearest if row[name] < _MAY_OVERTAKE * row[nearest[0]]]
    for name in ["pyl1", *close] * (TURNS - 1):
        if isinstance(found := run(name), float):
            row[name] = min(row[name], found)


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
