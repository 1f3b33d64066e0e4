"""Reading files, beside pandas, and how quickly a file past a limit is refused."""

import functools
import gzip
import resource
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from targets import PYTHON, seconds
from timing import apart, in_turns, timed

from pyl1._data.reader import Request, read_table

ROWS = 2_000_000
KINDS = ("plain", "quoted", "decimal comma", "gappy", "uneven")
_THREADS = 2
_SECONDS_ALLOWED = 300


def write(path: Path, kind: str, rows: int) -> None:
    import pyarrow.csv

    random = np.random.default_rng(0)
    gaps = 0.01 * (kind == "gappy")
    columns = {
        f"c{j}": pyarrow.array(random.normal(size=rows).round(6), mask=random.random(rows) < gaps) for j in range(10)
    }
    options = pyarrow.csv.WriteOptions(quoting_style="all_valid" if kind == "quoted" else "needed")
    pyarrow.csv.write_csv(pyarrow.table(columns), path, options)
    if kind == "decimal comma":
        path.write_bytes(path.read_bytes().replace(b",", b";").replace(b".", b","))
    if kind == "uneven":  # a third of the rows leave off the last cell, which is a note
        header, *lines = path.read_bytes().splitlines()
        lines = [line + b",seen" * bool(place % 3) for place, line in enumerate(lines)]
        path.write_bytes(b"\n".join([header + b",note", *lines, b""]))


def measure(path: Path, kind: str) -> list[float]:
    """The seconds of `pyl1 fit`, and of a process that only reads the file with pandas."""
    delimiter, mark = ";," if kind == "decimal comma" else ",."
    ours = ["-m", "pyl1", "fit", str(path), "--y", "c9", "--missing", "drop"]
    theirs = ["-c", f"import pandas; pandas.read_csv({str(path)!r}, sep={delimiter!r}, decimal={mark!r})"]
    run = functools.partial(subprocess.run, check=True, capture_output=True)
    return in_turns(*(functools.partial(run, [*PYTHON, *arguments]) for arguments in (ours, theirs)))


def megabytes_to_read(path: Path) -> float:
    before = psutil.Process().memory_info().rss
    read_table(str(path), Request(y="c9", drop_missing=True)).design()
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before) / 1e6


def files_past_a_limit(folder: Path) -> Iterator[tuple[str, list[str]]]:
    path = folder / "refused"
    path.write_bytes((b"1.25," * 4999 + b"1.25\n") * 1700)
    yield "5,000 columns, 42 MB", ["fit", str(path)]
    path.write_bytes(b"x,y\n" + b"1.25,2.5\n" * 20_000_000)
    yield "20,000,000 rows for exact work", ["fit", str(path), "--exact"]
    path.write_bytes(b"x,y\n" + (b"1," + b"7" * 20_000 + b"a\n") * 3)
    yield "three cells of 20,000 digits and a letter", ["fit", str(path)]
    with gzip.open(path, "wb", compresslevel=1) as packed:
        for _ in range(1100):
            packed.write(b"1,2\n" * (1 << 18))
    yield "gzip of 1,100 MB", ["fit", str(path)]


def report() -> str:
    lines = ["| file | `pyl1 fit` | pandas | ratio | memory to read |", "| --- | ---: | ---: | ---: | ---: |"]
    refusals = ["| refused | after |", "| --- | ---: |"]
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "data.csv"
        for kind in KINDS:
            apart(functools.partial(write, path, kind, ROWS), _SECONDS_ALLOWED)
            ours, theirs = measure(path, kind)
            memory = apart(functools.partial(megabytes_to_read, path), _SECONDS_ALLOWED, _THREADS)
            lines.append(f"| {kind} | {seconds(ours)} | {seconds(theirs)} | {ours / theirs:.2f} | {memory:.0f} MB |")
        for what, arguments in files_past_a_limit(Path(name)):
            command = [*PYTHON, "-m", "pyl1", *arguments]
            time, done = timed(lambda command=command: subprocess.run(command, capture_output=True, check=False))
            assert (done.returncode, b"limit" in done.stderr) == (2, True), done.stderr
            refusals.append(f"| {what} | {seconds(time)} |")
    return "\n".join([*lines, "", *refusals]) + "\n"
