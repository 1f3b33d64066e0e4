"""Speaks pyl1's protocol for a solver in Python, with or without --batch. It needs NumPy, and not pyl1."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np


def serve(**solvers: Callable[..., Any]) -> None:
    """Each keyword is a routine. Its function is called as `pyl1.check.check_function` calls it, and returns coef."""
    while words := sys.stdin.readline().split():
        routine, rows = words[0], int(words[2])
        table = np.array([sys.stdin.readline().split() for _ in range(rows)], dtype=float)
        y, second, rest = table[:, 0].copy(), table[:, 1].copy(), table[:, 2:].copy()
        arguments = {
            "quantile": (rest, y, float(words[-1]), second),
            "minimax": (rest, y, second),
            "lwmed": (y, second),
            "bl1s": (second, y),
            "bl1": (table[:, 1:], y),
        }
        try:
            print("coef", *np.ravel(solvers[routine](*arguments[routine])).astype(float).tolist())
        except NotImplementedError:
            print("unsupported")
        except ValueError as error:
            print("refused:", *str(error).split())
        print("end", flush=True)
