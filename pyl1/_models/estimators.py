"""Which estimator a fit uses, so that it can be repeated on other rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .. import _solver
from .._solver import Program, Solution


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

    def solve(self, problem: Program, require_finite: Callable[[], None] = lambda: None) -> Solution:
        try:
            if self.name == "lp":
                return _solver.solve_lp(problem, self.norm, self.eps)
            return getattr(_solver, f"solve_{self.name}")(problem)
        except _solver.NotFiniteError:
            require_finite()
            raise
