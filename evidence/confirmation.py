"""Confirms a solver's failure with no code of pyl1's: it runs the solver again, and works in Python's own fractions."""

import math
import subprocess
from collections.abc import Sequence
from fractions import Fraction

Row = tuple[Fraction, Fraction, list[Fraction]]
"""y, its weight, and the row of the design."""

# A smaller difference between two objectives, as a fraction of the larger, is not worth printing of anyone.
LEAST_DIFFERENCE = Fraction(1, 10**9)


def confirmed(command: Sequence[str], text: str, better: Sequence[Fraction]) -> str | None:
    """What the solver does wrong on this input, in words; None if nothing. `better` is only a point to compare with."""
    (routine, *_, last), *lines = (line.split() for line in text.splitlines())
    rows = [_row(routine, list(map(Fraction, line))) for line in lines]
    run = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    if run.returncode:
        return f"It ends with {'signal' if run.returncode < 0 else 'exit status'} {abs(run.returncode)}."
    answer = next(line for line in run.stdout.splitlines() if line.startswith(("coef", "refused")))
    if answer.startswith("refused"):
        is_determined = _rank([x for _, weight, x in rows if weight]) == len(better)
        return f"It refuses, though the columns are independent: `{answer[8:].strip(' .')}`." if is_determined else None
    got = [math.nan if word == "NA" else float(word) for word in answer.split()[1:]]
    if not all(map(math.isfinite, got)):
        return f"It gives `{answer[5:].strip()}`."
    theirs, least = (_objective(routine, rows, last, list(map(Fraction, coef))) for coef in (got, better))
    if theirs - least <= LEAST_DIFFERENCE * theirs:
        return None
    return f"It gives {_spelt(got)}, with objective {float(theirs):.9g}; {_spelt(better)} has {float(least):.9g}."


def _row(routine: str, cells: list[Fraction]) -> Row:
    if routine == "lwmed":
        return cells[0], abs(cells[1]), [Fraction(1)]
    return (cells[0], Fraction(1), [Fraction(1), *cells[1:]]) if routine == "bl1" else (cells[0], cells[1], cells[2:])


def _objective(routine: str, rows: list[Row], last_word: str, coef: list[Fraction]) -> Fraction:
    pairs = [(weight, y - sum(a * b for a, b in zip(x, coef, strict=True))) for y, weight, x in rows]
    if routine == "minimax":
        return max(weight * abs(residual) for weight, residual in pairs)
    tau = Fraction(last_word) if routine == "quantile" else Fraction(1, 2)
    return sum(2 * weight * residual * (tau - (residual < 0)) for weight, residual in pairs)


def _rank(rows: list[list[Fraction]]) -> int:
    rank = 0
    while rows := [row for row in rows if any(row)]:
        top, *rest = rows
        j = next(j for j, entry in enumerate(top) if entry)
        rows, rank = [[a - row[j] / top[j] * b for a, b in zip(row, top, strict=True)] for row in rest], rank + 1
    return rank


def _spelt(coef: Sequence[float | Fraction]) -> str:
    return f"({', '.join(f'{float(value):.9g}' for value in coef)})"
