!> Runs one case through fortran/classic, or with -DLISTING through the printed listing. The case is a binary file and
!> the answer is printed as integers, so that no compiler's conversion of decimals takes part.
program driver
   use, intrinsic :: iso_fortran_env, only: int8
   use classic_precision, only: wp
   implicit none

   integer, parameter :: is_lwmed = 0, is_bl1s = 1
   character(len=4096) :: path
   integer :: file, routine, n, m, budget, status, iterations
   integer, allocatable :: start(:)
   integer, allocatable, target :: steps(:, :)
   real(wp), allocatable :: x(:, :), y(:), coef(:)

   call get_command_argument(1, path)
   open (newunit=file, file=path, access="stream", status="old", action="read")
   read (file) routine, n, m, budget
   allocate (x(n, max(m - 1, 1)), y(n), coef(m), source=0.0_wp)
   allocate (start(m - 1), steps(m, budget), source=0)
   read (file) x, y

   status = 0
   iterations = 0
   call run()
   if (routine == is_lwmed) then
      iterations = 1
      if (steps(1, 1) == 0) status = 3
      if (status == 0) coef = y(steps(1, 1))
   end if
   print "(*(i0, 1x))", status, iterations
   print "(*(i0, 1x))", transfer(coef, [0_int8])
   print "(*(i0, 1x))", steps(:, :count(any(steps /= 0, 1)))

contains

#ifdef LISTING
   subroutine run()
      external :: median, bl1s, bl1

      if (routine == is_lwmed) then
         call median(n, y, x, steps)
      else if (routine == is_bl1s) then
         call bl1s(n, m, m - 1, m - 2, y, x, start, budget, steps, coef, iterations)
      else
         call bl1(n, m, m - 1, m - 2, y, x, start, budget, steps, coef, iterations)
      end if
      if (routine /= is_lwmed .and. iterations == 0) status = 1  ! it used up its budget
   end subroutine run
#else
   subroutine run()
      use classic_bl1, only: bl1
      use classic_bl1s, only: bl1s
      use classic_lwmed, only: lwmed
      use classic_support, only: history
      integer :: basis(m)
      integer, allocatable, target :: order(:), no_order(:, :)
      type(history) :: trace

      allocate (order(n), no_order(0, 0), source=0)
      trace%rows => steps
      trace%order => no_order
      if (routine == is_lwmed) then
         steps(1, 1) = lwmed(n, y, x(:, 1), order)
      else if (routine == is_bl1s) then
         status = bl1s(n, x(:, 1), y, start(1), coef, basis, iterations, trace)
      else
         status = bl1(n, m, x, y, start, coef, basis, iterations, trace)
      end if
   end subroutine run
#endif

end program driver
