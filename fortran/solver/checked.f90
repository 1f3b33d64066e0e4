! The build has this file or unchecked.f90, as meson's option bounds_checks says.
module solver_build
    implicit none
    private
    public :: is_checked

    logical, parameter :: is_checked = .true.
end module solver_build
