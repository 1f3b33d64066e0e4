"""Which estimator a fit uses, so that it can be repeated on other rows."""

import contextlib
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._solver import l1
from .._solver.hinges import Hinges, Vertex
from .._solver.solution import Solution


class Method(NamedTuple):
    name: str
    """'l1', 'minimax', 'lp', 'sli' or 'rlsad'."""
    norm: float
    tau: float = 0.5
    given_tau: Any = "1/2"
    """For exact work, at face value."""
    eps: float | None = None
    """For 'lp', the change of the residuals at which to stop."""

    def title(self) -> str:
        titles = {"l1": "L1", "minimax": "Minimax", "lp": f"L{self.norm:g}", "sli": "SLI", "rlsad": "RLSAD"}
        return f"{titles[self.name]} fit" if self.tau == 0.5 else f"Quantile fit at tau = {self.tau:g}"

    def solve(self, problem: Hinges, require_finite: Callable[[], None] = lambda: None) -> Solution:
        if self.name == "l1":
            return _solve_l1(problem, require_finite)
        from .._solver import canonical, lp, minimax, substitutes

        with np.errstate(all="ignore"):
            if self.name == "rlsad":
                return canonical.revise(_solve_l1(problem, require_finite))
            require_finite()
            with contextlib.suppress(FloatingPointError, np.linalg.LinAlgError):
                if self.name == "lp":
                    solution = lp.solve_lp(problem, self.norm, self.eps or lp.DEFAULT_EPS)
                else:
                    solution = (canonical.solve_sli if self.name == "sli" else minimax.solve_minimax)(problem)
                if math.isfinite(solution.objective) and np.isfinite(solution.coef).all():
                    return solution
        if self.name == "lp":
            raise InputError("the numbers span too wide a range for floating point; rescale the data")
        return substitutes.minimax_in_rationals(problem, self.name == "sli")


def _solve_l1(problem: Hinges, require_finite: Callable[[], None]) -> Solution:
    found: Vertex | None = l1.solve_directly(problem)
    columns = None
    if found is None or not found.is_precise():
        require_finite()
        found, columns = l1.solve_carefully(problem, found)
    return Solution(
        found.coef,
        found.fitted,
        found.residuals,
        found.objective,
        found.iterations,
        columns,
        found.basis,
        (problem, found),
    )
