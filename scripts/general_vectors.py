"""The inputs of the quantile and minimax vectors. An id is permanent, so add to these and never change one."""

from collections.abc import Iterator

from pyl1 import datasets
from pyl1.golden import Case
from pyl1.golden._case import make_case
from pyl1.golden._random import kinds_of, random_case

DRAWS_OF_EACH_KIND = {"quantile": 16, "minimax": 9}
PAPER_TAUS = {"median": "0.5", "tau-10": "0.1", "tau-75": "0.75"}
# The rows, and the kinds that are drawn at that size.
SIZES = {200: ("continuous", "dummies", "weighted"), 1000: ("rounded", "integer"), 5000: ("binary",)}

# id | tags | tau | the design's columns, parted by semicolons, with 1 for a column of ones | y | weights
CHOSEN = """
one-row | smallest location | 0.3 | 1 | 7 |
two-rows | smallest location | 0.5 | 1 | 3 8 |
square | smallest perfect | 0.8 | 1; 2 5 | 3 9 |
fewer-rows-than-columns | dependent perfect | 0.4 | 1; 2 5; 7 1 | 3 9 |
zero-design | dependent no-intercept | 0.3 | 0 0 0 | 4 -1 2 |
constant-y | perfect | 0.25 | 1; 1 4 2 8 5 | 6.5 6.5 6.5 6.5 6.5 |
zero-y | perfect | 0.75 | 1; 1 4 2 8 5 | 0 0 0 0 0 |
on-a-line | perfect | 0.5 | 1; 1 2 3 4 5 6 7 | 5 8 11 14 17 20 23 |
computed-line | perfect | 0.6 | 1; 0.1 0.2 0.3 0.4 0.7 | 0.30000000000000004 0.6000000000000001 0.8999999999999999 1.2000000000000002 2.0999999999999996 |
cells-of-one | dummies degenerate no-intercept | 0.5 | 1 0 0 0 0 0 0; 0 1 1 1 0 0 0; 0 0 0 0 1 1 1 | 0 5 5 5 8 8 21 |
two-even-groups | dummies whole-rank | 0.5 | 1; 0 0 0 0 1 1 1 1 | 1 4 8 15 7 10 18 29 |
bytes | integer | 0.4 | 1; -125 -80 -20 15 60 95 127 | 120 70 30 -15 -50 -95 -128 |
last-row-wild | outliers | 0.5 | 1; 1 2 3 4 5 6 7 8 9 | 1.9 3.1 3.8 5.2 6.0 6.9 8.1 9.0 -12.0 |
far-x | outliers | 0.3 | 1; 1 2 3 4 5 6 900 | 2 3 5 4 6 8 1 |
heavy-first | location weighted | 0.5 | 1 | 10 25 45 80 | 20 2 1 3
heavy-last | location weighted | 0.5 | 1 | 10 25 45 80 | 1 3 2 20
decimal-half | location weighted whole-rank | 0.5 | 1 | 2 3 7 12 | 0.1 0.7 0.2 0.6
weightless-between | location zero-weights | 0.5 | 1 | -70 3 5 11 800 | 0 3 0 3 0
weightless-outlier | zero-weights outliers | 0.7 | 1; 1 2 3 4 5 6 | 2 1 5000 4 7 5 | 1 2 0 1 1 3
no-weight | location zero-weights dependent | 0.5 | 1 | 6 2 8 | 0 0 0
weightless-level | dummies zero-weights dependent | 0.25 | 1; 0 0 0 1 1 | 3 1 4 9 7 | 1 1 1 0 0
tiny-weights | weighted scaled | 0.25 | 1; 1 2 4 7 9 | 2 1 5 6 6 | 1e-12 3e-12 2e-12 1e-12 5e-12
huge-weights | weighted scaled | 0.75 | 1; 1 2 4 7 9 | 2 1 5 6 6 | 1e12 3e12 2e12 1e12 5e12
tiny-y | scaled | 0.25 | 1; 1 2 4 7 9 | 2e-12 1e-12 5e-12 6e-12 4e-12 |
huge-y | scaled | 0.75 | 1; 1 2 4 7 9 | 2e15 1e15 5e15 6e15 4e15 |
timestamps | scaled | 0.4 | 1; 1700000000 1700000060 1700000180 1700000240 1700000420 1700000480 | 20.1 20.4 20.2 20.9 21.5 21.2 |
through-the-origin | no-intercept | 0.5 | 1 2 3 4 5 | 11 12 14 13 16 |
repeated-rows | degenerate | 0.2 | 1; 1 1 1 2 2 2 3 3 3 3 | 1 1 1 3 3 3 2 2 2 2 |
"""  # noqa: E501


def general_cases(routine: str) -> Iterator[tuple[Case, str]]:
    """Each with the tags that say what kind it is."""
    for data in map(datasets.load, datasets.names()):
        design = [(1, *row) for row in data.exact_X]
        variants = {f"-{name}": tau for name, tau in PAPER_TAUS.items()} if routine == "quantile" else {"": None}
        for suffix, tau in variants.items():
            yield make_case(f"{routine}-{data.name}{suffix}", routine, design, data.exact_y, tau=tau), "paper"
    for line in CHOSEN.strip().splitlines():
        name, tags, tau, columns, y, weights = (part.strip() for part in line.split("|"))
        count = len(y.split())
        design = zip(*(["1"] * count if one.strip() == "1" else one.split() for one in columns.split(";")), strict=True)
        tags = tags if routine == "quantile" else tags.replace("whole-rank", "")
        yield make_case(f"{routine}-{name}", routine, design, y.split(), weights.split() or None, tau), tags
    for kind in kinds_of(routine):
        for number in range(1, DRAWS_OF_EACH_KIND[routine] + 1):
            yield random_case(routine, kind, f"{routine}-{kind}-{number:02}"), kind
    for rows, kinds in SIZES.items():
        for kind in kinds:
            yield random_case(routine, kind, f"{routine}-{kind}-{rows}-rows", rows), kind
