"""Measures whether the golden vectors catch slips, by making every small slip in the twin.

A mutant is killed when, on some vector in some precision, its status, steps, iteration count or coefficient
bits differ from the listing's. Each survivor must have its reason in equivalent_mutants.toml.

Usage: .venv/bin/python scripts/mutate.py [--search N]
"""

import ast
import copy
import signal
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click

from pyl1 import golden
from pyl1.check._variant import build_twin, run_twin, twin_source
from pyl1.golden._case import PRECISIONS, ROUTINES, make_case, outcome_of
from pyl1.golden._random import random_cases

REASONS = Path(__file__).with_name("equivalent_mutants.toml")
COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
OPPOSITES = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt}
OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div)
ROW_ARGUMENTS = ("span", "swap", "holds_row", "col1", "col2", "col3")
# pyl1's own additions, which the listing does not have and a vector cannot reach.
ADDITIONS = ("has_repeated", "record(", "start")
CPU_SECONDS_A_CELL_OF_A_HANG = 0.005

# Rearrangements that are the same in algebra but not in floating point.
REASSOCIATIONS = [
    ("(y[row] - y[pivot]) / weights[row]", "y[row] / weights[row] - y[pivot] / weights[row]"),
    ("(y[row] - y[pivot]) / weights[row]", "(y[row] - y[pivot]) * (1 / weights[row])"),
    ("(y[row] - y[pivot]) / weights[row]", "(y[pivot] - y[row]) / (x[pivot] - x[row])"),
    ("y[pivot] - coef[2] * x[pivot]", "y[median] - coef[2] * x[median]"),
    ("(values[row] - origin) / divisor[row]", "values[row] / divisor[row] - origin / divisor[row]"),
    ("(values[row] - origin) / divisor[row]", "(values[row] - origin) * (1 / divisor[row])"),
    ("column[row] / divisor[row]", "column[row] * (1 / divisor[row])"),
    ("heights[i] / system[level][i]", "heights[i] * (1 / system[level][i])"),
    ("system[j][i] / system[level][i]", "system[j][i] * (1 / system[level][i])"),
    ("span(i, m - 1)", "span(m - 1, i, -1)"),
    ("span(1, m - 1)", "span(m - 1, 1, -1)"),
    ("span(1, n)", "span(n, 1, -1)"),
    ("j * n // m", "j * (n // m)"),
    ("above <= below", "positive <= negative"),
    ("centre >= abs(right - left)", "centre + left >= right and centre + right >= left"),
    (
        "above + weights[order[high]] > below + weights[order[low]]",
        "above - below > weights[order[low]] - weights[order[high]]",
    ),
]


class Mutant(NamedTuple):
    name: str
    kind: str
    routines: tuple[str, ...]
    tree: ast.Module


class Trial(NamedTuple):
    case: golden.Case
    precision: str
    arrays: Any
    expected: golden.Outcome


def parsed(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def changes(node: ast.AST, is_index: bool) -> Iterator[tuple[str, ast.AST]]:
    """Each kind of slip that can be made at this node, with the node that results."""
    text = ast.unparse(node)
    if isinstance(node, ast.Compare):
        for other in COMPARISONS:
            if not isinstance(node.ops[0], other):
                yield "comparison", ast.Compare(node.left, [other()], node.comparators)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        yield "comparison", node.operand
        if isinstance(inner := node.operand, ast.Compare):
            yield "comparison", ast.Compare(inner.left, [OPPOSITES[type(inner.ops[0])]()], inner.comparators)
    if isinstance(node, ast.BinOp):
        for other in OPERATORS:
            if not isinstance(node.op, other):
                yield "operator", ast.BinOp(node.left, other(), node.right)
        if isinstance(node.op, ast.Sub | ast.Div):
            yield "operator", ast.BinOp(node.right, node.op, node.left)
    if isinstance(node, ast.Call) and text.startswith("abs("):
        yield "operator", node.args[0]
    if is_index or (isinstance(node, ast.Constant) and type(node.value) is int):
        yield "index offset", parsed(f"{text} + 1")
        yield "index offset", parsed(f"{text} - 1")
    if isinstance(node, ast.Assign | ast.Expr | ast.Break | ast.Return):
        yield "dropped statement", ast.Pass()
    for before, after in REASSOCIATIONS:
        if text == before:
            yield "reassociation", parsed(after)


def header(statement: ast.AST) -> str:
    return ast.unparse(statement).partition("\n")[0]


def sites(statement: ast.stmt) -> Iterator[tuple[ast.AST, bool]]:
    """The statement and the expressions on its own line, each with whether it is an index."""
    yield statement, False
    own = [child for child in ast.iter_child_nodes(statement) if isinstance(child, ast.expr)]
    nodes = [node for child in own for node in ast.walk(child)]
    indices = [node.slice for node in nodes if isinstance(node, ast.Subscript)]
    for node in nodes:
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ROW_ARGUMENTS:
            indices += node.args[1:] if ast.unparse(node.func) in ("swap", "holds_row") else node.args[:2]
    for node in nodes:
        if isinstance(node, ast.expr) and not isinstance(node, ast.Slice):
            yield node, node in indices


def mutants() -> Iterator[Mutant]:
    source = twin_source()
    tree = ast.parse(source)
    tags = [number for number, line in enumerate(source.splitlines(), 1) if line.lstrip().startswith("# [")]
    seen: Counter[str] = Counter()
    for function in tree.body:
        if not isinstance(function, ast.FunctionDef):
            continue
        routines = {"lwmed": ROUTINES, "bl1s": ("bl1s",)}.get(function.name, ("bl1",))
        first_line = min(number for number in tags if number > function.lineno)
        body = [node for node in ast.walk(function) if isinstance(node, ast.stmt) and node.lineno > first_line]
        for statement in sorted(body, key=lambda node: node.lineno):
            if any(word in header(statement) for word in ADDITIONS):
                continue
            place = f"{function.name}: {header(statement)}"
            seen[place] += 1
            place += f" (#{seen[place]})" * (seen[place] > 1)
            results = set()
            for node, is_index in sites(statement):
                for kind, replacement in changes(node, is_index):
                    # Seeding deepcopy's memo swaps the one node in an otherwise equal copy.
                    result = header(copy.deepcopy(statement, {id(node): replacement}))
                    if result not in results:
                        results.add(result)
                        altered = copy.deepcopy(function, {id(node): replacement})
                        whole = [altered if part is function else part for part in tree.body]
                        module = ast.Module(whole, [])
                        ast.fix_missing_locations(altered)
                        yield Mutant(f"{place} => {result}", kind, routines, module)


def raise_timeout(*_: object) -> None:
    raise TimeoutError


def killer(mutant: Mutant, trials: list[Trial]) -> Trial | None:
    twin = build_twin(mutant.tree)
    for trial in trials:
        if trial.case.routine not in mutant.routines:
            continue
        signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS_A_CELL_OF_A_HANG * (20 + trial.arrays[0].size))
        try:
            outcome = outcome_of(run_twin(twin, trial.case.routine, *trial.arrays, trial.precision))
        except Exception:
            return trial
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if outcome.difference(trial.expected):
            return trial
    return None


