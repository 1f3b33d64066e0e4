"""Looks for numbers that follow a path, by a seeded local search. It may miss some; it never gives a false one."""

import math
import operator
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...classic._internal import DTYPES, TWIN, support
from .difference import Comparison, Mismatch
from .paths import MENDED_LWMED, Size
from .terms import COMPARISONS, CONSTANT, INPUT, LARGER, OPERATIONS, SCALED, SMALLER, Node, TermTable

_ARITHMETIC: dict[int, Callable[[Any, Any], Any]] = {
    OPERATIONS["abs"]: lambda left, _: abs(left),
    OPERATIONS["neg"]: lambda left, _: -left,
    LARGER: max,
    SMALLER: min,
    SCALED: lambda left, _: left,  # for numbers of everyday size, which are all that are tried with it
    **{
        OPERATIONS[sign]: one
        for sign, one in zip("+-*/", (operator.add, operator.sub, operator.mul, operator.truediv), strict=True)
    },
}
_TESTS = dict(
    zip(
        COMPARISONS.values(),
        (operator.lt, operator.le, operator.eq, operator.ne, operator.gt, operator.ge),
        strict=True,
    )
)
_TRIALS = 1500
# The mended routines scale no column whose largest entry is within this factor of 1.
_UNSCALED = 2**14
# Small whole numbers make ties, and tenths make rounding show.
_PLAIN = (*range(-4, 10), 0, 0, 1, 0.1, 0.3, 0.7, -0.9, 2.3, 5.9)


class Witness(NamedTuple):
    inputs: list[float]
    precision: str

    @property
    def is_finite(self) -> bool:
        return all(map(math.isfinite, self.inputs))


class WitnessGoal:
    """The numbers must pass each comparison, get each median from the real LWMED, and make the two terms differ."""

    def __init__(
        self,
        terms: TermTable,
        size: Size,
        inputs: list[int],
        calls: list[int],
        found: Mismatch,
        made: Sequence[Comparison],
    ) -> None:
        self._rows, self._inputs, self._made, width = size.rows, inputs, made, 3 * size.rows + 1
        self._calls = [(calls[k * width :][: 2 * size.rows], median) for k, median in enumerate(found.medians)]
        self._is_mended = size.routine == MENDED_LWMED
        self._differing = [int(found.ours), int(found.theirs)] if found.are_terms else []
        wanted = [
            *self._differing,
            *(side for one in made for side in one[1:3]),
            *(t for call, _ in self._calls for t in call),
        ]
        nodes: dict[int, Node] = {}
        while wanted:
            if (number := wanted.pop()) not in nodes:
                node = nodes[number] = terms.node(number)
                wanted += [] if node.operation in (CONSTANT, INPUT) else node[1:]
        self._constants = {
            number: terms.value_of(number) for number, node in nodes.items() if node.operation == CONSTANT
        }
        # A term's operands were made before it, and so have lower numbers.
        self._steps = sorted(
            (number, node) for number, node in nodes.items() if node.operation not in (CONSTANT, INPUT)
        )

    def search(self) -> Witness | None:
        """Plain numbers are tried first, then huge ones, and last NaN and infinity."""
        special = [value for value in self._constants.values() if value and math.isfinite(value)]
        plain = [*_PLAIN, *(near for value in special for near in (value, value, -value, 2 * value, value / 2))]
        huge = [*plain, *[3e38, -3e38, 2e38, 1e-30] * 3]
        pools = [
            (plain, "single"),
            (plain, "double"),
            (huge, "single"),
            ([*plain, *[math.nan, math.inf] * 3], "single"),
        ]
        if self._is_mended:
            pools = [([value for value in plain if not value or 1 / _UNSCALED < abs(value) < _UNSCALED], "double")]
        for pool, precision in pools:
            with np.errstate(all="ignore"):
                found = self._climb([DTYPES[precision](value) for value in pool], precision)
            if found is not None:
                return Witness([float(str(value)) for value in found], precision)
        return None

    def _climb(self, pool: list[Any], precision: str) -> list[Any] | None:
        draw, constants = (
            random.Random(0),
            {number: DTYPES[precision](value) for number, value in self._constants.items()},
        )
        best, fewest = draw.choices(pool, k=len(self._inputs)), math.inf
        for trial in range(_TRIALS):
            candidate = best.copy()
            for place in draw.sample(range(len(best)), draw.randint(1, min(3, len(best)))):
                candidate[place] = draw.choice(pool if draw.random() < 0.8 else best)
            misses = sum(self._misses(constants | dict(zip(self._inputs, candidate, strict=True))))
            if not misses:
                return candidate
            if misses <= fewest or trial % 300 == 0:
                best, fewest = candidate, misses
        return None

    def _misses(self, values: dict[int, Any]) -> Iterator[bool]:
        for number, (operation, left, right) in self._steps:
            values[number] = _ARITHMETIC[operation](values[left], values[right])
        yield from (bool(_TESTS[one.truths](values[one.left], values[one.right])) != one.outcome for one in self._made)
        n, order = self._rows, support.filled(self._rows, support.no_row)
        for call, median in self._calls:
            given = [values[number] for number in call]
            yield TWIN.lwmed(n, support.vector(given[:n]), support.vector(given[n:]), order) != median
        if self._differing:
            one, other = (values[number] for number in self._differing)
            yield one.tobytes() == other.tobytes() or bool(np.isnan(one) and np.isnan(other))
