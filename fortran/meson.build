fc = meson.get_compiler('fortran')

numpy_include = run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()
f2py_include = run_command(py, '-c', 'import numpy.f2py as f; print(f.get_include())', check: true).stdout().strip()
# Plain -I flags, because meson refuses absolute include directories that lie in a .venv inside the tree.
glue_args = ['-I' + numpy_include, '-I' + f2py_include]
f2py_runtime = import('fs').copyfile(f2py_include / 'fortranobject.c')

# -frecursive keeps every local array off static storage, so that calls from several threads are safe.
common_args = fc.get_supported_arguments('-std=f2008', '-frecursive')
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
    [glue, f2py_runtime, parts[2]],
    c_args: glue_args,
    fortran_args: common_args + parts[3],
    link_language: 'fortran',
    install: true,
    subdir: 'pyl1/_base',
  )
endforeach
