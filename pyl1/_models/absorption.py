"""Regressors that fixed effects absorb.

Of columns that depend on each other, a solver leaves out the last. In y ~ post + C(year), where post is a function of
the year, that is the last year's indicator. post would then take that year's effect and look like an estimate, though
any other value fits as well. So fixed effects are given precedence: dependence is judged again with their columns
first. If that leaves out other columns, those are set to zero and the fit is repeated. The fitted values can be the
same, since the columns that remain span the same space.

None of this runs for a design of full rank.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.inputs import Cells
from .._base.matrices import Matrix, is_sparse, stack_columns
from .._base.restrictions import Restrictions
from .._data import Design, FixedEffects
from .._solver import Program, Solution, independent_columns
from .estimators import Estimator, Quantile, RestrictedQuantile

if TYPE_CHECKING:
    from ..exact import ExactFit


def with_absorption(design: Design, estimator: Estimator, solution: Solution) -> Design:
    """The design with its `absorbed` and `zeroed` columns. If any is zeroed, the solution must be found again."""
    if solution.columns is None or len(solution.columns) == len(solution.coef):
        return design
    if not (terms := design.encoding.fixed_effects):
        return design
    first = int(design.intercept)
    is_free = _is_free(estimator.restrictions, len(solution.coef))
    free = set(np.flatnonzero(is_free[first:]).tolist())
    effects = [term._replace(columns=own) for term in terms if (own := [j for j in term.columns if j in free])]
    if not effects:
        return design
    spans = _Spans(replace(estimator.program(design), intercept=design.intercept and bool(is_free[0])))
    left_out = sorted(free - {j - first for j in solution.columns})

    absorbed: dict[int, str] = {}
    regressors, wanted = sorted(free.difference(_columns_of(effects))), left_out
    if not set(left_out) <= set(regressors):  # otherwise the fixed effects have had their precedence already
        coarse = [term for term in effects if spans.overlaps(term.columns, _finer_than(term, effects))]
        order = [term for term in effects if term not in coarse] + sorted(coarse, key=lambda term: -len(term.columns))
        if (columns := _columns_of(order) + regressors) != sorted(columns):
            wanted = spans.dependent([], columns)
        if len(wanted) != len(left_out):  # columns so nearly dependent that their order decides the rank
            return replace(design, absorbed={})
        for term in coarse:
            absorbed |= spans.absorbers(sorted(set(wanted) & set(term.columns)), _finer_than(term, effects))
    absorbed |= spans.absorbers(sorted(set(wanted) & set(regressors)), effects)
    return replace(design, absorbed=absorbed, zeroed=() if sorted(wanted) == left_out else tuple(sorted(wanted)))


def _is_free(restrictions: Restrictions | None, width: int) -> Cells:
    """For each coefficient, whether it has no penalty, bound or constraint. Only such a one can be undetermined."""
    if restrictions is None:
        return np.ones(width, dtype=bool)
    penalty, lower, upper, matrix, _, _ = restrictions
    return (penalty == 0) & np.isinf(lower) & np.isinf(upper) & (abs(matrix).sum(axis=0) == 0)


def _columns_of(terms: Sequence[FixedEffects]) -> list[int]:
    return [column for term in terms for column in term.columns]


def _finer_than(term: FixedEffects, terms: list[FixedEffects]) -> list[FixedEffects]:
    """Those that may absorb it: they have more columns, or as many and stand earlier.

    A main effect and its own interaction keep their order, in which an empty cell costs the interaction a column.
    """
    by_width = sorted(terms, key=lambda one: -len(one.columns))
    wider = by_width[: by_width.index(term)]
    return [other for other in wider if not (term.factors < other.factors or other.factors < term.factors)]


class _Spans:
    """Answers which columns of a program's X lie in the span of others, and of the intercept if it has one."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def dependent(self, base: list[int], columns: list[int]) -> list[int]:
        """Those of `columns` that depend on `base` and on the earlier of themselves."""
        return [columns[place] for place in self._dependent(base, self._program.X[:, columns])]

    def overlaps(self, columns: list[int], terms: Sequence[FixedEffects]) -> bool:
        """Whether the terms span the indicator of one of a category's levels. The sum stands for the reference's."""
        if not terms:
            return False
        own = self._program.X[:, columns]
        return bool(self._spanned(_columns_of(terms), _side_by_side(own, own @ np.ones((len(columns), 1)))))

    def absorbers(self, columns: list[int], terms: Sequence[FixedEffects]) -> dict[int, str]:
        """For each column that the terms span, the name of one that does so alone, or else the names of all."""
        if not columns:
            return {}
        X, found = self._program.X, dict[int, str]()
        left = [columns[place] for place in self._spanned(_columns_of(terms), X[:, columns])]
        for term in sorted(terms, key=lambda one: len(one.columns)):
            if left and len(terms) > 1:
                found |= {left[place]: term.name for place in self._spanned(term.columns, X[:, left])}
                left = [column for column in left if column not in found]
        return found | dict.fromkeys(left, " and ".join(term.name for term in terms))

    def _spanned(self, base: list[int], block: Matrix) -> list[int]:
        """The block's columns that lie in the span of `base`, apart from those that need only the intercept."""
        places = list(range(block.shape[1]))
        # Such a column is dependent wherever it stands. And once all that remain are dependent, all are such.
        while places and len(dependent := self._dependent(base, block[:, places])) < len(places):
            places = [places[place] for place in dependent]
        if not places:
            return []
        least, most = (_as_vector(getattr(block[:, places], end)(axis=0)) for end in ("min", "max"))
        is_trivial = (least == most) & (self._program.intercept | (most == 0))
        return np.compress(~is_trivial, places).tolist()

    def _dependent(self, base: list[int], block: Matrix) -> list[int]:
        program = replace(self._program, X=_side_by_side(self._program.X[:, base], block))
        kept, first = set(independent_columns(program)), program.width - block.shape[1]
        return [place for place in range(block.shape[1]) if first + place not in kept]


def _side_by_side(left: Matrix, right: Matrix) -> Matrix:
    return stack_columns([left, right]) if is_sparse(left) else np.hstack([left, right])


def _as_vector(values: Matrix) -> Cells:
    return np.ravel(values.toarray() if is_sparse(values) else values)


def solve_exactly(design: Design, estimator: Estimator, start: Solution) -> "ExactFit":
    """The exact optimum that leaves out the same columns. They are put last, so the proof still covers them."""
    data = design.face_values()
    if not design.zeroed:
        return estimator.solve_exactly(data, design.intercept, start)
    order = np.argsort(np.isin(np.arange(design.X.shape[1]), design.zeroed), kind="stable")
    places = np.append(0, order + 1) if design.intercept else order
    if isinstance(estimator, RestrictedQuantile) and isinstance(plain := estimator.unrestricted(), Quantile):
        penalty, lower, upper, matrix, least, most = estimator.given
        moved = Restrictions(penalty[places], lower[places], upper[places], matrix[:, places], least, most)
        estimator = RestrictedQuantile(plain, moved)
    best = estimator.solve_exactly(data._replace(X=data.X[:, order]), design.intercept, start)
    return replace(best, coef=tuple(best.coef[place] for place in np.argsort(places)))
