"""The job of IDL's IMSL_LNORMREGRESS. Its manual page lost its formulas; these are the textbook ones."""

import math
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Floats
from .._base.matrices import as_dense
from .._data import Design, read_design, read_vector, require_aligned
from .._solver import OrthonormalBasis, with_ones
from .estimators import Minimax, Quantile, estimator_of_norm
from .fitting import make_fit, warn_of_dependence
from .result import Fit


@dataclass(frozen=True, eq=False)
class LnormResult:
    """What `lnorm_regress` returns. An output that IMSL's manual reserves for another criterion is None.

    Below, e are the residuals, w the weights and f the frequencies.

    Attributes
    ----------
    coef : ndarray
        The coefficients, intercept first.
    rank : int
        The number of columns that do not depend on earlier ones.
    iters : int
        pyl1's iterations, which are not IMSL's.
    nmissing : int
        The rows that were left out for a NaN.
    sea : float or None
        For "lav": the sum of absolute errors.
    resid_max : float or None
        For "lmv": the largest absolute residual.
    resid_norm : float or None
        For "llp": ``sum(f * abs(sqrt(w) * e)**p)**(1/p)``.
    df : float or None
        For "llp": the sum of the frequencies, less the rank.
    scale : float or None
        For "llp": the coefficients' asymptotic covariance is this times the inverse of R'R. NaN if df is too small.
    r_matrix : ndarray or None
        For "llp": R, from the QR decomposition of the design with each row times ``sqrt(w * f)``.
    residuals : ndarray or None
        For "llp": y less the fit, unweighted; NaN in a row with a missing x or y.

    Examples
    --------
    >>> import pyl1
    >>> result = pyl1.lnorm_regress([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
    >>> result.sea, result.resid_max
    (90.0, None)
    """

    coef: Floats
    rank: int
    iters: int
    nmissing: int
    sea: float | None = None
    resid_max: float | None = None
    resid_norm: float | None = None
    df: float | None = None
    scale: float | None = None
    r_matrix: Floats | None = field(default=None, repr=False)
    residuals: Floats | None = field(default=None, repr=False)


def lnorm_regress(
    x: Any,
    y: Any,
    *,
    criterion: str = "lav",
    p: float | None = None,
    eps: float | None = None,
    tolerance: float | None = None,
    weights: Any = None,
    frequencies: Any = None,
    no_intercept: bool = False,
    double: bool = True,
) -> LnormResult:
    """Fit a linear model with the keywords of IDL's IMSL_LNORMREGRESS.

    Parameters
    ----------
    x : array, list, data frame or series
        The predictors, with no column of ones. Rows with NaN are left out and counted.
    y : array, list or series
        The response.
    criterion : {"lav", "llp", "lmv"}, default "lav"
        Least absolute value, least Lp norm, or least maximum value.
    p : float, optional
        The norm, at least 1. "llp" needs it. It and the next four go with "llp" only.
    eps : float, optional
        The relative change of the residuals at which to stop. The default is 100 machine epsilons.
    tolerance : float, optional
        A column counts as dependent if 1 - R^2, from its regression on the earlier ones, is within this.
        By default only rounding counts.
    weights : array, list or series, optional
        Each residual is multiplied by its weight's square root, unlike in `fit`.
    frequencies : array, list or series, optional
        How many times each row counts.
    no_intercept : bool, default False
        Whether to leave the intercept out.
    double : bool, default True
        It changes nothing: the work is always in double precision.

    Returns
    -------
    LnormResult
        The coefficients, and that criterion's outputs.

    Examples
    --------
    >>> import pyl1
    >>> pyl1.lnorm_regress([1, 2, 3, 4, 5], [2, 4, 6, 8, 100], criterion="llp", p=2).coef.round(6)
    array([-36.,  20.])
    """
    criterion = criterion.lower() if isinstance(criterion, str) else criterion
    inputs.require_choice(criterion, "criterion", ("lav", "llp", "lmv"))
    given = {"p": p, "eps": eps, "tolerance": tolerance, "weights": weights, "frequencies": frequencies}
    if criterion != "llp" and (stray := [name for name, value in given.items() if value is not None]):
        raise InputError(f"{stray[0]} goes with criterion 'llp' only")
    require_aligned(x=x, y=y, weights=weights, frequencies=frequencies)
    data = read_design(x, y, None, not inputs.true_or_false(no_intercept, "no_intercept"), "drop")
    if criterion == "llp":
        return _least_p_norm(replace(data, X=as_dense(data.X, "criterion 'llp'")), **given)
    fit = make_fit(data, Quantile() if criterion == "lav" else Minimax())
    common = fit.coef, fit.rank, fit.iterations, len(data.y) - fit.n
    return (
        LnormResult(*common, sea=fit.objective) if criterion == "lav" else LnormResult(*common, resid_max=fit.objective)
    )


