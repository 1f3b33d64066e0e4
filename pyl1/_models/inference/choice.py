"""Picks the method, and gathers its figures and its doubts."""

import contextlib
import dataclasses
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import ConvergenceError, InputError, warn_of
from ..._base.inputs import Cells, Rows
from ..._base.matrices import as_dense, is_sparse, stack_columns
from ..._base.progress import progress_if_slow
from ..._solver import Program, Solution, is_mostly_zero
from ..estimators import Estimator
from ..resampling import Bootstrap, checked_level
from . import noise, signs
from .advice import with_remedies
from .doubt import Doubt, concerned, distinct
from .estimates import Estimate, Resampled
from .methods import Cluster, Iid, Kernel, Method, Nid, NoEstimateError, Rank, Resampling
from .results import Inference
from .sample import Sample
from .sparse_sample import SparseSample

_METHODS: dict[str, type[Method]] = {kind.name: kind for kind in (Iid, Nid, Kernel, Cluster, Rank, Resampling)}
METHODS = tuple(_METHODS)
# A refit of n rows and m coefficients takes time as n (m + 10)^2. Within these limits a thousand take up to about five
# seconds. They go by size and not by the clock, so that a table is the same on every machine.
_MOST_WORK_RESAMPLED, _COLUMNS_OF_OVERHEAD, _MOST_COLUMNS_RESAMPLED = 12_000_000, 10, 100
# A sparse design with fewer columns than these, and at most four megabytes of cells, is judged as a dense one is.
_FEWEST_LEVELS, _MOST_CELLS_JUDGED_DENSE = 50, 500_000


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
        with progress_if_slow("Resampling") as tell:
            return _by_default(sample, level, {"progress": tell} | options)
    inputs.require_choice(name, "method", METHODS)
    method = _with_options(_METHODS[name], options)
    _require_suited(method, sample)
    if isinstance(method, Rank) and isinstance(sample, SparseSample):
        dense = dataclasses.replace(sample.given, X=as_dense(sample.given.X, "method 'rank'"))
        sample = Sample(dense, sample.estimator, sample.fit, sample.names)
    try:
        return _result(sample, method, method.estimate(sample), level)
    except NoEstimateError as error:
        (doubt,) = with_remedies(sample, method, [Doubt(str(error))])
        raise InputError(f"{doubt.cause}; {doubt.advice}") from None


def usual_formula(samples: list[Sample]) -> str:
    """The first of the methods that do not resample to give an estimate at every tau, for a test across them."""
    if samples[0].estimator.norm != 1:
        return Resampling.name
    *preferred, last = _formulas(samples[0])
    for method in preferred:
        with contextlib.suppress(NoEstimateError):
            for sample in samples:
                method.estimate(sample.without_lone_rows() if isinstance(sample, SparseSample) else sample)
            return method.name
    return last.name


def resample(sample: Sample, **options: Any) -> Bootstrap:
    """`Fit.bootstrap`."""
    method = Resampling(**options)
    resamples = method.resample(sample)
    has_figures = np.isin(np.arange(len(sample.coef)), sample.columns)
    doubts: list[Doubt] = []
    if sample.estimator.restrictions:
        has_figures[:] = True  # a penalty or a bound may decide a dependent column's coefficient
        doubts = [_of_method(doubt, method) for doubt in method.doubts(sample)]
    elif sample.n > sample.rank:
        has_figures, doubts = _judged(sample, method, method.estimate_from(sample, resamples))
    resamples = dataclasses.replace(resamples, _without_figures=tuple(np.flatnonzero(~has_figures).tolist()))
    return _with_doubts(resamples, sample, doubts)


def doubted_as_if_linear(resamples: Bootstrap, linearised: Sample) -> Bootstrap:
    """A curve's bootstrap has the doubts of the linear model that touches the curve at its fit."""
    method = Resampling()
    if linearised.n <= linearised.rank:
        doubts = [Doubt("there are no more rows than coefficients")]
    else:
        coarse = signs.coarse_response(linearised)
        doubts = [coarse] if coarse else method.doubts(linearised)
    doubts = [dataclasses.replace(doubt, remedy="a curve has no other method") for doubt in doubts]
    return _with_doubts(resamples, linearised, [_of_method(doubt, method) for doubt in doubts])


def _of_method(doubt: Doubt, method: Method) -> Doubt:
    return dataclasses.replace(doubt, subject=f"method {method.spelling}")


