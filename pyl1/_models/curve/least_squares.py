"""Nonlinear least squares, by SciPy's trust-region method in coordinates that no change of units or origin alters."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from .differences import size_of
from .model import Linearised, Model
from .runaway import require_no_runaway

# The first step may move the fit by these shares of the residuals. A long one is quick, but can leap onto a plateau.
_FIRST_RADII = (1.0, 0.01, 100.0)
# A coefficient is linear if a long move has the effect that the Jacobian says, to within this share.
_STRAIGHT = 1e-4
# Two searches that differ by less than this share have reached one optimum.
_SAME = 1e-9
# As tight as SciPy takes. It then ends where rounding stops it, and the test of the slope decides.
_TOLERANCE = 1e-15
# Most fits take tens of steps, but a narrow curved valley some thousand. Each round starts afresh, with new scales.
_EVALUATIONS_OF_AN_ATTEMPT, _EVALUATIONS_OF_A_ROUND, _MOST_ROUNDS = 200, 1000, 4
# SciPy's points stay strictly inside the bounds. One that is nearer than this share of the residuals is on its bound.
_ON_A_BOUND = 1e-6


def fit_least_squares(model: Model, start: Floats) -> tuple[Floats, int]:
    """Several short searches, until one ends level and lowest. If none does, the lowest goes on for longer."""
    first, evaluations = Linearised(model, start), 0
    optima: list[Linearised] = []
    unfinished: list[Linearised] = []
    errors: list[ConvergenceError] = []

    def search(here: Linearised, radius: float, by_jacobian: bool, most_evaluations: int) -> None:
        nonlocal evaluations
        try:
            coef, count = _search(here, radius, by_jacobian, most_evaluations)
            end, evaluations = Linearised(model, coef), evaluations + count
            require_no_runaway(first, end)
            (optima if _is_level(end) else unfinished).append(end)
        except ConvergenceError as error:
            errors.append(error)

    def is_done() -> bool:
        return bool(optima) and min(map(_spread, optima)) <= min(map(_spread, unfinished), default=np.inf) * (1 + _SAME)

    for attempt in _attempts(first):
        search(*attempt, _EVALUATIONS_OF_AN_ATTEMPT)
        if is_done():
            break
    for _ in range(_MOST_ROUNDS):
        if is_done() or not unfinished:
            break
        lowest = min(unfinished, key=_spread)
        unfinished.clear()
        errors.insert(0, model.failure(lowest.coef, "least-squares"))
        search(lowest, 1.0, True, _EVALUATIONS_OF_A_ROUND)
    if not optima:
        raise errors[0]
    return min(optima, key=_spread).coef, evaluations


def _spread(here: Linearised) -> float:
    return size_of(here.residuals)


def _attempts(first: Linearised) -> Iterator[tuple[Linearised, float, bool]]:
    """Each is a start, a first radius, and whether to scale by the Jacobian.

    Scaled so, a step can go far along a coefficient that has little effect. The start's own sizes do not allow that.
    """
    yield first, _FIRST_RADII[0], True
    # A start of the wrong height makes every other coefficient's effect look far too large or too small.
    yield _with_linear_coefficients_fitted(first), _FIRST_RADII[0], True
    yield from ((first, radius, True) for radius in _FIRST_RADII[1:])
    yield first, 1.0, False


def _with_linear_coefficients_fitted(here: Linearised) -> Linearised:
    """Those in which the model is straight, such as a height, are fitted with the others held."""
    length = size_of(here.residuals)

    def is_straight(axis: Floats) -> bool:
        changes = (here.residuals - here.model.residuals(here.moved(step * axis)) for step in (length, -length))
        return any(
            size_of(np.abs(change) - np.abs(here.jacobian @ axis) * length) < _STRAIGHT * length for change in changes
        )

    is_linear = np.array(list(map(is_straight, np.eye(len(here.coef)))))
    step = np.zeros(len(here.coef))
    step[is_linear] = np.linalg.lstsq(here.jacobian[:, is_linear], here.residuals)[0]
    if size_of(here.model.residuals(here.moved(step))) < length:
        with contextlib.suppress(ConvergenceError):
            return Linearised(here.model, here.moved(step))
    return here


def _search(here: Linearised, radius: float, by_jacobian: bool, most_evaluations: int) -> tuple[Floats, int]:
    model = here.model
    unit = (size_of(here.residuals) or here.noise) * np.sqrt(len(here.residuals))
    scales = np.where(here.is_idle | (not by_jacobian), model.typical, size_of(here.residuals) / here.sizes)
    scales = np.where(scales > 0, scales, model.typical)
    # SciPy's first radius is the length of its start.
    origin = np.full(len(scales), radius / np.sqrt(len(scales)))

    def coef_at(z: Floats) -> Floats:
        return model.clip(here.coef + (z - origin) * scales)

    from scipy.optimize import least_squares  # `pyl1 --help` loads this module, also without SciPy

    found = least_squares(
        lambda z: -model.residuals(coef_at(z)) / unit,
        origin,
        lambda z: model.jacobian(coef_at(z)) * (scales / unit),
        tuple(origin + (bound - here.coef) / scales for bound in (model.lower, model.upper)),
        x_scale="jac" if by_jacobian else 1.0,
        ftol=_TOLERANCE,
        xtol=_TOLERANCE,
        gtol=None,
        max_nfev=most_evaluations,
    )
    return coef_at(found.x), found.nfev


def _is_level(here: Linearised) -> bool:
    """Whether Gauss and Newton's step, in the coefficients that no bound holds, would move the fit by nothing."""
    model, spread = here.model, size_of(here.residuals)
    descent, reach = here.residuals @ here.jacobian, (_ON_A_BOUND * spread + here.noise) / here.sizes
    is_held = np.where(descent > 0, model.upper - here.coef, here.coef - model.lower) <= reach
    if is_held.all():
        return True
    slopes = descent[~is_held] @ here.whitening(~is_held) / len(here.residuals)
    # The objective's own rounding hides a step smaller than the geometric mean of the noise and the residuals.
    return bool(np.abs(slopes).max() <= here.level_slope * spread + np.sqrt(here.noise * (spread + here.noise)))
