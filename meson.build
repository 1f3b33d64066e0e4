project('pyl1', meson_version: '>=1.3', default_options: ['buildtype=release'])

py = import('python').find_installation(pure: false)
package_dir = py.get_install_dir() / 'pyl1'

python_caches = run_command(
  py, '-c', 'import pathlib; print(*(p.relative_to("pyl1") for p in pathlib.Path("pyl1").rglob("__pycache__")))',
  check: true,
).stdout().split()
install_subdir('pyl1', install_dir: py.get_install_dir(), exclude_directories: python_caches, install_tag: 'runtime')
install_subdir('golden', install_dir: package_dir / '_shipped', install_tag: 'runtime')
# `pyl1 explain` shows the very source that was compiled.
install_subdir('fortran/classic', install_dir: package_dir / '_shipped' / 'fortran', install_tag: 'runtime')
install_data(
  'fortran/mended/src/mended.f90',
  install_dir: package_dir / '_shipped' / 'fortran' / 'mended' / 'src',
  install_tag: 'runtime',
)

wanted = get_option('fortran')
if (
  add_languages('c', 'fortran', required: wanted, native: false)
  and meson.get_compiler('c').has_header('Python.h', dependencies: py.dependency(required: wanted), required: wanted)
)
  subdir('fortran')
else
  warning('No Fortran compiler, C compiler or Python headers: pyl1 will run without its compiled routines.')
endif
