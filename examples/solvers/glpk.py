"""pyl1 check --routine quantile|minimax --batch -- python examples/solvers/glpk.py"""

import swiglpk as glpk
from linear_programs import Program, minimax_program, quantile_program
from protocol import serve


def solve(program: Program) -> list[float]:
    costs, A, b, is_equality, free = program
    problem = glpk.glp_create_prob()
    glpk.glp_add_rows(problem, len(b))
    glpk.glp_add_cols(problem, len(costs))
    for j, cost in enumerate(costs.tolist(), 1):
        glpk.glp_set_col_bnds(problem, j, glpk.GLP_FR if j <= free else glpk.GLP_LO, 0, 0)
        glpk.glp_set_obj_coef(problem, j, cost)
    for i, target in enumerate(b.tolist(), 1):
        row = range(A.indptr[i - 1], A.indptr[i])
        columns, entries = glpk.intArray(len(row) + 1), glpk.doubleArray(len(row) + 1)
        for place, stored in enumerate(row, 1):
            columns[place], entries[place] = int(A.indices[stored]) + 1, float(A.data[stored])
        glpk.glp_set_mat_row(problem, i, len(row), columns, entries)
        glpk.glp_set_row_bnds(problem, i, glpk.GLP_FX if is_equality else glpk.GLP_UP, target, target)
    glpk.glp_scale_prob(problem, glpk.GLP_SF_AUTO)
    glpk.glp_adv_basis(problem, 0)
    is_solved = glpk.glp_simplex(problem, None) == 0 and glpk.glp_get_status(problem) == glpk.GLP_OPT
    coef = [glpk.glp_get_col_prim(problem, j) for j in range(1, free + 1)]
    glpk.glp_delete_prob(problem)
    if not is_solved:
        raise ValueError("GLPK reports no optimum")
    return coef


if __name__ == "__main__":
    glpk.glp_term_out(glpk.GLP_OFF)
    serve(quantile=lambda *case: solve(quantile_program(*case)), minimax=lambda *case: solve(minimax_program(*case)))
