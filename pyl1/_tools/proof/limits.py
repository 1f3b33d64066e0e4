"""The limits on a proof, which keep a hostile or damaged file from costing hours."""

import math
from collections.abc import Iterator

from ..._base.errors import InputError
from .content import Numbers, Proof

LIMIT_MB = 256
MOST_DIGITS = 100_000
# Reducing a fraction takes time as the square of its digits, and a check may reduce one for each cell of each fit.
# This admits 10,000 rows by 100 terms at full double precision, whose coefficients have about 2,000 digits.
MOST_WORK = 2 * 10**13

_DIGITS_A_BIT = math.log10(2)


def require_within_limits(proof: Proof) -> None:
    longest = max(map(_digits, _lists_that_are_summed(proof)))
    cells = (sum(map(len, proof.X)) + len(proof.y)) * len(proof.fits)
    if cells * longest**2 > MOST_WORK:
        raise InputError(f"{cells:,} cells with numbers of {longest:,} digits are past the limit of work for a proof")


def _lists_that_are_summed(proof: Proof) -> Iterator[Numbers]:
    yield [value for row in proof.X for value in row]
    yield proof.y
    yield proof.weights or ()
    if printed := proof.printed:
        yield from (printed.numbers, printed.half_widths, [printed.objective], printed.coef, printed.dual)
    for fit in proof.fits:
        yield from ([fit.objective], [fit.tau] if fit.tau else (), fit.coef, fit.dual)
        if fit.loss == "minimax" and proof.weights:
            for dual in (fit.dual, printed.dual if printed else ()):
                yield [d / w for d, w in zip(dual, proof.weights, strict=False) if d and w]


def _digits(values: Numbers) -> int:
    """The length of the longest numerator or of the common denominator, which short unlike fractions can make long."""
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        _within_limit(common.bit_length())
    return _within_limit(max([common.bit_length(), *(value.numerator.bit_length() for value in values)]))


def _within_limit(bits: int) -> int:
    digits = math.ceil(bits * _DIGITS_A_BIT)
    if digits > MOST_DIGITS:
        raise InputError(f"a number or a common denominator is past the limit of {MOST_DIGITS:,} digits for a proof")
    return digits
