"""Which route suits a problem's shape. The thresholds were tuned on the benchmark, and change only the time."""


def is_wide(rows: int, width: int) -> bool:
    """Whether the interior-point method, whose work is level-3 BLAS, is quicker than the Fortran simplex method."""
    return width >= 150
