"""A fitted linear model."""

import math
import os
import textwrap
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.display import Text, html_table, text_table
from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.levels import Level
from .._base.progress import Progress
from .._base.text import printable
from .._data import Design
from .._solver import Program, Solution, dual_of, is_unique
from .absorption import solve_exactly
from .estimators import Estimator
from .inference import (
    Inference,
    Sample,
    WaldTest,
    infer,
    inference_table,
    resample,
    restriction_matrix,
    restrictions_test,
    sample_of,
)
from .resampling import DEFAULT_RUNS, Bootstrap
from .saving import save_fits

if TYPE_CHECKING:
    from ..exact import Audit, ExactFit

DEFAULT_LEVEL = 0.95
WIDTH_OF_A_NOTE = 100
# A fit with more coefficients than the first count displays only as many as the second.
_MOST_DISPLAYED, _DISPLAYED_OF_MANY = 200, 20


class Fit:
    """A fitted linear model. `fit`, `fit_formula`, `fit_path`, `sli` and `rlsad` return it.

    Rows count from 0. `fitted`, `residuals` and `dual` have an entry for every row given, even one that took no part.

    The fit is in floating point. An L1 or quantile objective has been checked to be within a relative 1e-10 of the
    minimum, by estimates of rounding error that may come from random probes. That is not a proof: `exact` gives one.
    `pyl1.fit` describes the check, and when it raises `ConvergenceError` instead of returning a fit.

    Attributes
    ----------
    coef : ndarray
        The coefficients, intercept first. A column that depends on earlier ones, or on fixed effects, gets 0.
    objective : float
        What was minimised: the loss, plus any penalty.
    iterations : int
        The solver's steps. They measure its work, and may differ between releases.

    Examples
    --------
    >>> import pyl1
    >>> fit = pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
    >>> fit.names, fit.coef, fit.residuals
    (['intercept', 'x1'], array([0., 2.]), array([ 0.,  0.,  0.,  0., 90.]))
    """

    def __init__(self, design: Design, estimator: Estimator, solution: Solution) -> None:
        self._design, self._estimator, self._solution = design, estimator, solution
        self.coef: Floats = solution.coef.copy()
        self.objective: float = float(solution.objective)
        self.iterations: int = solution.iterations

    @property
    def norm(self) -> float:
        """The norm of the residuals that was minimised: 1, a larger p, or infinity."""
        return self._estimator.norm

    @property
    def tau(self) -> float:
        """The quantile; 0.5 unless another was asked for."""
        return self._estimator.tau

    @property
    def penalty(self) -> float | Floats:
        """One number if every column has the same, and otherwise one for each. The intercept has none."""
        restrictions = self._estimator.restrictions
        penalties = np.zeros(0) if restrictions is None else restrictions.penalty[int(self._design.intercept) :]
        return penalties.copy() if len(set(penalties.tolist())) > 1 else float(penalties.max(initial=0))

    @property
    def loss(self) -> float:
        """The objective without any penalty."""
        return float(self._solution.objective if self._solution.loss is None else self._solution.loss)

    @property
    def constraint_dual(self) -> Floats:
        """The rest of the dual solution: a multiplier for each linear constraint.

        It is the rate at which the objective rises with the limit that binds, and 0 if neither does. A noncrossing
        fit has one for each row that took part: positive where the quantile below holds it up, and negative where the
        one above holds it down.
        """
        found = self._solution.constraint_dual
        return np.zeros(0) if found is None else found.copy()

    @property
    def names(self) -> list[str]:
        """A name for each coefficient."""
        return self._design.names

    @property
    def coef_by_name(self) -> dict[str, float]:
        """The coefficients under their names."""
        return dict(zip(self.names, self.coef.tolist(), strict=True))

    @property
    def n(self) -> int:
        """The number of rows that took part."""
        return len(self._solution.residuals)

    @property
    def rank(self) -> int:
        """The number of columns, the intercept's among them, that do not depend on earlier ones."""
        return len(self._columns)

    @property
    def _columns(self) -> list[int]:
        return self._solution.independent_columns()

    @property
    def basis(self) -> tuple[int, ...]:
        """Rows that an L1 fit passes through, or that a minimax fit misses by most, and that determine it."""
        return self._design.as_given(self._solution.basis)

    @property
    def levels(self) -> tuple[Level, ...] | None:
        """For SLI, the rows grouped by the size of their residuals, from the largest. Otherwise None."""
        levels = self._solution.levels
        return None if levels is None else tuple(Level(error, self._design.as_given(rows)) for error, rows in levels)

    @cached_property
    def fitted(self) -> Floats:
        """The fit at each row given; NaN where a predictor is missing."""
        if self._design.rows is None:
            return self._solution.fitted.copy()
        self._design.require_unchanged()
        return self._spread(self._solution.fitted, self._design.predict(self._design.X, self._solution.coef))

    @cached_property
    def residuals(self) -> Floats:
        """y less the fit, unweighted; NaN in a row with a missing value."""
        if self._design.rows is None:
            return self._solution.residuals.copy()
        self._design.require_unchanged()
        fitted = self._design.predict(self._design.X, self._solution.coef)
        return self._spread(self._solution.residuals, self._design.y - fitted)

    @cached_property
    def dual(self) -> Floats:
        """The dual solution, by which optimality is checked: one multiplier for each row.

        With no penalty, bounds or constraints, its product with each column is 0, and its product with y is the
        objective, both to within rounding. For multipliers that prove the optimum, use `exact`.
        """
        if self._solution.dual is None:
            self._design.require_unchanged()
        return self._spread(dual_of(self._solution), np.zeros(len(self._design.y)))

    def _spread(self, values: Floats, elsewhere: Floats) -> Floats:
        elsewhere[slice(None) if self._design.rows is None else self._design.rows] = values
        return elsewhere

    @cached_property
    def unique(self) -> bool:
        """Whether no other coefficients reach the objective. Ties count to within the rounding of the data."""
        solution = self._solution
        reads_the_data = solution.decide_unique or solution.vertex or solution.reference
        if solution.unique is None and self.rank == len(self.coef) and reads_the_data:
            self._design.require_unchanged()
        return is_unique(solution)

    def predict(self, X: Any) -> Floats:
        """The fit at new rows.

        Parameters
        ----------
        X : array, list, sparse matrix, data frame, series or dict of columns
            New rows of the fit's predictors. If both have names, the columns are matched by name and any others are
            ignored. Categories are coded as in the fit, and dates count from the fit's first date.

        Returns
        -------
        ndarray
            One value a row; NaN where a predictor is missing.

        Examples
        --------
        >>> import pyl1
        >>> pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100]).predict([0.5, 10])
        array([ 1., 20.])
        """
        return self._design.predict(self._design.encoding.transform(X), self._solution.coef)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as JSON, without its data, for `pyl1.load` and ``pyl1 predict``.

        Parameters
        ----------
        path : str or path
            The file. One that exists is replaced only once the new one is whole.

        Returns
        -------
        None

        Raises
        ------
        InputError
            If the formula calls a function of your own, or has a term that depends on other rows.

        Examples
        --------
        >>> import pyl1, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100]).save(f"{folder}/fit.json")
        ...     pyl1.load(f"{folder}/fit.json").predict([10])
        array([20.])
        """
        save_fits([self], path, is_list=False)

    def _program(self) -> Program:
        """The rows that took part."""
        self._design.require_unchanged()
        return self._estimator.program(self._design)

    def exact(self) -> "ExactFit":
        """The same fit in exact fractions, with its proof.

        Each number is taken at face value, so a float is its binary value. The search starts from this fit's basis.

        Returns
        -------
        pyl1.exact.ExactFit
            The proved optimum.

        Raises
        ------
        InputError
            For any norm but 1 and infinity.

        Examples
        --------
        >>> import pyl1
        >>> pyl1.fit([8, 6, 0], [1, 2, 2]).exact().coef
        (Fraction(2, 1), Fraction(-1, 8))
        """
        design = self._design
        best = solve_exactly(design, self._estimator, self._solution)
        dual = np.full(len(design.y), Fraction(0))
        dual[design.rows_in_use()] = best.dual
        levels = best.levels and tuple(Level(error, design.as_given(rows)) for error, rows in best.levels)
        return replace(best, dual=tuple(dual), basis=design.as_given(best.basis), levels=levels)

    def audit(self, coef: Any) -> "Audit":
        """Decide, exactly, whether some optimum of this fit's problem rounds to what another program printed.

        It is `pyl1.exact.audit` on this fit's data, terms, weights and loss. A float is taken as its binary value.

        Parameters
        ----------
        coef : str, or sequence of str or Decimal
            The printed numbers, in the order of `names`.

        Returns
        -------
        pyl1.exact.Audit
            True if they are right.

        Raises
        ------
        InputError
            For any norm but 1 and infinity, and with a penalty, bounds or constraints.

        Examples
        --------
        >>> import pyl1
        >>> pyl1.fit_formula("y ~ x", {"x": [8, 6, 0], "y": [1, 2, 2]}).audit("2.00, -0.13").is_right
        True
        """
        from ..exact._internal import audit_data, data_of

        design, estimator = self._design, self._estimator
        if not estimator.is_rational or estimator.unrestricted() is not estimator:
            raise InputError(
                "only a separate L1, quantile or minimax fit with no penalty, bounds or constraints can be audited"
            )
        data = data_of(design.face_values(design.complete_rows()), design.intercept)
        return audit_data(data, design.intercept, estimator.proved_loss[1], coef, design.names)

    @cached_property
    def pseudo_r2(self) -> float:
        """Koenker and Machado's (1999) measure of fit: the share of a constant's loss that this fit saves.

        The constant is the best one for the same loss, quantile and weights. It is NaN if y is constant.
        """
        program = self._program()
        constant = self._estimator.unrestricted().solve(replace(program, X=np.empty((self.n, 0)), intercept=True))
        power = self.norm if self.norm < math.inf else 1  # so that it is the usual R^2 for least squares
        return 1 - (self.loss / float(constant.objective)) ** power if constant.objective else math.nan

    def bootstrap(
        self,
        runs: int = DEFAULT_RUNS,
        *,
        seed: int = 0,
        jobs: int | None = None,
        progress: Progress | bool = False,
        kind: str = "rows",
        groups: Any = None,
    ) -> Bootstrap:
        """Fit many resamples of the data.

        Parameters
        ----------
        runs : int, default 1000
            The number of resamples.
        seed : int, default 0
            The same seed gives the same resamples.
        jobs : int, optional
            joblib's workers; -1 is one for each processor. The result is the same for any number.
        progress : bool or function, default False
            True shows a bar. A function is told (done, total).
        kind : {"rows", "weights"}, default "rows"
            Rows drawn with replacement, or every row with a random weight, which never loses a rare category.
        groups : str, sequence or series, optional
            A label for each row given, or a column's name. Whole groups are then drawn or weighted.

        Returns
        -------
        Bootstrap
            The coefficients of each resample.

        Raises
        ------
        ConvergenceError
            If more than half of the resamples cannot be fitted.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> fit.bootstrap(50, kind="weights").samples.shape
        (50, 2)
        """
        return resample(self._sample(groups), runs=runs, seed=seed, jobs=jobs, progress=progress, kind=kind)

    def standard_errors(self, method: str | None = None, **options: Any) -> Floats:
        """The coefficients' standard errors.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap"}, optional
            "nid" and "kernel" assume independent rows, "iid" also errors of one distribution, and "cluster" independent
            groups. By default it is "bootstrap" with ``kind="weights"`` and seed 0 where that is quick, "nid" or
            "kernel" on larger data, and "cluster" if there are groups. Where one of those three does not hold and
            another method does, that is taken, and a warning names it.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.

        Returns
        -------
        ndarray
            One for each coefficient; NaN for a dependent column.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> fit.standard_errors("nid").shape
        (2,)
        """
        found = self._infer(method, DEFAULT_LEVEL, options)
        found.require_errors()
        return found.warned().standard_errors

    def covariance(self, method: str | None = None, **options: Any) -> Floats:
        """The coefficients' covariance matrix.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap"}, optional
            As in `standard_errors`.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.

        Returns
        -------
        ndarray
            A row and a column for each coefficient; NaN for a dependent column.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> fit.covariance("nid").shape
        (2, 2)
        """
        found = self._infer(method, DEFAULT_LEVEL, options)
        found.require_errors()
        return found.warned().covariance()

    def conf_int(self, level: float = DEFAULT_LEVEL, method: str | None = None, **options: Any) -> Floats:
        """A confidence interval for each coefficient.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `standard_errors`. "rank" inverts the rank test, and gives only intervals.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.
            With "rank", ``interpolate=False`` gives the test's own, wider, limits.

        Returns
        -------
        ndarray
            A lower and an upper limit in each row. Those of "rank" may be infinite.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> lower, upper = fit.conf_int(0.9, "rank").T
        >>> (lower < fit.coef) & (fit.coef < upper)
        array([ True,  True])
        """
        return self._infer(method, level, options).warned().intervals

    def conf_band(self, X: Any, level: float = DEFAULT_LEVEL, method: str | None = None, **options: Any) -> Floats:
        """A confidence interval for the fitted quantile at each new row.

        It is not an interval for a new y, and does not hold for all the rows at once.

        Parameters
        ----------
        X : array, list, sparse matrix, data frame, series or dict of columns
            New rows, as in `predict`.
        level : float, default 0.95
            The confidence level.
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `conf_int`.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.

        Returns
        -------
        ndarray
            A lower and an upper limit for each new row.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> fit.conf_band([0.5, 1.5, 2.5]).shape
        (3, 2)
        """
        rows = self._design.encoding.transform(X)
        return self._infer(method, level, options).band(rows, self._design.intercept)

    def wald_test(self, R: Any, r: Any = 0, method: str | None = None, **options: Any) -> WaldTest:
        """Test the linear restrictions ``R @ coef == r``.

        Parameters
        ----------
        R : array, str, dict, or a list of them
            A row for each restriction, with a column for each coefficient, intercept first. A row may also be a dict
            of factors by name, or one name, which stands for that coefficient alone.
        r : number or sequence, default 0
            The value of each restriction.
        method : {"nid", "iid", "kernel", "cluster", "bootstrap"}, optional
            As in `standard_errors`.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.

        Returns
        -------
        WaldTest
            A small `pvalue` is evidence against the restrictions.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4-quadratic")
        >>> pyl1.fit(data.X, data.y).wald_test(["x1", "x2"], method="kernel").pvalue < 0.001
        True
        """
        if self._estimator.restrictions:
            raise InputError("a test does not hold for a fit with a penalty, bounds or constraints")
        matrix = restriction_matrix(R, self.names)
        found = self._infer(method, DEFAULT_LEVEL, options).about_combinations(matrix)
        test = restrictions_test(found, self.names, matrix, r)
        found.warned(shows_method=True)
        return test

    def table(self, method: str | None = None, level: float = DEFAULT_LEVEL, **options: Any) -> dict[str, Any]:
        """The figures of `summary` as a dict of columns, which pandas, polars and Arrow take as it is.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `standard_errors`. "rank" inverts the rank test, and gives only intervals.
        level : float, default 0.95
            The confidence level.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.
            With "rank", ``interpolate=False`` gives the test's own, wider, limits.

        Returns
        -------
        dict
            Each column has an entry for each coefficient.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> list(fit.table())
        ['term', 'coef', 'standard_error', 't', 'p_value', 'lower', 'upper', 'method']
        """
        return self._infer(method, level, options).warned(shows_method=True).columns(self.names)

    def summary(self, method: str | None = None, level: float = DEFAULT_LEVEL, **options: Any) -> Text:
        """The fit, its standard errors and its intervals as text, with any doubts below.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `standard_errors`. "rank" inverts the rank test, and gives only intervals.
        level : float, default 0.95
            The confidence level.
        **options
            ``groups``, a label for each row, for "cluster" and "bootstrap"; and the other options of `bootstrap`.
            With "rank", ``interpolate=False`` gives the test's own, wider, limits.

        Returns
        -------
        str
            It displays as it prints.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the coefficients and a remedy.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> print(fit.summary())
        L1 fit of 80 rows: objective 1.692038..., unique
        <BLANKLINE>
        term  coefficient  error (bootstrap)  t  p-value  95% from  to
        ...
        """
        found = self._infer(method, level, options).warned(shows_method=True)
        unique = "unique" if self.unique else "not unique"
        heading = f"{self._estimator.title} of {self.n:,} rows: objective {self.objective:.10g}, {unique}"
        parts = [heading, text_table(*inference_table(self.names, found), right=range(1, 7))]
        notes = filter(None, [found.recipe, *found.notes])
        parts += [textwrap.fill(printable(f"Note: {note}."), WIDTH_OF_A_NOTE) for note in notes]
        return Text("\n\n".join(parts))

    def _sample(self, groups: Any) -> Sample:
        codes = None if groups is None else self._design.group_codes(groups)
        # Noncrossing fits have the same limiting distribution as separate ones (Bondell, Reich and Wang, 2010).
        estimator = self._estimator if self._estimator.restrictions else self._estimator.unrestricted()
        return sample_of(self._program(), estimator, self._solution, self.names, codes)

    def _infer(self, method: str | None, level: float, options: dict[str, Any]) -> Inference:
        others = {name: value for name, value in options.items() if name != "groups"}
        return infer(self._sample(options.get("groups")), method, level, others)

    def _displayed(self) -> tuple[list[tuple[str, float]], str]:
        """Names and coefficients, and a word on any that are left out."""
        count = len(self.coef) if len(self.coef) <= _MOST_DISPLAYED else _DISPLAYED_OF_MANY
        more = f"and {len(self.coef) - count:,} more" * (count < len(self.coef))
        return list(zip(self.names[:count], self.coef[:count], strict=True)), more

    def __repr__(self) -> str:
        shown, more = self._displayed()
        coef = ", ".join([f"{name}={value:.6g}" for name, value in shown] + [more] * bool(more))
        return f"Fit({coef}; objective={self.objective:.6g})"

    def _repr_html_(self) -> str:
        caption = f"{self._estimator.title} of {self.n:,} rows: objective {self.objective:.10g}"
        rows = [(name, f"{value:.10g}") for name, value in zip(self.names, self.coef, strict=True)]
        return html_table(caption, ("term", "coefficient"), rows)
