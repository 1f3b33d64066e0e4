"""Orthonormal coordinates for a design of any scale or conditioning, and its rank."""

import numpy as np

from .._base.inputs import Floats
from .program import EPS, with_ones

MILD_CANCELLATION = 2.0**8
# Beside a row this many times their size, other rows keep under half of their digits.
_HUGE_ROW = 2.0**26
# Terms this many times a typical residual round it in the eleventh digit.
_HUGE_TERMS = 2.0**16
_BLOCK_ROWS = 8192
_ROWS_OF_A_SHORT_SUM = 128
_LEADING_BITS = np.uint64(2**64 - 2**27)


class OrthonormalBasis:
    """Z = A[:, columns] T is orthonormal, and accurate in each entry however badly A is conditioned.

    The columns are those that do not depend on earlier ones, to within the rounding of the data.
    With weights, which multiply the rows, it is weights A T that Z holds.
    """

    Z: Floats
    T: Floats

    def __init__(self, X: Floats, intercept: bool, weights: Floats | None = None, check_rank: bool = True) -> None:
        A = with_ones(X, intercept)
        self.width = A.shape[1]
        # Powers of two, so that scaling changes no digit.
        exponents = np.frexp(np.maximum(A.max(axis=0, initial=0), -A.min(axis=0, initial=0)))[1]
        np.ldexp(A, -exponents, out=A)
        self.columns = np.arange(self.width)
        self.is_doubtful = False
        """Whether a column was left out that differs from the others only in rows far smaller than the largest."""
        self.A = A
        if not self._by_cholesky():
            self._by_gram_schmidt()
        if check_rank and len(self.columns) < min(A.shape) and not self.is_doubtful:
            self.is_doubtful = _rank_with_huge_rows_shrunk(A) > len(self.columns)
        self.rank = len(self.columns)
        self.exponents = exponents[self.columns]
        self.weights: Floats | float = 1.0 if weights is None else weights
        if weights is not None:
            weighted = OrthonormalBasis(self.Z * weights[:, None], False, check_rank=False)
            if weighted.rank < self.rank:
                raise FloatingPointError("the weights span too wide a range")
            self.Z, self.T = weighted.Z, np.ldexp(self.T, -weighted.exponents) @ weighted.T

    def _by_cholesky(self) -> bool:
        gram = self.A.T @ self.A
        try:
            self.T = np.linalg.inv(np.linalg.cholesky(gram)).T
        except np.linalg.LinAlgError:
            return False
        self.condition = float((np.sqrt(gram.diagonal()) @ np.abs(self.T)).max(initial=1))
        if not self.condition < MILD_CANCELLATION:
            return False
        self.Z = (self.T.T @ self.A.T).T
        return True

    def _by_gram_schmidt(self) -> None:
        A = self.A
        kept: list[int] = []
        lengths = np.sqrt(np.einsum("ij,ij->j", A, A))
        most = min(A.shape)
        Z, T = np.empty((len(A), most), order="F"), np.zeros((self.width, most))
        self.condition = 1.0
        for j in range(self.width):
            k = len(kept)
            t, z = np.zeros(self.width), A[:, j]
            t[j] = 1
            along = z @ Z[:, :k]
            for _ in range(4):
                t -= T[:, :k] @ along
                terms = np.abs(t) @ lengths
                z = A[:, : j + 1] @ t[: j + 1]
                if terms > MILD_CANCELLATION * np.linalg.norm(z):
                    z = accurate_residuals(A, 0.0, -t)
                along = z @ Z[:, :k]
                if np.linalg.norm(along) <= 1e-12 * terms and np.linalg.norm(along) <= 1e-6 * np.linalg.norm(z):
                    break
            remainder = z - Z[:, :k] @ along
            if k < most and np.linalg.norm(remainder) > 1.5 * EPS * terms:
                length = float(np.linalg.norm(z))
                Z[:, k], T[:, k] = z / length, t / length
                self.condition = max(self.condition, terms / length)
                kept.append(j)
            elif terms:
                self.is_doubtful |= _is_independent_in_small_rows(A, j, t, remainder)
        self.columns = np.array(kept, dtype=np.intp)
        self.A = A if len(kept) == self.width else np.asfortranarray(A[:, kept])
        self.Z, self.T = Z[:, : len(kept)], T[kept, : len(kept)]

    def coef(self, scaled: Floats) -> Floats:
        """The caller's coefficients, from those of the scaled columns A."""
        coef = np.zeros(self.width)
        coef[self.columns] = np.ldexp(scaled, -self.exponents)
        return coef

    def scaled(self, coef: Floats) -> Floats:
        return np.ldexp(coef[self.columns], self.exponents)

    def residuals(self, y: Floats, scaled: Floats) -> Floats:
        """y - A scaled, times any weights, in twice the precision where the terms nearly cancel."""
        residuals = y - self.A @ scaled
        probes = slice(None, None, len(y) // 256 + 1)
        terms = np.abs(self.A[probes]) @ np.abs(scaled)
        sizes = np.abs(residuals[probes])
        if 2 * np.count_nonzero(terms > 2**10 * sizes) >= len(terms):
            return accurate_residuals(self.A, y, scaled) * self.weights
        # The probes may miss a few huge rows. No entry of A is above 1, so this sum bounds their terms.
        limit = _HUGE_TERMS * sizes.mean()
        if np.abs(scaled).sum() > limit:
            huge = np.abs(self.A) @ np.abs(scaled) > limit
            residuals[huge] = accurate_residuals(self.A[huge], y[huge], scaled)
        return residuals * self.weights

    def least_squares(self, y: Floats) -> tuple[Floats, Floats]:
        """The scaled coefficients and their residuals."""
        scaled = self.T @ (y * self.weights @ self.Z)
        scaled += self.T @ (self.residuals(y, scaled) @ self.Z)
        return scaled, self.residuals(y, scaled)

    def moved(self, scaled: Floats, step: Floats) -> Floats:
        """The coefficients after a last step in the coordinates Z, without the dust that is left of a true zero."""
        total, terms = scaled + self.T @ step, np.abs(self.T) @ np.abs(step)
        is_dust = np.abs(total) <= 2.0**-44 * terms
        total[is_dust] = 0
        if self.condition > MILD_CANCELLATION and (terms > 16 * np.abs(total)).any():
            # That sum cancelled, and its rounding would show in the fit. The other coefficients make up for it.
            change = -accurate_residuals(np.hstack([self.A, self.A]), 0.0, np.concatenate([total, -scaled]))
            missed = self.Z @ step - change * self.weights
            free = np.linalg.qr(self.T[is_dust].T, mode="complete")[0][:, np.count_nonzero(is_dust) :]
            total += self.T @ (free @ (missed @ self.Z @ free)) * ~is_dust
        return total


def _is_independent_in_small_rows(A: Floats, column: int, t: Floats, remainder: Floats) -> bool:
    sizes = np.abs(A[:, column])
    typical = np.quantile(sizes[sizes > 0], 0.25, method="lower")
    return bool((np.abs(remainder) > 2.0**-30 * (np.abs(A) @ np.abs(t) + typical)).any())


def _rank_with_huge_rows_shrunk(A: Floats) -> int:
    """A row that is huge in several columns makes them look alike, but scaling it changes no true rank.

    No entry of A is above 1. The answer is 0 if no row is huge.
    """
    units = np.array([small_size(np.abs(column)) or 1.0 for column in A.T])
    if units.min() * _HUGE_ROW > 1:
        return 0
    excess = (np.abs(A) / units).max(axis=1)
    shifts = np.frexp(excess)[1] * (excess > _HUGE_ROW)
    return OrthonormalBasis(np.ldexp(A, -shifts[:, None]), False, check_rank=False).rank


def small_size(sizes: Floats) -> float:
    """The lower quartile of the distinct sizes above zero. It stays ordinary even if most rows hold one huge value."""
    positive = sizes[sizes > 0]
    distinct = np.unique(positive[:: len(positive) // 1000 + 1])
    return float(distinct[(len(distinct) - 1) // 4]) if len(distinct) else 0.0


def accurate_residuals(A: Floats, y: Floats | float, coef: Floats) -> Floats:
    """y - A coef as if in twice the precision: Dekker's exact products, added by Knuth's two-sum."""
    residuals = np.zeros(len(A)) + y
    coef_high = _upper_half(coef)
    factors = [(j, coef[j], coef_high[j], coef[j] - coef_high[j]) for j in np.flatnonzero(coef)]
    for first in range(0, len(A), _BLOCK_ROWS):
        rows = slice(first, first + _BLOCK_ROWS)
        total, lost = residuals[rows], 0.0
        for j, factor, factor_high, factor_low in factors:
            column = A[rows, j]
            high = _upper_half(column)
            low, product = column - high, column * factor
            product_error = (high * factor_high - product) + high * factor_low + low * factor_high + low * factor_low
            rounded = total - product
            share = total - rounded
            lost = lost + (((total - (rounded + share)) + (share - product)) - product_error)
            total = rounded
        residuals[rows] = total + lost
    return residuals


def weighted_column_sums(weights: Floats, X: Floats, intercept: bool = False) -> Floats:
    """weights @ design, by short sums added in pairs, so that rounding does not build up over sorted rows."""
    blocks, rest = divmod(len(X), _ROWS_OF_A_SHORT_SUM)
    shape = blocks, _ROWS_OF_A_SHORT_SUM, X.shape[1]
    parts = weights[rest:].reshape(blocks, 1, _ROWS_OF_A_SHORT_SUM) @ X[rest:].reshape(shape)
    sums = np.ascontiguousarray(parts[:, 0].T).sum(axis=1) + weights[:rest] @ X[:rest]
    return np.concatenate([[weights.sum()], sums]) if intercept else sums


def _upper_half(values: Floats) -> Floats:
    return (values.view(np.uint64) & _LEADING_BITS).view(np.float64)


def independent_rows(Z: Floats, preferred: list[int], tolerance: float = 1e-7) -> list[int]:
    """Rows that span the columns' space: the preferred ones in their order where they can, then the most unlike."""
    rest = np.eye(Z.shape[1])
    chosen: list[int] = []
    candidates = iter(preferred)
    while rest.shape[1]:
        usable = (i for i in candidates if np.linalg.norm(Z[i] @ rest) > tolerance * np.linalg.norm(Z[i]))
        row = next(usable, None)
        chosen.append(int(np.argmax(np.abs(Z @ rest[:, 0]))) if row is None else row)
        rest = rest @ np.linalg.qr((Z[chosen[-1]] @ rest)[:, None], mode="complete")[0][:, 1:]
    return chosen


def null_space(rows: Floats, tolerance: float) -> Floats:
    """Orthonormal columns that every row, of length up to 1, is orthogonal to within the tolerance."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, directions = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    return directions[np.count_nonzero(sizes > tolerance * max(sizes[0], 1)) :].T


def unit_of(values: Floats) -> float:
    """A power of two near the typical size of the values."""
    sizes = np.abs(values[:: len(values) // 1000 + 1])
    sizes = np.sort(sizes[sizes > 0])
    return float(np.ldexp(0.5, np.frexp(sizes[len(sizes) // 2])[1])) if len(sizes) else 1.0