def _with_doubts(resamples: Bootstrap, sample: Sample, doubts: list[Doubt]) -> Bootstrap:
    """A plain quantile fit's doubts are given at once. Other fits' resamples have other uses, so theirs wait."""
    found = tuple(doubt.as_warning(sample.names) for doubt in doubts)
    if sample.estimator.norm == 1 and not sample.estimator.restrictions:
        warn_of(found)
        return resamples
    return dataclasses.replace(resamples, _doubts=found)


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
    """The usual method, unless it is in doubt where another is not, or gives no estimate."""
    usual, *others = methods = _defaults(sample, options)
    doubts = usual.doubts(sample)
    reason = doubts[-1].cause if doubts else ""
    if doubts and not isinstance(usual, Resampling):  # no formula holds where the bootstrap does not
        methods = [_least_doubted(sample, usual, doubts, others), *methods]
    for method in dict.fromkeys(methods):
        try:
            estimate = method.estimate(sample)
        except (NoEstimateError, ConvergenceError) as error:
            reason = reason or str(error)
            continue
        choice = None if method is usual else f"method {method.spelling} is used in place of {usual.spelling}: {reason}"
        return dataclasses.replace(_result(sample, method, estimate, level), choice=choice)
    nothing = np.zeros(len(sample.coef), dtype=bool)
    return Inference(usual.name, level, sample, None, nothing, (Doubt(f"no method gives standard errors: {reason}"),))


def _least_doubted(sample: Sample, usual: Method, doubts: list[Doubt], others: list[Method]) -> Method:
    """The first with no doubt. Failing that, the first with a coefficient that is free of doubt."""
    found = {usual: doubts}
    for method in others:
        found[method] = method.doubts(sample)
        if not found[method]:
            return method
    return next((one for one in found if concerned(found[one], sample.judged) != set(sample.judged)), usual)


def _defaults(sample: Sample, options: dict[str, Any]) -> list[Method]:
    """The usual method, and then those that may take its place."""
    work = sample.n * (sample.rank + _COLUMNS_OF_OVERHEAD) ** 2
    is_quick = work <= _MOST_WORK_RESAMPLED and sample.rank <= _MOST_COLUMNS_RESAMPLED
    by_rows = _with_options(Resampling, options)
    # Random weights lose no rare category, and do not depend on the order of the rows.
    by_weights = _with_options(Resampling, {"kind": "weights"} | options) if sample.estimator.takes_weights else by_rows
    if sample.estimator.norm != 1:
        return [by_rows, by_weights]
    if isinstance(sample, SparseSample):  # a thousand refits of so many columns are never begun unasked
        return _formulas(sample)
    if is_quick and sample.estimator.takes_weights and not sample.group_count:  # RLSAD's refits are not quick
        return [by_weights, *_formulas(sample)]
    return [*_formulas(sample), by_weights]


def _formulas(sample: Sample) -> list[Method]:
    if sample.group_count:
        return [Cluster()]
    return [Kernel()] if Nid().doubt_of_levels(sample) else [Nid(), Kernel()]


def _result(sample: Sample, method: Method, estimate: Estimate, level: float) -> Inference:
    is_estimated, doubts = _judged(sample, method, estimate)
    if too_few_runs := estimate.doubt(level):
        doubts.append(Doubt(too_few_runs))
    omission = None
    if len(_places_estimated(sample, estimate)) < sample.rank:
        omission = "with so many columns only the slopes get errors, and not the levels or the intercept"
    return Inference(method.name, level, sample, estimate, is_estimated, tuple(doubts), omission=omission)


def _places_estimated(sample: Sample, estimate: Estimate) -> Rows:
    return np.array(sample.columns if isinstance(estimate, Resampled) else sample.estimated, dtype=np.intp)


def _judged(sample: Sample, method: Method, estimate: Estimate) -> tuple[Cells, list[Doubt]]:
    """Which coefficients get figures, and the doubts, each with its remedy."""
    places = _places_estimated(sample, estimate)
    of_controls = distinct([signs.group_effects(sample, places), signs.thin_levels(sample, places)], sample)
    if rounding := noise.only_rounding(sample, estimate, places):
        places = np.setdiff1d(places, rounding.among(places))
    # A control needs no second doubt, and its first has no remedy but to leave it out.
    others = sorted(set(sample.columns) - concerned(of_controls, sample.columns))
    of_noise = [doubt and doubt.only_for(others) for doubt in (rounding, noise.no_width(sample, estimate, places))]
    doubts = distinct([of_noise[0], *method.doubts(sample), of_noise[1]], sample)
    doubts = distinct([*with_remedies(sample, method, doubts), *of_controls], sample)
    return np.isin(np.arange(len(sample.coef)), places), [_of_method(doubt, method) for doubt in doubts]
