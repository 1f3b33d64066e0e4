"""Seeded quantile and minimax problems of each kind. As in `_dice`, a kind's recipe never changes.

A kind sets one feature of a problem: its table, its design, its weights or its tau. The rest is drawn to be plain, so
that a failure points to that feature.
"""

from collections.abc import Callable
from decimal import Decimal

from ._case import Case, make_case
from ._dice import Dice, Table, drawn_table

# The median is rare here, since at 0.5 a solver that mishandles tau is still right.
_TAUS = ("0.05", "0.1", "0.2", "0.25", "0.3", "0.4", "0.5", "0.6", "0.7", "0.75", "0.8", "0.9", "0.95")
# Single precision can still tell the last from 1.
_EXTREME_TAUS = ("1e-9", "1e-6", "0.0001", "0.001", "0.005", "0.995", "0.999", "0.9999", "0.999999")
_FRACTION_WITH_WEIGHTS = 0.3


def general_kinds(routine: str) -> tuple[str, ...]:
    """Those beyond the kinds of the published routines."""
    return (*_TABLES, *_WEIGHTS, "no-intercept", *(("whole-rank", "extreme-tau") if routine == "quantile" else ()))


def general_case(routine: str, kind: str, id: str, rows: int | None = None) -> Case:
    dice = Dice(id)
    predictors, tau = dice.between(1, 4), dice.one_of(_EXTREME_TAUS if kind == "extreme-tau" else _TAUS)
    if rows is not None:
        predictors = min(predictors, rows - 1)
    elif kind == "smallest":
        rows = predictors + dice.between(1, 3)
    elif kind == "whole-rank":  # every tau above is a multiple of 1/20
        rows = dice.one_of([count for count in (8, 10, 12, 20, 30, 40) if count * Decimal(tau) % 1 == 0])
    else:
        rows = predictors + dice.between(5, 14 if dice.uniform() < 0.6 else 36)

    if kind in _TABLES:
        table = _TABLES[kind](dice, rows, predictors)
    else:
        is_plain = kind in (*_WEIGHTS, "no-intercept", "extreme-tau")
        table = drawn_table(
            dice, "integer" if kind == "whole-rank" else "rounded" if is_plain else kind, rows, predictors
        )
        if kind == "whole-rank":  # with no predictor, or one of two values, a whole n tau leaves many optima
            table = [[str(int(row[0]) % 2), row[-1]] if predictors > 2 else row[-1:] for row in table]
        table = table if kind == "no-intercept" else [["1", *row] for row in table]

    weights = None
    if kind in _WEIGHTS:
        weights = _WEIGHTS[kind](dice, rows)
    elif kind != "whole-rank" and dice.uniform() < _FRACTION_WITH_WEIGHTS:
        weights = _plain_weights(dice, rows)
    return make_case(id, routine, [row[:-1] for row in table], [row[-1] for row in table], weights, tau)


def _noisy(dice: Dice, design: Table, decimals: int = 2) -> Table:
    """Each row followed by a response to which every column adds a few units."""
    sizes = [max(abs(Decimal(cell)) for cell in column) or 1 for column in zip(*design, strict=True)]
    coef = [dice.between(-6, 6) / Decimal(size) for size in sizes]
    fitted = [sum(b * Decimal(cell) for b, cell in zip(coef, row, strict=True)) for row in design]
    return [[*row, f"{float(fit) + dice.bell():.{decimals}f}"] for row, fit in zip(design, fitted, strict=True)]


def _indicators(dice: Dice, rows: int, levels: int) -> Table:
    """One column for each level. The first rows take the levels in turn, so that none is empty."""
    codes = [row if row < levels else dice.between(0, levels - 1) for row in range(rows)]
    return [[str(int(code == level)) for level in range(levels)] for code in codes]


def _dummies(dice: Dice, rows: int, predictors: int) -> Table:
    design = _indicators(dice, rows, predictors + 1)
    if dice.uniform() < 0.6:
        design = [["1", *row[1:]] for row in design]
    if dice.uniform() < 0.5 and rows > predictors + 2:
        design = [[*row, str(dice.between(18, 65))] for row in design]
    return _noisy(dice, design, dice.between(0, 1))


def _polynomial(dice: Dice, rows: int, predictors: int) -> Table:
    first, step = dice.one_of([("-1", "0.1"), ("0", "0.05"), ("1", "1"), ("0", "500"), ("1990", "1")])
    degree = min(predictors + 1, rows - 1, 3 if Decimal(first) + Decimal(step) > 100 else 5)
    points = [Decimal(first) + row * Decimal(step) for row in range(rows)]
    return _noisy(dice, [["1", *(format(x**power, "f") for power in range(1, degree + 1))] for x in points])


def _perfect(dice: Dice, rows: int, predictors: int) -> Table:
    unit = dice.one_of([Decimal(1), Decimal("0.1")])
    coef = [dice.between(-9, 9) * unit for _ in range(predictors + 1)]
    design = [[Decimal(1), *(dice.between(-20, 20) * unit for _ in range(predictors))] for _ in range(rows)]
    return [[*map(str, row), str(0 + sum(b * x for b, x in zip(coef, row, strict=True)))] for row in design]


def _dependent(dice: Dice, rows: int, predictors: int) -> Table:
    """An intercept beside every level's indicator, a column that is the sum of two, or a column of zeros."""
    way = dice.between(0, 3)
    if way < 2:
        design = [["1", str(dice.between(1, 30)), *row] for row in _indicators(dice, rows, predictors + 1)]
    else:
        pairs = [(dice.between(0, 20), dice.between(0, 20)) for _ in range(rows)]
        design = [["1", str(a), str(b), str(a + b if way == 2 else 0)] for a, b in pairs]
    return _noisy(dice, design, 0)


def _outliers(dice: Dice, rows: int, predictors: int) -> Table:
    table = [["1", *row] for row in drawn_table(dice, "rounded", rows, predictors)]
    size = dice.one_of([1, 2, 3, 9])
    for _ in range(1 + rows // 10):
        dice.one_of(table)[-1] = f"{dice.one_of([-1, 1]) * dice.between(2, 9)}e{size}"
    return table


def _location(dice: Dice, rows: int, predictors: int) -> Table:
    return [["1", f"{10 * dice.bell():.{predictors % 2}f}"] for _ in range(rows)]


def _plain_weights(dice: Dice, rows: int) -> list[str]:
    unit = dice.one_of([Decimal(1), Decimal("0.1"), Decimal("0.25")])
    return [str(dice.one_of([1, 1, 2, 3, 5, 8, 13, 20]) * unit) for _ in range(rows)]


def _zero_weights(dice: Dice, rows: int) -> list[str]:
    return [
        "0" if row == 0 or dice.uniform() < 0.25 else weight for row, weight in enumerate(_plain_weights(dice, rows))
    ]


def _unequal_weights(dice: Dice, rows: int) -> list[str]:
    reach = dice.one_of([2, 4, 6])
    return [f"{dice.between(1, 9)}e{dice.between(-reach, reach)}" for _ in range(rows)]


_TABLES: dict[str, Callable[[Dice, int, int], Table]] = {
    "dummies": _dummies,
    "polynomial": _polynomial,
    "perfect": _perfect,
    "dependent": _dependent,
    "outliers": _outliers,
    "location": _location,
}
_WEIGHTS: dict[str, Callable[[Dice, int], list[str]]] = {
    "weighted": _plain_weights,
    "zero-weights": _zero_weights,
    "unequal-weights": _unequal_weights,
}