def _least_p_norm(data: Design, p: Any, eps: Any, tolerance: Any, weights: Any, frequencies: Any) -> LnormResult:
    if p is None:
        raise InputError("criterion 'llp' needs p")
    if not 1 <= (p := inputs.real_number(p, "p")) < math.inf:
        raise InputError(f"p must be finite and at least 1, not {p!r}")
    for name, value in (("eps", eps), ("tolerance", tolerance)):
        if value is not None and not 0 <= inputs.real_number(value, name) < 1:
            raise InputError(f"{name} must be at least 0 and less than 1, not {value!r}")
    weights, frequencies = _per_row(weights, "weights", data), _per_row(frequencies, "frequencies", data)
    is_missing = np.isnan(data.X).any(axis=1) | np.isnan(data.y + weights + frequencies)
    rows = np.flatnonzero(~is_missing & (weights > 0) & (frequencies > 0))
    if not len(rows):
        raise InputError("no complete row has both a positive weight and a positive frequency")
    roots, counts = np.sqrt(weights[rows]), frequencies[rows]
    design = with_ones(data.X[rows], data.intercept)
    columns = _independent_columns(design, roots**2 * counts, data.intercept, float(tolerance or 0))

    # A weight enters as w^(p/2), which can overflow; multiplying the rows by sqrt(w) is the same and cannot.
    scaled = Design(design[:, columns] * roots[:, None], data.y[rows] * roots, counts, intercept=False)
    estimator = estimator_of_norm(p, eps=None if eps is None else float(eps))
    fit = Fit(scaled, estimator, estimator.solve(estimator.program(scaled)))
    coef = np.zeros(design.shape[1])
    coef[columns], columns = fit.coef, [columns[j] for j in fit._columns]
    warn_of_dependence(data, columns)
    residuals = data.y - with_ones(data.X, data.intercept) @ coef
    residuals[rows] = fit.residuals / roots
    df = float(frequencies[~is_missing].sum() - fit.rank)
    weighted = design * (roots * np.sqrt(counts))[:, None]
    result = LnormResult(coef, fit.rank, fit.iterations, int(is_missing.sum()), resid_norm=fit.objective, df=df)
    return replace(result, scale=_scale(fit, counts, p), r_matrix=_r_matrix(weighted, columns), residuals=residuals)


def _per_row(values: Any, name: str, data: Design) -> Floats:
    if values is None:
        return np.ones(len(data.y))
    values = inputs.floats(read_vector(values, name), name, 1)
    inputs.require_same_length(y=data.y, **{name: values})
    present = np.where(np.isnan(values), 0.0, values)
    inputs.require_finite(present, name)
    inputs.require_usable_weights(present, name)
    return values


def _independent_columns(design: Floats, weights: Floats, intercept: bool, tolerance: float) -> list[int]:
    """A column is dependent if 1 - R^2, from its regression on the earlier ones, is within the tolerance."""
    columns = list(range(design.shape[1]))
    while True:
        frame = OrthonormalBasis(design[:, columns] * np.sqrt(weights)[:, None], False)
        columns = [columns[j] for j in frame.columns]
        # Column j of this triangle is column j of the design in orthonormal coordinates; the first is the mean's.
        triangle = (frame.Z.T @ frame.A)[int(intercept) :, int(intercept) :]
        weak = np.flatnonzero(triangle.diagonal() ** 2 <= tolerance * (triangle**2).sum(axis=0))
        if not (tolerance and len(weak)):
            return columns
        del columns[weak[0] + intercept]


def _r_matrix(weighted: Floats, columns: list[int]) -> Floats:
    """With a positive diagonal. The row of a dependent column is zero."""
    orthonormal, triangle = np.linalg.qr(weighted[:, columns])
    whole = np.zeros((weighted.shape[1],) * 2)
    whole[columns] = (orthonormal * np.sign(triangle.diagonal())).T @ weighted
    return np.triu(whole)


def _scale(fit: Fit, counts: Floats, p: float) -> float:
    u, df = fit.residuals, counts.sum() - fit.rank
    if df < 1:
        return math.nan
    if p == 2:
        return float(counts @ u**2 / df)
    if p == 1:  # McKean and Schrader (1987), from a confidence interval for the median
        z, order, left = NormalDist().inv_cdf(0.975), np.argsort(u), counts.copy()
        left[list(fit.basis)] -= np.minimum(left[list(fit.basis)], 1)
        k = max(math.floor((df + 1) / 2 - z * math.sqrt(df / 4) + 0.5), 1)
        low, high = u[order[np.searchsorted(np.cumsum(left[order]), [k - 1e-9, df - k + 1 - 1e-9])]]
        return float(df * ((high - low) / (2 * z)) ** 2)
    unit = np.abs(u).max()
    if not unit:
        return 0.0
    # Gonin and Money (1989). Below p = 2 a zero residual would make the second moment infinite, so it is left out.
    sizes = np.abs(u) / unit
    used = (sizes > 1e-9 * np.median(sizes[sizes > 1e-13])) | (p > 2)
    first, second = (
        np.average(sizes ** (2 * p - 2), weights=counts),
        np.average(sizes[used] ** (p - 2), weights=counts[used]),
    )
    return float(first / ((p - 1) * second) ** 2 * unit**2)
