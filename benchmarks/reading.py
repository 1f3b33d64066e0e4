"""Reading files, beside pyarrow alone, and how quickly a file past a limit is refused."""

import gzip
import resource
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from targets import PYTHON, seconds
from timing import apart, timed

from pyl1._data.reader import Request, read_table

SIZES = (200_000, 2_000_000)
KINDS = ("plain", "quoted", "decimal comma", "gappy")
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


def measure(path: Path, kind: str) -> tuple[float, float, float]:
    """Our seconds, pyarrow's, and our megabytes."""
    import pyarrow.csv

    def ours() -> Any:
        return read_table(str(path), Request(drop_missing=True)).design().X.shape

    delimiter, mark = ";," if kind == "decimal comma" else ",."
    options = {
        "parse_options": pyarrow.csv.ParseOptions(delimiter=delimiter),
        "convert_options": pyarrow.csv.ConvertOptions(decimal_point=mark),
    }
    pyarrow.array([0])  # loads pandas, which is not the file's memory
    before = psutil.Process().memory_info().rss
    ours()
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before) / 1e6
    return timed(ours)[0], timed(lambda: pyarrow.csv.read_csv(path, **options).shape)[0], megabytes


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
    lines = ["| file | rows | pyl1 | pyarrow | ratio | memory |", "| --- | ---: | ---: | ---: | ---: | ---: |"]
    refusals = ["| refused | after |", "| --- | ---: |"]
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "data.csv"
        for kind, rows in ((kind, rows) for kind in KINDS for rows in SIZES):
            apart(lambda kind=kind, rows=rows: write(path, kind, rows), _SECONDS_ALLOWED)
            ours, theirs, memory = apart(lambda kind=kind: measure(path, kind), _SECONDS_ALLOWED, _THREADS)
            lines.append(
                f"| {kind} | {rows:,} | {seconds(ours)} | {seconds(theirs)} | {ours / theirs:.1f} | {memory:.0f} MB |"
            )
        for what, arguments in files_past_a_limit(Path(name)):
            command = [*PYTHON, "-m", "pyl1", *arguments]
            time, done = timed(lambda command=command: subprocess.run(command, capture_output=True, check=False))
            assert (done.returncode, b"limit" in done.stderr) == (2, True), done.stderr
            refusals.append(f"| {what} | {seconds(time)} |")
    return "\n".join([*lines, "", *refusals]) + "\n"
