"""The checked build's assertions pass on a true optimum, and each catches its own fault."""

import subprocess

from support import ROOT, program

from pyl1._solver.dense import native

FAULTS = {
    "the slopes are in order": "s%low = 2",
    "no weight is negative": "s%weight(3) = -1",
    "the basis is of distinct rows": "s%basis = 4",
    "the sides match the basis": "s%side(1) = 0",
    "the edges invert the basis": "s%edges = 3",
    "the dual balances": "s%side(1) = 1",
    "the dual is within its bounds": "s%side(1) = 1; s%dual = -2",
}
# The median of three rows, which is the second.
CASE = """
    call reserve(s, 3, 1, status)
    s%low = -1; s%high = 1; s%z = 1; s%weight = 1; s%linear_term = 0
    s%basis = 2; s%side = [-1, 0, 1]; s%edges = 1; s%dual = 0
    {fault}
    call assert_program(s); call assert_basis(s)
    if (s%failed_assertion == 0) call assert_edges(s)
    call assert_optimal(s)
    print *, s%failed_assertion
"""


def test_each_assertion_catches_its_fault(tmp_path):
    cases = "".join(CASE.format(fault=fault) for fault in ["", *FAULTS.values()])
    head = "use solver_state\nuse solver_assertions\ntype(state) :: s\ninteger :: status\n"
    (tmp_path / "main.f90").write_text(f"{head}{cases}end\n")
    sources = [ROOT / f"fortran/solver/{name}.f90" for name in ("kernels", "state", "assertions")]
    subprocess.run([program("gfortran"), *sources, "main.f90", "-o", "main"], cwd=tmp_path, check=True)
    numbers = subprocess.run([tmp_path / "main"], capture_output=True, check=True).stdout.split()
    assert [("none", *native._ASSERTIONS)[int(number)] for number in numbers] == ["none", *FAULTS]
