"""The typical size of a column, which a few huge values do not move."""

import numpy as np

from .._base.inputs import Cells, Floats

# A quantile of this many values is good to a few percent in rank, which is ample for a scale.
_PROBES = 1000


def probes_of(values: Cells, count: int = _PROBES) -> Cells:
    """At most so many, evenly spaced."""
    return values[:: len(values) // count + 1]


def small_size(sizes: Floats) -> float:
    """The lower quartile of the distinct sizes above zero. It stays ordinary even if most rows hold one huge value."""
    distinct = np.unique(probes_of(sizes[sizes > 0]))
    return float(distinct[(len(distinct) - 1) // 4]) if len(distinct) else 0.0


def lower_quartile(sizes: Floats) -> float:
    """Of the sizes above zero, of which there must be one."""
    return float(np.quantile(sizes[sizes > 0], 0.25, method="lower"))


def unit_of(values: Floats) -> float:
    """A power of two near the typical size of the values."""
    sizes = np.abs(probes_of(values))
    sizes = np.sort(sizes[sizes > 0])
    return float(np.ldexp(0.5, np.frexp(sizes[len(sizes) // 2])[1])) if len(sizes) else 1.0
