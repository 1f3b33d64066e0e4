! Turns on the assertions of assertions.f90. It is compiled instead of unchecked.f90 if meson's bounds_checks is true.
module solver_build
    implicit none
    private
    public :: is_checked

    logical, parameter :: is_checked = .true.
end module solver_build
