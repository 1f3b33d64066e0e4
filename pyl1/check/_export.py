"""The vectors as flat text, for test runners in other languages. Each record of a file has the same lines in order."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..classic._internal import DTYPES
from ..golden import Case, Outcome, Vector
from ..golden._internal import DIFFICULTIES, difficulty, row_list, to_bits
from ._protocol import request
from ._selection import tags_of


def flat_text(cases: Sequence[Case], precision: str, results: str) -> str:
    """Version 1 holds the "published" results. Version 2 holds the "mended" ones, or the "optimum" alone."""
    is_listing = results == "published"
    lines = [f"pyl1-flat {1 if is_listing else 2} {len(cases)}"]
    for case in cases:
        # Version 1 spells each case as it was first released, before there were difficulties.
        tags = [tag for tag in tags_of(case) if tag not in DIFFICULTIES] + [difficulty(case)] * (not is_listing)
        lines += [f"case {case.id}", _counted("tags", tags), request(case, precision).rstrip()]
        if results == "mended":
            lines += [*_mended_lines(case, precision), *_optimum_lines(case)]
        elif isinstance(case, Vector) and is_listing:
            lines += [*_run_lines(case.listing[precision], precision), *_optimum_lines(case)]
        elif isinstance(case, Vector):
            best = case.optimum
            lines += [*_optimum_lines(case), f"unique {int(best.unique)}", f"rank {case.table().rank}"]
            lines += [_counted("basis", row_list(best.basis).split()), _counted("dual", _doubles(best.dual))]
    return "\n".join(lines) + "\n"


def _run_lines(outcome: Outcome, precision: str, basis: Sequence[int] | None = None) -> Iterator[str]:
    yield f"status {outcome.status}"
    yield _counted("coef", list(map(str, np.array(outcome.coef or (), dtype=DTYPES[precision]))))
    yield _counted("bits", outcome.bits or ())
    yield _counted("basis", row_list(basis or outcome.basis or ()).split())
    yield f"iterations {outcome.iterations or 0}"
    yield f"steps {len(outcome.steps)}"
    yield from (_counted("step", row_list(step).split()) for step in outcome.steps)


def _mended_lines(case: Case, precision: str) -> Iterator[str]:
    run = case.run_mended(precision, trace="rows")
    steps = tuple(step.basis for step in run.trace or ())
    yield from _run_lines(Outcome(run.status, to_bits(run.coef), run.iterations, steps), precision, run.basis)
    yield _counted("dual", list(map(str, run.dual)))


def _optimum_lines(case: Case) -> Iterator[str]:
    best = case.optimum if isinstance(case, Vector) else case.table().optimum
    yield f"minimum {_doubles([best.objective])[0]}"
    yield _counted("optimum", _doubles(best.coef))


def _doubles(values: Sequence[Fraction]) -> list[str]:
    """A safeguard's optimum may be beyond their range."""
    largest = np.finfo(float).max
    return [repr(float(value)) if abs(value) <= largest else "inf" if value > 0 else "-inf" for value in values]


def _counted(keyword: str, words: Sequence[str]) -> str:
    return " ".join([keyword, str(len(words)), *words])
