! The C-callable routines that Python reaches through f2py (solver.pyf.in). Each wraps one routine of another file,
! which documents the arguments.
!
! The first three begin with the fields of the type `table` (table.f90): `down` and `across` are the strides of x,
! `cells` is its length, and `weights` is the length of weight, 1 or n. Rows count from 0 here, and the range from
! `first` to `last` excludes `last`, as in Python.
module solver_entry
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int8_t, c_int64_t
    use solver_kernels, only: block_rows
    use solver_table, only: table, accurate_residuals
    use solver_preprocessing, only: classify_rows
    use solver_verification, only: tally, verify_rows
    use solver_driver, only: solve_table
    use solver_interior, only: weigh, predict, aim, advance
    use solver_sparse, only: multiply, add_outer_products, weigh_border, times_coefficients, sum_columns
    implicit none
    private
    public :: solve, classify, verify_vertex, residuals_in_two_parts, sparse_product, sparse_gram, sparse_border
    public :: split_times, split_sums
    public :: interior_weigh, interior_predict, interior_aim, interior_advance

contains

    !> Solves the whole problem from the coefficients `start`: see `solve_table` in driver.f90.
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

    !> Sorts a range of rows into those inside and outside a band: see `classify_rows` in preprocessing.f90.
    !> There must be at least block_rows perturbations.
    subroutine classify(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, sources, recoding, &
                        first, last, coef, centre, inverse_spread, width, perturbations, length, &
                        sides, linear_term, squares, status) bind(c, name="pyl1_classify")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last, length
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights), recoding(m, m)
        integer(c_int), intent(in), target :: sources(m)
        real(c_double), intent(in) :: low, high, coef(m), centre(m), inverse_spread(m), width, perturbations(length)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(out) :: linear_term(m), squares
        integer(c_int), intent(out) :: status  !! nonzero if the work space could not be allocated
        real(c_double), allocatable :: a(:, :), repeated(:)

        allocate (a(block_rows, m), repeated(length + block_rows), stat=status)
        if (status /= 0) return
        repeated(:length) = perturbations
        repeated(length + 1:) = perturbations(:block_rows)
        call classify_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high, sources, recoding), &
                           first + 1, last, coef, centre, inverse_spread, width, length, &
                           repeated, sides, linear_term, squares, a)
    end subroutine classify

    !> Checks the sides of a range of rows at coef: see `verify_rows` in verification.f90.
    !> `totals` holds the objective, error and worst_miss of the type `tally`.
    subroutine verify_vertex(x, y, weight, intercept, down, across, low, high, n, m, cells, weights, &
                             sources, recoding, first, last, coef, coef_errors, sides, fitted, residual, &
                             totals, status) bind(c, name="pyl1_verify_vertex")
        integer(c_int), intent(in) :: intercept, n, m, weights, first, last
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in), target :: x(cells), y(n), weight(weights), recoding(m, m)
        integer(c_int), intent(in), target :: sources(m)
        real(c_double), intent(in) :: low, high, coef(m), coef_errors(m, m)
        integer(c_int8_t), intent(inout) :: sides(n)
        real(c_double), intent(inout) :: fitted(n), residual(n)
        real(c_double), intent(out) :: totals(3)
        integer(c_int), intent(out) :: status  !! nonzero if the work space could not be allocated
        real(c_double), allocatable :: a(:, :)
        type(tally) :: sums

        allocate (a(block_rows, m), stat=status)
        if (status /= 0) return
        call verify_rows(table(n, m, intercept /= 0, down, across, x, y, weight, low, high, sources, recoding), &
                         first + 1, last, coef, coef_errors, .false., sides, fitted, residual, sums, a)
        totals = [sums%objective, sums%error, sums%worst_miss]
    end subroutine verify_vertex

    !> Computes total - X coef as the double-double numbers total + lost: see `accurate_residuals` in table.f90.
    subroutine residuals_in_two_parts(x, down, across, coef, total, lost, n, m, cells) &
        bind(c, name="pyl1_residuals_in_two_parts")
        integer(c_int), intent(in) :: n, m
        integer(c_int64_t), intent(in) :: cells, down, across
        real(c_double), intent(in) :: x(cells), coef(m)
        real(c_double), intent(inout) :: total(n)
        real(c_double), intent(out) :: lost(n)

        call accurate_residuals(n, m, cells, x, down, across, coef, total, lost)
    end subroutine residuals_in_two_parts

    !> Computes the entries of the sparse product left diag(weight) right: see `multiply` in sparse.f90.
    subroutine sparse_product(left_starts, left_columns, left, weight, right_starts, right_columns, right, &
                              starts, columns, width, row, entries, height, depth, left_count, right_count, count) &
        bind(c, name="pyl1_sparse_product")
        integer(c_int), intent(in) :: width, height, depth, left_count, right_count, count
        integer(c_int), intent(in) :: left_starts(height + 1), left_columns(left_count), starts(height + 1)
        integer(c_int), intent(in) :: right_starts(depth + 1), right_columns(right_count), columns(count)
        real(c_double), intent(in) :: left(left_count), weight(depth), right(right_count)
        real(c_double), intent(out) :: row(width), entries(count)

        call multiply(left_starts, left_columns, left, weight, right_starts, right_columns, right, starts, columns, &
                      row, entries)
    end subroutine sparse_product

    !> Computes the upper triangle of S' diag(weight) S: see `add_outer_products` in sparse.f90.
    subroutine sparse_gram(starts, columns, entries, weight, width, gram, height, count) &
        bind(c, name="pyl1_sparse_gram")
        integer(c_int), intent(in) :: width, height, count, starts(height + 1), columns(count)
        real(c_double), intent(in) :: entries(count), weight(height)
        real(c_double), intent(out) :: gram(width, width)

        call add_outer_products(starts, columns, entries, weight, gram)
    end subroutine sparse_gram

    !> Computes D' diag(weight) D and D' diag(weight) S: see `weigh_border` in sparse.f90.
    subroutine sparse_border(dense, starts, columns, entries, weight, width, gram, products, n, m, count) &
        bind(c, name="pyl1_sparse_border")
        integer(c_int), intent(in) :: width, n, m, count, starts(n + 1), columns(count)
        real(c_double), intent(in) :: dense(n, m), entries(count), weight(n)
        real(c_double), intent(out) :: gram(m, m), products(m, width)

        call weigh_border(n, m, width, dense, starts, columns, entries, weight, gram, products)
    end subroutine sparse_border

    !> Computes [D S] coef: see `times_coefficients` in sparse.f90.
    subroutine split_times(dense, starts, columns, entries, coef, product, n, m, count, width) &
        bind(c, name="pyl1_split_times")
        integer(c_int), intent(in) :: width, n, m, count, starts(n + 1), columns(count)
        real(c_double), intent(in) :: dense(n, m), entries(count), coef(width)
        real(c_double), intent(out) :: product(n)

        call times_coefficients(n, m, dense, starts, columns, entries, coef, product)
    end subroutine split_times

    !> Computes [D S]' weight: see `sum_columns` in sparse.f90.
    subroutine split_sums(dense, starts, columns, entries, weight, width, sums, n, m, count) &
        bind(c, name="pyl1_split_sums")
        integer(c_int), intent(in) :: width, n, m, count, starts(n + 1), columns(count)
        real(c_double), intent(in) :: dense(n, m), entries(count), weight(n)
        real(c_double), intent(out) :: sums(width)

        call sum_columns(n, m, dense, starts, columns, entries, weight, sums)
    end subroutine split_sums

    ! In the four routines below, the columns of `rows` are these variables of interior.f90:
    ! above, below, negative, positive, weight, goal, for_negative and for_positive.

    !> Sets up the predictor's normal equations and returns the duality gap: see `weigh` in interior.f90.
    subroutine interior_weigh(rows, low, gap, n) bind(c, name="pyl1_interior_weigh")
        integer(c_int), intent(in) :: n
        real(c_double), intent(inout) :: rows(n, 8)
        real(c_double), intent(in) :: low(n)
        real(c_double), intent(out) :: gap

        call weigh(n, low, rows(:, 1), rows(:, 2), rows(:, 3), rows(:, 4), rows(:, 5), rows(:, 6), gap)
    end subroutine interior_weigh

    !> Evaluates the predictor step without taking it: see `predict` in interior.f90.
    subroutine interior_predict(rows, rate, gain, in_doubt, in_basis, length, n) bind(c, name="pyl1_interior_predict")
        integer(c_int), intent(in) :: n
        real(c_double), intent(in) :: rows(n, 8), rate(n)
        real(c_double), intent(out) :: gain, in_doubt, in_basis, length

        call predict(n, rows(:, 1), rows(:, 2), rows(:, 3), rows(:, 4), rows(:, 5), rate, &
                     gain, in_doubt, in_basis, length)
    end subroutine interior_predict

    !> Sets up the corrector's normal equations: see `aim` in interior.f90.
    subroutine interior_aim(rows, rate, product, n) bind(c, name="pyl1_interior_aim")
        integer(c_int), intent(in) :: n
        real(c_double), intent(inout) :: rows(n, 8)
        real(c_double), intent(in) :: rate(n), product

        call aim(n, rows(:, 1), rows(:, 2), rows(:, 3), rows(:, 4), rows(:, 5), rate, product, rows(:, 6), rows(:, 7), &
                 rows(:, 8))
    end subroutine interior_aim

    !> Takes the corrector step and returns its primal step length: see `advance` in interior.f90.
    subroutine interior_advance(rows, rate, share, n) bind(c, name="pyl1_interior_advance")
        integer(c_int), intent(in) :: n
        real(c_double), intent(inout) :: rows(n, 8)
        real(c_double), intent(in) :: rate(n)
        real(c_double), intent(out) :: share

        call advance(n, rows(:, 1), rows(:, 2), rows(:, 3), rows(:, 4), rows(:, 5), rate, rows(:, 7), rows(:, 8), share)
    end subroutine interior_advance

end module solver_entry
