"""NIST's Statistical Reference Datasets for nonlinear regression: each file's model, starts and certified sum."""

import re

import numpy as np
from numpy import arctan, cos, exp, pi, sin
from support import shared


def rational(top):
    return lambda x, *b: np.polyval(b[:top][::-1], x) / np.polyval([*b[top:][::-1], 1], x)


def enso(x, *b):
    cycles = zip((12, b[3], b[6]), b[1::3], b[2::3], strict=True)
    return b[0] + sum(c * cos(2 * pi * x / period) + s * sin(2 * pi * x / period) for period, c, s in cycles)


def gauss(x, *b):
    return b[0] * exp(-b[1] * x) + sum(b[k] * exp(-((x - b[k + 1]) ** 2) / b[k + 2] ** 2) for k in (2, 5))


MODELS = {
    "Bennett5": lambda x, a, b, c: a * (b + x) ** (-1 / c),
    **dict.fromkeys(["BoxBOD", "Misra1a"], lambda x, a, b: a * (1 - exp(-b * x))),
    **dict.fromkeys(["Chwirut1", "Chwirut2"], lambda x, a, b, c: exp(-a * x) / (b + c * x)),
    "DanWood": lambda x, a, b: a * x**b,
    "ENSO": enso,
    "Eckerle4": lambda x, a, b, c: a / b * exp(-0.5 * ((x - c) / b) ** 2),
    **dict.fromkeys(["Gauss1", "Gauss2", "Gauss3"], gauss),
    **dict.fromkeys(["Hahn1", "Thurber"], rational(4)),
    "Kirby2": rational(3),
    **{f"Lanczos{k}": lambda x, *b: sum(b[j] * exp(-b[j + 1] * x) for j in (0, 2, 4)) for k in (1, 2, 3)},
    "MGH09": lambda x, a, b, c, d: a * (x**2 + x * b) / (x**2 + x * c + d),
    "MGH10": lambda x, a, b, c: a * exp(b / (x + c)),
    "MGH17": lambda x, a, b, c, d, e: a + b * exp(-x * d) + c * exp(-x * e),
    "Misra1b": lambda x, a, b: a * (1 - (1 + b * x / 2) ** -2),
    "Misra1c": lambda x, a, b: a * (1 - (1 + 2 * b * x) ** -0.5),
    "Misra1d": lambda x, a, b: a * b * x / (1 + b * x),
    "Nelson": lambda x, a, b, c: a - b * x[:, 0] * exp(-c * x[:, 1]),
    "Rat42": lambda x, a, b, c: a / (1 + exp(b - c * x)),
    "Rat43": lambda x, a, b, c, d: a / (1 + exp(b - c * x)) ** (1 / d),
    "Roszman1": lambda x, a, b, c, d: a - b * x - arctan(c / (x - d)) / pi,
}


def load(name):
    """x, y, the two starts, and the certified sum of squares."""
    text = shared(f"data/nist/{name}.dat").read_text()
    table = np.loadtxt(re.split(r"(?m)^Data: +y +x.*$", text)[1].splitlines())
    starts = np.array(re.findall(r"(?m)^ +b\d+ += +(\S+) +(\S+)", text), dtype=float).T
    x, y = (table[:, 1:], np.log(table[:, 0])) if name == "Nelson" else (table[:, 1], table[:, 0])
    return x, y, starts, float(re.search(r"Residual Sum of Squares: +(\S+)", text)[1])
