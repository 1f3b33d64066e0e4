"""What a mended routine returns."""

from dataclasses import dataclass, field
from typing import Any

from ..classic._internal import run_html

STATUSES = ("optimal", "unproved")


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration: a weighted median along an edge. Rows count from 0.

    Attributes
    ----------
    iteration : int
        Counts from 1.
    pivots : tuple of int
        The rows that the fit keeps passing through. There are fewer while the first basis is being built.
    median : int
        The row that joins them.
    values : array or tuple
        For each row, the distance along the edge at which the fit meets it. It is in the units of y, unless
        the largest y is beyond about 2^16 or 2^-16 and y was scaled. Empty with ``trace="rows"``.
    weights : array or tuple
        Each row's weight in the search that found the median; 0 for a row that was no candidate.

    Examples
    --------
    >>> from pyl1 import mended
    >>> mended.bl1s([8, 6, 0], [1, 2, 2], trace=True).trace[-1].iteration
    3
    """

    iteration: int
    pivots: tuple[int, ...]
    median: int
    values: Any = field(repr=False)
    weights: Any = field(repr=False)

    @property
    def basis(self) -> tuple[int, ...]:
        """The pivots, then the median."""
        return (*self.pivots, self.median)


@dataclass(frozen=True, eq=False)
class Run:
    """The answer of a mended routine, with its certificate.

    Attributes
    ----------
    status : {"optimal", "unproved"}
        Whether the dual passed its check, which has a tolerance unless the precision is exact. An unproved answer may
        be good or bad; `pyl1.exact.l1` gives the optimum.
    coef : array or tuple
        The intercept first. A column that depends on earlier ones gets 0. For LWMED, the median's value alone.
    basis : tuple of int
        The rows that the fit passes through, one for each independent column. They count from 0.
    iterations : int
        The number of weighted medians taken along an edge.
    dual : array or tuple
        One multiplier a row, within [-1, 1] and orthogonal to the columns. Its product with y is the minimum.
    trace : tuple of Step or None
        The iterations, if they were asked for.

    Examples
    --------
    >>> from pyl1 import mended
    >>> run = mended.bl1s([8, 6, 0], [1, 2, 2])
    >>> run.status, float(run.dual @ [1, 2, 2])
    ('optimal', 0.75)
    """

    status: str
    coef: Any
    basis: tuple[int, ...]
    iterations: int
    dual: Any = field(repr=False)
    trace: tuple[Step, ...] | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        return run_html(self)
