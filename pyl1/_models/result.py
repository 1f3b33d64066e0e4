"""A fitted linear model."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import inputs
from .._base.display import Text, html_table, text_table
from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.levels import Level
from .._base.progress import Progress
from .._solver import Program, Solution
from .design import Data, labels_of
from .estimators import Method
from .inference import Inference, Refit, infer, inference_table
from .resampling import DEFAULT_RUNS, Bootstrap, bootstrap

if TYPE_CHECKING:
    from ..exact import ExactFit


class Fit:
    """What `pyl1.fit`, `pyl1.sli` and `pyl1.rlsad` return.

    `fitted`, `residuals` and `dual` have an entry for every row given; rows count from 0. A row with a missing value
    has the residual NaN.
    """

    def __init__(self, data: Data, method: Method, solution: Solution) -> None:
        self._data, self._method, self._solution = data, method, solution
        self.coef: Floats = solution.coef.copy()
        """Intercept first. A column that depends on earlier ones gets 0."""
        self.objective: float = float(solution.objective)
        self.iterations: int = solution.iterations

    @property
    def norm(self) -> float:
        return self._method.norm

    @property
    def tau(self) -> float:
        return self._method.tau

    @property
    def names(self) -> list[str]:
        return list(self._data.names())

    @property
    def n(self) -> int:
        """The number of rows that took part."""
        return len(self._solution.residuals)

    @property
    def rank(self) -> int:
        return len(self._columns)

    @property
    def _columns(self) -> list[int]:
        return list(range(len(self.coef)) if self._solution.columns is None else self._solution.columns)

    @property
    def basis(self) -> tuple[int, ...]:
        """Rows that an L1 fit passes through, or that a minimax fit misses by most, and that determine it."""
        return self._as_given(self._solution.basis)

    @property
    def levels(self) -> tuple[Level, ...] | None:
        """For SLI, each level's error and rows, from the largest."""
        levels = self._solution.levels
        return None if levels is None else tuple(Level(error, self._as_given(rows)) for error, rows in levels)

    def _as_given(self, rows: Any) -> tuple[int, ...]:
        rows = np.sort(rows)
        return tuple((rows if self._data.rows is None else self._data.rows[rows]).tolist())

    @cached_property
    def fitted(self) -> Floats:
        if self._data.rows is None:
            return self._solution.fitted.copy()
        self._problem()
        return self._spread(self._solution.fitted, self._apply(self._data.X))

    @cached_property
    def residuals(self) -> Floats:
        if self._data.rows is None:
            return self._solution.residuals.copy()
        return self._spread(self._solution.residuals, self._data.y - self.fitted)

    @cached_property
    def dual(self) -> Floats:
        """The proof of optimality: X'dual = 0, and dual . y is the objective."""
        from .._solver import balanced_dual, has_huge_basis_row

        dual = self._solution.dual
        if dual is None:
            assert self._solution.witness is not None
            problem, vertex = self._solution.witness
            dual = vertex.dual(problem)
            if has_huge_basis_row(problem, vertex.basis):
                dual = balanced_dual(self._problem(), dual, vertex.basis, self._columns)
        return self._spread(dual, np.zeros(len(self._data.y)))

    def _spread(self, values: Floats, elsewhere: Floats) -> Floats:
        elsewhere[slice(None) if self._data.rows is None else self._data.rows] = values
        return elsewhere

    @cached_property
    def unique(self) -> bool:
        """Whether no other coefficients reach the objective. Ties count to within the rounding of the data."""
        from .._solver import is_unique, is_unique_by_multipliers

        solution = self._solution
        if solution.unique is not None:
            return solution.unique
        if self.rank < len(self.coef) or solution.witness is None:
            return self.rank == len(self.coef)
        if self.norm == 1 and is_unique_by_multipliers(*solution.witness):
            return True
        return is_unique(self._problem(), solution, is_minimax=self.norm != 1)

    def predict(self, X: Any) -> Floats:
        """The fit at new rows. A data frame's columns are matched by name, if the fit was made from one."""
        labels = self._data.labels
        if labels and hasattr(X, "columns") and (found := labels_of(X) or ()) != labels:
            if absent := [label for label in labels if found.count(label) != 1]:
                raise InputError(f"X must have one column named {absent[0]!r}")
            X = X[[X.columns[found.index(label)] for label in labels]]
        rows = inputs.floats([X] if np.isscalar(X) else X, "X", 2)
        if rows.shape[1] != self._data.X.shape[1]:
            raise InputError(f"X has {rows.shape[1]} column(s), but the fit has {self._data.X.shape[1]}")
        return self._apply(rows)

    def _apply(self, X: Floats) -> Floats:
        coef = self._solution.coef
        return coef[0] + X @ coef[1:] if self._data.intercept else X @ coef

    def _problem(self) -> Program:
        """The rows that took part. Large arrays were not copied, so they are checked against the fit."""
        problem, solution = self._data.problem(self.tau), self._solution
        if self._data.is_shared:
            with np.errstate(all="ignore"):
                fitted = self._apply(problem.X)
                drift = np.abs(fitted - solution.fitted) + np.abs(problem.y - fitted - solution.residuals)
                sizes = np.abs(problem.y) + np.abs(fitted)
                rows = np.flatnonzero(~(drift <= 1e-9 * (sizes + sizes.mean())))
                terms = np.abs(problem.take(rows).design()) @ np.abs(solution.coef)
            if not (drift[rows] <= 1e-12 * terms).all():
                raise InputError("X or y has been changed since the fit, which keeps no copy of large arrays")
        return problem

    def exact(self) -> "ExactFit":
        """The proved rational optimum of the data at face value, continued from this fit's basis."""
        from .. import exact

        data, name = self._data, self._method.name
        if name == "lp":
            raise InputError("only norm 1 and infinity have rational optima")
        self._problem()
        rows = np.arange(len(data.y)) if data.rows is None else data.rows
        X, y, weights = (None if a is None else a[rows] for a in data.given or (data.X, data.y, data.weights))
        if name == "l1":
            start, tau = self._solution.basis.tolist(), self._method.given_tau
            best = exact.l1(X, y, intercept=data.intercept, weights=weights, tau=tau, start=start)
        elif name == "minimax":
            best = exact.minimax(X, y, intercept=data.intercept, weights=weights)
        else:
            best = getattr(exact, name)(X, y, intercept=data.intercept)
        dual = np.full(len(data.y), Fraction(0))
        dual[rows] = best.dual
        levels = best.levels and tuple(Level(error, self._as_given(rows)) for error, rows in best.levels)
        return replace(best, dual=tuple(dual), basis=self._as_given(np.array(best.basis, dtype=np.intp)), levels=levels)

    def bootstrap(
        self, runs: int = DEFAULT_RUNS, *, seed: int = 0, jobs: int | None = None, progress: Progress | bool = False
    ) -> Bootstrap:
        """Refit on rows drawn with replacement. The result is the same for any number of joblib `jobs`."""
        return bootstrap(self._refit(), self.n, runs, seed, jobs, progress)

    def _refit(self) -> Refit:
        return Refit(self._problem(), self._method, self._columns)

    def standard_errors(self, method: str | None = None, **options: Any) -> Floats:
        """By "iid", "nid" (the default for norm 1), "kernel" or "bootstrap", which takes `bootstrap`'s options."""
        return self._infer(method, 0.95, options).standard_errors

    def conf_int(self, level: float = 0.95, method: str | None = None, **options: Any) -> Floats:
        """A lower and an upper limit for each coefficient. The methods are those of `standard_errors`."""
        return self._infer(method, level, options).intervals

    def summary(self, method: str | None = None, level: float = 0.95, **options: Any) -> Text:
        """The fit and its inference as a table."""
        table = inference_table(self.names, self.coef, self._infer(method, level, options))
        unique = "unique" if self.unique else "not unique"
        heading = f"{self._method.title()} of {self.n:,} rows: objective {self.objective:.10g}, {unique}"
        return Text(f"{heading}\n\n{text_table(*table, right=range(1, 7))}")

    def _infer(self, method: str | None, level: float, options: dict[str, Any]) -> Inference:
        return infer(self._refit(), self._solution, method, level, options)

    def __repr__(self) -> str:
        coef = ", ".join(f"{name}={value:.6g}" for name, value in zip(self.names, self.coef, strict=True))
        return f"Fit({coef}; objective={self.objective:.6g})"

    def _repr_html_(self) -> str:
        caption = f"{self._method.title()} of {self.n:,} rows: objective {self.objective:.10g}"
        rows = [(name, f"{value:.10g}") for name, value in zip(self.names, self.coef, strict=True)]
        return html_table(caption, ("term", "coefficient"), rows)
