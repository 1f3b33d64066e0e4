"""Quick, robust looks at the sizes of a column's entries. Each reads only a sample of the rows."""

import numpy as np

from ..._base.inputs import Cells, Floats

# Derived: a quantile of this many values is right to a few percent in rank, which is ample for a scale.
_PROBES = 1000

# Chosen: heavy-tailed data seldom reach this ratio. Below it, even its cube leaves a few digits to ordinary values.
_HUGE_RATIO = 2.0**15
# Chosen: among zeros, a sample may miss the ordinary values. They are then taken to be about 1, with a wide margin.
_HUGE_AMONG_ZEROS = 2.0**30
# Chosen: 256 eps. An entry below this fraction of the upper quartile is a zero that cancellation has missed.
_CANCELLED = 2.0**-44

# Tuned on the benchmark: from so many columns, sparse storage is quicker if at most this fraction of cells is not zero.
FEWEST_SPARSE_COLUMNS = 64
_MOSTLY_ZERO = 1 / 16
_PROBES_FOR_ZEROS = 100


def probes_of(values: Cells, count: int = _PROBES) -> Cells:
    """A sample of at most so many rows, evenly spaced."""
    return values[:: len(values) // count + 1]


def unit_of(values: Floats) -> float:
    """A power of two near the median size of the values that are not zero. Dividing by it changes no digit."""
    sizes = np.abs(probes_of(values))
    sizes = np.sort(sizes[sizes > 0])
    return float(np.ldexp(0.5, np.frexp(sizes[len(sizes) // 2])[1])) if len(sizes) else 1.0


def lower_quartile(sizes: Floats) -> float:
    """The lower quartile of the sizes above zero, of which there must be one."""
    return float(np.quantile(sizes[sizes > 0], 0.25, method="lower"))


def small_size(sizes: Floats) -> float:
    """The lower quartile of the distinct sizes above zero. It stays ordinary even if most rows hold one huge value."""
    distinct = np.unique(probes_of(sizes[sizes > 0]))
    return float(distinct[(len(distinct) - 1) // 4]) if len(distinct) else 0.0


def has_huge_entry(in_rows: Floats, sample: Floats) -> bool:
    """Whether some entry of `in_rows` is far above the lower quartile of its column, zeros aside."""
    sizes = np.sort(np.abs(np.concatenate([in_rows, sample])), axis=0)
    largest, count = np.abs(in_rows).max(axis=0, initial=0), len(sizes)
    zeros = (sizes <= _CANCELLED * sizes[3 * count // 4]).sum(axis=0)
    quartiles = sizes[np.minimum(zeros + (count - zeros) // 4, count - 1), np.arange(sizes.shape[1])]
    return bool(((largest > _HUGE_RATIO * quartiles) | ((zeros > 0) & (largest > _HUGE_AMONG_ZEROS))).any())


def is_mostly_zero(X: Floats) -> bool:
    """Whether a dense array is better stored sparse, as the indicators of many levels are."""
    if X.shape[1] < FEWEST_SPARSE_COLUMNS:
        return False
    probes = probes_of(X, _PROBES_FOR_ZEROS)
    return bool(np.count_nonzero(probes) <= _MOSTLY_ZERO * probes.size)
