"""pyl1 check --routine quantile|minimax --batch -- python examples/solvers/highs.py"""

from linear_programs import Program, minimax_program, quantile_program
from numpy import ndarray
from protocol import serve
from scipy.optimize import linprog


def solve(program: Program) -> ndarray:
    costs, A, b, is_equality, free = program
    rows = {"A_eq": A, "b_eq": b} if is_equality else {"A_ub": A, "b_ub": b}
    result = linprog(costs, **rows, bounds=[(None, None)] * free + [(0, None)] * (len(costs) - free), method="highs")
    if not result.success:
        raise ValueError(result.message)
    return result.x[:free]


if __name__ == "__main__":
    serve(quantile=lambda *case: solve(quantile_program(*case)), minimax=lambda *case: solve(minimax_program(*case)))
