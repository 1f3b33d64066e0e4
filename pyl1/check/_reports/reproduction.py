"""A few lines of Python that show a failure without pyl1: they run the solver, and work out the objective exactly."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._base.numerals import digits, is_short
from ...golden import Case
from .._protocol import Answer, request

MOST_ROWS_SHOWN = 200

_ROW = {
    "lwmed": "(abs(w), y - b[0]) for y, w in rows",
    "bl1s": "(1, y - b[0] - b[1] * x) for y, x in rows",
    "bl1": "(1, y - b[0] - sum(map(mul, x, b[1:]))) for y, *x in rows",
    "quantile": "(w, y - sum(map(mul, x, b))) for y, w, *x in rows",
    "minimax": "(w, y - sum(map(mul, x, b))) for y, w, *x in rows",
}
_LOSS = {
    "quantile": "sum(2 * w * r * (tau - (r < 0)) for w, r in pairs)",
    "minimax": "max(w * abs(r) for w, r in pairs)",
}
_ARGUMENTS = {
    "lwmed": "table[:, 0], table[:, 1]",
    "bl1s": "table[:, 1], table[:, 0]",
    "bl1": "table[:, 1:], table[:, 0]",
    "quantile": "table[:, 2:], table[:, 0], {tau}, table[:, 1]",
    "minimax": "table[:, 2:], table[:, 0], table[:, 1]",
}


class Solver(NamedTuple):
    """How the port is run: as a program, or as a function."""

    command: Sequence[str] = ()
    import_line: str = "# `solve` is the function that was checked."


class Comparison(NamedTuple):
    expected: Sequence[Fraction]
    allowed_excess: Fraction | None
    """What a right solver stays within; None if that depends on what it prints."""


def reproduction(
    solver: Solver, cases: Sequence[Case], precision: str, saved_to: str | None, answer: Answer, goal: Comparison | None
) -> str | None:
    """The last case is the one that fails. None if the input is too long to show and is in no file."""
    case, texts = cases[-1], [request(one, precision) for one in cases]
    if sum(len(one.y) for one in cases) <= MOST_ROWS_SHOWN:
        lines = ["inputs = [", *(f'    """\\\n{text}""",' for text in texts), "]"]
        lines = [f'text = """\\\n{texts[0]}"""'] if len(cases) == 1 else [*lines, "text = inputs[-1]"]
    elif saved_to and len(cases) == 1:
        lines = [f"text = open({saved_to!r}).read()"]
    else:
        return None
    if solver.command:
        imports, running = ["import subprocess"], _run_program(solver, len(cases))
        reading = _read_output(case, answer)
    else:
        imports, running = ["import numpy as np", solver.import_line], _call_function(case, precision, len(cases))
        is_row = case.routine == "lwmed" and answer.basis and not answer.coef
        coef = f"[Fraction(float(b)) for b in {answer.coef_path.format('answer')}]"
        reading = [f"got = {'[rows[answer][0]]' if is_row else coef}"]
    if goal is None:
        return "\n".join([*imports, "", *lines, *running])
    imports[:0] = ["from fractions import Fraction", *["from operator import mul"] * ("mul" in _ROW[case.routine])]
    return "\n".join([*imports, "", *lines, *running, "", *_objective(case), *reading, *_comparison(goal)])


def _run_program(solver: Solver, count: int) -> list[str]:
    given = "text" if count == 1 else '"".join(inputs)'
    return [
        f"run = subprocess.run({list(solver.command)!r}, input={given}, capture_output=True, text=True, timeout=60)",
        'print(run.stdout, run.stderr, "exit status", run.returncode)',
    ]


def _read_output(case: Case, answer: Answer) -> list[str]:
    words = 'words = run.stdout.lower().replace(",", " ").split()'
    keyword = "row" if case.routine == "lwmed" and answer.basis else "coef"
    last = f'start = len(words) - words[::-1].index("{keyword}")'
    if keyword == "row":
        return [words, last, "got = [rows[int(words[start]) - 1][0]]"]
    spelling = " ".join(answer.printed)
    number = "float.fromhex(word)" if "x" in spelling else 'word.replace("d", "e")' if "d" in spelling else "word"
    return [words, last, f"got = [Fraction({number}) for word in words[start : start + {len(answer.printed)}]]"]


def _call_function(case: Case, precision: str, count: int) -> list[str]:
    call = [
        f"table = np.loadtxt(text.splitlines()[1:], dtype=np.float{32 if precision == 'single' else 64}, ndmin=2)",
        f"answer = solve({_ARGUMENTS[case.routine].format(tau='float(text.split()[4])')})",
    ]
    return [*(call if count == 1 else ["for text in inputs:", *(f"    {line}" for line in call)]), "print(answer)"]


def _objective(case: Case) -> list[str]:
    return [
        *["tau = Fraction(text.split()[4])"] * (case.routine == "quantile"),
        "rows = [[Fraction(word) for word in line.split()] for line in text.splitlines()[1:]]",
        "def objective(b):",
        f"    pairs = [{_ROW[case.routine]}]",
        f"    return {_LOSS.get(case.routine, 'sum(w * abs(r) for w, r in pairs)')}",
        "",
    ]


def _comparison(goal: Comparison) -> list[str]:
    spelt = [str(value) if is_short(value) else digits(value, 60) for value in goal.expected]
    lines = [
        f"expected = [Fraction(b) for b in {spelt!r}]",
        "excess = objective(got) - objective(expected)",
        'print("objective", float(objective(got)), "against", float(objective(expected)), "excess", float(excess))',
    ]
    if goal.allowed_excess is not None:
        lines.append(f'assert excess <= Fraction("{digits(goal.allowed_excess, 2)}")')
    return lines
