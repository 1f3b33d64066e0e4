"""Picks the method, and puts its doubts into words."""

import dataclasses
import warnings
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import ConvergenceError, InferenceWarning, InputError, callers_stack_level
from ..._base.inputs import Cells, Rows
from ..._base.matrices import as_dense, is_sparse, stack_columns
from ..._solver import Program, Solution, is_mostly_zero
from ..estimators import Estimator
from ..resampling import Bootstrap, checked_level
from .doubts import dependent_rows, listed, tail
from .estimates import Estimate, Resampled
from .methods import Cluster, Iid, Kernel, Method, Nid, NoEstimateError, Rank, Resampling
from .results import Inference
from .sample import Sample
from .sparse_sample import SparseSample

_METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (Iid, Nid, Kernel, Cluster, Rank, Resampling)}
METHODS = tuple(_METHODS)
# Past this many cells a thousand refits take over ten seconds, so the kernel is tried before them.
_MOST_CELLS_RESAMPLED_FIRST = 200_000
# A sparse design with fewer columns than these, and at most four megabytes of cells, is judged as a dense one is.
_FEWEST_LEVELS, _MOST_CELLS_JUDGED_DENSE = 50, 500_000
# A level's own error is believed with so many rows beyond the fit. Then about ten lie under a kernel.
_ROWS_BEYOND_FOR_A_LEVELS_ERROR = 100


def sample_of(program: Program, estimator: Estimator, fit: Solution, names: list[str], groups: Rows | None) -> Sample:
    X, (rows, columns) = program.X, program.X.shape
    if is_sparse(X) and columns < _FEWEST_LEVELS and rows * columns <= _MOST_CELLS_JUDGED_DENSE:
        X = X.toarray()
    elif not is_sparse(X) and estimator.takes_sparse and is_mostly_zero(X):
        X = stack_columns([X])
    kind = SparseSample if is_sparse(X) else Sample
    return kind(dataclasses.replace(program, X=X), estimator, fit, names, groups)


def infer(sample: Sample, name: str | None, level: Any, options: dict[str, Any]) -> Inference:
    level = checked_level(level)
    if sample.estimator.restrictions:
        if name != "bootstrap":
            raise InputError(
                "standard errors and intervals do not hold for a fit with a penalty, bounds or constraints; "
                "method 'bootstrap' shows how much it varies, or fit the columns that it keeps without them"
            )
    elif sample.n <= sample.rank:
        raise InputError(f"{sample.n} rows leave no degrees of freedom for the errors of {sample.rank} coefficients")
    if isinstance(sample, SparseSample) and name not in ("bootstrap", "rank"):
        sample = sample.without_lone_rows()
    if name is None:
        return _by_default(sample, level, options)
    inputs.require_choice(name, "method", METHODS)
    method = _with_options(_METHODS[name], options)
    _require_suited(method, sample)
    if isinstance(method, Rank) and isinstance(sample, SparseSample):
        dense = dataclasses.replace(sample.given, X=as_dense(sample.given.X, "method 'rank'"))
        sample = Sample(dense, sample.estimator, sample.fit, sample.names)
    try:
        return _result(sample, method, method.estimate(sample), level)
    except NoEstimateError as error:
        raise InputError(f"{error}; {_advice(sample, method)}") from None


def usual_method(sample: Sample) -> str:
    """The default before any doubt is weighed. A test across taus needs one method for all of them."""
    return _defaults(sample, {})[0].name


def resample(sample: Sample, **options: Any) -> Bootstrap:
    """`Fit.bootstrap`."""
    method = Resampling(**options)
    found = method.resample(sample)
    if not sample.estimator.restrictions:  # a penalty or a bound may decide a dependent column's coefficient
        dependent = np.setdiff1d(np.arange(len(sample.coef)), sample.columns)
        found = dataclasses.replace(found, _dependent=tuple(dependent.tolist()))
    if sample.n <= sample.rank and not sample.estimator.restrictions:
        return found
    cause = _cause_of_doubt(sample, method, _is_noise(sample, Resampled(found.samples, 1)))
    doubt = cause and _in_words(method, cause, _advice(sample, method))
    return _with_doubt(found, sample, doubt or _doubt_of_group_effects(sample, np.array(sample.columns)))


