"""Compiles mutants, and runs them over batches of cases."""

import ctypes
import hashlib
import os
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyl1.check._protocol import Answer, PortError
from pyl1.golden import Case
from pyl1.golden._case import ROUTINES

from .mutants import FAITHFUL, Mutant
from .source import functions
from .translation import SLOTS, Function, entry_text

HERE = Path(__file__).resolve().parent
CACHE = HERE.parents[1] / "build" / "mutants"
# A mutant that does this many times the faithful twin's work, and the few passes more, is on another path.
WORK_FACTOR, SPARE_WORK = 4, 2000
UNLIMITED_WORK = 2**40
FUNCTIONS_A_FILE = 100


@dataclass(frozen=True)
class Batch:
    """Cases of one routine and precision, laid out as runtime.c describes."""

    routine: str
    shapes: NDArray[np.int64]
    given: NDArray[np.float64]
    work: NDArray[np.int64]
    expected: NDArray[np.float64] | None = None

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, chosen: Any) -> "Batch":
        expected = None if self.expected is None else self.expected[chosen]
        return replace(self, shapes=self.shapes[chosen], work=self.work[chosen], expected=expected)


def batch_of(cases: Sequence[Case], precision: str) -> Batch:
    tables = [np.column_stack(case.arrays(precision)).astype(float) for case in cases]
    places = np.cumsum([0, *(table.size for table in tables)])[:-1]
    shapes = np.column_stack([[case.shape for case in cases], places])
    given = np.concatenate([table.ravel("F") for table in tables])
    return Batch(cases[0].routine, shapes, given, np.full(len(cases), UNLIMITED_WORK))


class Programs:
    """The faithful twin and these mutants, compiled for one precision."""

    def __init__(self, mutants: Sequence[Mutant], precision: str, optimisation: str) -> None:
        self.precision = precision
        faithful = _texts(FAITHFUL, {})
        texts = {mutant.name: _texts(mutant, faithful) for mutant in (FAITHFUL, *mutants)}
        distinct = dict.fromkeys(text for program in texts.values() for text in program.values())
        symbols = {text: f"function{number}" for number, text in enumerate(distinct)}
        library = _build([text.replace("NAME", symbol, 1) for text, symbol in symbols.items()], precision, optimisation)
        addresses = {text: ctypes.cast(library[symbol], ctypes.c_void_p).value for text, symbol in symbols.items()}
        self._tables = {name: np.array([addresses[own[slot]] for slot in SLOTS]) for name, own in texts.items()}
        self._run_batch = library.run_batch
        self._run_batch.restype = ctypes.c_long

    def _run(self, mutant: Mutant, batch: Batch, stops_at_a_miss: bool = False) -> tuple[int, NDArray, NDArray]:
        width = batch.expected.shape[1] if batch.expected is not None else 3 + 2 * int(batch.shapes[:, 1].max())
        work, answers = batch.work.copy(), np.zeros((len(batch), width))
        expected = batch.expected if stops_at_a_miss else None
        routine, table = ROUTINES.index(batch.routine), self._tables[mutant.name]
        arguments = [table, routine, len(batch), batch.shapes, batch.given, work, width, answers, expected]
        return self._run_batch(*map(_for_c, arguments)), work, answers

    def where_the_twin_stops(self, batch: Batch) -> Batch:
        """Those cases, with the answers and the limit of work that a mutant is held to."""
        _, work, answers = self._run(FAITHFUL, batch)
        stops = (work >= 0) & np.isfinite(answers).all(axis=1)
        return replace(batch, work=WORK_FACTOR * work + SPARE_WORK, expected=answers)[stops]

    def first_miss(self, mutant: Mutant, batch: Batch) -> int | None:
        place = self._run(mutant, batch, stops_at_a_miss=True)[0]
        return place if place < len(batch) else None

    def misses(self, mutant: Mutant, batch: Batch) -> NDArray[np.bool_]:
        _, work, answers = self._run(mutant, batch)
        assert batch.expected is not None
        return (work < 0) | (answers.view(np.int64) != batch.expected.view(np.int64)).any(axis=1)

    def answer(self, mutant: Mutant, batch: Batch) -> Answer:
        """What the mutant, as a port, says to a batch of one case."""
        _, (work,), (answer,) = self._run(mutant, batch)
        if work < 0:
            raise PortError("crash", "it indexes out of bounds or never stops")
        if batch.routine == "lwmed":
            return Answer(basis=(int(answer[2]) - 1,))
        pairs = answer[1:].reshape(-1, 2)[: batch.shapes[0, 1] + 1]
        return Answer(tuple(pairs[:, 0].tolist()), tuple(int(row) - 1 for row in pairs[:, 1]), int(answer[0]))


def _for_c(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        return ctypes.c_void_p(value.ctypes.data)
    return value if value is None else ctypes.c_long(value)


def _texts(mutant: Mutant, faithful: dict[str, str]) -> dict[str, str]:
    """Each function in C. Another type can change any of them, but an edit changes only its own."""
    if faithful and not mutant.held:
        return faithful | {name: Function(tree, {}).text() for name, tree in mutant.altered.items()}
    trees = {**functions(), **mutant.altered}
    return {"entry": entry_text(mutant.held)} | {name: Function(trees[name], mutant.held).text() for name in trees}


def _build(definitions: list[str], precision: str, optimisation: str) -> ctypes.CDLL:
    compiler = [os.environ.get("CC", "cc"), optimisation, "-fPIC", "-fwrapv", "-ffp-contract=off", "-w", f"-I{HERE}"]
    compiler.append(f"-DWORKING_PRECISION={precision}")
    everything = [*compiler, *definitions, *((HERE / name).read_text() for name in ("runtime.h", "runtime.c"))]
    library = CACHE / f"{hashlib.sha256(repr(everything).encode()).hexdigest()[:20]}.so"
    if library.exists():
        return ctypes.CDLL(str(library))
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder, ThreadPoolExecutor(os.cpu_count()) as pool:

        def compile_part(first: int) -> str:
            path = Path(folder, f"part{first}.c")
            path.write_text("\n".join(['#include "runtime.h"', *definitions[first : first + FUNCTIONS_A_FILE]]))
            subprocess.run([*compiler, "-c", path.name], cwd=folder, check=True)
            return path.with_suffix(".o").name

        objects = list(pool.map(compile_part, range(0, len(definitions), FUNCTIONS_A_FILE)))
        subprocess.run([*compiler, "-shared", HERE / "runtime.c", *objects, "-o", "mutants.so"], cwd=folder, check=True)
        Path(folder, "mutants.so").replace(library)
    return ctypes.CDLL(str(library))
