"""Every optimum of an L1 or minimax problem."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._base import inputs
from .._base.errors import InputError
from .._base.numerals import short_repr
from .._base.progress import Progress
from ._face import optimal_face
from ._polytope import vertices_of
from ._problem import Problem, read_data, read_tau
from ._rational import dot, fraction, null_space
from ._simplex import minimise

MOST_VERTICES = 5000

Point = tuple[Fraction, ...]
Range = tuple[Fraction | float, Fraction | float]


@dataclass(frozen=True, repr=False)
class SolutionSet:
    """Every optimum of a problem.

    The optima are the weighted means of the vertices, plus any multiples of the free directions.

    Attributes
    ----------
    objective : Fraction
        The minimum, which they all reach.
    vertices : tuple of tuples of Fraction
        The extreme optima, in ascending order. A column that depends on earlier ones has 0 in each.
    ranges : tuple of pairs
        Each coefficient's least and greatest optimal value; infinite if a free direction moves it.
    free_directions : tuple of tuples of Fraction
        Changes of the coefficients that change no fitted value. There are none unless columns are dependent.

    Examples
    --------
    >>> from pyl1 import exact
    >>> medians = exact.solution_set(None, [1, 2, 4, 13])
    >>> medians.ranges, medians.unique
    (((Fraction(2, 1), Fraction(4, 1)),), False)
    """

    objective: Fraction
    vertices: tuple[Point, ...]
    ranges: tuple[Range, ...]
    free_directions: tuple[Point, ...]

    @property
    def unique(self) -> bool:
        """Whether there is only one optimum."""
        return all(low == high for low, high in self.ranges)

    def __repr__(self) -> str:
        return short_repr(self)


class TooManyVerticesError(InputError):
    """The optima have more vertices than `solution_set` was allowed to list.

    Attributes
    ----------
    solutions : SolutionSet
        Everything but the vertices.
    ranges : tuple of pairs
        Each coefficient's least and greatest optimal value.

    Examples
    --------
    >>> from pyl1 import exact
    >>> try:
    ...     exact.solution_set(None, [1, 2, 4, 13], max_vertices=1)
    ... except exact.TooManyVerticesError as error:
    ...     print(*error.ranges[0])
    2 4
    """

    def __init__(self, message: str, solutions: SolutionSet) -> None:
        super().__init__(message, solutions)
        self.solutions, self.ranges = solutions, solutions.ranges

    def __str__(self) -> str:
        return str(self.args[0])


def solution_set(
    X: Any,
    y: Any,
    *,
    norm: float = 1,
    intercept: bool = True,
    weights: Any = None,
    tau: Any = "1/2",
    max_vertices: int = MOST_VERTICES,
    progress: Progress | None = None,
) -> SolutionSet:
    """Find every optimum of an L1, quantile or minimax fit, exactly.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. Every number is taken at face value: a float is its binary value, and a string, Decimal or
        Fraction is what it says.
    norm : 1 or math.inf, default 1
        The sum of absolute residuals, or the largest. Any other norm has one optimum.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.
    tau : number or str, default "1/2"
        The quantile, strictly between 0 and 1, with norm 1.
    max_vertices : int, default 5000
        The most vertices to list. The time follows their number.
    progress : function, optional
        Called now and then with the vertices visited, and those found so far.

    Returns
    -------
    SolutionSet
        The vertices, and each coefficient's range.

    Raises
    ------
    TooManyVerticesError
        If there are more than `max_vertices`. It still holds the ranges.

    Examples
    --------
    Any line between the two values at each x is optimal:

    >>> from pyl1 import exact
    >>> for intercept, slope in exact.solution_set([0, 0, 1, 1], [0, 1, 0, 1]).vertices:
    ...     print(intercept, slope)
    0 0
    0 1
    1 -1
    1 0
    """
    power, quantile = inputs.real_number(norm, "norm"), read_tau(tau)
    most = inputs.whole_number(max_vertices, "max_vertices", 1)
    if power not in (1, math.inf):
        raise InputError(f"norm must be 1 or infinity, not {norm!r}: any other has one optimum")
    if power != 1 and quantile != Fraction(1, 2):
        raise InputError("tau goes with norm=1 only")
    problem = Problem(read_data(X, y, intercept, weights))
    program = problem.l1_program(quantile) if power == 1 else problem.minimax_program()
    vertex = minimise(program)
    face, objective = optimal_face(program, vertex), fraction(dot(vertex.dual, program.y))
    free = tuple(tuple(map(fraction, direction)) for direction in null_space(problem.full_rows, problem.width))

    found = vertices_of(face, most, progress)
    aims = ([sign * direction[j] for direction in face.directions] for j in range(problem.rank) for sign in (1, -1))
    points = sorted(map(problem.coef, found or [face.point(face.farthest(aim)) for aim in aims]))
    ranges = tuple(
        (-math.inf, math.inf) if any(direction[j] for direction in free) else (min(values), max(values))
        for j, values in enumerate(zip(*points, strict=True))
    )
    if found is None:
        message = f"the optimal set has more than {most:,} vertices, the limit; each coefficient's range is still given"
        raise TooManyVerticesError(message, SolutionSet(objective, (), ranges, free))
    return SolutionSet(objective, tuple(points), ranges, free)
