"""A few lines of Python that show a failure without pyl1: they run the solver, and work out the objective exactly."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._base.numerals import digits, is_short
from ...golden import Case
from .._claims import BASIS, DUAL, OBJECTIVE
from .._protocol import Answer, coefficient_count, request
from .._result import BITS, EXCESS

MOST_ROWS_SHOWN = 200

_IMPORTS = {
    "subprocess.": "import subprocess",
    'array("': "from array import array",
    "Fraction(": "from fractions import Fraction",
    "(mul, ": "from operator import mul",
    "np.": "import numpy as np",
}
_ROW = {
    "lwmed": "(abs(w), y - b[0]) for y, w in rows",
    "bl1s": "(1, y - b[0] - b[1] * x) for y, x in rows",
    "bl1": "(1, y - b[0] - sum(map(mul, x, b[1:]))) for y, *x in rows",
    "quantile": "(w, y - sum(map(mul, x, b))) for y, w, *x in rows",
    "minimax": "(w, y - sum(map(mul, x, b))) for y, w, *x in rows",
}
_LOSS = {
    "quantile": "sum(2 * w * r * (tau - (r < 0)) for w, r in pairs(b))",
    "minimax": "max(w * abs(r) for w, r in pairs(b))",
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


class Goal(NamedTuple):
    """What the lines assert, beyond a finite answer. They fail for as long as the solver has the fault."""

    flaw: str | None = None
    expected: Sequence[Fraction] = ()
    slack: Fraction = Fraction(0)
    """By how much a right solver may miss."""
    must_refuse: bool = False


def reproduction(
    solver: Solver, cases: Sequence[Case], precision: str, saved_to: str | None, answer: Answer, goal: Goal
) -> str | None:
    """The last case is the one that fails. None if the input is too long to show and is in no file."""
    case, texts = cases[-1], [request(one, precision) for one in cases]
    if sum(len(one.y) for one in cases) <= MOST_ROWS_SHOWN:
        given = ["inputs = [", *(f'    """\\\n{text}""",' for text in texts), "]"]
        given = [f'text = """\\\n{texts[0]}"""'] if len(cases) == 1 else [*given, "text = inputs[-1]"]
    elif saved_to and len(cases) == 1:
        given = [f"text = open({saved_to!r}).read()"]
    else:
        return None
    running = _run_program(solver, len(cases)) if solver.command else _call_function(case, precision, len(cases))
    read = _reader(solver, answer)
    if goal.must_refuse:
        checking = [
            'assert "coef" not in said, "it should refuse"' if solver.command else 'assert False, "it should raise"'
        ]
    elif goal.flaw is None or goal.flaw == BITS:
        checking = _same_numbers(case, precision, answer, goal, read)
    else:
        is_row = case.routine == "lwmed" and answer.basis and not answer.coef
        got = f"[rows[{read('row')}[0]][0]]" if is_row else read("coef")
        checking = ["", *_objective(case), f"got = {got}", *_ASSERTIONS[goal.flaw](case, goal, read)]
    body = "\n".join([*given, *running, *checking])
    imports = [line for name, line in _IMPORTS.items() if name in body] + [solver.import_line] * (not solver.command)
    return "\n".join([*imports, "", body])


def _run_program(solver: Solver, count: int) -> list[str]:
    given = "text" if count == 1 else '"".join(inputs)'
    return [
        f"run = subprocess.run({list(solver.command)!r}, input={given}, capture_output=True, text=True, timeout=60)",
        "print(run.stdout, run.stderr)",
        "assert run.returncode == 0",
        'lines = map(str.split, run.stdout.lower().replace(",", " ").splitlines())',
        "said = {words[0]: words[1:] for words in lines if words}",
    ]


def _reader(solver: Solver, answer: Answer) -> Callable[[str], str]:
    """For each part of an answer, an expression that gives it as a list. Rows count from 0."""
    spelling = " ".join(answer.printed)
    number = "float.fromhex(word)" if "x" in spelling else 'word.replace("d", "e")' if "d" in spelling else "word"

    def read(part: str) -> str:
        is_rows = part in ("row", "basis")
        if solver.command:
            return f'[{"int(word) - 1" if is_rows else f"Fraction({number})"} for word in said["{part}"]]'
        path = (
            answer.coef_path.format("answer").replace("coef", part).replace("[0]", "[1]" if part == "basis" else "[0]")
        )
        return f"[{'int(value)' if is_rows else 'Fraction(float(value))'} for value in np.ravel({path})]"

    return read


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
        "def pairs(b):  # each row's weight and residual",
        f"    return [{_ROW[case.routine]}]",
        "def objective(b):",
        f"    return {_LOSS.get(case.routine, 'sum(w * abs(r) for w, r in pairs(b))')}",
        "",
    ]


def _spelt(values: Sequence[Fraction]) -> str:
    return f"[Fraction(b) for b in {[str(value) if is_short(value) else digits(value, 60) for value in values]!r}]"


def _within(name: str, goal: Goal) -> str:
    return f'assert {name} <= Fraction("{digits(goal.slack, 2)}")'


def _same_numbers(case: Case, precision: str, answer: Answer, goal: Goal, read: Callable[[str], str]) -> list[str]:
    """A faithful port's rows and coefficients. Any other solver need only give the right count of finite numbers."""
    if case.routine == "lwmed" and not answer.coef:
        return [f"assert {read('row')} == {list(map(int, goal.expected))}"] if goal.flaw else []
    if not goal.flaw:
        return [f"assert len({read('coef')}) == {coefficient_count(case)}"]
    code = "f" if precision == "single" else "d"
    # A difference in the basis or the iterations alone shows in the output, beside the table above.
    return [f'assert array("{code}", {read("coef")}) == array("{code}", {list(map(float, goal.expected))})']


