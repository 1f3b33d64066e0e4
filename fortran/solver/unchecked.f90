! The build has this file or checked.f90, as meson's option bounds_checks says.
module solver_build
    implicit none
    private
    public :: is_checked

    logical, parameter :: is_checked = .false.
end module solver_build
