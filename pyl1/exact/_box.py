"""The best coefficients within a box. It decides whether some optimum rounds to the digits that a program printed.

With b = centre + half_widths * u, the box is -1 <= u <= 1. Its walls are rows of an exact penalty: crossing one costs
more than the loss can gain. Only the rows that matter somewhere in the box go to the simplex method.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from .._base.inputs import Cells
from ._loss import Loss
from ._problem import band_program
from ._program import RationalProgram
from ._rational import Vector, fraction, rationals, unit_vectors
from ._simplex import minimise
from ._table import IntegerTable


def best_within(table: IntegerTable, centre: Sequence[Fraction], half_widths: Sequence[Fraction]) -> list[Fraction]:
    """A point of the closed box at which the table's objective is least."""
    factors, residuals = table.factors(half_widths), table.residuals(centre)
    # Over one denominator, the residuals at u are targets - rates u.
    rates = table.design * (factors.numerators * residuals.denominator)
    targets = residuals.numerators * factors.denominator
    reach = np.abs(rates).sum(axis=1)
    unit = reach.max()  # dividing by it keeps the numbers within the range of the warm start's doubles
    if not unit:
        return list(centre)
    if table.loss.is_minimax:
        program = _minimax_program(rates, targets, reach, unit)
    else:
        program = _quantile_program(table.loss, rates, targets, reach, unit)
    # No row's slope exceeds 2, and no rate exceeds the unit.
    position = minimise(_walled(program, len(centre), price=2 * len(targets) + 1)).coef
    return [b + width * fraction(u) for b, width, u in zip(centre, half_widths, position, strict=False)]


def _quantile_program(loss: Loss, rates: Cells, targets: Cells, reach: Cells, unit: int) -> RationalProgram:
    """A residual that keeps its sign throughout the box is linear in u."""
    low, high = rationals(loss.slopes)
    may_cross = np.abs(targets) < reach
    above, below = (rates[~may_cross & side].sum(axis=0) for side in (targets > 0, targets < 0))
    linear_term = [(high * up + low * down) / unit for up, down in zip(above, below, strict=True)]
    rows, y = _in_units(rates[may_cross], targets[may_cross], unit)
    return RationalProgram(rows, y, [low] * len(y), [high] * len(y), linear_term)


def _minimax_program(rates: Cells, targets: Cells, reach: Cells, unit: int) -> RationalProgram:
    """A residual that is everywhere smaller than some other is left out."""
    sizes = np.abs(targets)
    may_lead = sizes + reach >= (sizes - reach).max()
    return band_program(*_in_units(rates[may_lead], targets[may_lead], unit))


def _in_units(rates: Cells, targets: Cells, unit: int) -> tuple[list[Vector], Vector]:
    return [[fmpq(rate, unit) for rate in row] for row in rates.tolist()], [fmpq(value, unit) for value in targets]


def _walled(program: RationalProgram, count: int, price: int) -> RationalProgram:
    """With that price on each unit by which one of the first `count` unknowns is below -1 or above 1."""
    axes = unit_vectors(len(program.linear_term))[:count]
    ones, zeros = [fmpq(1)] * count, [fmpq(0)] * count
    return RationalProgram(
        rows=axes + axes + program.rows,
        y=[-one for one in ones] + ones + program.y,
        low=zeros + [fmpq(-price)] * count + program.low,
        high=[fmpq(price)] * count + zeros + program.high,
        linear_term=program.linear_term,
    )
