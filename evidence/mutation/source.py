"""The twin as a syntax tree, without what pyl1 adds to the listing."""

import ast
import functools
from collections.abc import Iterator

from pyl1.check._causes.variant import twin_source

# The start option, the trace, the cycle proof and the guards act only where a check has nothing to compare.
ADDED_PARAMETERS = ("start", "trace")
ADDED_STATEMENTS = (
    "record(",
    "status =",
    "watch =",
    "pivot = start",
    "pivots[j] = start",
    "if has_repeated(",
    "if not holds_row(",
    "if median == no_row",
    "if kept == 0",
    "if m == 2",
)
# The routines that run each function.
CALLERS = {"lwmed": ("lwmed", "bl1s", "bl1"), "bl1s": ("bl1s",)}


def header(statement: ast.AST) -> str:
    """The statement's first line."""
    return ast.unparse(statement).partition("\n")[0]


def parsed(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def routines_using(function: str) -> tuple[str, ...]:
    return CALLERS.get(function, ("bl1",))


class _WithoutAdditions(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> ast.AST | list[ast.stmt] | None:
        if isinstance(node, ast.arg) and node.arg in ADDED_PARAMETERS:
            return None
        if isinstance(node, ast.stmt):
            is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            if is_docstring or header(node).startswith(ADDED_STATEMENTS):
                return None
            if isinstance(node, ast.If) and header(node).startswith("if start"):
                return node.body
            if isinstance(node, ast.Return) and isinstance(node.value, ast.Tuple):
                node.value = node.value.elts[-1]
        return self.generic_visit(node)


@functools.cache
def functions() -> dict[str, ast.FunctionDef]:
    tree = _WithoutAdditions().visit(ast.parse(twin_source()))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


def statements(function: ast.FunctionDef) -> Iterator[tuple[str, ast.stmt]]:
    """Each statement after the allocations, with a name that tells it from its look-alikes."""
    body = [node for node in ast.walk(function) if isinstance(node, ast.stmt) and node is not function]
    seen: list[str] = []
    for statement in sorted(body, key=lambda node: node.lineno):
        line = header(statement)
        if "filled(" not in line and "matrix(" not in line:
            seen.append(line)
            yield f"{function.name}: {line}" + f" (#{seen.count(line)})" * (seen.count(line) > 1), statement


def own_expressions(statement: ast.stmt) -> list[ast.expr]:
    """The expressions on the statement's first line."""
    roots = [child for child in ast.iter_child_nodes(statement) if isinstance(child, ast.expr)]
    nodes = [node for root in roots for node in ast.walk(root)]
    return [node for node in nodes if isinstance(node, ast.expr) and not isinstance(node, ast.Slice)]
