"""Normal equations with more columns than rows."""

import numpy as np
import pytest

from pyl1._solver.linalg.gram.woodbury import factorise_by_rows

pytestmark = pytest.mark.filterwarnings("ignore::pyl1.RankWarning", "ignore::pyl1.NotCompiledWarning")


@pytest.mark.parametrize("free_columns", [0, 1, 4])
def test_equations_solved_through_few_rows_match_a_direct_solve(free_columns):
    draw = np.random.default_rng(free_columns)
    X, weights, right = draw.normal(size=(12, 30)), draw.uniform(0.1, 10, 12), draw.normal(size=30)
    diagonal = np.concatenate([np.zeros(free_columns), draw.uniform(0.1, 10, 30 - free_columns)])
    solve = factorise_by_rows(X, weights, diagonal)
    assert solve(right) == pytest.approx(np.linalg.solve(np.diag(diagonal) + X.T * weights @ X, right), rel=1e-9)
