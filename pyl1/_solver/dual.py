"""The dual certificate beside a huge x.

A basis row with an x of 1e15 has a multiplier near 1e-15. The solver finds that only to within about 1e-14, which is
enough to prove the fit, but leaves that column of X'dual far from zero.
"""

from collections.abc import Sequence

import numpy as np

from .._base.inputs import Cells, Floats
from .compensated import weighted_column_sums
from .program import Program

# A column is balanced when its sum is within this share of its terms, which is well above that sum's own rounding.
_IMBALANCE = 2.0**-40
# Each step gains about 15 digits, and doubles span about 600.
_MOST_STEPS = 40


def balanced_dual(program: Program, dual: Floats, basis: Cells, columns: Sequence[int]) -> Floats:
    """Refines the basis rows' multipliers until X'dual is small against the terms of every column.

    The dual comes back as it was if that fails.
    """
    design, others = program.design()[:, columns], dual.copy()
    others[basis] = 0
    far_sums, far_terms = weighted_column_sums(others, design), np.abs(others) @ np.abs(design)
    rows, weights, multipliers = design[basis], program.row_weights()[basis], dual[basis]
    units = np.abs(rows).max(axis=0)
    with np.errstate(all="ignore"):
        inverse = np.linalg.pinv(rows / units)
        for _ in range(_MOST_STEPS):
            sums = far_sums + multipliers @ rows
            is_off = ~(np.abs(sums) <= _IMBALANCE * (far_terms + np.abs(multipliers) @ np.abs(rows)))
            if not is_off.any():
                others[basis] = multipliers
                return others
            # The balanced columns are left out, since their rounding would swamp the correction.
            multipliers = multipliers - (sums * is_off / units) @ inverse
            multipliers = multipliers.clip(program.low * weights, program.high * weights)
    return dual
