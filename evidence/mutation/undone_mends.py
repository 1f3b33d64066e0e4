"""The twin with one mend undone: for each fault, the edits that bring that fault back."""

from collections.abc import Callable, Sequence
from typing import Any

from pyl1.mended._edited import Edit, edited_twin

LIST_EVERY_ROW = ("listed = listed + merge(1, 0, weights[row] > zero)", "listed = listed + 1")
NO_BUDGET = ("while iterations < budget or eps == zero:", "while True:")
ONE_SEARCH = ("attempt == attempts", "attempt == 2")
ONE_START = ("attempt in span(1, attempts):\n            first_basis()", "attempt in [1]:\n            first_basis()")
SAFETY_NETS = [NO_BUDGET, ONE_SEARCH, ONE_START]
"""These would heal some faults even with their mend undone, so they count as part of it."""
NO_INFINITESIMALS = (
    "residual[row] = merge(row, -row, row % 2 == 0)\n                    deepest = level + 1",
    "depth[row] = 0",
)
# The listing passes over its pivots too, so only the other rows meet the faults.
IS_PIVOT = "np.isin(np.arange(n + 1), basis)"

EDITS = {
    1: [
        (
            "table[:, j] = table[:, j] - factor * table[:, k]",
            f"table[:, j] = merge(table[:, j] - factor * table[:, k], "
            f"table[:, k] * (table[:, j] / table[:, k] - factor), {IS_PIVOT})",
        )
    ],
    2: [
        ONE_START,
        LIST_EVERY_ROW,
        (
            "values[:] = residual / merge(table[:, k], one, table[:, k] != zero)",
            f"values[:] = residual / merge(one, table[:, k], {IS_PIVOT})",
        ),
    ],
    3: [LIST_EVERY_ROW, ("values[row] == split and weights[row] > weights[median]", "False")],
    4: [
        (
            "if below < need and need <= below + tied:",
            "if below < need and need <= below + tied and (split != zero or listed == 1):",
        )
    ],
    5: [ONE_SEARCH, ("need = need - (below + tied)", "need = need - (below + merge(zero, tied, split == zero))")],
    6: [("median = maxloc(sizes, 1)", "median, _ = weighted_select(values, sizes, order, sum(sizes) / 2)")],
    7: [
        NO_INFINITESIMALS,
        ("gain = abs(pull) - one -", "gain = abs(pull) - sum(abs(table[:, j]) * (residual == zero)) -"),
    ],
    8: [NO_INFINITESIMALS, NO_BUDGET, ("merge(1, 0, values > zero)\n", f"((values >= zero) & ~{IS_PIVOT})\n")],
    9: [NO_BUDGET, ("one - (slack / 2 + 4 * eps * total)", "one + (slack / 2 + 4 * eps * total)")],
    10: [("if not largest > noise * absolute_dot(spans, inverse[:, k]):", "if False:")],
    11: [
        (
            "for k in span(1, m):\n                largest =",
            "for k in span(1, max(m, 3)):\n                largest =",
        )
    ],
    12: [
        ONE_SEARCH,
        ("attempts, refinements = 4, 3", "attempts, refinements = 4, 1"),
        ONE_START,
        ("32 * eps, one / 16,", "zero, zero,"),
        ("return remainder + lost", "return remainder"),
    ],
    13: [("return 16 * int(exponent(maxval(abs(column))) / 16)", "return 0")],
}


def port(edits: Sequence[Edit], routine: str, precision: str) -> Callable[..., Any]:
    """The edited twin, as `check_function` takes it."""
    engine = edited_twin(edits, precision)
    if routine == "lwmed":
        return lambda values, weights: engine.median(values, weights)[1] - 1
    return lambda X, y: engine.regression(routine, X.reshape(len(y), -1), y, 0, False).coef