def doubted_as_if_linear(found: Bootstrap, linearised: Sample) -> Bootstrap:
    """A curve's bootstrap has the doubts of the linear model that touches the curve at its fit."""
    method = Resampling()
    cause = method.doubt(linearised) if linearised.n > linearised.rank else "there are no more rows than coefficients"
    return _with_doubt(found, linearised, cause and _in_words(method, cause, "a curve has no other method"))


def _with_doubt(found: Bootstrap, sample: Sample, doubt: str | None) -> Bootstrap:
    """A plain quantile fit's doubt is given at once. Other fits' resamples have other uses, so theirs waits."""
    if doubt and sample.estimator.norm == 1 and not sample.estimator.restrictions:
        warnings.warn(doubt, InferenceWarning, stacklevel=callers_stack_level())
        return found
    return dataclasses.replace(found, _doubt=doubt)


def _option_names(kind: type[Method]) -> set[str]:
    return {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()


def _with_options(kind: type[Method], options: dict[str, Any]) -> Method:
    for option in set(options) - _option_names(kind):
        owner = next((name for name, other in _METHODS.items() if option in _option_names(other)), None)
        raise InputError(f"{option} goes with method {owner!r}" if owner else f"there is no option {option!r}")
    return kind(**options)


def _require_suited(method: Method, sample: Sample) -> None:
    if sample.estimator.norm != 1 and not method.is_for_any_norm:
        raise InputError(f"method {method.name!r} goes with norm 1; use 'bootstrap' for this fit")
    if sample.group_count and not method.takes_groups:
        raise InputError(
            f"method {method.name!r} takes the rows to be independent; with groups use 'cluster' or 'bootstrap'"
        )
    if method.needs_groups and not sample.group_count:
        raise InputError(f"method {method.name!r} needs groups, a label for each row")


def _by_default(sample: Sample, level: float, options: dict[str, Any]) -> Inference:
    """The first method that has no doubt. If each has one, the first that gives an estimate at all."""
    usual, *others = _defaults(sample, options)
    reason = usual.doubt(sample)
    sound = [method for method in others if not method.doubt(sample)] if reason else []
    for method in (*sound, usual, *others):
        try:
            estimate = method.estimate(sample)
        except (NoEstimateError, ConvergenceError) as error:
            reason = reason or str(error)
            continue
        choice = None if method is usual else f"method {method.spelling} is used in place of {usual.spelling}: {reason}"
        return dataclasses.replace(_result(sample, method, estimate, level), choice=choice)
    nothing = np.zeros(len(sample.coef), dtype=bool)
    return Inference(usual.name, level, sample.coef, None, nothing, (f"no method gives standard errors: {reason}",))


def _defaults(sample: Sample, options: dict[str, Any]) -> list[Method]:
    by_weights = [_with_options(Resampling, {"kind": "weights"} | options)] * sample.estimator.takes_weights
    if sample.estimator.norm != 1:
        return [_with_options(Resampling, options), *by_weights]
    by_weights = by_weights or [_with_options(Resampling, options)]
    if isinstance(sample, SparseSample):  # a thousand refits are never begun unasked
        is_short = Nid().doubt_of_levels(sample)
        return [Cluster()] if sample.group_count else [Kernel()] if is_short else [Nid(), Kernel()]
    if sample.group_count:
        return [Cluster(), *by_weights]
    is_large = sample.n * sample.rank > _MOST_CELLS_RESAMPLED_FIRST
    return [Nid(), Kernel(), *by_weights] if is_large else [Nid(), *by_weights, Kernel()]


def _result(sample: Sample, method: Method, estimate: Estimate, level: float) -> Inference:
    is_noise = _is_noise(sample, estimate)
    cause = _cause_of_doubt(sample, method, is_noise)
    doubts = [cause and _in_words(method, cause, _advice(sample, method)), estimate.doubt(level)]
    places, omission = _places_estimated(sample, estimate), None
    if len(places) < sample.rank:
        omission = "with so many columns only the slopes get errors, and not the levels or the intercept"
    if not cause:
        doubts.append(_doubt_of_group_effects(sample, places) or _doubt_of_thin_levels(sample, places))
    is_estimated = np.isin(np.arange(len(sample.coef)), places) & ~is_noise
    found = Inference(method.name, level, sample.coef, estimate, is_estimated, tuple(filter(None, doubts)))
    return dataclasses.replace(
        found, omission=omission, lone_columns=sample.lone_columns, has_groups=bool(sample.group_count)
    )


def _places_estimated(sample: Sample, estimate: Estimate) -> Rows:
    return np.array(sample.columns if isinstance(estimate, Resampled) else sample.estimated, dtype=np.intp)


def _doubt_of_group_effects(sample: Sample, places: Rows) -> str | None:
    if not len(effects := np.intersect1d(places, sample.group_effects).astype(np.intp)):
        return None
    names, sound = (listed([sample.names[place] for place in some]) for some in (effects, sample.judged))
    return (
        f"the errors of {names} each rest on one group, and are not to be believed"
        + f"; those of {sound} are" * bool(sound)
    )


def _doubt_of_thin_levels(sample: Sample, places: Rows) -> str | None:
    if not isinstance(sample, SparseSample):
        return None
    others = np.setdiff1d(places, sample.judged)
    if not len(thin := others[sample.rows_of_a_column[others] * tail(sample) < _ROWS_BEYOND_FOR_A_LEVELS_ERROR]):
        return None
    names, sound = (listed([sample.names[place] for place in some]) for some in (thin, sample.judged))
    return f"the errors of {names} rest on too few rows to be believed" + f"; those of {sound} do not" * bool(sound)


def _is_noise(sample: Sample, estimate: Estimate) -> Cells:
    """For each coefficient. An error is about a typical residual times a length, so below this floor it is rounding."""
    is_noise = np.zeros(len(sample.coef), dtype=bool)
    if sample.estimator.restrictions:  # which may hold a coefficient still
        return is_noise
    floors = sample.error_floors() * np.median(sample.rounding * sample.weights)
    if np.median(np.abs(sample.residuals)) == 0:
        floors *= sample.n  # a refit may then pass through two neighbouring rows, which magnifies their rounding
    judged = np.array(sample.judged, dtype=np.intp)
    is_noise[judged] = estimate.errors(judged) <= floors[judged]
    return is_noise


def _cause_of_doubt(sample: Sample, method: Method, is_noise: Cells) -> str | None:
    no_spread = "y is too coarse for this: every refit gives the same value" if is_noise.any() else None
    return method.doubt(sample) or no_spread


def _in_words(method: Method, cause: str, advice: str) -> str:
    return f"method {method.spelling} is not to be believed here: {cause}; {advice}"


def _advice(sample: Sample, failed: Method) -> str:
    """A method that has no doubt on these data."""
    if sample.estimator.restrictions:
        return "take its figures as a measure of stability, and not of confidence"
    if isinstance(sample, SparseSample) and not sample.group_count:
        candidates: list[Method] = [Kernel(), Resampling(kind="weights")]
    elif sample.group_count:
        candidates = [Cluster(), Resampling(kind="weights")]
    else:
        candidates = [Nid(), Resampling(kind="weights"), Kernel(), Rank(), Rank(interpolate=False)]
    for method in candidates:
        is_suited = sample.estimator.norm == 1 and (sample.estimator.takes_weights or not method.is_for_any_norm)
        if is_suited and method.spelling != failed.spelling and not method.doubt(sample):
            return f"use method {method.spelling}" + ", which gives intervals only" * isinstance(method, Rank)
    if sample.estimator.norm == 1 and not sample.group_count and dependent_rows(sample):
        return "if the rows come in groups, give them to method 'cluster'"
    return "no method is known to hold on these data"
