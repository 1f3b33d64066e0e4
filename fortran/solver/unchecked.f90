! Turns off the assertions of assertions.f90. It is compiled instead of checked.f90 if meson's bounds_checks is false.
module solver_build
    implicit none
    private
    public :: is_checked

    logical, parameter :: is_checked = .false.
end module solver_build
