"""The multipliers of a vertex, refined where the basis holds a huge x.

A basis row with an x of 1e15 has a multiplier near 1e-15. The simplex method finds that only to within about 1e-14.
That is enough for the solver's check, but it leaves that column of A'd far from zero, where a user would look.
"""

import numpy as np

from ..._base.inputs import Cells, Floats
from ..linalg.compensated import weighted_column_sums
from ..program import Program
from ..solution import Solution

# Chosen: column j is balanced if |A'd|[j] is within this fraction of (|A|'|d|)[j]. That is 4096 eps, well above the
# rounding error of the sum.
_IMBALANCE = 2.0**-40
# Derived: each step gains about 15 digits, and doubles span about 600.
_MOST_STEPS = 40


def dual_of(solution: Solution) -> Floats:
    """Every row's multiplier."""
    if solution.dual is not None:
        return solution.dual
    program, vertex = solution.program, solution.vertex
    assert program is not None and vertex is not None
    dual = vertex.dual(program)
    if program.has_huge_row(vertex.basis):
        # Fallback: the multipliers are refined beside a huge row.
        return _balanced(program, dual, vertex.basis, solution.independent_columns())
    return dual


def _balanced(program: Program, dual: Floats, basis: Cells, columns: list[int]) -> Floats:
    """Iterative refinement of the basis multipliers, until A'd is small in every column. If that fails, `dual`."""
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
