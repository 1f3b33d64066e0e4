"""Whether an optimum is unique, and RLSAD: of all L1 optima, the one with the least sum of squares.

Both questions are about the optimal face, the set of all optima (Castillo and others, 2008). By complementary
slackness, a basis row can leave the fit at no cost only if its multiplier is at a bound, and the move may go on until
another residual reaches zero. So everything turns on ties, which floating point cannot decide. Doubles only pick out
the few rows that matter, and `pyl1.exact` finds the face from those, as it does for `exact.solution_set`.

Read in this order:

1. `questions.py`: the two questions, and when each needs exact arithmetic.
2. `table.py`: which exact numbers the doubles stand for, so that 0.1 + 0.2 ties with 0.3.
3. `program.py`: the L1 and the minimax problem on those numbers.
4. `vertex.py`: the fit's vertex computed again exactly, and its ties.
5. `face.py`: the search of the face, on a growing set of rows.

With many columns exact arithmetic takes too long, and `sparse/face.py` answers in floating point instead.
"""

from .questions import is_unique, revise

__all__ = ["is_unique", "revise"]
