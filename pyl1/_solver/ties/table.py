"""A table of doubles, read as the exact numbers that the user meant.

A whole number is exact. In a column of decimals, each double is the decimal that it was rounded from. Any other
column was computed, as thirds, logarithms and standardised values are. Its doubles are taken as exact binary
fractions, with a bound on how far each may be from what was meant.
"""

import math

import numpy as np
from flint import fmpq, fmpq_mat

from ..._base.inputs import LARGEST_WHOLE_DOUBLE, Cells, Floats, Rows
from ...exact._internal import Matrix, Scaled
from ..linalg.exact_products import exact_inner_products, exact_matrix
from ..linalg.precision import EPS
from ..linalg.scales import probes_of

# Derived: with 15 significant digits, most doubles would lie within the next tolerance of some decimal.
_DECIMAL_DIGITS = 14
# Derived: up to eps each for the decimal's own rounding, for one operation on it, and for the scaling here.
_DECIMAL_TOLERANCE = 3 * EPS
# Derived: by chance, at most one double in eight is that near a decimal. So a column was typed if a third of a
# sample of its entries are.
_TYPED_FRACTION = 1 / 3
_SAMPLE = 64
# Chosen: the relative error of a computed number, which may have been through several operations.
_COMPUTED_ERROR = 8 * EPS


class MeantTable:
    """The numbers are `parts @ units`, where the parts are doubles and each unit is a power of ten."""

    def __init__(self, values: Floats, reads_decimals: bool = True) -> None:
        self.errors: dict[int, Floats] = {}
        """For each computed column, a bound on each entry's error."""
        parts, places = list[Floats](), list[tuple[int, int]]()
        for j, entries in enumerate(values.T):
            is_rounded = np.rint(entries.clip(-LARGEST_WHOLE_DOUBLE, LARGEST_WHOLE_DOUBLE)) != entries
            binary, decimals = entries, list[tuple[Floats, int]]()
            if is_rounded.any():
                if reads_decimals and _was_typed(entries[is_rounded]):
                    binary, decimals = _split_off_decimals(entries, is_rounded)
                if (binary != np.rint(binary)).any():
                    self.errors[j] = _error_bounds(entries)
            for part, power in [(binary, 0), *decimals]:
                parts.append(part)
                places.append((j, power))
        self._parts = values if len(parts) == values.shape[1] else np.array(parts).T
        self._units = fmpq_mat(len(parts), values.shape[1])
        for number, (j, power) in enumerate(places):
            self._units[number, j] = fmpq(10) ** power

    def rows(self, rows: Rows | slice) -> Matrix:
        return exact_matrix(self._parts[rows]) * self._units

    def columns(self, rows: slice) -> list[Scaled]:
        """Each column of those rows, as whole numbers over one denominator."""
        numerators, denominator = self.rows(rows).numer_denom()
        table = np.array(list(map(int, numerators.entries())), dtype=object).reshape(-1, numerators.ncols())
        return [Scaled(entries, int(denominator)) for entries in table.T]

    def column_sums(self, signs: Cells, weights: "MeantTable | None") -> Matrix:
        """The row vector sum(signs[i] weights[i] row[i]). Each sign is -1, 0 or 1, and `weights` has one column."""
        if weights is None:
            return exact_inner_products(signs[:, None].astype(np.float64), self._parts) * self._units
        sums = exact_inner_products(weights._parts * signs[:, None], self._parts)
        return weights._units.transpose() * sums * self._units

    def gram(self) -> Matrix:
        """The inner products of the columns."""
        return self._units.transpose() * exact_inner_products(self._parts, self._parts) * self._units


def _was_typed(entries: Floats) -> bool:
    sample = probes_of(entries, _SAMPLE)
    is_decimal = _as_decimals(sample, np.floor(np.log10(np.abs(sample))))[1]
    return bool(np.count_nonzero(is_decimal) >= _TYPED_FRACTION * len(sample))


def _split_off_decimals(entries: Floats, is_rounded: Cells) -> tuple[Floats, list[tuple[Floats, int]]]:
    """Writes a column as binary + sum(digits * 10^power). Each round reads the largest decade that is left."""
    binary, decimals, is_left = entries, [], is_rounded.copy()
    while is_left.any():
        sizes = np.abs(entries) * is_left
        decade = math.floor(math.log10(sizes.max()))
        digits, is_decimal = _as_decimals(entries, np.float64(decade))
        is_decimal &= is_left
        decimals.append((np.where(is_decimal, digits, 0.0), decade - _DECIMAL_DIGITS + 1))
        binary = binary * ~is_decimal
        is_left &= ~is_decimal & (sizes < min(10.0**decade, sizes.max()))
    return binary, decimals


def _as_decimals(values: Floats, decades: Floats | np.float64) -> tuple[Floats, Cells]:
    """The 14 digits of each value that start at 10^decade, and whether the value is that decimal but for rounding."""
    with np.errstate(all="ignore"):  # near the ends of the range the power overflows, and nothing is a decimal
        shifted = values * 10.0 ** (_DECIMAL_DIGITS - 1 - decades)
        digits = np.rint(shifted)
        return digits, (np.abs(shifted - digits) <= _DECIMAL_TOLERANCE * np.abs(shifted)) & (digits != 0)


def _error_bounds(entries: Floats) -> Floats:
    """A small entry may be left by cancellation, as in 0.3 - 0.1 - 0.2, so it has the error of a typical one."""
    sizes = np.abs(entries)
    sample = np.sort(probes_of(sizes, _SAMPLE))
    typical = sample[len(sample) // 2]
    return _COMPUTED_ERROR * np.maximum(sizes, min(typical, 1.0)) * (entries != np.rint(entries))