def _excess(case: Case, goal: Goal, read: Callable[[str], str]) -> list[str]:
    return [
        f"expected = {_spelt(goal.expected)}",
        "excess = objective(got) - objective(expected)",
        'print("objective", float(objective(got)), "against", float(objective(expected)), "excess", float(excess))',
        _within("excess", goal),
    ]


def _false_objective(case: Case, goal: Goal, read: Callable[[str], str]) -> list[str]:
    return [
        f"claimed = {read('objective')}[0]",
        'print("claimed", float(claimed), "but the objective is", float(objective(got)))',
        _within("abs(claimed - objective(got))", goal),
    ]


def _false_basis(case: Case, goal: Goal, read: Callable[[str], str]) -> list[str]:
    level = "objective(got)" if case.routine == "minimax" else "0"
    return [
        f"basis = {read('basis')}",
        f"misses = [abs(w * abs(r) - {level}) for w, r in (pairs(got)[row] for row in basis)]",
        'print("the rows of the basis are off by", *map(float, misses))',
        "assert len(set(basis)) >= len(got)",
        _within("max(misses)", goal),
    ]


def _false_dual(case: Case, goal: Goal, read: Callable[[str], str]) -> list[str]:
    """A true dual has d.r = the minimum for the residuals r of every fit, and d.r <= the objective for every r."""
    low, high = ("2 * (tau - 1)", "2 * tau") if case.routine == "quantile" else ("-1", "1")
    return [
        f"dual, expected = {read('dual')}, {_spelt(goal.expected)}",
        "fits = [expected] + [[b + (j == k) for k, b in enumerate(expected)] for j in range(len(got))]",
        "bounds = [sum(d * r for d, (_, r) in zip(dual, pairs(b), strict=True)) for b in fits]",
        "misses = [abs(bound - objective(expected)) for bound in bounds]",
        f"misses += [max(d - {high} * w, {low} * w - d) for d, (w, _) in zip(dual, pairs(got))]",
        'print("the dual is off by", float(max(misses)))',
        _within("max(misses)", goal),
    ]


_ASSERTIONS = {EXCESS: _excess, OBJECTIVE: _false_objective, BASIS: _false_basis, DUAL: _false_dual}
