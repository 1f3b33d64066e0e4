"""Of many optima, the one that is nearest to a point."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from ._box import Box
from ._face import optimal_face
from ._loss import Loss
from ._problem import Data, Problem
from ._quadratic import least_squares_within
from ._rational import column, fraction, matrix, moved, null_space, rationals, times
from ._simplex import minimise


def nearest_optimum(data: Data, loss: Loss, box: Box, start: Sequence[int]) -> list[Fraction]:
    """It minimises the sum of ((b - centre) / half_width)^2. `start` has the rows of some optimum's basis.

    The optima are origin + D t, for the t that meet the face's constraints. With dependent columns, D also has the
    directions that change no fitted value, and those are free.
    """
    problem = Problem(data)
    program = problem.minimax_program() if loss.tau is None else problem.l1_program(loss.tau)
    face = optimal_face(program, minimise(program, problem.places(start)))
    origin, *within = (rationals(problem.coef(point)) for point in (face.origin, *face.directions))
    free = null_space(problem.full_rows, problem.width)
    if not within + free:
        return list(map(fraction, origin))
    directions, widths = within + free, rationals(box.half_widths)
    rates = matrix(
        [[entry / width for entry, width in zip(one, widths, strict=True)] for one in directions], len(widths)
    )
    gaps = [gap / width for gap, width in zip(moved(rationals(box.centre), -1, origin), widths, strict=True)]
    gram, aim = rates * rates.transpose(), times(rates, gaps)
    if face.constraints:
        constraints = [constraint + [fmpq(0)] * len(free) for constraint in face.constraints]
        position = least_squares_within(gram.tolist(), aim, constraints, face.slack)
    else:
        position = gram.solve(column(aim)).entries()
    return list(map(fraction, moved(origin, 1, times(matrix(directions, len(widths)).transpose(), position))))
