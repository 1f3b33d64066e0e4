"""An orthonormal basis for the columns of a design of any scale or conditioning, and its rank.

Householder QR would be accurate only relative to each column's norm, so it would lose the digits of a timestamp that
matter. Here the basis is Z = A T with T triangular, and each entry of Z is computed from A by compensated summation. So
Z spans just what A spans, whatever error there is in T. T comes from Cholesky factors unless A is nearly singular, and
then from Gram-Schmidt with reorthogonalisation.

The terms of a column A t are |t| . (the lengths of A's columns). It cancels if they are far above its own length.
"""

import numpy as np

from ..._base.inputs import Floats
from ..._base.matrices import with_ones
from .compensated import accurate_residuals
from .precision import EPS, BreakdownError
from .scales import lower_quartile, probes_of, small_size

# Derived: a sum whose terms are this many times its size loses under three digits, which plain doubles can spare.
_MILD_CANCELLATION = 2.0**8
# Derived: below this condition number, eps times its square is under 1/200, so Cholesky's factor is still a good start.
_WORST_FOR_CHOLESKY = 2.0**22

# Chosen: Gram-Schmidt is repeated until the part along the earlier columns is below both of these fractions, of the
# column's terms and of its length.
ORTHOGONAL_IN_TERMS = 1e-12
ORTHOGONAL_IN_LENGTH = 1e-6
# Limit: each pass gains 15 digits, and two are enough unless the column cancels badly.
_MOST_PASSES = 4
# Derived: rounding the data leaves up to eps of its terms in a dependent column. This allows half as much again.
DEPENDENT = 1.5 * EPS
# Chosen: a remainder of this fraction of one row's own terms, 1e-9, is far more than that row's rounding.
INDEPENDENT_IN_A_ROW = 2.0**-30
# Derived: beside a row that is this many times their size, other rows keep under half of their digits.
_HUGE_ROW = 2.0**26

# Chosen: if half of 256 sampled rows have terms this many times their residuals, all residuals are compensated.
_CANCELLED_RESIDUALS = 2.0**10
_RESIDUAL_PROBES = 256
# Derived: terms this many times a typical residual put an error in its eleventh digit, so such a row is compensated.
_HUGE_TERMS = 2.0**16
# Chosen: a coefficient within 256 eps of the terms of its last step is rounding error, and is returned as 0.
_ZERO_COEFFICIENT = 2.0**-44
# Derived: a coefficient this many times smaller than those terms has lost a digit.
_CANCELLED_COEFFICIENT = 16


