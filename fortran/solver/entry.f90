! What Python calls. Each routine takes the table first: see the type `table`. Rows that it returns count from 0.
module solver_entry
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int8_t, c_int64_t
    use solver_kernels, only: block_rows
    use solver_table, only: table
    use solver_passes, only: tally, fold_rows, settle_rows
    use solver_driver, only: solve_table
    implicit none
    private
    public :: solve, fold, settle

contains

    subroutine solve(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, pull, start, &
                     warm, rough, folded_size, coef, basis, dual, sway, sides, fitted, residual, objective, &
                     error, iterations, status) bind(c, name="pyl1_solve")
        integer(c_int), intent(in) :: intercept, n, m, weights
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, pull(m), start(m), folded_size
        integer(c_int), intent(in) :: warm, rough
        real(c_double), intent(out) :: coef(m), dual(m), sway(m, m), fitted(n), residual(n), objective, error
        integer(c_int), intent(out) :: basis(m), iterations, status
        integer(c_int8_t), intent(out) :: sides(n)

        coef = start
        basis = 0
        iterations = 0
        objective = 0
        error = 0
        call solve_table(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), pull, folded_size, &
                         warm /= 0, rough /= 0, coef, basis, dual, sway, sides, fitted, residual, &
                         objective, error, iterations, status)
        basis = basis - 1
    end subroutine solve

    subroutine fold(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, first, last, coef, &
                    centre, precision, width, nudges, length, sides, pull, squares) bind(c, name="pyl1_fold")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last, length
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, coef(m), centre(m), precision(m), width, nudges(length)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(out) :: pull(m), squares

        call fold_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), first + 1, last, &
                       coef, centre, precision, width, length, [nudges, nudges(:block_rows)], sides, pull, squares)
    end subroutine fold

    subroutine settle(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, first, last, coef, sway, &
                      sides, fitted, residual, totals) bind(c, name="pyl1_settle")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights)
        real(c_double), intent(in) :: low, high, coef(m), sway(m, m)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(inout) :: fitted(n), residual(n)
        real(c_double), intent(out) :: totals(3)
        type(tally) :: sums

        call settle_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high), first + 1, last, &
                         coef, sway, .false., sides, fitted, residual, sums)
        totals = [sums%objective, sums%error, sums%worst]
    end subroutine settle

end module solver_entry
