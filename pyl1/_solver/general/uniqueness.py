"""Whether the optimum of a general program is the only one.

By complementary slackness, a move costs nothing only if each row on the fit stays there, or goes to the side where its
multiplier is at its bound. Those moves form a cone, and the optimum is unique if the cone is a point.
"""

import numpy as np

from ..._base.inputs import Cells
from ..._base.matrices import Matrix, is_sparse, stack_columns, stack_rows
from ..program import with_ones
from .constraints import solve_constrained
from .program import GeneralProgram, GeneralVertex


def is_only_optimum(program: GeneralProgram, optimum: GeneralVertex) -> bool:
    """Ties count to within the rounding of the data."""
    if len(optimum.columns) < program.width:
        return False
    loose = optimum.basis[optimum.sides[optimum.basis] != 0]
    if not len(loose):
        return True
    rows = np.flatnonzero(optimum.is_on_the_fit)
    if len(rows) == len(optimum.basis):
        return False
    X, sides = program.X[rows], optimum.sides[rows]
    if is_sparse(X):
        design = stack_columns([np.ones((len(rows), int(program.intercept))), X])
    else:
        design = with_ones(X, program.intercept)
    return not (_has_free_column(design, sides) or _has_free_move(design, sides, np.searchsorted(rows, loose)))


def _has_free_column(design: Matrix, sides: Cells) -> bool:
    """Whether one coefficient can move alone, as that of a group with two medians can."""
    signs = design.sign() if is_sparse(design) else np.sign(design)
    return bool((np.abs(sides.astype(float) @ signs) == abs(signs).sum(axis=0)).any())


def _has_free_move(design: Matrix, sides: Cells, loose: Cells) -> bool:
    """Seeks a move within the cone that takes each loose basis row off the fit by 1. If any can leave, one does."""
    wanted = sides[loose]
    cone = GeneralProgram(
        stack_rows([design, design[loose]]),
        False,
        np.concatenate([np.zeros(len(sides)), -wanted]),
        np.concatenate([np.where(sides < 0, 0, -np.inf), np.minimum(-wanted, 0)]),
        np.concatenate([np.where(sides > 0, 0, np.inf), np.maximum(-wanted, 0)]),
    )
    return bool(np.abs(solve_constrained(cone).residuals[loose]).max() > 0.5)
