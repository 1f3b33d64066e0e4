"""Checks a shared library through ctypes, with no protocol to write.

cc -O2 -ffp-contract=off -shared -fPIC -o libport.so examples/port.c
python examples/check_library.py ./libport.so
"""

import ctypes
import sys

import numpy as np
from numpy.ctypeslib import ndpointer

from pyl1.check import check_function

library = ctypes.CDLL(sys.argv[1])
reals, integers = (ndpointer(dtype, flags="C_CONTIGUOUS") for dtype in (np.float32, np.intc))
library.solve.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_int, reals, reals, integers]


def bl1(X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    rows, columns = X.shape
    coef, basis = np.zeros(columns + 2, np.float32), np.zeros(columns + 2, np.intc)
    iterations = library.solve(False, rows, columns, np.column_stack([y, X]), coef, basis)
    return coef[1:], basis[1:] - 1, iterations  # the library counts from 1, and a Python port from 0


# Each call runs in a fork, so a crash or a hang in the library fails one case and no more.
report = check_function(bl1, "bl1")
sys.stdout.write(f"{report}\n")
sys.exit(0 if report.ok else 1)
