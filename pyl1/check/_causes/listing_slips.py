"""The usual porting slips, each as edits to the twin's source. docs/traps.md describes them."""

from collections.abc import Iterator
from typing import NamedTuple

from ...golden._internal import PRECISIONS, ROUTINES

Edit = tuple[str, str]
"""A regular expression and its replacement, which may call a method of `slip_operations.Operations`."""


class Slip(NamedTuple):
    """One way of falling into a trap. `{other}` and `{own}` in a name stand for precisions."""

    trap: str
    name: str
    edits: tuple[Edit, ...] = ()
    around: str = ""
    """For a slip outside the routines, the function of `slipped_runs` that makes it."""
    precisions: tuple[str, ...] = PRECISIONS
    routines: tuple[str, ...] = ROUTINES
    """Those in which it can be made."""

    def name_in(self, precision: str) -> str:
        is_single = precision == "single"
        other, wider = ("double", "double") if is_single else ("single", "extended")
        return self.name.format(own=precision, other=other, wider=wider)


# LWMED alone is called once and is given no NaN, so some slips need one of the programs.
_PROGRAMS, _BL1 = ("bl1s", "bl1"), ("bl1",)

_START = r"(= n // 2|= j \* n // m)$"
_DIVISION = r"= (.*) / (.*)$"
_DIFFERENCE_QUOTIENT = r"= \((.*) - (.*)\) / (.*)$"
_LESS_A_PRODUCT = r"= (rest|y\[pivot\]) - (coef\[[^]]*\]) \* (.*)$"
_FIRST_SUMS_DONE = r"^    above = positive \+ at_zero$"
_THIRD_BRANCH = r"else:(\n +positive = positive)"
_SCAN_PAST_THE_LIST = r"if not holds_row\(order, up\):\n.*\n.*return median"
_STEP_1 = r"^    # \[Step 1, loop 4\].*$"

_OTHER_BALANCE = (r"centre >= abs", "centre > abs")
_OTHER_LAST_TWO = (r"\]\] > below", "]] >= below")
_CLEARED = (_STEP_1, "    order[:] = filled(n, no_row)")

_WIDE_BALANCE = ((r"abs\(right - left\)", "abs(wide(right) - left)"),)
_WIDE_LAST_TWO = ((r"(above|below) \+ weights", r"wide(\1) + weights"),)
_WIDE_SCANS = (
    (r"(left|right) = (below|above)$", r"\1 = wide(\2)"),
    (r"= (left|right) \+ centre$", r"= narrow(\1 + centre)"),
)
_WIDE_CENTRE = ((r"centre = weights\[median\]", "centre = wide(weights[median])"),)
_WIDE_FIRST_SUMS = (
    (r"(at_zero|positive|negative) = zero$", r"\1 = wide(zero)"),
    (r"= ((positive|negative) \+ at_zero)$", r"= narrow(\1)"),
)
_WIDE_SUMS = ((r"(at_zero|positive|negative|above|below) = zero$", r"\1 = wide(zero)"), *_WIDE_CENTRE)
_WIDE_QUOTIENTS = ((_DIFFERENCE_QUOTIENT, r"= narrow((wide(\1) - \2) / \3)"),)
_WIDE_PRODUCTS = ((_LESS_A_PRODUCT, r"= narrow(\1 - wide(\2) * \3)"),)
_WIDE_REST = ((_LESS_A_PRODUCT, r"= \1 - wide(\2) * \3"), (r"(coef\[[1i]\]) = (.*)$", r"\1 = narrow(\2)"))


def _hidden_precision() -> Iterator[Slip]:
    places = {
        "LWMED's balance test, abs(THI - TLO)": _WIDE_BALANCE,
        "LWMED's choice between the last two rows": _WIDE_LAST_TWO,
        "LWMED's comparisons": _WIDE_BALANCE + _WIDE_LAST_TWO,
        "the sums of LWMED's scans": _WIDE_SCANS,
        "the sums of LWMED's scans and of the split": _WIDE_SCANS + _WIDE_CENTRE,
        "LWMED's first sums": _WIDE_FIRST_SUMS,
        "all of LWMED's sums": _WIDE_SUMS,
        "the slopes, (a - b)/c": _WIDE_QUOTIENTS,
        "the products that give the coefficients": _WIDE_PRODUCTS,
        "the sums that give the coefficients": _WIDE_REST,
        "every expression, rounded only when stored": _WIDE_BALANCE + _WIDE_LAST_TWO + _WIDE_QUOTIENTS + _WIDE_PRODUCTS,
        "every scalar, with only the arrays in {own}": _WIDE_SUMS + _WIDE_QUOTIENTS + _WIDE_REST,
    }
    for place, edits in places.items():
        routines = _PROGRAMS if edits in (_WIDE_QUOTIENTS, _WIDE_PRODUCTS, _WIDE_REST) else ROUTINES
        yield Slip("Hidden double precision", f"hidden {{wider}} precision in {place}", edits, routines=routines)


