"""The exceptions and warnings that pyl1 raises."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class InputError(ValueError):
    """The input cannot be used. The message names the cause.

    Examples
    --------
    >>> import pyl1
    >>> try:
    ...     pyl1.fit([1, 2, 3], [1, 2])
    ... except pyl1.InputError as error:
    ...     print(error)
    lengths differ: X has 3 rows and y has 2
    """


class ConvergenceError(ValueError):
    """No answer was found that passes its check. The message says where the method stopped.

    It comes from an Lp fit, a nonlinear fit or a bootstrap. It also comes from an L1 or quantile fit that fails its
    floating-point check and cannot be solved exactly instead; a traceback then names the subclass ``UnprovedError``.
    `fit` describes that check.
    """


class RankWarning(UserWarning):
    """Some columns are redundant, and got coefficient 0. The message names them.

    They depend on earlier ones, or fixed effects absorb them. The fitted values and the objective are still optimal.
    To be rid of it, leave those columns out.
    """


class RoundingWarning(UserWarning):
    """Doubles are too coarse for the differences within a column.

    Its numbers are large, so the fit is of rounded data. Subtract a constant from that column, or use `Fit.exact`,
    which keeps every digit.
    """


class SlowFitWarning(UserWarning):
    """A fit has fallen back on slow exact arithmetic.

    Doubles could not settle it, and the exact work has taken over two seconds, or is sure to. The answer will be right.
    Ctrl-C ends the wait once the step in hand is done.
    """


class InferenceWarning(UserWarning):
    """Standard errors or intervals may not be believed. The message names the coefficients, the cause and a remedy.

    Parameters
    ----------
    *args
        The message.
    terms : iterable of str, optional
        The coefficients that are in doubt.

    Attributes
    ----------
    terms : tuple of str
        The names of all the coefficients that are in doubt. It is empty if the warning is about something else.
    """

    def __init__(self, *args: object, terms: Iterable[str] = ()) -> None:
        super().__init__(*args)
        self.terms = tuple(terms)


class NotCompiledWarning(UserWarning):
    """A slower substitute is running in place of the Fortran. The message says why that is missing or does not load.

    The answers are as right as ever. It is given once in a process for each substitute.
    """


def warn_of(found: Iterable[Warning]) -> None:
    for warning in found:
        warnings.warn(warning, stacklevel=callers_stack_level())


def callers_stack_level() -> int:
    """The `stacklevel` with which a warning points at the user's own line, however deep in pyl1 it is raised."""
    level = 0
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("pyl1.", "contextlib")):
        level, frame = level + 1, frame.f_back
    return level
