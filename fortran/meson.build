fc = meson.get_compiler('fortran')
subdir('arithmetic')

numpy_include = run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()
f2py_include = run_command(py, '-c', 'import numpy.f2py as f; print(f.get_include())', check: true).stdout().strip()
# Plain -I flags, because meson refuses absolute include directories that lie in a .venv inside the tree.
glue_args = ['-I' + numpy_include, '-I' + f2py_include]
f2py_runtime = static_library(
  'f2py_runtime',
  import('fs').copyfile(f2py_include / 'fortranobject.c'),
  c_args: glue_args,
  dependencies: py.dependency(),
  pic: true,
  gnu_symbol_visibility: 'hidden',
)

# -frecursive keeps every local array off static storage, so that calls from several threads are safe.
# -fstack-arrays puts the short ones on the stack: gfortran would take them from the heap, and not check that it got them.
# The long ones are allocated with stat=.
common_args = fc.get_supported_arguments('-std=f2008', '-frecursive', '-fstack-arrays', '-Wno-c-binding-type')
# Only routines that gfortran adds, and nothing uses, call its run-time library. Without them the linker leaves it out.
common_args += fc.get_supported_arguments('-fvisibility=hidden', '-ffunction-sections', '-fdata-sections')
link_args = fc.get_supported_link_arguments('-Wl,--gc-sections')
if get_option('bounds_checks')
  common_args += ['-fcheck=bounds,do,mem,pointer', '-g']
endif

# name: [signature file, its substitutions, sources, compiler flags]
extensions = {}
foreach precision, kind : {'single': '4', 'double': '8'}
  extensions += {
    'classic_' + precision: [
      'classic/classic.pyf.in',
      {'KIND': kind},
      files(
        'classic' / precision + '.f90', 'classic/support.f90', 'classic/lwmed.f90', 'classic/columns.f90',
        'classic/bl1s.f90', 'classic/bl1.f90', 'classic/entry.f90',
      ),
      # A fused multiply-add rounds once where the listing rounds twice.
      ['-ffp-contract=off'],
    ],
    'mended_' + precision: [
      'mended/f2py/mended.pyf.in',
      {'KIND': kind},
      files('mended/src/mended.f90', 'mended/f2py/entry.f90'),
      # The module names its precision once, as real64.
      ['-ffp-contract=off'] + fc.get_supported_arguments('-fno-trapping-math')
      + (precision == 'single' ? ['-cpp', '-Dreal64=real32'] : []),
    ],
  }
endforeach

# The solver is built for any processor and again for AVX2; pyl1 picks one at run time. No flag here changes a value,
# except that sums marked `omp simd` are taken in vector lanes. OpenMP's run-time library is not used.
solver_builds = {'solver': []}
if host_machine.cpu_family() == 'x86_64' and fc.has_multi_arguments('-mavx2', '-mfma')
  solver_builds += {'solver_avx2': ['-mavx2', '-mfma']}
endif
foreach name, flags : solver_builds
  extensions += {
    name: [
      'solver/solver.pyf.in',
      {},
      files(
        'solver/kernels.f90', 'solver/dense.f90', 'solver/selection.f90', 'solver/state.f90', 'solver/assertions.f90',
        'solver/line_search.f90', 'solver/simplex.f90', 'solver/working_set.f90', 'solver/table.f90',
        'solver/preprocessing.f90', 'solver/verification.f90', 'solver/driver.f90', 'solver/interior.f90',
        'solver/sparse.f90', 'solver/entry.f90',
        get_option('bounds_checks') ? 'solver/checked.f90' : 'solver/unchecked.f90',
      ),
      flags + fc.get_supported_arguments('-fopenmp-simd', '-fno-trapping-math', '-fno-semantic-interposition', '-funroll-loops'),
    ],
  }
endforeach

foreach name, parts : extensions
  signature = configure_file(input: parts[0], output: name + '.pyf', configuration: parts[1] + {'MODULE': name})
  glue = custom_target(
    input: signature,
    output: name + 'module.c',
    command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--build-dir', '@OUTDIR@'],
  )
  py.extension_module(
    name,
    [glue, parts[2]],
    link_with: f2py_runtime,
    c_args: glue_args,
    fortran_args: common_args + parts[3],
    link_args: link_args,
    link_language: 'fortran',
    install: true,
    subdir: 'pyl1/_base',
  )
endforeach
