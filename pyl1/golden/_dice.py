"""Seeded tables of each kind. The golden ids depend on these draws, so a kind's recipe never changes.

Only `Random.random` and correctly rounded arithmetic are used: they give the same digits on every platform.
"""

import math
import random
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeVar

Table = list[list[str]]
Item = TypeVar("Item")


class Dice:
    def __init__(self, seed: str) -> None:
        self.uniform = random.Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + int(self.uniform() * (most - least + 1))

    def bell(self) -> float:
        return math.fsum(self.uniform() for _ in range(12)) - 6

    def one_of(self, items: Sequence[Item]) -> Item:
        return items[self.between(0, len(items) - 1)]


def drawn_table(dice: Dice, kind: str, rows: int, columns: int) -> Table:
    """Rows of predictors, each followed by its response."""
    if kind == "integer" or (kind == "smallest" and dice.uniform() < 0.5):
        least = -4 * dice.between(0, 1)
        return [[str(dice.between(least, least + 9)) for _ in range(columns + 1)] for _ in range(rows)]
    if kind == "binary":
        return [[*(str(dice.between(0, 1)) for _ in range(columns)), str(dice.between(-2, 7))] for _ in range(rows)]
    if kind == "degenerate":
        return _mostly_on_a_plane(dice, rows, columns)
    coef = [2 * dice.bell() for _ in range(columns + 1)]
    spelling = f".{dice.between(1, 3)}f" if kind == "rounded" else ".8g"
    table = []
    for _ in range(rows):
        x = [dice.bell() for _ in range(columns)]
        y = math.fsum(b * value for b, value in zip(coef, [1, *x], strict=True)) + dice.bell()
        table.append([format(value, spelling) for value in (*x, y)])
    if kind == "scaled":
        units = [(dice.between(-8, 8), 1000 * (dice.uniform() < 0.3)) for _ in range(columns + 1)]
        return [
            [str((Decimal(cell) + offset).scaleb(power)) for cell, (power, offset) in zip(row, units, strict=True)]
            for row in table
        ]
    return table


def _mostly_on_a_plane(dice: Dice, rows: int, columns: int) -> Table:
    coef = [dice.between(-3, 3) for _ in range(columns + 1)]
    reach = 4 if dice.uniform() < 0.4 else 60
    table: Table = []
    for _ in range(rows):
        x = [dice.between(-reach, reach) for _ in range(columns)]
        y = sum(b * value for b, value in zip(coef, [1, *x], strict=True))
        y += dice.between(-9, 9) * (dice.uniform() < 0.4)
        repeat = table and dice.uniform() < 0.1
        table.append(table[dice.between(0, len(table) - 1)] if repeat else list(map(str, (*x, y))))
    return table
