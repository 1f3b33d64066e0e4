"""The best coefficients within a box. It decides whether some optimum rounds to the digits that a program printed.

With b = centre + half_widths * u, the box is -1 <= u <= 1. Its walls are rows of an exact penalty: crossing one costs
more than the loss can gain. Only the rows that matter somewhere in the box go to the simplex method.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from .._base.inputs import Cells
from ._loss import Loss
from ._problem import band_program
from ._program import RationalProgram
from ._rational import Vector, fraction, rationals, unit_vectors
from ._simplex import minimise
from ._table import IntegerTable


class Box(NamedTuple):
    """The coefficients from centre - half_widths to centre + half_widths, both ends included."""

    centre: Sequence[Fraction]
    half_widths: Sequence[Fraction]

    def holds(self, coef: Sequence[Fraction]) -> bool:
        return all(abs(b - middle) <= width for b, middle, width in zip(coef, *self, strict=True))


class BoxMinimum(NamedTuple):
    coef: list[Fraction]
    dual: list[Fraction]
    """The certificate of `proves_least_within`, for rows that hold their weights."""


def best_within(table: IntegerTable, box: Box) -> BoxMinimum:
    """A point of the box at which the table's objective is least."""
    factors, residuals = table.factors(box.half_widths), table.residuals(box.centre)
    # Over one denominator, the residuals at u are targets - rates u.
    rates = table.design * (factors.numerators * residuals.denominator)
    targets = residuals.numerators * factors.denominator
    sizes, reach = np.abs(targets), np.abs(rates).sum(axis=1)
    unit = reach.max() or 1  # dividing by it keeps the numbers within the range of the warm start's doubles
    dual = np.full(len(targets), Fraction(0))
    if table.loss.is_minimax:  # a residual that is everywhere smaller than some other is left out
        matters = sizes + reach >= (sizes - reach).max()
        program = band_program(*_in_units(rates[matters], targets[matters], unit))
    else:  # a residual that keeps its sign throughout the box is linear in u
        matters = sizes < reach
        dual[targets < 0], dual[targets > 0] = table.loss.slopes
        program = _quantile_program(table.loss, rates, targets, matters, unit)
    # No row's slope exceeds 2, and no rate exceeds the unit.
    vertex = minimise(_walled(program, len(box.centre), price=2 * len(targets) + 1))
    multipliers = np.array([fraction(d) for d in vertex.dual[2 * len(box.centre) :]], dtype=object)
    dual[matters] = np.subtract(*np.split(multipliers, 2)) if table.loss.is_minimax else multipliers
    return BoxMinimum([b + width * fraction(u) for b, width, u in zip(*box, vertex.coef, strict=False)], dual.tolist())


def _quantile_program(loss: Loss, rates: Cells, targets: Cells, matters: Cells, unit: int) -> RationalProgram:
    low, high = rationals(loss.slopes)
    above, below = (rates[~matters & side].sum(axis=0) for side in (targets > 0, targets < 0))
    linear_term = [(high * up + low * down) / unit for up, down in zip(above, below, strict=True)]
    rows, y = _in_units(rates[matters], targets[matters], unit)
    return RationalProgram(rows, y, [low] * len(y), [high] * len(y), linear_term)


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
