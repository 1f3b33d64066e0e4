"""The independent columns of a design with a sparse part, and coordinates in which they are well conditioned.

It does for a `SplitMatrix` what `orthonormal.py` does for a dense one. A full orthonormal basis would fill the sparse
columns, so only an ill-conditioned dense column is replaced, by its residual from the regression on all the others.

A column's growth is the size of the terms that make that residual, over the size of the residual.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix
from .dependence import NullVector, as_null_vector, last_columns, sparse_null_vectors
from .gram.normal_equations import NormalEquations
from .gram.sparse import SparseGram
from .orthonormal import DEPENDENT, INDEPENDENT_IN_A_ROW, ORTHOGONAL_IN_LENGTH, ORTHOGONAL_IN_TERMS
from .precision import TINY, BreakdownError
from .scales import lower_quartile
from .split_matrix import SplitMatrix, dense_times, upper_gram

# Chosen: a dense column is replaced if its growth is above this, which would cost three digits.
_WORST_GROWTH = 2.0**10
# Chosen: less is allowed beside sparse columns, whose ties already make the normal equations ill conditioned.
_WORST_GROWTH_BESIDE_SPARSE = 2.0**8
# For speed: from so many columns, and up to so many rows, the Gram matrix is first tried in single precision.
_FEWEST_COLUMNS_IN_SINGLE = 200
_MOST_ROWS_IN_SINGLE = 20_000
# Derived: its sums then err by about 1e-6, so a dependent column shows a growth above a thousand, and fails this.
_WORST_GROWTH_IN_SINGLE = 2.0**9
# Limit: a pass of Gram-Schmidt by the normal equations gains about eight digits.
_MOST_PASSES = 6
# Limit: up to so many sparse columns that nearly depend on others are made dense, where they can be replaced.
_MOST_MADE_DENSE = 50
# For speed: from so many ill-conditioned columns, one Cholesky factor is tried before Gram-Schmidt on each.
_MANY_ILL_COLUMNS = 8
# Derived: that factor leaves them orthonormal to about eps times the square of the growth, which is then 2^-12.
_WORST_GROWTH_FOR_CHOLESKY = 2.0**20
# Chosen: sixteen times that.
_ERROR_OF_A_LENGTH = 2.0**-8


class _Replacements(NamedTuple):
    columns: list[int]
    remainders: Floats
    """One column of about unit length for each."""
    combinations: Floats
    """A times these is the remainders."""
    null_vectors: list[Floats]


class Coordinates:
    """Z spans the same space as A, which holds the design's columns that do not depend on earlier ones.

    A's columns are scaled by powers of two, which changes no digit; "scaled" coefficients are those of A. Z is A with
    each ill-conditioned column replaced. A "point" is a vector of coefficients of Z.
    """

    A: SplitMatrix
    Z: SplitMatrix
    places: Rows
    """The place in the design of each column of A."""

    def __init__(self, X: Matrix, intercept: bool) -> None:
        self.A, self.places = SplitMatrix.of(X, intercept)
        self.width = self.A.width
        self._exponents = np.empty(self.width, dtype=np.intp)
        self._exponents[self.places] = self.A.scale_columns()
        if null_vectors := self._find_basis():
            self._keep(~np.isin(self.places, last_columns(null_vectors, self.places)))
            if self._find_basis():
                raise BreakdownError

    def coef(self, scaled: Floats) -> Floats:
        """The design's coefficients, from those of A. A dependent column gets 0."""
        coef = np.zeros(self.width)
        coef[self.places] = scaled
        return np.ldexp(coef, -self._exponents)

    def scaled(self, coef: Floats) -> Floats:
        """The inverse of `coef`."""
        return np.ldexp(coef, self._exponents)[self.places]

    def in_columns_of_a(self, point: Floats) -> Floats:
        """The scaled coefficients of that point, or of several points side by side."""
        scaled = point.copy()
        scaled[self._replaced] = 0
        return scaled + self._combinations @ point[self._replaced]

    def terms_in_columns_of_a(self, point: Floats) -> Floats:
        """The sizes of the terms that `in_columns_of_a` adds up, which bound its rounding errors."""
        return np.abs(point) + np.abs(self._combinations) @ np.abs(point[self._replaced])

    def accurate_sums(self, weights: Floats) -> Floats:
        """Z' weights, by compensated summation over A, since a replaced column's terms cancel."""
        sums = self.A.accurate_sums(weights)
        sums[self._replaced] = sums @ self._combinations
        return sums

    def gradient_in_z(self, combination: Floats) -> Floats:
        """The gradient, with respect to the point, of combination . coef; or of several combinations side by side."""
        gradient = np.ldexp(combination.T, -self._exponents).T[self.places]
        gradient[self._replaced] = self._combinations.T @ gradient
        return gradient

    def least_squares(self, y: Floats) -> Floats:
        """The least-squares point, by the normal equations. It is near enough for a start."""
        point = self._regress(y)
        along = y @ self.Z.dense[:, self._replaced]
        point[self._replaced] = along / np.sum(self.Z.dense[:, self._replaced] ** 2, axis=0)
        return point

    def normal_equations(self, may_be_rough: bool) -> NormalEquations:
        return NormalEquations(self.Z, self._sparse_gram and self._sparse_gram.copy(), may_be_rough)

    def _keep(self, is_kept: Cells) -> None:
        self.A, self.places = self.A.take_columns(is_kept), self.places[is_kept]

    def _find_basis(self) -> list[NullVector]:
        """Returns null vectors of A. If there are none, it has set Z."""
        whole, gram, found = self.A, None, dict[int, NullVector]()
        if whole.has_sparse_part:
            gram = SparseGram(whole)
            gram.factorise(np.ones(whole.height))
            found, nearly = sparse_null_vectors(whole, gram)
            if 0 < len(nearly) <= _MOST_MADE_DENSE:
                # Fallback: nearly dependent sparse columns are made dense.
                self._make_dense(nearly)
                return self._find_basis()
        is_kept = np.ones(whole.width, dtype=bool)
        is_kept[list(found)] = False
        self._normal = NormalEquations(whole.take_columns(is_kept), None) if found else NormalEquations(whole, gram)
        null_vectors = list(found.values())
        for factors in self._replace_ill_columns():
            spread = np.zeros(whole.width)
            spread[is_kept] = factors
            null_vectors.append(as_null_vector(spread))
        return null_vectors

    def _make_dense(self, columns: Rows) -> None:
        A = self.A
        rest = np.setdiff1d(np.arange(A.split, A.width), columns)
        dense = np.hstack([A.dense, A.sparse[:, columns - A.split].toarray()])
        self.A = SplitMatrix(np.asfortranarray(dense), A.sparse[:, rest - A.split])
        self.places = self.places[np.concatenate([np.arange(A.split), columns, rest])]

    def _replace_ill_columns(self) -> list[Floats]:
        """Orthogonalises the ill-conditioned columns alone. Returns the combinations that turn out to be zero."""
        A = self._normal.matrix
        ill = self._factorise()
        replaced, remainders, combinations, null_vectors = self._by_cholesky(ill) or self._by_gram_schmidt(ill)
        self._replaced, self.Z = np.array(replaced, dtype=np.intp), A
        largest = np.abs(remainders).max(axis=0)
        self._combinations = combinations / largest
        if replaced:
            self.Z = A.with_dense_part(A.dense.copy(order="K"))
            self.Z.dense[:, replaced] = remainders / largest
        return null_vectors

    def _by_cholesky(self, ill: list[int]) -> _Replacements | None:
        """All at once, from the Gram matrix of a dense A. None if they are few, or too ill conditioned for it."""
        A = self._normal.matrix
        if A.has_sparse_part or len(ill) < _MANY_ILL_COLUMNS:
            return None
        order, upper = np.concatenate([np.setdiff1d(np.arange(A.width), ill), ill]), np.triu(self._normal.complement)
        gram = (upper + np.triu(upper, 1).T)[np.ix_(order, order)]
        if (transform := _inverse_root(gram, np.sqrt(gram.diagonal()), _WORST_GROWTH_FOR_CHOLESKY)) is None:
            return None
        combinations = np.asfortranarray(transform[np.argsort(order), -len(ill) :])
        remainders = np.array([A.accurate_residuals(np.zeros(A.height), -factors) for factors in combinations.T]).T
        # Had the Gram matrix's rounding hidden a dependent column, its true remainder would be far shorter than 1.
        is_sound = np.abs(np.linalg.norm(remainders, axis=0) - 1).max() <= _ERROR_OF_A_LENGTH
        return _Replacements(ill, remainders, combinations, []) if is_sound else None

    def _by_gram_schmidt(self, ill: list[int]) -> _Replacements:
        A = self._normal.matrix
        remainders, combinations = np.zeros((A.height, len(ill)), order="F"), np.zeros((A.width, len(ill)), order="F")
        replaced, null_vectors = list[int](), []
        for column in ill:
            count = len(replaced)
            factors, values = self._orthogonal_part(column, remainders[:, :count], combinations[:, :count])
            if values is None:
                null_vectors.append(factors)
                continue
            length = np.linalg.norm(values)
            remainders[:, count], combinations[:, count] = values / length, factors / length
            replaced.append(column)
        return _Replacements(replaced, remainders[:, : len(replaced)], combinations[:, : len(replaced)], null_vectors)

    def _factorise(self) -> list[int]:
        """Prepares the regression on the well-conditioned columns, and returns the other columns."""
        A, self._sparse_gram = self._normal.matrix, self._normal.sparse_gram
        if not A.has_sparse_part and A.width >= _FEWEST_COLUMNS_IN_SINGLE and A.height <= _MOST_ROWS_IN_SINGLE:
            gram = upper_gram(A.dense.astype(np.float32))
            if (transform := _inverse_root(gram, np.sqrt(gram.diagonal()), _WORST_GROWTH_IN_SINGLE)) is not None:
                self._transform, self._loadings = transform, np.empty((0, A.width))
                return []
        self._normal.eliminate_sparse_part(None)
        self._loadings = self._normal.loadings
        limit = _WORST_GROWTH_BESIDE_SPARSE if A.has_sparse_part else _WORST_GROWTH
        self._transform, ill = _orthonormalise(self._normal.complement, np.sqrt(self._normal.diagonal), limit)
        return ill

    def _orthogonal_part(self, column: int, earlier: Floats, their_factors: Floats) -> tuple[Floats, Floats | None]:
        """The t for which A t is that column's residual; and A t, or None if the column is dependent."""
        A = self._normal.matrix
        factors, values = np.zeros(A.width), A.dense[:, column]
        factors[column] = 1
        for passes in range(_MOST_PASSES + 1):
            point, along = self._regress(values), dense_times(earlier.T, values)
            explained = A.times(point) + dense_times(earlier, along)
            terms = A.sizes.times(np.abs(factors))
            floor = min(ORTHOGONAL_IN_TERMS * np.linalg.norm(terms), ORTHOGONAL_IN_LENGTH * np.linalg.norm(values))
            if passes == _MOST_PASSES or np.linalg.norm(explained) <= floor:
                break
            moved = factors - (point + dense_times(their_factors, along))
            if np.array_equal(moved, factors):
                break
            factors, values = moved, A.accurate_residuals(np.zeros(A.height), -moved)
        remainder = values - explained
        if np.linalg.norm(remainder) > DEPENDENT * np.linalg.norm(terms):
            return factors, values
        sizes = np.abs(A.dense[:, column])
        if sizes.any() and (np.abs(remainder) > INDEPENDENT_IN_A_ROW * (terms + lower_quartile(sizes))).any():
            raise BreakdownError  # it differs from the others only in rows far smaller than the largest
        return factors, None

    def _regress(self, values: Floats) -> Floats:
        """The least-squares coefficients of those values on the well-conditioned columns."""
        A = self._normal.matrix
        sums = A.sums(values)
        right = sums[: A.split] - self._loadings.T @ sums[A.split :]
        dense = dense_times(self._transform, dense_times(self._transform.T, right))
        if self._sparse_gram is None:
            return dense
        return np.concatenate([dense, self._sparse_gram.solve(sums[A.split :]) - self._loadings @ dense])


