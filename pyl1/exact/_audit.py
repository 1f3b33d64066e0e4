"""Whether some optimum rounds to the coefficients that another program printed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from .._base import inputs
from .._base.errors import InputError
from .._base.numerals import short_repr
from .._data import read_encoded_face_values
from ._box import Box, best_within
from ._checker import proves_l1, proves_least_within, proves_minimax
from ._loss import L1, MINIMAX, Loss
from ._nearest import nearest_optimum
from ._printed import box_of, printed_words
from ._problem import Data, data_of, read_tau
from ._rational import column, fraction, independent_columns, matrix, rationals
from ._result import require_proof
from ._table import IntegerTable, scaled


@dataclass(frozen=True, repr=False)
class Audit:
    """What `audit` found. It is true if `is_right` is.

    Attributes
    ----------
    is_right : bool
        Whether some optimum rounds to the printed numbers.
    least_excess : Fraction
        By how much the best coefficients that round to them exceed the minimum; 0 if they are right.
    minimum : Fraction
        The least objective of any coefficients.
    optimum : tuple of Fraction
        If they are right, an optimum that rounds to them. Otherwise the nearest one, with each coefficient's distance
        measured in units of its last printed digit.
    near_misses : tuple of str
        If they are wrong, the other problems for which they are right, such as "least squares".
    printed, half_widths : tuple of Fraction
        Each number stands for those from ``printed - half_width`` to ``printed + half_width``.
    best : tuple of Fraction
        The coefficients within those limits that have the least objective.
    dual, dual_within : tuple of Fraction
        The certificates of `minimum`, and of the objective at `best`. Each has one multiplier a row.

    Examples
    --------
    >>> from pyl1 import exact
    >>> found = exact.audit([8, 6, 0], [1, 2, 2], "2.00, -0.10")
    >>> found.is_right, found.least_excess, found.optimum
    (False, Fraction(1, 25), (Fraction(2, 1), Fraction(-1, 8)))
    """

    is_right: bool
    least_excess: Fraction
    minimum: Fraction
    optimum: tuple[Fraction, ...]
    near_misses: tuple[str, ...]
    printed: tuple[Fraction, ...] = field(repr=False)
    half_widths: tuple[Fraction, ...] = field(repr=False)
    best: tuple[Fraction, ...] = field(repr=False)
    dual: tuple[Fraction, ...] = field(repr=False)
    dual_within: tuple[Fraction, ...] = field(repr=False)

    def __bool__(self) -> bool:
        return self.is_right

    def __repr__(self) -> str:
        return short_repr(self)


def audit(
    X: Any, y: Any, coef: Any, *, intercept: bool = True, weights: Any = None, tau: Any = "1/2", norm: float = 1
) -> Audit:
    """Decide, exactly, whether some optimum rounds to the coefficients that a program printed.

    Each number is read with the digits that it was printed to, so "2.00" stands for 1.995 to 2.005. Both ends count.
    For a formula, see `pyl1.Fit.audit`.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    coef : str, or sequence of str or Decimal
        The printed numbers, intercept first. A float will not do, since it has lost its digits.
    intercept : bool, default True
        Whether the model has an intercept.
    weights : array, list or series, optional
        One for each row, and none negative.
    tau : number or str, default "1/2"
        The quantile, strictly between 0 and 1, with norm 1.
    norm : 1 or math.inf, default 1
        The sum of absolute residuals, or the largest.

    Returns
    -------
    Audit
        The finding, which has been proved again in Python's own fractions.

    Examples
    --------
    >>> from pyl1 import exact
    >>> x, y = [8, 6, 0], [1, 2, 2]
    >>> [bool(exact.audit(x, y, coef)) for coef in ("2.00 -0.12", "2.00 -0.13", "2.00 -0.10", "2.0 -0.1")]
    [True, True, False, True]
    >>> exact.audit(x, y, "-0.125 2.000").near_misses
    ('the intercept last',)
    """
    intercept, power, quantile = (
        inputs.true_or_false(intercept, "intercept"),
        inputs.real_number(norm, "norm"),
        read_tau(tau),
    )
    if power not in (1, math.inf):
        raise InputError(f"norm must be 1 or infinity, not {norm!r}: no other has an optimum in fractions")
    if power != 1 and 2 * quantile != 1:
        raise InputError("tau goes with norm=1 only")
    given, encoding = read_encoded_face_values(X, y, weights, intercept)
    names = ["intercept"] * intercept + list(encoding.names)
    return audit_data(data_of(given, intercept), intercept, quantile if power == 1 else None, coef, names)


def audit_data(data: Data, intercept: bool, tau: Fraction | None, coef: Any, names: Sequence[str]) -> Audit:
    """With no tau, the loss is minimax. `names` has one for each column of the design."""
    box, loss = box_of(printed_words(coef)), Loss(tau)
    if len(box.centre) != len(names):
        raise InputError(_wrong_count(data, intercept, loss, box, names))
    table = _table(data, loss)
    best, within = table.optimum, best_within(table, box)
    least = table.objective(within.coef)
    is_right = least == best.objective
    optimum = (
        within.coef
        if is_right
        else best.coef
        if table.is_surely_unique
        else nearest_optimum(data, loss, box, best.basis)
    )
    dual, dual_within = (
        tuple(d * w for d, w in zip(one, data.weights, strict=True)) for one in (best.dual, within.dual)
    )

    problem = data.design, data.y, data.weights
    if tau is None:
        require_proof(proves_minimax(*problem, optimum, dual, best.objective))
    else:
        require_proof(proves_l1(*problem, tau, optimum, dual, best.objective))
    require_proof(proves_least_within(*problem, tau, *box, within.coef, dual_within, least))
    near_misses = () if is_right else tuple(_near_misses(data, intercept, loss, box))
    limits = tuple(box.centre), tuple(box.half_widths)
    finding = is_right, least - best.objective, best.objective, tuple(optimum), near_misses
    return Audit(*finding, *limits, tuple(within.coef), dual, dual_within)


def _table(data: Data, loss: Loss) -> IntegerTable:
    columns = [scaled(values) for values in zip(*data.design, strict=True)]
    return IntegerTable(columns, scaled(data.y), loss, scaled(data.weights))


def _holds_an_optimum(data: Data, loss: Loss, box: Box) -> bool:
    table = _table(data, loss)
    if box.holds(table.optimum.coef) or table.is_surely_unique:
        return box.holds(table.optimum.coef)
    return table.objective(best_within(table, box).coef) == table.optimum.objective


def _near_misses(data: Data, intercept: bool, loss: Loss, box: Box) -> Iterator[str]:
    """Each differs from the problem in one way."""
    has_weights, tau = len(set(data.weights)) > 1, loss.tau
    unweighted = replace(data, weights=[Fraction(1)] * len(data.y))
    if box.holds(_least_squares(data)):
        yield "least squares"
    elif has_weights and box.holds(_least_squares(unweighted)):
        yield "least squares with no weights"
    losses = {"L1": L1} if tau is None else {"minimax": MINIMAX}
    if tau is not None and loss != L1:
        losses = {"1 - tau": Loss(1 - tau), "tau = 0.5": L1, **losses}
    yield from (name for name, other in losses.items() if _holds_an_optimum(data, other, box))
    if has_weights and _holds_an_optimum(unweighted, loss, box):
        yield "no weights"
    if intercept and len(box.centre) > 1:
        if box.centre[0] == 0 and _holds_an_optimum(_without_intercept(data), loss, Box(*(part[1:] for part in box))):
            yield "no intercept"
        if _holds_an_optimum(data, loss, Box(*([part[-1], *part[:-1]] for part in box))):
            yield "the intercept last"


def _without_intercept(data: Data) -> Data:
    return replace(data, design=[row[1:] for row in data.design])


def _wrong_count(data: Data, intercept: bool, loss: Loss, box: Box, names: Sequence[str]) -> str:
    count = len(box.centre)
    message = f"{count} number(s) were given, but the model has {len(names)} coefficient(s): {', '.join(names)}"
    if intercept and count == len(names) - 1 and _holds_an_optimum(_without_intercept(data), loss, box):
        return f"{message}. They are right for the model with no intercept"
    with_ones = replace(data, design=[[Fraction(1), *row] for row in data.design])
    if not intercept and count == len(names) + 1 and _holds_an_optimum(with_ones, loss, box):
        return f"{message}. They are right for the model with an intercept"
    return message


def _least_squares(data: Data) -> list[Fraction]:
    """It minimises sum(w r^2). A column that depends on earlier ones gets 0."""
    width = len(data.design[0])
    rows = [rationals(row) for row in data.design]
    weighted = [[weight * entry for entry in row] for weight, row in zip(rationals(data.weights), rows, strict=True)]
    transposed = matrix(weighted, width).transpose()
    gram, aim = (transposed * matrix(rows, width)).tolist(), (transposed * column(rationals(data.y))).entries()
    kept = independent_columns(gram, width)
    square = matrix([[gram[i][j] for j in kept] for i in kept], len(kept))
    solved = dict(zip(kept, square.solve(column([aim[j] for j in kept])).entries(), strict=True))
    return [fraction(solved.get(j, 0)) for j in range(width)]