class OrthonormalBasis:
    """Z = A T has orthonormal columns, and is accurate in each entry however badly A is conditioned.

    A holds the design's columns that do not depend on earlier ones, to within the rounding of the data. Each is scaled
    by a power of two, which changes no digit; "scaled" coefficients are those of A. With weights, which multiply the
    rows, it is weights A T that Z holds.
    """

    Z: Floats
    T: Floats
    condition: float
    """The largest ratio of a column's terms to its length: an estimate of A's condition number."""

    def __init__(self, X: Floats, intercept: bool, weights: Floats | None = None, check_rank: bool = True) -> None:
        A = with_ones(X, intercept)
        self.width = A.shape[1]
        exponents = np.frexp(np.maximum(A.max(axis=0, initial=0), -A.min(axis=0, initial=0)))[1]
        np.ldexp(A, -exponents, out=A)
        self.columns = np.arange(self.width)
        self.is_rank_doubtful = False
        """Whether a column was left out that differs from the others only in rows far smaller than the largest."""
        self.A = A
        if not self._try_cholesky():
            # Fallback: Gram-Schmidt instead of Cholesky.
            self._use_gram_schmidt()
        if check_rank and len(self.columns) < min(A.shape) and not self.is_rank_doubtful:
            self.is_rank_doubtful = _rank_with_huge_rows_shrunk(A) > len(self.columns)
        self.rank = len(self.columns)
        self.exponents = exponents[self.columns]
        self.weights: Floats | float = 1.0 if weights is None else weights
        if weights is not None:
            weighted = OrthonormalBasis(self.Z * weights[:, None], False, check_rank=False)
            if weighted.rank < self.rank:
                raise BreakdownError("the weights span too wide a range")
            self.Z, self.T = weighted.Z, np.ldexp(self.T, -weighted.exponents) @ weighted.T

    def _try_cholesky(self) -> bool:
        """T is the inverse of the Cholesky factor of A'A. False if A is too ill conditioned for that."""
        A, gram = self.A, self.A.T @ self.A
        try:
            T = _inverse_root(gram)
            growths = np.sqrt(gram.diagonal()) @ np.abs(T)
            if not (condition := float(growths.max(initial=1))) < _WORST_FOR_CHOLESKY:
                return False
            Z = (T.T @ A.T).T
            if condition >= _MILD_CANCELLATION:
                # The factor has lost digits as the square of the condition, and a second one restores them.
                T = T @ _inverse_root(Z.T @ Z)
                Z = (T.T @ A.T).T
                for j in np.flatnonzero(growths >= _MILD_CANCELLATION):
                    Z[:, j] = accurate_residuals(A[:, : j + 1], 0.0, -T[: j + 1, j])
        except np.linalg.LinAlgError:
            return False
        self.Z, self.T, self.condition = Z, T, condition
        return True

    def _use_gram_schmidt(self) -> None:
        """Orthogonalises each column against the earlier ones, and leaves it out if only rounding error remains."""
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
            for _ in range(_MOST_PASSES):
                t -= T[:, :k] @ along
                terms = np.abs(t) @ lengths
                z = A[:, : j + 1] @ t[: j + 1]
                if terms > _MILD_CANCELLATION * np.linalg.norm(z):
                    z = accurate_residuals(A, 0.0, -t)
                along = z @ Z[:, :k]
                if np.linalg.norm(along) <= min(ORTHOGONAL_IN_TERMS * terms, ORTHOGONAL_IN_LENGTH * np.linalg.norm(z)):
                    break
            remainder = z - Z[:, :k] @ along
            if k < most and np.linalg.norm(remainder) > DEPENDENT * terms:
                length = float(np.linalg.norm(z))
                Z[:, k], T[:, k] = z / length, t / length
                self.condition = max(self.condition, terms / length)
                kept.append(j)
            elif terms:
                self.is_rank_doubtful |= _is_independent_in_small_rows(A, j, t, remainder)
        self.columns = np.array(kept, dtype=np.intp)
        self.A = A if len(kept) == self.width else np.asfortranarray(A[:, kept])
        self.Z, self.T = Z[:, : len(kept)], T[kept, : len(kept)]

    def coef(self, scaled: Floats) -> Floats:
        """The caller's coefficients, from those of the scaled columns A."""
        coef = np.zeros(self.width)
        coef[self.columns] = np.ldexp(scaled, -self.exponents)
        return coef

    def scaled(self, coef: Floats) -> Floats:
        """The inverse of `coef`."""
        return np.ldexp(coef[self.columns], self.exponents)

    def residuals(self, y: Floats, scaled: Floats) -> Floats:
        """y - A scaled, times any weights. It is compensated in the rows where the terms nearly cancel."""
        residuals = y - self.A @ scaled
        terms = np.abs(probes_of(self.A, _RESIDUAL_PROBES)) @ np.abs(scaled)
        sizes = np.abs(probes_of(residuals, _RESIDUAL_PROBES))
        if 2 * np.count_nonzero(terms > _CANCELLED_RESIDUALS * sizes) >= len(terms):
            return accurate_residuals(self.A, y, scaled) * self.weights
        # The probes may miss a few huge rows. No entry of A is above 1, so this sum bounds their terms.
        limit = _HUGE_TERMS * sizes.mean()
        if np.abs(scaled).sum() > limit:
            huge = np.abs(self.A) @ np.abs(scaled) > limit
            residuals[huge] = accurate_residuals(self.A[huge], y[huge], scaled)
        return residuals * self.weights

    def least_squares(self, y: Floats) -> tuple[Floats, Floats]:
        """The scaled coefficients, after one step of refinement, and their residuals."""
        scaled = self.T @ (y * self.weights @ self.Z)
        scaled += self.T @ (self.residuals(y, scaled) @ self.Z)
        return scaled, self.residuals(y, scaled)

    def moved(self, scaled: Floats, step: Floats) -> Floats:
        """The scaled coefficients after a last step in the coordinates Z. One that should be zero comes out as zero."""
        total, terms = scaled + self.T @ step, np.abs(self.T) @ np.abs(step)
        is_zero = np.abs(total) <= _ZERO_COEFFICIENT * terms
        total[is_zero] = 0
        if self.condition > _MILD_CANCELLATION and (terms > _CANCELLED_COEFFICIENT * np.abs(total)).any():
            # That sum cancelled, and its rounding would show in the fit. The other coefficients make up for it.
            change = -accurate_residuals(np.hstack([self.A, self.A]), 0.0, np.concatenate([total, -scaled]))
            missed = self.Z @ step - change * self.weights
            free = np.linalg.qr(self.T[is_zero].T, mode="complete")[0][:, np.count_nonzero(is_zero) :]
            total += self.T @ (free @ (missed @ self.Z @ free)) * ~is_zero
        return total


def _inverse_root(gram: Floats) -> Floats:
    """The upper triangular T with T' gram T = I."""
    return np.triu(np.linalg.inv(np.linalg.cholesky(gram)).T)


def _is_independent_in_small_rows(A: Floats, column: int, t: Floats, remainder: Floats) -> bool:
    """Whether a column that is dependent in norm still differs from the others in some row, beyond its rounding."""
    terms = np.abs(A) @ np.abs(t) + lower_quartile(np.abs(A[:, column]))
    return bool((np.abs(remainder) > INDEPENDENT_IN_A_ROW * terms).any())


def _rank_with_huge_rows_shrunk(A: Floats) -> int:
    """The rank after each huge row is scaled down, or 0 if no row is huge. No entry of A is above 1.

    A row that is huge in several columns makes them look alike, but scaling a row changes no true rank.
    """
    units = np.array([small_size(np.abs(column)) or 1.0 for column in A.T])
    if units.min() * _HUGE_ROW > 1:
        return 0
    # Fallback: the rank is found again with huge rows shrunk.
    excess = (np.abs(A) / units).max(axis=1)
    shifts = np.frexp(excess)[1] * (excess > _HUGE_ROW)
    return OrthonormalBasis(np.ldexp(A, -shifts[:, None]), False, check_rank=False).rank
