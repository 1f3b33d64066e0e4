"""Small random problems of the kinds on which a slip shows: ties, and sums that rounding leaves just out of balance."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pyl1.classic._numbers import DTYPES

Tables = NDArray[np.float64]
"""By problem, column and row. The last column is y; for LWMED the two are the weights and the values."""
Shape = tuple[int, int, int]
Family = Callable[[Generator, Shape, str], Tables]


def whole_numbers(draw: Generator, shape: Shape, precision: str) -> Tables:
    reach = draw.choice([1, 2, 4, 9, 30], (*shape[:2], 1))
    return draw.integers(-reach, reach + 1, shape).astype(float)


def tenths(draw: Generator, shape: Shape, precision: str) -> Tables:
    return whole_numbers(draw, shape, precision) / 10


def three_decimals(draw: Generator, shape: Shape, precision: str) -> Tables:
    return np.round(draw.normal(size=shape), 3)


def near_ties(draw: Generator, shape: Shape, precision: str) -> Tables:
    """Whole numbers, some moved by a few units in the last place."""
    steps = draw.integers(-2, 3, shape) * draw.integers(0, 2, (*shape[:2], 1))
    return whole_numbers(draw, shape, precision) * (1 + steps * float(np.finfo(DTYPES[precision]).eps))


def near_halfway(draw: Generator, shape: Shape, precision: str) -> Tables:
    """Weights whose sums fall just beside halfway between two floats, where a second rounding shows.

    They are in the last predictor, which is zero in the start rows, so that the first iteration passes them to LWMED.
    """
    count, columns, rows = shape
    unit = float(np.finfo(DTYPES[precision]).eps)
    over_half, under_half = (float(f"{factor * unit / 2:.5g}") for factor in (1.0001, 0.9999))
    weights = draw.choice([1, 1, 1, 2, 0.5, 1 + unit, 1 + 2 * unit, over_half, over_half, under_half], (count, rows))
    tables = np.zeros(shape)
    for column in range(columns - 2):  # signed powers of two, by which division is exact
        tables[:, column] = draw.choice([-1, 1], (count, rows)) * 2.0 ** draw.integers(-3, 4, (count, rows))
    tables[:, -2] = weights * draw.choice([-1, 1], (count, rows))
    tables[:, -1] = draw.integers(-9, 10, (count, rows)) * (draw.random((count, rows)) < 0.8)
    starts = [j * rows // columns - 1 for j in range(1, columns)]
    tables[:, -2:, starts] = 0
    tables[:, :-2, starts[0]] = 0
    return tables


def tenths_as_weights(draw: Generator, shape: Shape, precision: str) -> Tables:
    """As `near_halfway`, with weights that balance in decimals but not in binary."""
    tables = near_halfway(draw, shape, precision)
    tables[:, -2] = np.sign(tables[:, -2]) * draw.integers(1, 13, (shape[0], shape[2])) / 10
    return tables


# The plainest come first, so that a vector is as easy to read as it can be.
FAMILIES: tuple[Family, ...] = (whole_numbers, tenths, three_decimals, tenths_as_weights, near_ties, near_halfway)
