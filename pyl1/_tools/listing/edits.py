"""Makes the listing's two programs callable, by edits that touch no arithmetic."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..._base.errors import InputError
from .source import Statement


class _ProgramNames(NamedTuple):
    """A program's own names for what is passed in and out."""

    predictors: str
    pivots: str
    coef: str
    loop_label: str


_PROGRAMS = {"BL1S": _ProgramNames("X2", "K1", "(/ B1, B2 /)", "30"), "BL1": _ProgramNames("X", "KK", "B", "40")}

_MEDIAN_CALLER = """\
subroutine median(n, values, weights, lresult)
real values(n), weights(n)
integer lresult(1), lwork(n)
lresult(1) = lwmed(n, values, weights, lwork)
end
"""


def callable_source(routines: Mapping[str, list[Statement]]) -> str:
    """Free-form source in which the programs are subroutines."""
    lines = []
    for name, statements in routines.items():
        edited = _as_subroutine(name, statements) if name in _PROGRAMS else map(_with_open_arrays, statements)
        lines += [f"{one.label} {one.text}" for one in edited]
    return "\n".join([*lines, _MEDIAN_CALLER])


def _with_open_arrays(statement: Statement) -> Statement:
    """An old idiom declares a dummy array with length 1, which bounds checks would take at its word."""
    if statement.squeezed.startswith("DIMENSION"):
        return Statement(statement.label, statement.squeezed.replace("(1)", "(*)").replace("DIMENSION", "DIMENSION "))
    return statement


def _as_subroutine(name: str, statements: list[Statement]) -> list[Statement]:
    own = _PROGRAMS[name]
    edited = [
        Statement("", f"subroutine {name}(n, m, m1, m2, y, {own.predictors}, kstart, nbudget, ksteps, coef, kcount)")
    ]

    def add(label: str, first: str, *others: str) -> None:
        edited.extend([Statement(label, first), *(Statement("", text) for text in others)])

    # Volatile, so that the steps taken before a crash are already in memory.
    add("", "integer kstart(m1), ksteps(m, nbudget), kcount(1)", "real coef(m)", "volatile ksteps")
    lacking = {"a call of LWMED", "a STOP", f"label {own.loop_label}"}
    for statement in statements[1:]:
        label, code = statement.label, statement.squeezed
        if label == own.loop_label:
            lacking.discard(f"label {label}")
            add("", f"if (kstart(1) > 0) {own.pivots} = kstart{'(1)' if name == 'BL1S' else ''}")
        if re.match(r"PARAMETER\(|FORMAT\(", code):
            continue
        if re.match(r"READ[(*\d]|PRINT[*\d'\"]|WRITE\(", code):
            add(label, "continue")
        elif code.startswith("LM=LWMED("):
            lacking.discard("a call of LWMED")
            add(label, "nstep = nstep + 1", "if (nstep > nbudget) return", f"ksteps(1:m1, nstep) = {own.pivots}")
            add("", statement.text, "ksteps(m, nstep) = lm")
        elif code == "STOP":
            lacking.discard("a STOP")
            add(label, f"coef = {own.coef}", "kcount(1) = iter", "return")
        else:
            add(label, "end" if code.startswith("ENDPROGRAM") else statement.text)
    if lacking:
        raise InputError(f"{name} in that file is not the printed program: it lacks {' and '.join(sorted(lacking))}")
    return edited