def _inverse_root(upper: Cells, lengths: Cells, limit: float) -> Floats | None:
    """The inverse Cholesky factor of a Gram matrix, from its upper triangle. None if any growth is above the limit."""
    if not len(lengths):
        return None
    factorise, invert = lapack.get_lapack_funcs(("potrf", "trtri"), [upper])
    factor, failure = factorise(upper)
    if failure:
        return None
    transform = invert(factor, overwrite_c=True)[0].astype(np.float64, copy=False)
    return transform if (dense_times(np.abs(transform).T, lengths) < limit).all() else None


def _orthonormalise(upper: Floats, lengths: Floats, limit: float) -> tuple[Floats, list[int]]:
    """The inverse Cholesky factor of the columns whose growth is within the limit, and a list of the others."""
    if (whole := _inverse_root(upper, lengths, limit)) is not None:
        return whole, []
    width = len(lengths)
    transform, ill = np.zeros((width, width), order="F"), []
    for j in range(width):
        earlier, column = transform[:, :j], np.zeros(width)
        column[:j] = upper[:j, j]
        along = dense_times(earlier.T, column)
        factors = -dense_times(earlier, along)
        factors[j] = 1
        remainder = np.sqrt(max(upper[j, j] - along @ along, 0.0))
        if np.abs(factors) @ lengths + TINY < limit * remainder:
            transform[:, j] = factors / remainder
        else:
            ill.append(j)
    return transform, ill
