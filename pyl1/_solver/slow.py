"""Tells the caller that a fit has turned to exact arithmetic, if that takes long."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from .._base.progress import announced_if_slow
from .linalg.scales import probes_of
from .program import Program

# With so many columns of fractions one exact step takes seconds, and nothing can be said until it ends.
_COLUMNS_OF_A_LONG_STEP = 70

Solve = TypeVar("Solve", bound=Callable[..., Any])


def announced(warning: str) -> Callable[[Solve], Solve]:
    """For a function whose first argument is a program or a design."""

    def decorate(solve: Solve) -> Solve:
        @functools.wraps(solve)
        def announcing(first: Any, *others: Any) -> Any:
            probes = probes_of(first.X if isinstance(first, Program) else first)
            columns_of_fractions = int((probes != np.rint(probes)).any(axis=0).sum())
            with announced_if_slow(warning, columns_of_fractions >= _COLUMNS_OF_A_LONG_STEP):
                return solve(first, *others)

        return cast(Solve, announcing)

    return decorate
