"""A table of doubles, read as the exact numbers that the user meant.

- A whole number up to 1e22 is exact.
- In a column that looks typed, each other double that is within rounding of a decimal is that decimal.
- Any double that is left is taken as the binary fraction that it is. If such a one is not whole, its column is called
  computed, as thirds, logarithms and standardised values are. Each fraction in it then gets an error bound.

That bound is a guess, since the computation is not known. It is too small after heavy cancellation, as in 100.1 - 100.

So that sums stay quick, the numbers are still held in doubles, as parts times powers of ten. The column (2, 0.3) has a
binary part (2, 0) with the unit 1, and a part (0, 3e13) with the unit 10^-14.
"""

import math

import numpy as np
from flint import fmpq, fmpq_mat

from ..._base.inputs import Cells, Floats, Rows
from ...exact._internal import Matrix, Scaled, difference, scaled
from ..linalg.exact_products import exact_inner_products, exact_matrix
from ..linalg.precision import EPS
from ..linalg.scales import probes_of

# Derived: no larger power of ten is a double, so beyond it even 3 * 1e30 and 3e30 may differ.
_LARGEST_EXACT_POWER = 1e22
# Derived: with 15 significant digits, most doubles would lie within the next tolerance of some decimal.
_DECIMAL_DIGITS = 14
# Derived: up to eps each for the decimal's own rounding, for one operation on it, and for the scaling here.
_DECIMAL_TOLERANCE = 3 * EPS
# Derived: by chance, up to one double in eight is that near a decimal. So a column looks typed if a third of the
# distinct values in a sample are.
_TYPED_FRACTION = 1 / 3
_SAMPLE = 64
# Chosen: a few distinct values could all pass by chance, as a lone tau of 21 / 46 does. So the chance that they would
# all be decimals as short as they are must also be below this.
_LARGEST_CHANCE = 2e-4
_CHANCE_OF_A_DECIMAL = 1 / 8
# Chosen: the relative error of a computed number, which may have been through several operations.
_COMPUTED_ERROR = 8 * EPS


class MeantTable:
    """The n by c table of numbers is `parts @ units`, with n by p doubles and a p by c rational matrix."""

    def __init__(self, values: Floats, reads_decimals: bool = True) -> None:
        """Without `reads_decimals`, no column counts as typed."""
        self.errors: dict[int, Floats] = {}
        """For each computed column, a bound on each entry's error."""
        parts, places = list[Floats](), list[tuple[int, int]]()
        for j, entries in enumerate(values.T):
            may_be_inexact = np.rint(entries.clip(-_LARGEST_EXACT_POWER, _LARGEST_EXACT_POWER)) != entries
            binary, decimals = entries, list[tuple[Floats, int]]()
            if may_be_inexact.any():
                if reads_decimals and _was_typed(entries[may_be_inexact]):
                    binary, decimals = _split_off_decimals(entries, may_be_inexact)
                if (binary != np.rint(binary)).any():
                    self.errors[j] = _error_bounds(entries)
            for part, power in [(binary, 0), *decimals]:
                parts.append(part)
                places.append((j, power))
        self._parts = values if len(parts) == values.shape[1] else np.array(parts).T
        self._places = places
        self._units = fmpq_mat(len(parts), values.shape[1])
        for number, (j, power) in enumerate(places):
            self._units[number, j] = fmpq(10) ** power

    def rows(self, rows: Rows | slice) -> Matrix:
        return exact_matrix(self._parts[rows]) * self._units

    def columns(self, rows: slice) -> list[Scaled]:
        """Each column of those rows, as whole numbers over one denominator."""
        found = [Scaled(np.zeros(len(self._parts[rows]), dtype=object), 1)] * self._units.ncols()
        for part, (j, power) in zip(self._parts[rows].T, self._places, strict=True):
            numerators, denominator = scaled(part)
            term = Scaled(numerators * -(10 ** max(power, 0)), denominator * 10 ** max(-power, 0))
            found[j] = difference(found[j], term)
        return found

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
    """Whether too many of these values are near decimals for that to be chance."""
    sample = np.unique(probes_of(entries, _SAMPLE))
    digits, is_decimal = _as_decimals(sample, np.floor(np.log10(np.abs(sample))))
    # Each trailing zero among the 14 digits makes a value ten times less likely.
    zeros = np.count_nonzero(digits[is_decimal, None] % 10.0 ** np.arange(1, _DECIMAL_DIGITS) == 0)
    count = np.count_nonzero(is_decimal)
    return bool(count >= _TYPED_FRACTION * len(sample) and _CHANCE_OF_A_DECIMAL**count * 0.1**zeros < _LARGEST_CHANCE)


def _split_off_decimals(entries: Floats, may_be_inexact: Cells) -> tuple[Floats, list[tuple[Floats, int]]]:
    """Writes a column as binary + sum(digits * 10^power). Each round reads the largest decade that is left."""
    binary, decimals, is_left = entries, [], may_be_inexact.copy()
    while is_left.any():
        sizes = np.abs(entries) * is_left
        decade = math.floor(math.log10(sizes.max()))
        digits, is_decimal = _as_decimals(entries, np.float64(decade))
        # A fraction that is too large for 14 digits is not rounded to a whole number.
        is_decimal &= is_left & (decade < _DECIMAL_DIGITS - 1 or entries == np.rint(entries))
        decimals.append((np.where(is_decimal, digits, 0.0), decade - _DECIMAL_DIGITS + 1))
        binary = binary * ~is_decimal
        # The largest always leaves, however log10 rounds.
        is_left &= ~is_decimal & (sizes < min(10.0**decade, sizes.max()))
    return binary, decimals


def _as_decimals(values: Floats, decades: Floats | np.float64) -> tuple[Floats, Cells]:
    """The 14 digits of each value that start at 10^decade, and whether the value is that decimal but for rounding."""
    with np.errstate(all="ignore"):  # near the ends of the range the power overflows, and nothing is a decimal
        shifted = values * 10.0 ** (_DECIMAL_DIGITS - 1 - decades)
        digits = np.rint(shifted)
        return digits, (np.abs(shifted - digits) <= _DECIMAL_TOLERANCE * np.abs(shifted)) & (digits != 0)


def _error_bounds(entries: Floats) -> Floats:
    """8 eps |x|, and 0 for a whole number. No bound is less than that of a typical entry.

    That floor is for what cancellation leaves of a zero, as in 0.3 - 0.1 - 0.2. Huge values must not raise it, so a
    typical entry is the median fraction; or, if that is smaller, the median entry up to 1.
    """
    sizes, is_fraction = np.abs(entries), entries != np.rint(entries)
    of_fractions, of_all = (np.sort(probes_of(some, _SAMPLE)) for some in (sizes[is_fraction], sizes))
    typical = max(of_fractions[len(of_fractions) // 2], min(of_all[len(of_all) // 2], 1.0))
    return _COMPUTED_ERROR * np.maximum(sizes, typical) * is_fraction
