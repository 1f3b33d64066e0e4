"""The levels of a sequential minimax fit, in any kind of number."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Level(NamedTuple):
    """The rows of a sequential minimax (SLI) fit whose residuals have one size.

    Attributes
    ----------
    error : float or Fraction
        The size of these rows' residuals.
    rows : tuple of int
        They count from 0.

    Examples
    --------
    >>> import pyl1
    >>> pyl1.sli([0, 0, 1, 1], [0, 10, 6, 8]).levels
    (Level(error=5.0, rows=(0, 1)), Level(error=1.0, rows=(2, 3)))
    """

    error: Any
    rows: tuple[int, ...]


def find_levels(
    sizes: Sequence[Any], descending: Sequence[int], tolerance: Any, fixes_fit: Callable[[list[int]], bool]
) -> tuple[Level, ...]:
    """Groups rows by the size of their final residual, so that no choice of vertex on the way can show.

    As in Castillo's Algorithm 1, they end one level after the rows so far leave the fit no freedom.
    """
    levels: list[Level] = []
    done, is_fixed = 0, False
    while done < len(descending):
        error, first = sizes[descending[done]], done
        while done < len(descending) and sizes[descending[done]] >= error - tolerance:
            done += 1
        levels.append(Level(error, tuple(sorted(map(int, descending[first:done])))))
        if is_fixed:
            break
        is_fixed = fixes_fit(list(descending[:done]))
    return tuple(levels)