def _other_sums() -> Iterator[Slip]:
    ways = {
        "in pairs, as NumPy adds w[v < 0]": "in_pairs",
        "in pairs, as NumPy adds w * (v < 0)": "in_pairs_with_zeros",
        "with compensation, as by Python's sum or fsum": "compensated",
        "from the last row to the first": "backwards",
    }
    for way, total in ways.items():
        sums = rf"    negative, at_zero, positive = sums_by_sign(values, weights, {total})\n\g<0>"
        yield Slip("Order of sums", f"another order of sums: LWMED's weights added {way}", ((_FIRST_SUMS_DONE, sums),))


def _edited(trap: str, name: str, *edits: Edit, routines: tuple[str, ...] = ROUTINES) -> Slip:
    return Slip(trap, name, edits, routines=routines)


# Where several explain a port equally well, the first is named.
SLIPS = (
    _edited(
        "Start rows",
        "a start row off by one (one too high, as when a row counted from 1 indexes from 0)",
        (_START, r"\1 + 1"),
        routines=_PROGRAMS,
    ),
    _edited("Start rows", "a start row off by one (one too low)", (_START, r"\1 - 1 or 1"), routines=_PROGRAMS),
    _edited("Start rows", "start rows J*(N/M) for (J*N)/M", (r"= j \* n // m", "= j * (n // m)"), routines=_BL1),
    _edited(
        "Start rows",
        "start rows rounded to nearest, not down",
        (r"= n // 2$", "= (n + 1) // 2"),
        (r"= j \* n // m$", "= (2 * j * n + m) // (2 * m)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Start rows", "start rows rounded up, not down", (r"= j \* n // m$", "= (j * n + m - 1) // m"), routines=_BL1
    ),
    _edited(
        "Fused multiply-add",
        "fused multiply-add (compile with -ffp-contract=off)",
        (_LESS_A_PRODUCT, r"= fused(\1, \2, \3)"),
        routines=_PROGRAMS,
    ),
    _edited("Tie rules", "the other tie rule in LWMED's balance test (> for >= at label 100)", _OTHER_BALANCE),
    _edited("Tie rules", "the other tie rule between LWMED's last two rows (>= for > at label 20)", _OTHER_LAST_TWO),
    _edited("Tie rules", "the other tie rule in LWMED (at labels 20 and 100)", _OTHER_BALANCE, _OTHER_LAST_TWO),
    _edited(
        "Tie rules",
        "the other tie rule in LWMED's choice of side (< for <= after label 4)",
        (r"above <= below", "above < below"),
    ),
    _edited(
        "Negated comparisons",
        "a negated comparison turned round, which differs for NaN (a > b for not a <= b)",
        (r"not (.*) <= (.*):", r"\1 > \2:"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Negated comparisons",
        "a negated comparison turned round in LWMED's median of three, which differs for NaN",
        (r"not (values\[order.*) <= (.*):", r"\1 > \2:"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Negated comparisons",
        "a negated comparison turned round in LWMED's list of rows, which differs for NaN",
        (r"not (values\[row\]) <= zero:", r"\1 > zero:"),
        (r"(below = zero\n.*\n +if )not (values\[row\]) > zero:", r"\1\2 <= zero:"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The arithmetic IF",
        "the arithmetic IF adds a NaN's weight to no sum (it belongs to the positive one)",
        (_THIRD_BRANCH, r"elif values[row] > zero:\1"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The arithmetic IF",
        "the arithmetic IF takes a NaN for zero (it belongs with the positive values)",
        (r"elif values\[row\] == zero:", "elif not values[row] > zero:"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The arithmetic IF",
        "the arithmetic IF takes a NaN for negative (it belongs with the positive values)",
        (r"if values\[row\] < zero:", "if not values[row] >= zero:"),
        routines=_PROGRAMS,
    ),
    Slip("Hidden double precision", "the other precision ({other} for {own})", around="in_the_other_precision"),
    *_hidden_precision(),
    Slip(
        "Reading input",
        "input read as a double and then rounded to single, which rounds twice",
        around="read_through_a_double",
        precisions=("single",),
    ),
    _edited(
        "Division by zero",
        "division by zero raises or traps (it must give infinity or NaN)",
        (_DIVISION, r"= divided_or_raising(\1, \2)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Division by zero",
        "division by zero guarded to give 0 (it must give infinity or NaN)",
        (_DIVISION, r"= \1 / \2 if \2 else narrow(zero)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Division by zero",
        "division by zero guarded to give +infinity (it must keep the sign, and give NaN for 0/0)",
        (_DIVISION, r"= \1 / \2 if \2 else narrow(math.inf)"),
        routines=_PROGRAMS,
    ),
    *_other_sums(),
    _edited(
        "Algebra",
        "algebra: a/c - b/c for (a - b)/c",
        (_DIFFERENCE_QUOTIENT, r"= \1 / \3 - \2 / \3"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Algebra",
        "algebra: a product with 1/c for each division, as -ffast-math does",
        (_DIVISION, r"= \1 * (1 / \2)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "Algebra",
        "algebra: (a - b)*(1/c) for the slopes",
        (_DIFFERENCE_QUOTIENT, r"= (\1 - \2) * (1 / \3)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "A library's median",
        "a library's median for LWMED (the lower weighted median, by sorting)",
        (_STEP_1, "    return sorted_median(values, weights, is_upper=False)"),
    ),
    _edited(
        "A library's median",
        "a library's median for LWMED (the upper weighted median, by sorting)",
        (_STEP_1, "    return sorted_median(values, weights, is_upper=True)"),
    ),
    _edited(
        "LWMED's side effect",
        "LWMED's side effect left out: only its first loop takes the weights' magnitudes",
        (r"^ +weights\[row\] = abs\(weights\[row\]\)\n", ""),
        (r"\+ weights\[row\]$", "+ abs(weights[row])"),
    ),
    _edited(
        "The work array",
        "the work array cleared between calls, so that a scan runs out of bounds",
        _CLEARED,
        routines=_PROGRAMS,
    ),
    _edited(
        "The work array",
        "the work array cleared between calls, to the first row's index",
        (_STEP_1, "    order[:] = filled(n, 1)"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The work array",
        "the work array cleared between calls, or a scan stopped at the end of the list",
        _CLEARED,
        (_SCAN_PAST_THE_LIST, "if not holds_row(order, up):\n                    break"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The paper's step descriptions",
        "the paper's step descriptions for its listing: SHI and SLO compared while still 0",
        (r"(above|below) = (positive|negative) \+ at_zero$", r"\1 = zero"),
    ),
    _edited(
        "The paper's step descriptions",
        "the paper's step descriptions for its listing: a start at the first rows",
        (r"= n // 2$", "= 1"),
        (r"= j \* n // m$", "= j"),
        routines=_PROGRAMS,
    ),
    Slip(
        "The sign of zero",
        "the sign of zero lost in printing (-0 is written as 0)",
        around="printing_unsigned_zeros",
        routines=_PROGRAMS,
    ),
    Slip(
        "The sign of zero",
        "the sign of zero lost in reading (-0 is read as 0)",
        around="reading_unsigned_zeros",
        routines=_PROGRAMS,
    ),
    _edited(
        "The sign of zero",
        "the sign of zero and of infinity turned by (b - a)/(d - c) for (a - b)/(c - d)",
        (r"= \(y\[row\] - y\[pivot\]\) / weights\[row\]", "= (y[pivot] - y[row]) / (x[pivot] - x[row])"),
        (r"= \(values\[row\] - origin\) / divisor\[row\]", "= (origin - values[row]) / (zero - divisor[row])"),
        routines=_PROGRAMS,
    ),
    _edited(
        "The sign of zero",
        "the sign of zero taken for a value's sign in LWMED (-0 counts as negative)",
        (r"if values\[row\] < zero:", "if values[row] <= zero and math.copysign(1, values[row]) < 0:"),
    ),
    Slip("Subnormal numbers", "subnormal numbers flushed to zero, as by -ffast-math", around="flushing_subnormals"),
    Slip("Printing", "coefficients printed with one digit too few", around="printing_too_few", routines=_PROGRAMS),
    Slip("Counting rows", "rows reported one too low (counted from 0)", around="rows_one_too_low"),
    Slip("Counting rows", "rows reported one too high", around="rows_one_too_high"),
    Slip("Counting iterations", "the last iteration not counted", around="one_iteration_too_few", routines=_PROGRAMS),
    Slip("Counting iterations", "one iteration too many counted", around="one_iteration_too_many", routines=_PROGRAMS),
)
