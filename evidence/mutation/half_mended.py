"""Solvers that mend some of the published code's faults and keep others, as a porter's first attempts do.

Each descent has a true weighted median, copes with tied x, and works in rationals. So it is wrong only where its rule
for stopping is, which is the hardest fault for a vector to show.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from pyl1.check._protocol import Answer, PortError, rounded
from pyl1.check._standard import Standard
from pyl1.golden import Case
from pyl1.golden._case import PRECISIONS

from .edges import Edges, Rows, Vertex

Start = Callable[[Edges], Sequence[int]]
Tie = Callable[[tuple[Vertex, Vertex]], tuple[Vertex, int]]
Moves = Callable[[Edges, Rows, Vertex], Iterator[Rows]]
"""From a basis, oldest row first, and its vertex: the pivots of each edge that is tried."""

# Every so many of the right descents are run. The stride shares no factor with the number of tie rules.
CONTROL_STRIDE = 31
edges_of = functools.lru_cache(maxsize=1000)(Edges)


def _from_row(place: Callable[[int], int]) -> Start:
    return lambda edges: [(place(edges.n) + j) % edges.n for j in range(edges.m - 1)]


def _spread(shift: int) -> Start:
    return lambda edges: [(j * edges.n // edges.m - 1 + shift) % edges.n for j in range(1, edges.m)]


def _by_key(key: Callable[[Edges, int], fmpq], place: Callable[[int], int]) -> Start:
    return lambda edges: sorted(range(edges.n), key=lambda row: key(edges, row))[place(edges.n) :]


def _near_least_squares(edges: Edges) -> Sequence[int]:
    design, y = np.array(edges.design, dtype=float), np.array(edges.y, dtype=float)
    distances = np.abs(y - design @ np.linalg.lstsq(design, y)[0])
    return np.argsort(distances.round(9), kind="stable").tolist()  # rounded, so that ties fall alike on any machine


def _starts() -> Iterator[tuple[str, Start]]:
    for shift in (0, 1, -1):
        yield f"rows J*N/M{shift:+}".removesuffix("+0"), _spread(shift)
    for row in range(6):
        yield f"row {row + 1}", _from_row(functools.partial(lambda row, n: row, row))
        yield f"row N-{row}".removesuffix("-0"), _from_row(functools.partial(lambda row, n: n - 1 - row, row))
    for tenths in range(1, 10):
        yield f"row {tenths}N/10", _from_row(functools.partial(lambda tenths, n: tenths * n // 10, tenths))
    for name, key in (("x", lambda edges, row: edges.design[row][1]), ("y", lambda edges, row: edges.y[row])):
        for rank, place in (("least", lambda n: 0), ("median", lambda n: n // 2), ("greatest", lambda n: n - 1)):
            yield f"the {rank} {name}", _by_key(key, place)
    yield "the rows nearest to least squares", _near_least_squares


TIES: dict[str, Tie] = {
    "lower median, first row": lambda ends: (ends[0], ends[0].entering[0]),
    "lower median, last row": lambda ends: (ends[0], ends[0].entering[-1]),
    "lower median, heaviest row": lambda ends: (ends[0], ends[0].heaviest),
    "upper median, first row": lambda ends: (ends[1], ends[1].entering[0]),
    "upper median, last row": lambda ends: (ends[1], ends[1].entering[-1]),
    "upper median, heaviest row": lambda ends: (ends[1], ends[1].heaviest),
}


def _edges_of_the_basis(edges: Edges, basis: Rows, vertex: Vertex) -> Iterator[Rows]:
    """All but the edge just travelled, which is at its best already."""
    return (basis[:place] + basis[place + 1 :] for place in range(len(basis) - 1))


def _with_more_rows(choose: Callable[[Rows], Rows]) -> Moves:
    def moves(edges: Edges, basis: Rows, vertex: Vertex) -> Iterator[Rows]:
        others = choose(tuple(row for row in vertex.on_the_fit if row not in basis))
        subsets = itertools.combinations(basis + others, len(basis) - 1)
        return (rows for rows in subsets if edges.rank(tuple(sorted(rows))) == len(rows))

    return moves


class Rule(NamedTuple):
    moves: Moves
    goes_sideways: bool = False
    """Whether it takes an edge that gains nothing, if that leads to a basis not seen before."""
    least_gain: fmpq = fmpq(0)


FULLY_MENDED = Rule(_with_more_rows(lambda rows: rows))
RULES = {
    "tries the edges of its basis alone": Rule(_edges_of_the_basis),
    "also goes sideways until a basis repeats": Rule(_edges_of_the_basis, goes_sideways=True),
    "also tries the first other row on the fit": Rule(_with_more_rows(lambda rows: rows[:1])),
    "also tries the last other row on the fit": Rule(_with_more_rows(lambda rows: rows[-1:])),
    "tries every edge, but ignores gains under 1e-9": FULLY_MENDED._replace(least_gain=fmpq(1, 10**9)),
}


def descend(edges: Edges, first_rows: Rows, tie: Tie, rule: Rule) -> Vertex:
    vertex, row = tie(edges.medians(tuple(sorted(first_rows))))
    basis = (*first_rows, row)
    seen = {frozenset(basis)}
    while True:
        for pivots in rule.moves(edges, basis, vertex):
            found, row = tie(edges.medians(tuple(sorted(pivots))))
            is_new = frozenset((*pivots, row)) not in seen
            if vertex.objective - found.objective > rule.least_gain or (rule.goes_sideways and is_new):
                vertex, basis = found, (*pivots, row)
                seen.add(frozenset(basis))
                break
        else:
            return vertex


@functools.lru_cache(maxsize=1000)
def _first_rows(edges: Edges, start: Start) -> Rows | None:
    """None if the columns are dependent, where a refusal is right."""
    if edges.rank(tuple(range(edges.n))) < edges.m:
        return None
    return edges.independent([*start(edges), *range(edges.n)], edges.m - 1)


class Solver(NamedTuple):
    name: str
    routine: str
    solve: Callable[[Case], Answer]


def _descent(start: Start, tie: Tie, rule: Rule, case: Case) -> Answer:
    edges = edges_of(case)
    if (first_rows := _first_rows(edges, start)) is None:
        return Answer(is_refusal=True)
    return Answer(tuple(map(float, descend(edges, first_rows, tie, rule).coef)))


def descents(rules: dict[str, Rule]) -> Iterator[Solver]:
    choices = itertools.product(("bl1s", "bl1"), rules.items(), _starts(), TIES.items())
    for routine, (rule_name, rule), (start_name, start), (tie_name, tie) in choices:
        name = f"{routine}: {rule_name}; from {start_name}; {tie_name}"
        yield Solver(name, routine, functools.partial(_descent, start, tie, rule))


Numbers = list[Fraction]


def true_median(
    values: Numbers, weights: Numbers, half: Callable[[Fraction], Fraction] = lambda whole: whole / 2
) -> int:
    order = sorted(range(len(values)), key=values.__getitem__)
    so_far = zip(order, itertools.accumulate(weights[row] for row in order), strict=True)
    return next((row for row, total in so_far if total >= half(sum(weights, Fraction(0)))), order[-1])


def _median(flaw: str, case: Case) -> Answer:
    values, signed = [Fraction(value) for value in case.y], [Fraction(weight) for (weight,) in case.X]
    weights = [abs(weight) for weight in signed]
    if not any(weights):
        return Answer(is_refusal=True)
    right, published = true_median(values, weights), case.run("double").basis
    if not published:
        raise PortError("crash", "it indexes out of bounds")
    balance = sum(weight * ((value > 0) - (value < 0)) for value, weight in zip(values, weights, strict=True))
    rows = {
        "mends fault 4 alone": right if values[right] == 0 else published[0],
        "mends fault 5 alone": right if balance <= 0 else published[0],
        "keeps the weights' signs": true_median(values, signed),
        "halves the total in whole numbers": true_median(values, weights, lambda whole: Fraction(whole // 2)),
        "takes sums within 1e-9 for equal": true_median(values, weights, lambda whole: whole / 2 - Fraction(1, 10**9)),
        "ignores the weights": true_median(values, [Fraction(bool(weight)) for weight in weights]),
        "": right,
    }
    return Answer(basis=(rows[flaw],))


MEDIAN_FLAWS = (
    "mends fault 4 alone",
    "mends fault 5 alone",
    "keeps the weights' signs",
    "halves the total in whole numbers",
    "takes sums within 1e-9 for equal",
    "ignores the weights",
)


def half_mended() -> list[Solver]:
    medians = [Solver(f"lwmed: {flaw}", "lwmed", functools.partial(_median, flaw)) for flaw in MEDIAN_FLAWS]
    return [*medians, *descents(RULES)]


def fully_mended() -> list[Solver]:
    """The control: these must pass every vector."""
    median = Solver("lwmed: a true median", "lwmed", functools.partial(_median, ""))
    return [median, *itertools.islice(descents({"tries every edge": FULLY_MENDED}), 0, None, CONTROL_STRIDE)]


def fails(solver: Solver, case: Case) -> bool:
    """Whether `pyl1 check --level optimal` fails the solver on this case in both precisions."""
    try:
        return all(_verdicts(case, solver.solve(case)))
    except PortError:
        return True


def passes(solver: Solver, case: Case) -> bool:
    return not any(_verdicts(case, solver.solve(case)))


@functools.lru_cache(maxsize=10_000)
def _verdicts(case: Case, answer: Answer) -> list[bool]:
    def is_failed(precision: str) -> bool:
        coef = answer.coef and tuple(rounded(value, precision) for value in answer.coef)
        said = Answer(coef, answer.basis, is_refusal=answer.is_refusal)
        return Standard(case.routine, "optimal", precision).try_port(lambda _: said, case).failed

    return list(map(is_failed, PRECISIONS))
