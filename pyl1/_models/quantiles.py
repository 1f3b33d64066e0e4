"""Several quantiles of one model, as one result."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.display import Text, text_table
from .._base.errors import InputError
from .._base.inputs import Floats, Rows
from .._base.text import printable
from .crossing import crossings
from .inference import Inference, WaldTest, equal_slopes_test, places_of, side_by_side, usual_formula
from .plotting import MOST_PANELS, coefficients_against_tau
from .result import DEFAULT_LEVEL, WIDTH_OF_A_NOTE, Fit
from .saving import save_fits
from .tables import folded_effects


class QuantileFits(list[Fit]):
    """The fits of one model at several quantiles. `fit` and `fit_formula` return them for a list of taus.

    It is a list of `Fit`, in the order of the taus given.

    Attributes
    ----------
    taus : ndarray
        The quantile of each fit.
    coef : ndarray
        A row for each coefficient, and a column for each tau.

    Examples
    --------
    >>> import pyl1
    >>> fits = pyl1.fit(None, [1, 2, 3, 4, 5, 6, 7, 8, 9], tau=[0.25, 0.75])
    >>> fits.coef, fits[0].coef
    (array([[3., 7.]]), array([3.]))
    """

    @property
    def taus(self) -> Floats:
        """The quantile of each fit."""
        return np.array([fit.tau for fit in self])

    @property
    def coef(self) -> Floats:
        """A row for each coefficient, and a column for each tau."""
        return np.column_stack([fit.coef for fit in self._of_one_model()])

    @property
    def names(self) -> list[str]:
        """A name for each coefficient."""
        return self._of_one_model()[0].names

    def predict(self, X: Any) -> Floats:
        """The fitted quantiles at new rows.

        Parameters
        ----------
        X : array, list, sparse matrix, data frame, series or dict of columns
            New rows, as in `Fit.predict`.

        Returns
        -------
        ndarray
            A row for each new row, and a column for each tau.

        Examples
        --------
        >>> import pyl1
        >>> x, y = [0, 0, 0, 1, 1, 1], [1, 2, 3, 2, 4, 6]
        >>> pyl1.fit(x, y, tau=[0.25, 0.75]).predict([0, 2])
        array([[1., 3.],
               [3., 9.]])
        """
        design = self._of_one_model()[0]._design
        rows = design.encoding.transform(X)
        return np.column_stack([design.predict(rows, fit._solution.coef) for fit in self])

    def table(self, method: str | None = None, level: float = DEFAULT_LEVEL, **options: Any) -> dict[str, Any]:
        """The tables of all the fits, one below another, as a dict of columns for pandas, polars or Arrow.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `Fit.table`. If none is named, each tau gets its own default.
        level : float, default 0.95
            The confidence level.
        **options
            As in `Fit.table`.

        Returns
        -------
        dict
            The column "tau", and then those of `Fit.table`.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the tau.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> table = pyl1.fit(data.X, data.y, tau=[0.25, 0.75]).table("kernel")
        >>> table["tau"], table["term"]
        (array([0.25, 0.25, 0.75, 0.75]), ['intercept', 'x1', 'intercept', 'x1'])
        """
        tables = [found.columns(self.names) for found in self._infer(method, level, options)]
        columns: dict[str, Any] = {"tau": np.repeat(self.taus, len(self.names))}
        for name, first in tables[0].items():
            joined = [value for table in tables for value in table[name]]
            columns[name] = joined if isinstance(first, list) else np.array(joined)
        return columns

    def summary(self, method: str | None = None, level: float = DEFAULT_LEVEL, **options: Any) -> Text:
        """The fits side by side as text, with their standard errors and intervals, any doubts, and any crossings.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `Fit.summary`. If none is named, each tau gets its own default.
        level : float, default 0.95
            The confidence level.
        **options
            As in `Fit.summary`.

        Returns
        -------
        str
            It displays as it prints.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data. It names the tau.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> print(pyl1.fit(data.X, data.y, tau=[0.25, 0.75]).summary("kernel"))
        Quantile fits of 80 rows
        <BLANKLINE>
        term  tau = 0.25  tau = 0.75
        ...
        """
        found = self._infer(method, level, options)
        rows = side_by_side(self.names, [[f"{value:.7g}" for value in fit.coef] for fit in self], found)
        rows += [[""], ["objective", *(f"{fit.objective:.10g}" for fit in self)]]
        rows += [["unique", *("yes" if fit.unique else "no" for fit in self)]]
        rows += [["errors by", *(one.method for one in found)]]
        header = ["term", *(f"tau = {tau:g}" for tau in self.taus)]
        notes = [
            *filter(None, dict.fromkeys(one.recipe for one in found)),
            *(note for one in found for note in one.notes),
        ]
        for low, high, crossed in crossings(self):
            notes.append(f"the quantiles {low:g} and {high:g} cross in {len(crossed):,} row(s); see noncrossing=True")
        heading = f"{self[0]._estimator.plural_title} of {self[0].n:,} rows"
        parts = [heading, text_table(header, rows, right=range(1, len(header)))]
        return Text(
            "\n\n".join(parts + [textwrap.fill(printable(f"Note: {note}."), WIDTH_OF_A_NOTE) for note in notes])
        )

    def plot(
        self,
        method: str | None = None,
        level: float = DEFAULT_LEVEL,
        terms: Sequence[str] | None = None,
        **options: Any,
    ) -> Any:
        """Draw each coefficient against tau, with a band of its intervals. It needs matplotlib.

        The band holds at each tau alone, and not at all of them at once.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
            As in `Fit.conf_int`. A fit with a penalty, bounds or constraints gets no band unless one is named.
        level : float, default 0.95
            The confidence level.
        terms : list of str, optional
            The coefficients to draw, up to 24. By default they are the first 24, less the levels of a large factor.
        **options
            As in `Fit.conf_int`.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. Elsewhere, call its ``savefig`` or pyplot's ``show``.

        Warns
        -----
        InferenceWarning
            If the band is not to be believed on these data. Those estimates are marked with a cross.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> figure = pyl1.fit(data.X, data.y, tau=[0.25, 0.5, 0.75]).plot("kernel")
        >>> [axes.get_title() for axes in figure.axes]
        ['intercept', 'x1']
        """
        first = self._of_one_model()[0]
        places = self._main_places() if terms is None else self._places(terms)
        if terms is not None and len(places) > MOST_PANELS:
            raise InputError(f"{len(places)} terms are past the limit of {MOST_PANELS} for one plot")
        has_band = method is not None or (first.n > first.rank and not first._estimator.restrictions)
        bands = self._infer(method, level, options, places[:MOST_PANELS]) if has_band else []
        return coefficients_against_tau(self, bands, places)

    def test_equal_slopes(
        self, method: str | None = None, terms: Sequence[str] | None = None, **options: Any
    ) -> WaldTest:
        """Test that the slopes are the same at every tau, as they are if the predictors only shift y.

        It is Koenker and Bassett's (1982) Wald test, as quantreg's ``anova`` makes it.

        Parameters
        ----------
        method : {"nid", "iid", "kernel", "cluster", "bootstrap"}, optional
            That of the covariance matrix. By default it is "nid", or "cluster" if there are ``groups``, or "kernel" if
            fixed effects or a rare category have too few rows for "nid".
        terms : list of str, optional
            The coefficients to compare. By default they are all but the intercept and the levels of a large factor.
        **options
            As in `Fit.standard_errors`.

        Returns
        -------
        WaldTest
            A small `pvalue` is evidence that some slope changes with tau.

        Warns
        -----
        InferenceWarning
            If the method is not to be believed on these data. It names the tau.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> pyl1.fit(data.X, data.y, tau=[0.25, 0.5, 0.75]).test_equal_slopes("kernel").df
        (2, 238)
        """
        first = self._of_one_model()[0]
        by_tau = {fit.tau: fit for fit in self}
        distinct = QuantileFits(by_tau[tau] for tau in sorted(by_tau))
        if len(distinct) < 2:
            raise InputError("a test of equal slopes needs at least two different taus")
        if first._estimator.restrictions:
            raise InputError("a test does not hold for fits with a penalty, bounds or constraints")
        if terms is None and not first._design.intercept:
            raise InputError("without an intercept it is not clear which coefficients are slopes; name them in terms")
        places = self._places(terms) if terms is not None else np.setdiff1d(self._main_places(), [0])
        method = method or usual_formula([fit._sample(options.get("groups")) for fit in distinct])
        found = distinct._infer(method, DEFAULT_LEVEL, options, places)
        return equal_slopes_test(found, distinct.taus.tolist(), self.names, places, first.n)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save what is needed to predict, as JSON with no rows of the data. `pyl1.load` reads it.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        None
            The file is written whole, or not at all.

        Examples
        --------
        >>> import pyl1, tempfile
        >>> x, y = [0, 0, 0, 1, 1, 1], [1, 2, 3, 2, 4, 6]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pyl1.fit(x, y, tau=[0.25, 0.75]).save(f"{folder}/quartiles.json")
        ...     pyl1.load(f"{folder}/quartiles.json").predict([2])
        array([[3., 9.]])
        """
        save_fits(self._of_one_model(), path)

    def _of_one_model(self) -> "QuantileFits":
        """Itself. It is a list, so its owner may have changed it."""
        if not self or not all(isinstance(fit, Fit) and fit._design is self[0]._design for fit in self):
            raise InputError("this needs at least one fit, and all must come from one call")
        return self

    def _places(self, terms: Sequence[str]) -> Rows:
        return places_of([terms] if isinstance(terms, str) else list(terms), self.names)

    def _main_places(self) -> Rows:
        """The independent columns, less the levels of a large factor."""
        design = self[0]._design
        (folded,) = folded_effects([design], None)
        levels = [place + design.intercept for effects in folded for place in effects.places]
        return np.setdiff1d(self[0]._sample(None).judged, levels).astype(np.intp)

    def _infer(
        self, method: str | None, level: float, options: dict[str, Any], places: Rows | None = None
    ) -> list[Inference]:
        """For each fit. Any doubts about those coefficients, by default all, are given as warnings."""
        found = [_naming_the_tau(fit, method, level, options) for fit in self._of_one_model()]
        return [(one if places is None else one.about(places.tolist())).warned(shows_method=True) for one in found]


def _naming_the_tau(fit: Fit, method: str | None, level: float, options: dict[str, Any]) -> Inference:
    """That fit's inference. Its notes, and any error, say which tau they are about."""
    where = f"at tau = {fit.tau:g}, "
    try:
        found = fit._infer(method, level, options)
    except InputError as error:
        raise InputError(f"{where}{error}") from None
    return replace(found, where=where)
