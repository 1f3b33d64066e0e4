"""The slips that a port can make in the twin's text or in its types."""

import ast
import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pyl1.golden._case import PRECISIONS, ROUTINES

from .source import functions, header, own_expressions, parsed, routines_using, statements
from .translation import ALIASES, INTEGER_TYPES, Function

COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
OPPOSITES = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt}
OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div)
ROW_ARGUMENTS = {"span": slice(2), "swap": slice(1, 3), "col1": slice(2), "col2": slice(2), "col3": slice(2)}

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

# The kind of slip, the precision that is checked, and the type that takes its place.
OTHER_PRECISIONS = [
    ("single held in double", "single", "double"),
    ("double held in 80 bits", "double", "extended"),
    ("double held in single", "double", "single"),
]
# Variables that a port declares on one line, and so gets wrong together.
DECLARED_TOGETHER = [
    ("lwmed: left", "lwmed: right"),
    ("lwmed: left", "lwmed: right", "lwmed: centre"),
    ("lwmed: above", "lwmed: below"),
    ("lwmed: negative", "lwmed: at_zero", "lwmed: positive"),
    ("lwmed: negative", "lwmed: at_zero", "lwmed: positive", "lwmed: above", "lwmed: below"),
    ("lwmed: above", "lwmed: below", "lwmed: left", "lwmed: right", "lwmed: centre"),
    tuple(
        f"lwmed: {name}" for name in ("negative", "at_zero", "positive", "above", "below", "left", "right", "centre")
    ),
]
ARRAYS_OF_LWMED = ("values", "weights", "order")
ARRAYS_OF_BOTH_PROGRAMS = ("x", "y", "coef", "basis")

ROW_LIMITS = (100, 256, 1000, 1024, 10_000, 65_536)
PREDICTOR_LIMITS = (4, 5, 8, 10, 16, 20, 32)
ITERATION_CAPS = ("10", "20", "50", "100", "200", "500", "1000")
CAPS_BY_SIZE = {"bl1": ("n", "2 * n", "10 * m")}
ROUND_CAPS = (10, 20, 50, 100)
SIZE_KINDS = ("integer in 8 or 16 bits", "fixed-size array", "iteration cap")


@dataclass(frozen=True)
class Mutant:
    name: str
    kind: str
    routines: tuple[str, ...]
    precisions: tuple[str, ...]
    altered: Mapping[str, ast.FunctionDef] = field(default_factory=dict)
    held: Mapping[str, str] = field(default_factory=dict)


FAITHFUL = Mutant("the twin itself", "none", ROUTINES, PRECISIONS)


def mutants() -> list[Mutant]:
    return [*_edits_of_one_place(), *_variables(), *_every_expression(), *_limits()]


def _swapped(tree: Any, node: ast.AST, replacement: ast.AST) -> Any:
    """The tree with that one node replaced. Only the path down to it is copied."""
    if tree is node:
        return replacement
    if isinstance(tree, list):
        items = [_swapped(item, node, replacement) for item in tree]
        return tree if items == tree else items
    if isinstance(tree, ast.AST):
        for name, child in ast.iter_fields(tree):
            if (changed := _swapped(child, node, replacement)) is not child:
                tree = copy.copy(tree)
                setattr(tree, name, changed)
    return tree


def _with_node(tree: ast.FunctionDef, node: ast.AST, replacement: ast.AST) -> dict[str, ast.FunctionDef]:
    return {tree.name: _swapped(tree, node, ast.fix_missing_locations(replacement))}


def _edits_of_one_place() -> Iterator[Mutant]:
    for name, tree in functions().items():
        function = Function(tree, {})
        for place, statement in statements(tree):
            results = set()
            for node, kind, precisions, replacement in _changes(function, statement):
                result = header(_swapped(statement, node, replacement))
                if result not in results:
                    results.add(result)
                    altered = _with_node(tree, node, replacement)
                    yield Mutant(f"{place} => {result}", kind, routines_using(name), precisions, altered)


def _changes(function: Function, statement: ast.stmt) -> Iterator[tuple[ast.AST, str, tuple[str, ...], ast.AST]]:
    if isinstance(statement, ast.Assign | ast.Expr | ast.Break | ast.Return):
        yield statement, "dropped statement", PRECISIONS, ast.Pass()
    nodes = own_expressions(statement)
    indices = [node.slice for node in nodes if isinstance(node, ast.Subscript)]
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        indices += call.args[ROW_ARGUMENTS.get(ast.unparse(call.func), slice(0))]
    steps_of_loops = [node.operand for node in nodes if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub)]
    for node in (node for node in nodes if node not in steps_of_loops):
        for kind, replacement in _other_tokens(node, node in indices):
            yield node, kind, PRECISIONS, replacement
        if isinstance(node, ast.BinOp) and function.is_real(node):
            for kind, precision, other in OTHER_PRECISIONS:
                yield node, kind, (precision,), ast.Call(ast.Name(other), [node], [])
        elif _is_sum_or_product_of_indices(node):
            for narrow in INTEGER_TYPES:
                yield node, SIZE_KINDS[0], ("single",), ast.Call(ast.Name(narrow), [node], [])


