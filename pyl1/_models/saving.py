"""Saves fits as JSON and loads them. docs/saving.md describes the format."""

import json
import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import __version__
from .._base.errors import InputError
from .._base.files import as_path, laid_out, write_whole
from .._base.inputs import Floats
from .._base.matrices import MOST_COLUMNS, Matrix, linear_predictions
from .._base.text import decode, read_bytes
from .._data import Encoding, Fields, describe_encoding, response_of, restore_encoding

FORMAT, VERSION = "pyl1-saved-fit", 1
# It holds a million fixed effects, the most that a fit may have, at nine taus.
LIMIT_MB = 256
# More digits than any double has. Python's time to read an integer grows with their square.
_LONGEST_INTEGER = 400


@dataclass(frozen=True, eq=False)
class SavedFit:
    """A fit that `load` has read. It predicts; whatever needs the data, such as standard errors, is not in it.

    Attributes
    ----------
    names : list of str
        A name for each coefficient.
    coef : ndarray
        The coefficients, intercept first. If a list of fits was saved, it has a row for each.
    tau : float or ndarray
        The quantile, or one for each fit of a list.

    Examples
    --------
    >>> import pyl1, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100]).save(f"{folder}/fit.json")
    ...     saved = pyl1.load(f"{folder}/fit.json")
    >>> saved.names, saved.coef, saved.tau
    (['intercept', 'x1'], array([0., 2.]), 0.5)
    """

    names: list[str]
    coef: Floats
    tau: float | Floats
    _encoding: Encoding = field(repr=False, kw_only=True)
    _intercept: bool = field(repr=False, kw_only=True)
    _response: str | None = field(repr=False, kw_only=True)

    def predict(self, X: Any) -> Floats:
        """The fit at new rows, as `Fit.predict` gave it.

        Parameters
        ----------
        X : array, list, sparse matrix, data frame, series or dict of columns
            New rows of the fit's predictors, as in `Fit.predict`.

        Returns
        -------
        ndarray
            One value a row; NaN where a predictor is missing. If a list of fits was saved, it has a column for each.

        Examples
        --------
        >>> import pyl1, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100]).save(f"{folder}/fit.json")
        ...     pyl1.load(f"{folder}/fit.json").predict([0.5, 10])
        array([ 1., 20.])
        """
        return self._at(self._encoding.transform(X))

    def _at(self, rows: Matrix) -> Floats:
        """One product for each fit, since a product of matrices would round differently from the live fits."""
        found = [linear_predictions(rows, coef, self._intercept) for coef in np.atleast_2d(self.coef)]
        return found[0] if self.coef.ndim == 1 else np.column_stack(found)


def save_fits(fits: Sequence[Any], path: Any, *, is_list: bool = True, response: str | None = None) -> None:
    """Saves `Fit`s of one design. Loaded, a list predicts a column for each fit, even if it has only one."""
    path = as_path(path)
    if not fits:
        raise InputError("there is no fit to save")
    design = fits[0]._design
    described = describe_encoding(design.encoding)
    for other in (fit._design for fit in fits if fit._design is not design):
        if other.names != design.names or describe_encoding(other.encoding) != described:
            raise InputError("fits that share a file must have the same terms, levels and knots; save each by itself")
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"pyl1 {__version__}",
        "response": response or response_of(design.encoding),
        "intercept": bool(design.intercept),
        "names": design.names,
        "is_list": is_list,
        "fits": list(map(_describe, fits)),
    }
    try:
        text = laid_out(document | described) + "\n"
        if len(text) > LIMIT_MB << 20:
            raise InputError(f"it would be past the limit of {LIMIT_MB} MB; save fewer fits in one file")
        _restore(Fields(_parsed(text)))  # so that no file is written that would not load
    except (InputError, RecursionError) as error:
        raise InputError(f"the fit cannot be saved: {error}") from None
    write_whole(path, [text])


def _describe(fit: Any) -> dict[str, Any]:
    """Only tau and coef are read again. The rest tells a person what was fitted."""
    return {
        "title": fit._estimator.title,
        "norm": float(fit.norm) if fit.norm < math.inf else "inf",
        "tau": float(fit.tau),
        "n": fit.n,
        "objective": fit.objective if math.isfinite(fit.objective) else None,
        "coef": fit._solution.coef.tolist(),
    }


def load(path: str | os.PathLike[str]) -> SavedFit:
    """Read a fit that `Fit.save` or ``pyl1 fit --save`` wrote. No code from the file is run.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    SavedFit
        It predicts what the fit predicted.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, is larger than 256 MB, or needs a later release of pyl1.

    Examples
    --------
    >>> import pyl1, tempfile
    >>> fit = pyl1.fit_formula("y ~ log2(x)", {"x": [1, 2, 4], "y": [1, 3, 5]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fit.save(f"{folder}/fit.json")
    ...     pyl1.load(f"{folder}/fit.json").predict({"x": [8]})
    array([7.])
    """
    as_path(path)
    name = "standard input" if path == "-" else str(path)
    text = decode(read_bytes(path, LIMIT_MB), name)
    advice = "fit.save() or pyl1 fit --save writes one"
    try:
        document = _parsed(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is damaged, or is no saved fit: it cannot be read as JSON ({error}); {advice}"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a saved fit: its format is not {FORMAT!r}; {advice}")
    if type(version := document.get("version")) is int and version > VERSION:
        raise InputError(
            f"{name} is a saved fit of version {version}, and this pyl1 reads up to version {VERSION}; upgrade pyl1"
        )
    try:
        return _restore(Fields(document))
    except InputError as error:
        raise InputError(f"{name} is damaged: {error}; save the fit again") from None


def _parsed(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise ValueError(f"the field {key[:40]!r} is given twice")
        return found

    def integer(digits: str) -> float:
        return int(digits) if len(digits) <= _LONGEST_INTEGER else math.inf

    return json.loads(text, object_pairs_hook=without_repeats, parse_int=integer)


def _restore(fields: Fields) -> SavedFit:
    fields.whole("version", 1, VERSION)
    intercept, is_list = fields.truth("intercept"), fields.truth("is_list")
    names = fields.texts("names", 1, MOST_COLUMNS + 1)
    fits = fields.objects("fits", 1, math.inf if is_list else 1)
    coef = np.array([fit.numbers("coef", len(names), len(names)) for fit in fits])
    taus = np.array([fit.require(0 < fit.number("tau") < 1, "tau", "between 0 and 1") for fit in fits])
    return SavedFit(
        names,
        coef if is_list else coef[0],
        taus if is_list else float(taus[0]),
        _encoding=restore_encoding(fields, names[intercept:]),
        _intercept=intercept,
        _response=fields.text("response") if "response" in fields else None,
    )
