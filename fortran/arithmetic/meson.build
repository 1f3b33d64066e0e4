# Flags from the environment must leave IEEE arithmetic as it is. The published code relies on NaN, the accurate sums on
# each rounding, and a library that is linked with -ffast-math turns off subnormal numbers for its whole process.
# A fused multiply-add needs no refusal: -ffp-contract=off comes later on the command line, and wins.
unsafe_starts = [
  '-Ofast', '-ffast-math', '-funsafe-math', '-ffinite-math', '-fassociative-math', '-freciprocal-math', '-fapprox-func',
  '-fno-signed-zeros', '-fno-honor-', '-fno-protect-parens', '-ffp-model=fast', '-ffpe-trap', '-mdaz-ftz', '-mrecip',
  '-mfpmath=387', '-mfpmath=both', '-mpc32', '-mpc64', '-fdefault-real', '-fdefault-integer', '-freal-', '-finteger-',
  '-fno-automatic',
]
way_on = 'Take it out of FC, FFLAGS, CC, CFLAGS, CPPFLAGS and LDFLAGS, and install again.'

given = fc.cmd_array() + meson.get_compiler('c').cmd_array()
foreach option : ['fortran_args', 'fortran_link_args', 'c_args', 'c_link_args']
  given += get_option(option)
endforeach
foreach flag : given
  foreach start : unsafe_starts
    if flag.startswith(start)
      error('pyl1 cannot be built with @0@, which would change its results. @1@'.format(flag, way_on))
    endif
  endforeach
endforeach

# A wrapper or a file of options can hide a flag, so the arithmetic itself is tried too. The compiler is called directly,
# since meson's own checks add options that flang refuses.
if not meson.is_cross_build()
  program = meson.project_build_root() / 'arithmetic_probe'
  flags = ['-O2'] + get_option('fortran_args') + get_option('fortran_link_args')
  run_command(fc.cmd_array(), flags, files('probe.f90'), '-o', program, check: true)
  probe = run_command(program, check: false)
  if probe.returncode() != 0
    cause = probe.stdout().strip() != '' ? probe.stdout().strip() : 'stops at a NaN'
    error('pyl1 needs IEEE arithmetic, but with these flags the compiler @0@. Find the flag. @1@'.format(cause, way_on))
  endif
endif
