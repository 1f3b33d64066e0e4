"""A large input as a short recipe, in whole numbers only, so that any language draws the same rows.

golden/schema.json states the recipe for those who write their own reader.
"""

import functools
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError
from .._base.inputs import whole_number

# Park and Miller's generator, C++'s minstd_rand. Its products fit in a double as well as in 64 bits.
MULTIPLIER, MODULUS = 48_271, 2**31 - 1
# A few bytes of recipe must not be able to ask for all the memory there is.
MOST_CELLS, MOST_DECIMALS = 2_000_000, 30

Rows = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Recipe:
    """In units of the last decimal, x is drawn from -reach to reach, and y is coef . (1, x) plus a draw of noise."""

    seed: int
    rows: int
    decimals: int
    reach: int
    coef: tuple[int, ...]
    noise: int
    last_rows: Rows = ()
    """Rows that follow the drawn ones, each as its predictors and then y."""


def read_recipe(entry: dict[str, Any]) -> Recipe:
    least = {"seed": 1, "rows": 1, "decimals": 0, "reach": 0, "noise": 0}
    numbers = {name: whole_number(entry[name], name, bound) for name, bound in least.items()}
    coef = tuple(whole_number(value, "a recipe's coefficient", -MODULUS) for value in entry["coef"])
    recipe = Recipe(**numbers, coef=coef, last_rows=tuple(tuple(map(str, row)) for row in entry["last_rows"]))
    if recipe.rows * len(coef) > MOST_CELLS or recipe.decimals > MOST_DECIMALS:
        raise InputError(f"its recipe is past the limit of {MOST_CELLS:,} cells or {MOST_DECIMALS} decimals")
    if max(recipe.seed, recipe.reach, recipe.noise, *coef) >= MODULUS:
        raise InputError(f"a number in its recipe is not below {MODULUS}")
    if len(coef) < 2 or any(len(row) != len(coef) for row in recipe.last_rows):
        raise InputError("its recipe needs two coefficients or more, and as many numbers in each of its last rows")
    return recipe


@functools.lru_cache(maxsize=32)
def spelt_out(recipe: Recipe) -> tuple[Rows, tuple[str, ...]]:
    """X and y as decimals."""
    width = len(recipe.coef)
    states, state = [], recipe.seed
    for _ in range(recipe.rows * width):
        state = state * MULTIPLIER % MODULUS
        states.append(state)
    columns = [_drawn(states[j::width], recipe.reach) for j in range(width - 1)]
    y = [recipe.coef[0] + noise for noise in _drawn(states[width - 1 :: width], recipe.noise)]
    for slope, column in zip(recipe.coef[1:], columns, strict=True):
        y = [total + slope * x for total, x in zip(y, column, strict=True)]
    X = zip(*(_decimals(column, recipe.decimals) for column in columns), strict=True)
    return (
        (*X, *(row[:-1] for row in recipe.last_rows)),
        (*_decimals(y, recipe.decimals), *(row[-1] for row in recipe.last_rows)),
    )


def _drawn(states: list[int], reach: int) -> list[int]:
    return [state % (2 * reach + 1) - reach for state in states]


def _decimals(numbers: list[int], places: int) -> list[str]:
    if not places:
        return list(map(str, numbers))
    digits = (f"{abs(number):0{places + 1}}" for number in numbers)
    return [f"{'-' * (n < 0)}{text[:-places]}.{text[-places:]}" for n, text in zip(numbers, digits, strict=True)]