def _is_sum_or_product_of_indices(node: ast.expr) -> bool:
    match node:
        case ast.BinOp(_, ast.Add() | ast.Mult(), right):
            return not isinstance(right, ast.Constant)
    return False


def _other_tokens(node: ast.expr, is_index: bool) -> Iterator[tuple[str, ast.expr]]:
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
        own = ast.Div if isinstance(node.op, ast.FloorDiv) else type(node.op)
        for operator in OPERATORS:
            if operator is not own:
                yield "operator", ast.BinOp(node.left, operator(), node.right)
        if own in (ast.Sub, ast.Div):
            yield "operator", ast.BinOp(node.right, node.op, node.left)
    if isinstance(node, ast.Call) and text.startswith("abs("):
        yield "operator", node.args[0]
    if is_index or (isinstance(node, ast.Constant) and type(node.value) is int):
        yield "index offset", parsed(f"{text} + 1")
        yield "index offset", parsed(f"{text} - 1")
    for before, after in REASSOCIATIONS:
        if text == before:
            yield "reassociation", parsed(after)


def _variables() -> Iterator[Mutant]:
    """Each variable in each other type."""
    reals, integers = dict.fromkeys(DECLARED_TOGETHER), {}
    for tree in functions().values():
        function = Function(tree, {})
        for name, shape in function.shapes.items():
            (reals if name in function.reals else integers)[function.key(name),] = None
            if shape == "matrix":
                integers[f"offset in {ALIASES.get(name, name)}",] = None
    for keys in reals:
        for kind, precision, other in OTHER_PRECISIONS:
            yield _held(keys, other, kind, precision)
    for keys in integers:
        for narrow in INTEGER_TYPES:
            yield _held(keys, narrow, SIZE_KINDS[0], "single")


def _held(keys: tuple[str, ...], other: str, kind: str, precision: str) -> Mutant:
    home = keys[0].partition(":")[0]
    routines = ("bl1s", "bl1") if home in ARRAYS_OF_BOTH_PROGRAMS else routines_using(home)
    name = ", ".join([keys[0], *(key.partition(": ")[2] for key in keys[1:])])
    routines = ROUTINES if home in ARRAYS_OF_LWMED else routines
    return Mutant(f"{name} as {other}", kind, routines, (precision,), held=dict.fromkeys(keys, other))


class _EveryOperationIn(ast.NodeTransformer):
    def __init__(self, function: Function, other: str) -> None:
        self.function, self.other = function, other

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return ast.Call(ast.Name(self.other), [node], []) if self.function.is_real(node) else node


def _every_expression() -> Iterator[Mutant]:
    """As on the x87, or in a language that has only doubles and rounds when it stores."""
    for kind, precision, other in OTHER_PRECISIONS:
        altered = {
            name: _EveryOperationIn(Function(tree, {}), other).visit(copy.deepcopy(tree))
            for name, tree in functions().items()
        }
        yield Mutant(f"every expression as {other}", kind, ROUTINES, (precision,), altered)


def _limits() -> Iterator[Mutant]:
    def edited(routine: str, what: str, kind: str, *edits: tuple[str, str]) -> Mutant:
        text = ast.unparse(functions()[routine])
        for before, after in edits:
            assert before in text, before
            text = text.replace(before, after, 1)
        return Mutant(f"{routine}: {what}", kind, (routine,), ("single",), {routine: ast.parse(text).body[0]})

    def at_the_start(statement: str) -> tuple[str, str]:
        return ":\n", f":\n    {statement}\n"

    _, fixed_size, cap = SIZE_KINDS
    for routine in ROUTINES:
        for limit in ROW_LIMITS:
            yield edited(routine, f"room for {limit} rows", fixed_size, at_the_start(f"require(n <= {limit})"))
    for limit in ROW_LIMITS:
        yield edited("lwmed", f"only the first {limit} rows", fixed_size, at_the_start(f"if n > {limit}: n = {limit}"))
    for limit in PREDICTOR_LIMITS:
        yield edited("bl1", f"room for {limit} predictors", fixed_size, at_the_start(f"require(m - 1 <= {limit})"))
    for routine, test in (("bl1s", "if median == previous:"), ("bl1", "if median != dropped:")):
        for most in (*ITERATION_CAPS, *CAPS_BY_SIZE.get(routine, ())):
            leave = (test, f"if iterations >= {most}: break\n        {test}")
            yield edited(routine, f"at most {most} iterations", cap, leave)
    for rounds in ROUND_CAPS:
        # `kept` is free by then, and counts the rounds.
        counted = f"kept = 0\n    while high > low + 1 and kept < {rounds}:\n        kept = kept + 1"
        yield edited("lwmed", f"at most {rounds} rounds", cap, ("while high > low + 1:", counted))
