"""A fitted linear model."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.display import Text, html_table, text_table
from .._base.inputs import Floats
from .._base.levels import Level
from .._base.progress import Progress
from .._data import Design
from .._solver import Program, Solution
from .estimators import Estimator
from .inference import Inference, Refit, infer, inference_table
from .resampling import DEFAULT_RUNS, Bootstrap, bootstrap

if TYPE_CHECKING:
    from ..exact import ExactFit


class Fit:
    """What `pyl1.fit`, `pyl1.fit_formula`, `pyl1.sli` and `pyl1.rlsad` return.

    `fitted`, `residuals` and `dual` have an entry for every row given; rows count from 0. A row with a missing value
    has the residual NaN.
    """

    def __init__(self, design: Design, estimator: Estimator, solution: Solution) -> None:
        self._design, self._estimator, self._solution = design, estimator, solution
        self.coef: Floats = solution.coef.copy()
        """Intercept first. A column that depends on earlier ones gets 0."""
        self.objective: float = float(solution.objective)
        self.iterations: int = solution.iterations

    @property
    def norm(self) -> float:
        return self._estimator.norm

    @property
    def tau(self) -> float:
        return self._estimator.tau

    @property
    def names(self) -> list[str]:
        return self._design.names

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
        return self._design.as_given(self._solution.basis)

    @property
    def levels(self) -> tuple[Level, ...] | None:
        """For SLI, each level's error and rows, from the largest."""
        levels = self._solution.levels
        return None if levels is None else tuple(Level(error, self._design.as_given(rows)) for error, rows in levels)

    @cached_property
    def fitted(self) -> Floats:
        if self._design.rows is None:
            return self._solution.fitted.copy()
        self._design.require_unchanged()
        return self._spread(self._solution.fitted, self._design.predict(self._design.X, self._solution.coef))

    @cached_property
    def residuals(self) -> Floats:
        if self._design.rows is None:
            return self._solution.residuals.copy()
        self._design.require_unchanged()
        fitted = self._design.predict(self._design.X, self._solution.coef)
        return self._spread(self._solution.residuals, self._design.y - fitted)

    @cached_property
    def dual(self) -> Floats:
        """The proof of optimality: X'dual = 0, and dual . y is the objective."""
        from .._solver import balanced_dual, has_huge_basis_row

        dual = self._solution.dual
        if dual is None:
            assert self._solution.equivalent is not None
            self._design.require_unchanged()
            program, vertex = self._solution.equivalent
            dual = vertex.dual(program)
            if has_huge_basis_row(program, vertex.basis):
                dual = balanced_dual(self._program(), dual, vertex.basis, self._columns)
        return self._spread(dual, np.zeros(len(self._design.y)))

    def _spread(self, values: Floats, elsewhere: Floats) -> Floats:
        elsewhere[slice(None) if self._design.rows is None else self._design.rows] = values
        return elsewhere

    @cached_property
    def unique(self) -> bool:
        """Whether no other coefficients reach the objective. Ties count to within the rounding of the data."""
        from .._solver import is_unique, is_unique_by_multipliers

        solution = self._solution
        if solution.unique is not None:
            return solution.unique
        if self.rank < len(self.coef) or solution.equivalent is None:
            return self.rank == len(self.coef)
        self._design.require_unchanged()
        if self.norm == 1 and is_unique_by_multipliers(*solution.equivalent):
            return True
        return is_unique(self._program(), solution, is_minimax=self.norm != 1)

    def predict(self, X: Any) -> Floats:
        """The fit at new rows.

        Parameters
        ----------
        X : array, list, data frame, series or dict of columns
            The same predictors as in the fit. If both have names, the columns are matched by name and any others are
            ignored. Categories keep the fit's levels, and dates count from the fit's first date.

        Returns
        -------
        ndarray
            One value a row; NaN where a predictor is missing.
        """
        return self._design.predict(self._design.encoding.transform(X), self._solution.coef)

    def _program(self) -> Program:
        """The rows that took part."""
        self._design.require_unchanged()
        return self._estimator.program(self._design)

    def exact(self) -> "ExactFit":
        """The proved rational optimum of the data at face value, continued from this fit's basis."""
        design = self._design
        best = self._estimator.solve_exactly(design.face_values(), design.intercept, self._solution)
        dual = np.full(len(design.y), Fraction(0))
        dual[design.rows_in_use()] = best.dual
        levels = best.levels and tuple(Level(error, design.as_given(rows)) for error, rows in best.levels)
        return replace(best, dual=tuple(dual), basis=design.as_given(best.basis), levels=levels)

    def bootstrap(
        self, runs: int = DEFAULT_RUNS, *, seed: int = 0, jobs: int | None = None, progress: Progress | bool = False
    ) -> Bootstrap:
        """Refit on rows drawn with replacement. The result is the same for any number of joblib `jobs`."""
        return bootstrap(self._refit().copy(), self.n, runs, seed, jobs, progress)

    def _refit(self) -> Refit:
        return Refit(self._program(), self._estimator, self._columns)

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
        heading = f"{self._estimator.title} of {self.n:,} rows: objective {self.objective:.10g}, {unique}"
        return Text(f"{heading}\n\n{text_table(*table, right=range(1, 7))}")

    def _infer(self, method: str | None, level: float, options: dict[str, Any]) -> Inference:
        return infer(self._refit(), self._solution, method, level, options)

    def __repr__(self) -> str:
        coef = ", ".join(f"{name}={value:.6g}" for name, value in zip(self.names, self.coef, strict=True))
        return f"Fit({coef}; objective={self.objective:.6g})"

    def _repr_html_(self) -> str:
        caption = f"{self._estimator.title} of {self.n:,} rows: objective {self.objective:.10g}"
        rows = [(name, f"{value:.10g}") for name, value in zip(self.names, self.coef, strict=True)]
        return html_table(caption, ("term", "coefficient"), rows)
