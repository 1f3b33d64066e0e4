! What Python calls. Each routine takes the table first: see the type `table`. Rows that it returns count from 0.
module solver_entry
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int8_t, c_int64_t
    use solver_kernels, only: block_rows
    use solver_table, only: table
    use solver_preprocessing, only: classify_rows
    use solver_verification, only: tally, verify_rows
    use solver_driver, only: solve_table
    implicit none
    private
    public :: solve, classify, verify_vertex

contains

    subroutine solve(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, &
                     linear_term, start, warm, rough, summed_length, coef, basis, dual, coef_errors, sides, &
                     fitted, residual, objective, error, iterations, status) bind(c, name="pyl1_solve")
        integer(c_int), intent(in) :: intercept, n, m, weights
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, linear_term(m), start(m), summed_length
        integer(c_int), intent(in) :: warm, rough
        real(c_double), intent(out) :: coef(m), dual(m), coef_errors(m, m), fitted(n), residual(n), objective, error
        integer(c_int), intent(out) :: basis(m), iterations, status
        integer(c_int8_t), intent(out) :: sides(n)

        coef = start
        basis = 0
        iterations = 0
        objective = 0
        error = 0
        call solve_table(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), &
                         linear_term, summed_length, warm /= 0, rough /= 0, coef, basis, dual, coef_errors, sides, &
                         fitted, residual, objective, error, iterations, status)
        basis = basis - 1
    end subroutine solve

    subroutine classify(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, &
                        first, last, coef, centre, inverse_spread, width, perturbations, length, &
                        sides, linear_term, squares) bind(c, name="pyl1_classify")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last, length
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, coef(m), centre(m), inverse_spread(m), width, perturbations(length)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(out) :: linear_term(m), squares

        call classify_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), first + 1, last, &
                           coef, centre, inverse_spread, width, length, [perturbations, perturbations(:block_rows)], &
                           sides, linear_term, squares)
    end subroutine classify

    subroutine verify_vertex(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, first, last, &
                             coef, coef_errors, sides, fitted, residual, totals) bind(c, name="pyl1_verify_vertex")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, coef(m), coef_errors(m, m)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(inout) :: fitted(n), residual(n)
        real(c_double), intent(out) :: totals(3)
        type(tally) :: sums

        call verify_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), first + 1, last, &
                         coef, coef_errors, .false., sides, fitted, residual, sums)
        totals = [sums%objective, sums%error, sums%worst_miss]
    end subroutine verify_vertex

end module solver_entry