def trials_of(cases: list[golden.Case]) -> list[Trial]:
    """Small cases that stop come first: a port is checked on those, and they kill quickest."""
    trials = []
    for case in cases:
        for precision in PRECISIONS:
            recorded = case.listing[precision] if isinstance(case, golden.Vector) else outcome_of(case.run(precision))
            trials.append(Trial(case, precision, case.arrays(precision), recorded))
    return sorted(trials, key=lambda trial: (trial.expected.status != "stopped", len(trial.case.y)))


def fresh_cases(count: int) -> Iterator[golden.Case]:
    """Random problems, and copies in tenths, whose ties rounding decides."""
    for routine in ROUTINES:
        for case in random_cases(routine, count, seed=77):
            yield case
            if "-integer-" in case.id or "-degenerate-" in case.id:
                yield make_case(case.id, routine, [[f"{int(x) / 10}" for x in row] for row in case.X], case.y)


def search(wanted: list[Mutant], count: int) -> None:
    """Print lines for chosen_vectors.txt that kill these mutants."""
    trials, found = trials_of(list(fresh_cases(count))), []
    for mutant in wanted:
        if (known := killer(mutant, found)) and known.expected.status == "stopped":
            continue
        if (trial := killer(mutant, trials)) and trial.case not in [other.case for other in found]:
            found.append(trial)
            columns = "; ".join(" ".join(column) for column in zip(*trial.case.X, strict=True))
            print(f"# {mutant.name}\n{trial.case.routine}-mutant-NN | mutant | {columns} | {' '.join(trial.case.y)}")


@click.command(help=__doc__)
@click.option("--search", "count", default=0, help="Try this many fresh cases a routine on the survivors.")
def main(count: int) -> None:
    signal.signal(signal.SIGVTALRM, raise_timeout)
    entries = tomllib.loads(REASONS.read_text())["equivalent"]
    explained = {name for entry in entries for name in entry["mutants"]}
    trials = trials_of([*golden.load()])
    with click.progressbar(list(mutants()), label="Mutating", file=sys.stderr) as bar:
        results = [(mutant, killer(mutant, trials)) for mutant in bar]
    survivors = {mutant.name for mutant, trial in results if trial is None}
    print("| kind | mutants | killed | equivalent |\n| --- | ---: | ---: | ---: |")
    for kind in (*sorted({mutant.kind for mutant, _ in results}), "all"):
        names = {mutant.name for mutant, _ in results if kind in (mutant.kind, "all")}
        print(f"| {kind} | {len(names)} | {len(names - survivors)} | {len(names & survivors & explained)} |")
    unseen = [mutant for mutant, trial in results if trial is None or trial.expected.status != "stopped"]
    print(f"\n{len(unseen) - len(survivors)} are killed only by a vector on which the listing does not stop normally.")
    if count:
        search(unseen, count)
    complaints = [f"survives without a reason: {name}" for name in sorted(survivors - explained)]
    complaints += [f"listed as equivalent, but does not survive: {name}" for name in sorted(explained - survivors)]
    if complaints:
        sys.exit("\n".join(complaints))


if __name__ == "__main__":
    main()
