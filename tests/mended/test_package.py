"""The Fortran package builds alone with fpm, and its two examples pass `pyl1 check`."""

import shutil
import subprocess

from support import ROOT, program

from pyl1.check import check_command

C_CALLER = r"""
#include <math.h>
#include <stdio.h>
#include "pyl1_mended.h"
int main(void) {
    float x[] = {8, 6, 0}, y[] = {1, 2, 2}, coef[2], dual[3];
    int basis[2], iterations, median, steps[4] = {-1, -1, -1, -1};
    int status = pyl1_bl1s_single(3, x, y, coef, basis, dual, &iterations, 0, NULL);
    printf("%d %g %g\n", status, coef[0], coef[1]);
    status = pyl1_bl1_single(3, 2, x, y, coef, basis, dual, &iterations, 1, steps);
    printf("%d %d %d\n", status, steps[0] == steps[2], steps[3]);
    status = pyl1_lwmed_single(3, x, y, &median, dual);
    printf("%d %d\n", status, median);
    y[1] = NAN;
    printf("%d\n", pyl1_bl1s_single(3, x, y, coef, basis, dual, &iterations, 0, NULL) == PYL1_UNPROVED);
    printf("%d\n", pyl1_bl1s_single(0, x, y, coef, basis, dual, &iterations, 0, NULL) == PYL1_UNPROVED);
    printf("%d\n", pyl1_lwmed_single(3, x, y, &median, dual) == PYL1_UNPROVED);
}
"""


def test_the_package_builds_alone_and_its_examples_are_faithful(tmp_path, fortran):
    folder = shutil.copytree(ROOT / "fortran/mended", tmp_path / "mended", ignore=shutil.ignore_patterns("build"))
    # Unoptimised and with run-time checks, so that the bits are shown not to depend on pyl1's own flags.
    options = ["--flag", "-ffp-contract=off -fcheck=bounds,do,mem,pointer"]
    subprocess.run([program("fpm"), "install", "--prefix", tmp_path, *options], cwd=folder, check=True)

    for language, precision in (("fortran", "single"), ("fortran", "double"), ("c", "double")):
        (driver,) = folder.glob(f"build/*/example/{language}_driver")
        for routine in ("lwmed", "bl1s", "bl1"):
            report = check_command(
                [driver], routine, reference="mended", precision=precision, batch=True, skip_tags="large"
            )
            assert report, str(report)
            assert report.notes == []

    (tmp_path / "caller.c").write_text(C_CALLER)
    flags = ["-Wall", "-Werror", f"-I{folder}/include", "-Llib", "-lpyl1_mended", "-lgfortran", "-lm"]
    subprocess.run([program("cc"), "caller.c", *flags], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "a.out"], text=True) == "0 2 -0.125\n0 1 -1\n0 2\n1\n1\n1\n"
